//! Maps, in the order of insertion: the entries that one was made with, and the changes since.

use std::sync::Arc;

use rpds::HashTrieMapSync;
use vertq_values::{Atomic, Key};

use super::array::TRIE_DEGREE;
use super::keys::{FEW, Keys, same_key};
use super::kinds::{Kinded, Kinds};
use super::nested::Nested;
use super::value::Value;

#[derive(Clone)]
pub struct Map<T: 'static> {
    keys: Arc<Keys>,
    values: Nested<[Value<T>]>,
    changes: Option<Nested<Changes<T>>>,
    value_kinds: Kinds,
}

#[derive(Clone)]
struct Changes<T: 'static> {
    /// `None` hides one of the first entries.
    entries: HashTrieMapSync<Key, Option<Entry<T>>>,
    len: usize,
    key_kinds: Kinds,
    /// Above every slot in use, and its negative below.
    next_slot: isize,
}

#[derive(Clone)]
struct Entry<T: 'static> {
    /// Entries are in the order of their slots. Those of the first entries are their indices.
    slot: isize,
    key: Atomic,
    value: Value<T>,
}

impl<T: Kinded> Map<T> {
    /// There must be a value for each key.
    pub fn new(keys: Arc<Keys>, values: impl IntoIterator<Item = Value<T>>) -> Self {
        let values: Arc<[_]> = values.into_iter().collect();
        Self { keys, value_kinds: Kinds::of(&*values), values: values.into(), changes: None }
    }

    /// Those of the keys and those of the values, and perhaps more.
    pub fn kinds(&self) -> (Kinds, Kinds) {
        let keys = self.changes.as_ref().map_or(self.keys.kinds, |changes| changes.key_kinds);
        (keys, self.value_kinds)
    }

