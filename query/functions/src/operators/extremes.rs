//! The least and greatest values of any range of a list: they decide every comparison but `=`.

use std::ops::Range;

use vertq_semantic::runs::NO_ROW;

use super::comparands::Comparands;

/// The indices of the least and the greatest value of one class, then of the other.
type Entry = [u32; 4];

/// A segment tree: entry `i` covers entries `2i` and `2i + 1`, and the values are the second half.
pub struct Extremes {
    values: Comparands,
    inner: Vec<Entry>,
}

impl Extremes {
    pub fn new(values: Comparands) -> Self {
        let mut tree = Self { inner: vec![[NO_ROW; 4]; values.len()], values };
        for at in (1..tree.inner.len()).rev() {
            tree.inner[at] = tree.combined(tree.entry(2 * at), tree.entry(2 * at + 1));
        }
        tree
    }

    #[inline]
    fn entry(&self, at: usize) -> Entry {
        match at.checked_sub(self.inner.len()) {
            None => self.inner[at],
            Some(value) if self.values.class(value) == 0 => {
                [value as u32, value as u32, NO_ROW, NO_ROW]
            }
            Some(value) => [NO_ROW, NO_ROW, value as u32, value as u32],
        }
    }

    #[inline]
    fn combined(&self, a: Entry, b: Entry) -> Entry {
        std::array::from_fn(|slot| match (a[slot], b[slot]) {
            (NO_ROW, only) | (only, NO_ROW) => only,
            (a, b) => {
                let is_less = self.values.order(a as usize, &self.values, b as usize).is_lt();
                if is_less == (slot % 2 == 0) { a } else { b }
            }
        })
    }

    /// The indices of at most four values.
    pub fn of(&self, range: Range<u32>) -> impl Iterator<Item = u32> + use<> {
        let len = self.inner.len();
        let (mut low, mut high) = (range.start as usize + len, range.end as usize + len);
        let mut found = [NO_ROW; 4];
        while low < high {
            if low % 2 == 1 {
                found = self.combined(found, self.entry(low));
            }
            if high % 2 == 1 {
                found = self.combined(found, self.entry(high - 1));
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
        found.into_iter().filter(|&at| at != NO_ROW)
    }
}
