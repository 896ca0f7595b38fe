//! Hash tables over values, for joins, `id()` and `distinct`.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable, hash_table::Entry};

/// Numbers distinct keys from zero. A key is some bytes within a scope, such as a document.
#[derive(Debug, Default)]
pub struct Interner {
    table: HashTable<u32>,
    keys: Vec<Key>,
    bytes: Vec<u8>,
    hasher: DefaultHashBuilder,
}

#[derive(Debug)]
struct Key {
    /// Half of the hash, to keep a key small.
    hash: u32,
    scope: u32,
    /// Its bytes start where those of the key before it end.
    end: usize,
}

/// The table takes bits from both ends of a hash.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline]
fn bytes_of<'b>(id: usize, keys: &[Key], bytes: &'b [u8]) -> &'b [u8] {
    &bytes[id.checked_sub(1).map_or(0, |before| keys[before].end)..keys[id].end]
}

impl Interner {
    pub fn with_capacity(keys: usize) -> Self {
        Self {
            table: HashTable::with_capacity(keys),
            keys: Vec::with_capacity(keys),
            bytes: Vec::with_capacity(keys * size_of::<u128>()),
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    #[inline]
    fn hash(&self, scope: u32, key: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(key);
        let hash = hasher.finish();
        ((hash ^ hash >> 32) as u32).wrapping_add(scope)
    }

    #[inline]
    pub fn intern(&mut self, scope: u32, key: &[u8]) -> u32 {
        let hash = self.hash(scope, key);
        let Self { table, keys, bytes, .. } = self;
        let is_key = |&id: &u32| {
            keys[id as usize].scope == scope && bytes_of(id as usize, keys, bytes) == key
        };
        match table.entry(spread(hash), is_key, |&id| spread(keys[id as usize].hash)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(slot) => {
                let id = *slot.insert(keys.len() as u32).get();
                bytes.extend_from_slice(key);
                keys.push(Key { hash, scope, end: bytes.len() });
                id
            }
        }
    }

    #[inline]
    pub fn find(&self, scope: u32, key: &[u8]) -> Option<u32> {
        let Self { table, keys, bytes, .. } = self;
        let is_key = |&id: &u32| {
            keys[id as usize].scope == scope && bytes_of(id as usize, keys, bytes) == key
        };
        table.find(spread(self.hash(scope, key)), is_key).copied()
    }

    /// The keys that are text.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).filter_map(|id| str::from_utf8(bytes_of(id, &self.keys, &self.bytes)).ok())
    }
}

/// The rows that have each key.
#[derive(Debug, Default)]
pub struct KeyIndex {
    pub keys: Interner,
    pub buckets: Buckets,
}

impl KeyIndex {
    /// `entries` are (number of a key in `keys`, row).
    pub fn new(keys: Interner, entries: &[(u32, u32)]) -> Self {
        Self { buckets: Buckets::new(keys.len(), entries.iter().copied()), keys }
    }

    /// In the order of the entries.
    #[inline]
    pub fn rows(&self, scope: u32, key: &[u8]) -> &[u32] {
        self.keys
            .find(scope, key)
            .map_or(&[], |id| &self.buckets.items[self.buckets.range(id as usize)])
    }
}

/// Items sorted into numbered buckets, keeping their order within each.
#[derive(Debug, Default)]
pub struct Buckets {
    pub offsets: Vec<u32>,
    pub items: Vec<u32>,
}

impl Buckets {
    /// `entries` are (bucket, item).
    pub fn new(count: usize, entries: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut offsets = vec![0u32; count + 1];
        for (bucket, _) in entries.clone() {
            offsets[bucket as usize + 1] += 1;
        }
        for bucket in 0..count {
            offsets[bucket + 1] += offsets[bucket];
        }
        let (mut next, mut items) = (offsets.clone(), vec![0; offsets[count] as usize]);
        for (bucket, item) in entries {
            items[next[bucket as usize] as usize] = item;
            next[bucket as usize] += 1;
        }
        Self { offsets, items }
    }

    #[inline]
    pub fn range(&self, bucket: usize) -> Range<usize> {
        self.offsets[bucket] as usize..self.offsets[bucket + 1] as usize
    }
}
