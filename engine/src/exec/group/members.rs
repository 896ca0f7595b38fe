//! Which rows are in which group.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;

use super::codes::Coded;
use crate::Result;
use crate::exec::eval::{NO_ROW, Runs, set_indices, taken};
use crate::exec::memory::check_fits;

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
    pub fn of_values(&self, runs: &Runs, valid: Option<&[bool]>) -> Result<Cow<'_, Self>> {
        let spread = match (runs, &self.rows) {
            (Runs::Single(_), _) => Cow::Borrowed(self),
            (_, None) => Cow::Owned(Self {
                rows: None,
                groups: taken(&self.groups, &runs.owners()),
                count: self.count,
            }),
            (_, Some(rows)) => {
                let total = rows.iter().map(|&row| runs.range(row as usize).len()).sum();
                check_fits(total, 4 * size_of::<u32>(), "values in groups")?;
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

    /// Splits each group by a key. Also gives each new group's old group and code; the code of the
    /// null group is [`NO_ROW`].
    pub fn split(&self, key: &Coded<'_>) -> Result<(Self, Vec<(u32, u32)>)> {
        let values = self.of_values(&key.runs, None)?;
        let null = key.values.len() as u32;
        let width = null as usize + 1;
        let mut groups = vec![0; values.groups.len()];
        let mut origins = Vec::new();
        let mut at = 0;
        if self.count.saturating_mul(width) <= (4 * groups.len() + 1024).min(NO_ROW as usize) {
            // Numbering the cells of a table in order keeps codes that are sorted so.
            let mut table = vec![0u32; self.count * width];
            values.for_each(|group, value| {
                let cell = group * width + key.codes[value].min(null) as usize;
                table[cell] = 1;
                groups[at] = cell as u32;
                at += 1;
            });
            let used = set_indices(&table.iter().map(|&used| used == 1).collect::<Vec<_>>());
            origins.extend(used.iter().map(|cell| (cell / width as u32, cell % width as u32)));
            if used.last().is_some_and(|&last| last as usize >= used.len()) {
                (0..).zip(used).for_each(|(number, cell)| table[cell as usize] = number);
                groups.iter_mut().for_each(|group| *group = table[*group as usize]);
            }
        } else {
            let mut table = HashMap::with_capacity(groups.len() / 4);
            values.for_each(|group, value| {
                let origin = (group as u32, key.codes[value].min(null));
                groups[at] = *table.entry(origin).or_insert_with(|| {
                    origins.push(origin);
                    origins.len() as u32 - 1
                });
                at += 1;
            });
        }
        origins.iter_mut().filter(|origin| origin.1 == null).for_each(|origin| origin.1 = NO_ROW);
        let rows = match (&key.runs, &values.rows) {
            (Runs::Single(_), rows) => rows.clone(),
            (runs, None) => Some(runs.owners()),
            (runs, Some(values)) => Some(taken(&runs.owners(), values)),
        };
        Ok((Self { rows, groups, count: origins.len() }, origins))
    }
}