    pub fn len(&self) -> usize {
        self.changes.as_ref().map_or(self.values.len(), |changes| changes.len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its keys and values side by side, unless it has been changed. Maps whose keys are the same
    /// `Arc` are rows of the same columns.
    pub fn as_record(&self) -> Option<(&Arc<Keys>, &[Value<T>])> {
        self.changes.is_none().then(|| (&self.keys, &*self.values))
    }

    #[inline]
    pub fn get(&self, key: &Atomic) -> Option<&Value<T>> {
        self.find(key).map(|found| found.2)
    }

    /// With the key as the map has it.
    pub fn entry(&self, key: &Atomic) -> Option<(&Atomic, &Value<T>)> {
        self.find(key).map(|found| (found.1, found.2))
    }

    #[inline]
    fn find(&self, key: &Atomic) -> Option<(isize, &Atomic, &Value<T>)> {
        let first = |slot: usize| (slot as isize, &self.keys.as_slice()[slot], &self.values[slot]);
        match self.change(key) {
            Some(change) => change.as_ref().map(|entry| (entry.slot, &entry.key, &entry.value)),
            None => self.keys.find(key).map(first),
        }
    }

    #[inline]
    fn change(&self, key: &Atomic) -> Option<&Option<Entry<T>>> {
        self.changes.as_ref()?.entries.get(&Key::same(key))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Atomic, &Value<T>)> {
        let changes = self.changes.iter().flat_map(|changes| changes.entries.values().flatten());
        let is_added = |entry: &&Entry<T>| !(0..self.values.len() as isize).contains(&entry.slot);
        let mut before: Vec<_> = changes.filter(is_added).collect();
        before.sort_unstable_by_key(|entry| entry.slot);
        let after = before.split_off(before.partition_point(|entry| entry.slot < 0));
        let first = (0..).zip(self.keys.as_slice().iter().zip(self.values.iter()));
        let kept = first.filter_map(|(slot, (key, value))| match self.change(key) {
            None => Some((key, value)),
            Some(Some(entry)) if entry.slot == slot => Some((&entry.key, &entry.value)),
            Some(_) => None,
        });
        let [before, after] =
            [before, after].map(|added| added.into_iter().map(|entry| (&entry.key, &entry.value)));
        before.chain(kept).chain(after)
    }

    /// An entry that is replaced keeps its place.
    pub fn put(&self, key: Atomic, value: Value<T>) -> Self {
        let old = self.find(&key).map(|found| found.0);
        if self.is_small() {
            let mut entries: Vec<_> = self.iter().collect();
            match old {
                Some(slot) => entries[slot as usize] = (&key, &value),
                None => entries.push((&key, &value)),
            }
            return match old.is_some_and(|slot| self.keys.as_slice()[slot as usize] == key) {
                true => Self::new(self.keys.clone(), entries.iter().map(|entry| entry.1.clone())),
                false => Self::of_distinct(entries.into_iter()),
            };
        }
        self.inserted(key, value, old.is_none(), |next| old.unwrap_or(next))
    }

    /// As [`Self::put`], but the entry comes first.
    pub fn put_first(&self, key: Atomic, value: Value<T>) -> Self {
        let is_new = self.find(&key).is_none();
        self.inserted(key, value, is_new, |next| -1 - next)
    }

    fn inserted(
        &self,
        key: Atomic,
        value: Value<T>,
        is_new: bool,
        slot: impl Fn(isize) -> isize,
    ) -> Self {
        let value_kinds = self.value_kinds | Kinds::of([&value]);
        let changed = self.changed(|changes| {
            let slot = slot(changes.next_slot);
            changes.key_kinds = changes.key_kinds | Kinds::atomic(key.atomic_type());
            changes.entries.insert_mut(Key::same(&key), Some(Entry { slot, key, value }));
            changes.len += usize::from(is_new);
            changes.next_slot += 1;
        });
        Self { value_kinds, ..changed }
    }

    pub fn remove(&self, key: &Atomic) -> Self {
        if self.find(key).is_none() {
            return self.clone();
        } else if self.is_small() {
            return Self::of_distinct(self.iter().filter(|entry| !same_key(entry.0, key)));
        }
        self.changed(|changes| {
            match self.keys.find(key) {
                Some(_) => changes.entries.insert_mut(Key::same(key), None),
                None => _ = changes.entries.remove_mut(&Key::same(key)),
            }
            changes.len -= 1;
        })
    }

    /// Whether a change is cheapest as a copy.
    fn is_small(&self) -> bool {
        self.changes.is_none() && self.values.len() <= FEW
    }

    fn of_distinct<'a>(entries: impl Iterator<Item = (&'a Atomic, &'a Value<T>)>) -> Self {
        let mut builder = MapBuilder::default();
        entries.for_each(|(key, value)| builder.push(key.clone(), value.clone()));
        builder.finish()
    }

    fn changed(&self, change: impl FnOnce(&mut Changes<T>)) -> Self {
        let mut changes = self.changes.as_deref().cloned().unwrap_or_else(|| Changes {
            entries: HashTrieMapSync::new_sync_with_degree(TRIE_DEGREE),
            len: self.values.len(),
            key_kinds: self.keys.kinds,
            next_slot: self.values.len() as isize,
        });
        change(&mut changes);
        let (keys, values) = (self.keys.clone(), self.values.clone());
        Self { keys, values, changes: Some(Arc::new(changes).into()), ..*self }
    }
}

/// Of entries with the same key, the first stays.
impl<T: Kinded> FromIterator<(Atomic, Value<T>)> for Map<T> {
    fn from_iter<I: IntoIterator<Item = (Atomic, Value<T>)>>(entries: I) -> Self {
        let mut builder = MapBuilder::default();
        for (key, value) in entries {
            if builder.find(&key).is_none() {
                builder.push(key, value);
            }
        }
        builder.finish()
    }
}

impl<T: Kinded> std::fmt::Debug for Map<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "a map of {}", vertq_values::counted(self.len(), "key"))
    }
}

/// A map in the making.
pub struct MapBuilder<T: 'static> {
    keys: Keys,
    pub values: Vec<Value<T>>,
}

impl<T> Default for MapBuilder<T> {
    fn default() -> Self {
        Self { keys: Keys::default(), values: Vec::new() }
    }
}

impl<T: Kinded> MapBuilder<T> {
    /// The index of a key's value.
    pub fn find(&self, key: &Atomic) -> Option<usize> {
        self.keys.find(key)
    }

    /// Adds an entry whose key is not yet there.
    pub fn push(&mut self, key: Atomic, value: Value<T>) {
        self.keys.push(key);
        self.values.push(value);
    }

    /// Replaces the entry that [`Self::find`] found for this key.
    pub fn replace(&mut self, slot: usize, key: Atomic, value: Value<T>) {
        self.keys.respell(slot, key);
        self.values[slot] = value;
    }

    pub fn finish(self) -> Map<T> {
        Map::new(Arc::new(self.keys), self.values)
    }

    /// As [`Self::finish`], but shares the keys of the last map that was made, if they are alike.
    pub fn finish_like(self, last: &mut Arc<Keys>) -> Map<T> {
        if last.as_slice() != self.keys.as_slice() {
            *last = Arc::new(self.keys);
        }
        Map::new(last.clone(), self.values)
    }
}
