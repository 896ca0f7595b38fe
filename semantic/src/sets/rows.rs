//! Sorted rows of one column.

use std::ops::Range;

use crate::table::gallop;

#[derive(Clone, Debug)]
pub enum Rows {
    Range(Range<u32>),
    Listed(Vec<u32>),
}

/// Runs `$body` with `$iter` over the rows, compiled once for each representation.
macro_rules! with_rows {
    ($rows:expr, |$iter:ident| $body:expr) => {
        match $rows {
            Rows::Range(range) => {
                let $iter = range.clone();
                $body
            }
            Rows::Listed(listed) => {
                let $iter = listed.iter().copied();
                $body
            }
        }
    };
}
pub(super) use with_rows;

impl Rows {
    pub const NONE: Self = Self::Range(0..0);

    /// From ascending, distinct rows.
    pub fn sorted(rows: Vec<u32>) -> Self {
        match (rows.first(), rows.last()) {
            (Some(&first), Some(&last)) if (last - first) as usize + 1 == rows.len() => {
                Self::Range(first..last + 1)
            }
            _ => Self::Listed(rows),
        }
    }

    pub fn unsorted(mut rows: Vec<u32>) -> Self {
        if !rows.is_sorted() {
            let limit = rows.iter().max().map_or(0, |&last| last as usize + 1);
            if limit / 64 <= rows.len() {
                let mut marked = Bitmap::new(limit);
                rows.iter().for_each(|&row| marked.set(row));
                return Self::sorted(marked.rows(rows.len()));
            }
            rows.sort_unstable();
        }
        Self::sorted_with_repeats(rows)
    }

    pub fn sorted_with_repeats(mut rows: Vec<u32>) -> Self {
        // With no early exit, so that it is vectorised.
        if !rows.windows(2).fold(false, |any, pair| any | (pair[0] == pair[1])) {
            return Self::sorted(rows);
        }
        let (mut count, mut last) = (0, u32::MAX);
        for index in 0..rows.len() {
            let row = rows[index];
            rows[count] = row;
            count += usize::from(row != last);
            last = row;
        }
        rows.truncate(count);
        Self::sorted(rows)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Range(range) => range.len(),
            Self::Listed(rows) => rows.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> u32 {
        match self {
            Self::Range(range) => range.start + index as u32,
            Self::Listed(rows) => rows[index],
        }
    }

    #[inline]
    pub fn contains(&self, row: u32) -> bool {
        match self {
            Self::Range(range) => range.contains(&row),
            Self::Listed(rows) => rows.binary_search(&row).is_ok(),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = u32> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The rows that pass, which `keep` sees in order.
    #[inline]
    pub fn filter(&self, mut keep: impl FnMut(u32) -> bool) -> Self {
        let (mut kept, mut count) = (vec![0; self.len()], 0);
        // No branch on the outcome, which is often a coin toss.
        with_rows!(self, |rows| for row in rows {
            kept[count] = row;
            count += usize::from(keep(row));
        });
        kept.truncate(count);
        Self::sorted(kept)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Range(a), Self::Range(b)) => {
                let start = a.start.max(b.start);
                Self::Range(start..a.end.min(b.end).max(start))
            }
            (Self::Listed(a), Self::Listed(b)) if a == b => self.clone(),
            (Self::Range(range), Self::Listed(rows)) | (Self::Listed(rows), Self::Range(range)) => {
                let from = |bound: u32| rows.partition_point(|&row| row < bound);
                Self::sorted(rows[from(range.start)..from(range.end)].to_vec())
            }
            _ if self.len() > other.len() => other.among(self, true),
            _ => self.among(other, true),
        }
    }

    /// As [`Self::intersection`], without a copy if all rows stay.
    pub fn narrowed_to(self, other: &Self) -> Self {
        let ends = [0, self.len().saturating_sub(1)];
        match other {
            _ if self.is_empty() => self,
            Self::Range(range) if ends.iter().all(|&end| range.contains(&self.get(end))) => self,
            _ => self.intersection(other),
        }
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.among(other, false)
    }

    /// The rows whose membership of `other` is as `wanted`.
    fn among(&self, other: &Self, wanted: bool) -> Self {
        match other {
            Self::Range(range) => self.filter(|row| range.contains(&row) == wanted),
            Self::Listed(rows) => {
                let limit = rows.last().map_or(0, |&last| last as usize + 1);
                if rows.len() + limit / 512 < 8 * self.len() {
                    let mut marked = Bitmap::new(limit);
                    rows.iter().for_each(|&row| marked.set(row));
                    return self.filter(|row| marked.get(row) == wanted);
                }
                let mut at = 0;
                self.filter(|row| {
                    at = gallop(at, rows.len() as u32, |index| rows[index as usize] < row);
                    (rows.get(at as usize) == Some(&row)) == wanted
                })
            }
        }
    }

    pub fn append_to(&self, out: &mut Vec<u32>) {
        with_rows!(self, |rows| out.extend(rows));
    }
}

pub struct Bitmap(Vec<u64>);

impl Bitmap {
    pub fn new(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    #[inline]
    pub fn set(&mut self, index: u32) {
        self.0[index as usize / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn get(&self, index: u32) -> bool {
        self.0.get(index as usize / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    fn rows(&self, capacity: usize) -> Vec<u32> {
        let mut rows = Vec::with_capacity(capacity);
        for (first, &word) in (0..).step_by(64).zip(&self.0) {
            push_set_bits(word, first, &mut rows);
        }
        rows
    }
}

#[inline(always)]
pub fn push_set_bits(mut word: u64, first: u32, out: &mut Vec<u32>) {
    out.extend((0..word.count_ones()).map(|_| {
        let bit = word.trailing_zeros();
        word &= word.wrapping_sub(1);
        first + bit
    }));
}
