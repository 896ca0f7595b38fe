//! Structures that are built once and then shared, such as a join's hash table.

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use hashbrown::HashMap;
use vertq_values::Result;

use super::lock::locked;

/// For each key, one value of each type. A key is the number of a part of the plan, or some text.
pub struct Cache<K>(Mutex<HashMap<(K, TypeId), Arc<dyn Any + Send + Sync>>>);

impl<K> Default for Cache<K> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K> std::fmt::Debug for Cache<K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cache").finish_non_exhaustive()
    }
}

impl<K: Hash + Eq> Cache<K> {
    pub fn get_or_build<T: Any + Send + Sync>(
        &self,
        key: K,
        build: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = (key, TypeId::of::<T>());
        let known = locked(&self.0).get(&key).cloned();
        if let Some(value) = known.and_then(|value| value.downcast().ok()) {
            return Ok(value);
        }
        // The lock is not held meanwhile: `build` may need it, or run on other threads.
        let built = Arc::new(build()?);
        let kept = locked(&self.0).entry(key).or_insert_with(|| built.clone()).clone();
        Ok(kept.downcast().unwrap_or(built))
    }

    pub fn has<T: Any>(&self, key: K) -> bool {
        locked(&self.0).contains_key(&(key, TypeId::of::<T>()))
    }

    /// Forgets all entries if there are more than `most`.
    pub fn limit(&self, most: usize) {
        let mut entries = locked(&self.0);
        if entries.len() > most {
            entries.clear();
        }
    }
}
