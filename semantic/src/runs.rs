//! Several values for each row, laid end to end; and the helpers that all vectors share.

use std::ops::Range;

/// As an index to take: no value, so a null.
pub const NO_ROW: u32 = u32::MAX;

/// Which of a vector's values belong to each row.
#[derive(Clone, Debug)]
pub enum Runs {
    /// This many rows, with one value each.
    Single(usize),
    /// Where each row's values start, and last where they all end.
    Offsets(Vec<u32>),
}

impl Runs {
    pub fn from_offsets(offsets: Vec<u32>) -> Self {
        let rows = offsets.len() - 1;
        let is_single =
            offsets[rows] as usize == rows && offsets.iter().copied().eq(0..=rows as u32);
        if is_single { Self::Single(rows) } else { Self::Offsets(offsets) }
    }

    pub fn from_lengths(lengths: impl Iterator<Item = usize>) -> Self {
        let mut end = 0;
        let ends = lengths.map(|length| {
            end += length as u32;
            end
        });
        Self::from_offsets(std::iter::once(0).chain(ends).collect())
    }

    /// One row, with all the values.
    pub fn one(values: usize) -> Self {
        if values == 1 { Self::Single(1) } else { Self::Offsets(vec![0, values as u32]) }
    }

    /// The number of values in all rows.
    pub fn total(&self) -> usize {
        self.start(self.rows())
    }

    pub fn rows(&self) -> usize {
        match self {
            Self::Single(rows) => *rows,
            Self::Offsets(offsets) => offsets.len() - 1,
        }
    }

    #[inline]
    pub fn start(&self, row: usize) -> usize {
        match self {
            Self::Single(_) => row,
            Self::Offsets(offsets) => offsets[row] as usize,
        }
    }

    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.start(row)..self.start(row + 1)
    }

    pub fn ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        (0..self.rows()).map(|row| self.range(row))
    }

    pub fn has_several(&self) -> bool {
        matches!(self, Self::Offsets(offsets) if offsets.windows(2).any(|pair| pair[1] - pair[0] > 1))
    }

    /// The row of each value.
    pub fn owners(&self) -> Vec<u32> {
        let total = self.total();
        let Self::Offsets(offsets) = self else { return (0..total as u32).collect() };
        // Counting the rows that end before each value needs no branch on the rows' lengths.
        let mut owners = vec![0u32; total + 1];
        offsets[1..].iter().for_each(|&end| owners[end as usize] += 1);
        let mut row = 0;
        for owner in &mut owners {
            row += *owner;
            *owner = row;
        }
        owners.truncate(total);
        owners
    }

    /// The index of each row's first value, or [`NO_ROW`].
    pub fn firsts(&self) -> Vec<u32> {
        self.ranges()
            .map(|range| if range.is_empty() { NO_ROW } else { range.start as u32 })
            .collect()
    }

    /// The runs of the values that are kept.
    pub fn filtered(&self, keep: &[bool]) -> Self {
        let before = kept_before(keep);
        Self::from_offsets(match self {
            Self::Single(_) => before,
            Self::Offsets(offsets) => taken(&before, offsets),
        })
    }

    /// For each row, whether any of its values is flagged.
    pub fn any(&self, flags: Vec<bool>) -> Vec<bool> {
        let Self::Offsets(offsets) = self else { return flags };
        let before = kept_before(&flags);
        offsets.windows(2).map(|pair| before[pair[0] as usize] < before[pair[1] as usize]).collect()
    }

    /// Where each of this one's values is a row of `inner`: the runs of the inner values.
    pub fn then(&self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Single(_), inner) => inner,
            (outer, Self::Single(_)) => outer.clone(),
            (Self::Offsets(outer), Self::Offsets(inner)) => {
                Self::from_offsets(taken(&inner, outer))
            }
        }
    }
}

/// For each index, and for the end, how many earlier flags are set.
pub fn kept_before(keep: &[bool]) -> Vec<u32> {
    let mut count = 0;
    let mut before = Vec::with_capacity(keep.len() + 1);
    before.push(0);
    before.extend(keep.iter().map(|&kept| {
        count += u32::from(kept);
        count
    }));
    before
}

/// The indices of the flags that are set.
pub fn set_indices(flags: &[bool]) -> Vec<u32> {
    let (mut indices, mut count) = (vec![0; flags.len()], 0);
    for (index, &flag) in flags.iter().enumerate() {
        indices[count] = index as u32;
        count += usize::from(flag);
    }
    indices.truncate(count);
    indices
}

/// How many items at the start pass a cheap test.
#[inline]
pub fn run_length<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    const STRIDE: usize = 32;
    let one_by_one = |items: &[T]| items.iter().take_while(|item| passes(item)).count();
    let head = one_by_one(&items[..items.len().min(STRIDE)]);
    if head < STRIDE {
        return head;
    }
    // A long run is measured a stride at a time, which is vectorised.
    let all_pass = |stride: &&[T; STRIDE]| stride.iter().fold(true, |all, item| all & passes(item));
    let whole = STRIDE * items.as_chunks().0.iter().take_while(all_pass).count();
    whole + one_by_one(&items[whole..])
}

pub fn taken<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}

/// If at least half of the rows have the same key as the one before: the first row of each run of
/// equal keys, and each row's run.
#[inline]
pub fn runs_of_equal<K: PartialEq>(
    rows: usize,
    key: impl Fn(usize) -> K,
) -> Option<(Vec<u32>, Vec<u32>)> {
    const SAMPLES: usize = 16;
    let starts_run = |row: usize| row == 0 || key(row) != key(row - 1);
    // Long runs, which are those that matter, cannot hide from a sample.
    if rows > 4 * SAMPLES && (1..=SAMPLES).all(|at| starts_run(at * (rows - 1) / SAMPLES)) {
        return None;
    }
    let count = (0..rows).filter(|&row| starts_run(row)).count();
    (rows > 0 && 2 * count <= rows + 1).then(|| {
        let mut firsts = Vec::with_capacity(count);
        let run = |row| {
            firsts.extend(starts_run(row).then_some(row as u32));
            firsts.len() as u32 - 1
        };
        let runs = (0..rows).map(run).collect();
        (firsts, runs)
    })
}
