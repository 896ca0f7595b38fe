//! Arrays: a window on the members that one was made with, and on the changes since.

use std::ops::Range;
use std::sync::Arc;

use rpds::HashTrieMapSync;

use super::kinds::{Kinded, Kinds};
use super::nested::Nested;
use super::value::Value;

/// Up to this many members, a change is cheapest as a copy.
const SMALL: usize = 16;
/// A change copies one node of the trie at each level, so nodes are narrow.
pub(super) const TRIE_DEGREE: u8 = 16;

#[derive(Clone)]
pub struct Array<T: 'static> {
    base: Nested<[Value<T>]>,
    /// The members that were replaced, or added at either end, by their slots.
    changes: Option<Nested<HashTrieMapSync<u32, Value<T>>>>,
    /// The slot of the first member. Slots wrap around.
    start: u32,
    len: u32,
    kinds: Kinds,
}

impl<T: Kinded> Array<T> {
    /// Those of the members, and perhaps more.
    pub fn kinds(&self) -> Kinds {
        self.kinds
    }

    #[inline]
    fn slot(&self, index: usize) -> u32 {
        self.start.wrapping_add(index as u32)
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The member at an index from zero.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&Value<T>> {
        (index < self.len()).then(|| self.member(index))
    }

    #[inline]
    fn member(&self, index: usize) -> &Value<T> {
        let slot = self.slot(index);
        let changed = self.changes.as_ref().and_then(|changes| changes.get(&slot));
        changed.unwrap_or_else(|| &self.base[slot as usize])
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value<T>> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.member(index))
    }

    /// The range must be within the array.
    pub fn slice(&self, range: Range<usize>) -> Self {
        Self { start: self.slot(range.start), len: range.len() as u32, ..self.clone() }
    }

    /// The index must be within the array.
    pub fn put(&self, index: usize, member: Value<T>) -> Self {
        if self.len() > SMALL {
            return self.clone().changed([(index, member)].into_iter());
        }
        let own = |(at, old)| Value::clone(if at == index { &member } else { old });
        self.iter().enumerate().map(own).collect()
    }

    pub fn append(&self, member: Value<T>) -> Self {
        self.extended([].into_iter(), [member].into_iter())
    }

    /// With more members at each end, at a cost that grows only with their number.
    pub fn extended(
        &self,
        before: impl ExactSizeIterator<Item = Value<T>>,
        after: impl ExactSizeIterator<Item = Value<T>>,
    ) -> Self {
        let added = before.len() + after.len();
        if self.len() <= SMALL * added {
            return before.chain(self.iter().cloned()).chain(after).collect();
        }
        let (start, end) =
            (self.start.wrapping_sub(before.len() as u32), before.len() + self.len());
        let wider = Self { start, len: self.len + added as u32, ..self.clone() };
        wider.changed((0..).zip(before).chain((end..).zip(after)))
    }

    /// With other members at some indices.
    fn changed(mut self, members: impl Iterator<Item = (usize, Value<T>)>) -> Self {
        let none = || HashTrieMapSync::new_sync_with_degree(TRIE_DEGREE);
        let mut changes = self.changes.as_deref().cloned().unwrap_or_else(none);
        for (index, member) in members {
            self.kinds = self.kinds | Kinds::of([&member]);
            changes.insert_mut(self.slot(index), member);
        }
        Self { changes: Some(Arc::new(changes).into()), ..self }
    }
}

impl<T: Kinded> FromIterator<Value<T>> for Array<T> {
    fn from_iter<I: IntoIterator<Item = Value<T>>>(members: I) -> Self {
        let base: Arc<[_]> = members.into_iter().collect();
        let (len, kinds) = (base.len() as u32, Kinds::of(&*base));
        Self { base: base.into(), changes: None, start: 0, len, kinds }
    }
}

impl<T> std::fmt::Debug for Array<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "an array of {}", vertq_values::counted(self.len, "member"))
    }
}
