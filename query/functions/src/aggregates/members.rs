//! Which rows are in which group.

use std::borrow::Cow;
use std::ops::Range;

use vertq_semantic::runs::{NO_ROW, Runs, set_indices, taken};
use vertq_semantic::runtime::Runtime;
use vertq_values::Result;

/// Pairs of a row and a group, in order of rows. A row can be in several groups.
#[derive(Clone, Debug)]
pub struct Members {
    /// `None` if the pairs are rows 0, 1, 2 and so on.
    pub rows: Option<Vec<u32>>,
    pub groups: Vec<u32>,
    /// The number of groups.
    pub count: usize,
}

impl Members {
    pub fn one_group(rows: usize) -> Self {
        Self { rows: None, groups: vec![0; rows], count: 1 }
    }

    pub fn each_alone(rows: usize) -> Self {
        Self { rows: None, groups: (0..rows as u32).collect(), count: rows }
    }

    /// Adds the size of each group to `sizes`.
    pub fn add_sizes(&self, sizes: &mut [i64]) {
        match sizes {
            [only] => *only += self.groups.len() as i64,
            _ => self.groups.iter().for_each(|&group| sizes[group as usize] += 1),
        }
    }

    /// The pairs of these rows, which are counted from the first of them.
    pub fn of_rows(&self, range: Range<usize>) -> Self {
        let Some(rows) = &self.rows else {
            return Self { rows: None, groups: self.groups[range].to_vec(), count: self.count };
        };
        let pair = |bound: usize| rows.partition_point(|&row| (row as usize) < bound);
        let pairs = pair(range.start)..pair(range.end);
        let rows = rows[pairs.clone()].iter().map(|row| row - range.start as u32).collect();
        Self { rows: Some(rows), groups: self.groups[pairs].to_vec(), count: self.count }
    }

    /// The pairs of a run and a group, given each row's run.
    pub fn of_runs(&self, runs: Vec<u32>) -> Self {
        let rows = self.rows.as_ref().map(|rows| taken(&runs, rows));
        Self { rows: rows.or(Some(runs)), groups: self.groups.clone(), count: self.count }
    }

    /// Calls `visit` with the group and the row of each pair.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize)) {
        match &self.rows {
            None => {
                self.groups.iter().enumerate().for_each(|(row, &group)| visit(group as usize, row))
            }
            Some(rows) => self
                .groups
                .iter()
                .zip(rows)
                .for_each(|(&group, &row)| visit(group as usize, row as usize)),
        }
    }

    /// The pairs of a value and a group, given each row's values. Nulls are left out.
    pub fn of_values(
        &self,
        runtime: &Runtime,
        runs: &Runs,
        valid: Option<&[bool]>,
    ) -> Result<Cow<'_, Self>> {
        let spread = match (runs, &self.rows) {
            (Runs::Single(_), _) => Cow::Borrowed(self),
            (_, None) => Cow::Owned(Self {
                rows: None,
                groups: taken(&self.groups, &runs.owners()),
                count: self.count,
            }),
            (_, Some(rows)) => {
                let total = rows.iter().map(|&row| runs.range(row as usize).len()).sum();
                runtime.check_fits(total, 4 * size_of::<u32>(), "values in groups")?;
                let (mut values, mut groups) =
                    (Vec::with_capacity(total), Vec::with_capacity(total));
                self.for_each(|group, row| {
                    values.extend(runs.range(row).map(|value| value as u32));
                    groups.resize(values.len(), group as u32);
                });
                Cow::Owned(Self { rows: Some(values), groups, count: self.count })
            }
        };
        Ok(match (valid, &spread.rows) {
            (None, _) => spread,
            (Some(valid), None) => Cow::Owned(spread.filtered(valid)),
            (Some(valid), Some(values)) => Cow::Owned(spread.filtered(&taken(valid, values))),
        })
    }

    /// `keep` has a flag for each pair.
    pub fn filtered(&self, keep: &[bool]) -> Self {
        let kept = set_indices(keep);
        let groups = taken(&self.groups, &kept);
        let rows = self.rows.as_ref().map(|rows| taken(rows, &kept));
        Self { rows: rows.or(Some(kept)), groups, count: self.count }
    }

    /// Gives each group a new number, or drops it if that is [`NO_ROW`].
    pub fn renumbered(&self, numbers: &[u32], count: usize) -> Self {
        let all = Self { rows: self.rows.clone(), groups: taken(numbers, &self.groups), count };
        if count == self.count {
            all
        } else {
            all.filtered(&all.groups.iter().map(|&group| group != NO_ROW).collect::<Vec<_>>())
        }
    }
}
