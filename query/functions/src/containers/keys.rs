//! The keys of a map in their order. The maps that one constructor makes share them.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use vertq_values::{Atomic, Key};

use super::kinds::Kinds;

/// Up to this many keys, comparing with each is quicker than hashing.
pub(super) const FEW: usize = 8;

#[derive(Clone, Default)]
pub struct Keys {
    keys: Vec<Atomic>,
    /// Empty while the keys are few.
    slots: HashTable<u32>,
    hasher: DefaultHashBuilder,
    pub(super) kinds: Kinds,
}

/// `op:same-key`
#[inline]
pub fn same_key(left: &Atomic, right: &Atomic) -> bool {
    match (left, right) {
        (Atomic::Integer(a, _), Atomic::Integer(b, _)) => a == b,
        _ if let Some(text) = left.as_str() => right.as_str() == Some(text),
        _ => Key::same(left) == Key::same(right),
    }
}

fn hash(hasher: &DefaultHashBuilder, key: &Atomic) -> u64 {
    key.as_str().map_or_else(|| hasher.hash_one(Key::same(key)), |text| hasher.hash_one(text))
}

impl Keys {
    pub fn as_slice(&self) -> &[Atomic] {
        &self.keys
    }

    #[inline]
    pub fn find(&self, key: &Atomic) -> Option<usize> {
        if self.keys.len() <= FEW {
            return self.keys.iter().position(|own| same_key(own, key));
        }
        let is_key = |&slot: &u32| same_key(&self.keys[slot as usize], key);
        self.slots.find(hash(&self.hasher, key), is_key).map(|&slot| slot as usize)
    }

    /// Puts the same key, perhaps of another type, in a key's place.
    pub(super) fn respell(&mut self, slot: usize, key: Atomic) {
        self.kinds = self.kinds | Kinds::atomic(key.atomic_type());
        self.keys[slot] = key;
    }

    /// Adds a key that is not yet there.
    pub fn push(&mut self, key: Atomic) {
        self.kinds = self.kinds | Kinds::atomic(key.atomic_type());
        self.keys.push(key);
        if self.keys.len() > FEW {
            let hash_of = |&slot: &u32| hash(&self.hasher, &self.keys[slot as usize]);
            for slot in self.slots.len() as u32..self.keys.len() as u32 {
                self.slots.insert_unique(hash_of(&slot), slot, hash_of);
            }
        }
    }
}
