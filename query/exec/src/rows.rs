//! What operators pass on.

use std::sync::Arc;

use vertq_functions::aggregates::Members;
use vertq_semantic::runs::{NO_ROW, Runs, set_indices, taken};

use crate::batch::Batch;

#[derive(Clone, Debug)]
pub struct Rows {
    pub batch: Batch,
    /// Which rows belong to each of the rows that the operators were run for.
    pub runs: Runs,
    /// If the rows are groups.
    pub groups: Option<Groups>,
}

/// The rows that were grouped, and which are in which group.
#[derive(Clone, Debug)]
pub struct Groups {
    pub rows: Arc<Batch>,
    pub members: Arc<Members>,
    /// Each row's group, if they have been filtered or sorted since the members were numbered.
    pub selected: Option<Vec<u32>>,
}

impl Rows {
    /// The input of a nested plan: each row on its own.
    pub fn each_of(batch: Batch) -> Self {
        Self { runs: Runs::Single(batch.len), batch, groups: None }
    }

    /// All belong to one outer row.
    pub fn all_of(batch: Batch) -> Self {
        Self { runs: Runs::one(batch.len), batch, groups: None }
    }

    /// Keeps these rows, in this order.
    pub fn select(mut self, rows: &[u32], runs: Runs) -> Self {
        if !rows.iter().copied().eq(0..self.batch.len as u32) {
            self.batch = self.batch.take(rows);
            if let Some(Groups { selected, .. }) = &mut self.groups {
                *selected =
                    Some(selected.as_ref().map_or_else(|| rows.to_vec(), |all| taken(all, rows)));
            }
        }
        Self { runs, ..self }
    }

    pub fn filtered(self, keep: &[bool]) -> Self {
        if !keep.contains(&false) {
            return self;
        }
        let kept = set_indices(keep);
        let runs =
            if self.runs.rows() == 1 { Runs::one(kept.len()) } else { self.runs.filtered(keep) };
        self.select(&kept, runs)
    }
}

impl Groups {
    /// Numbers the groups as their rows are. The others lose their members, so nothing more is
    /// computed for them.
    pub fn renumber(&mut self) {
        let Some(selected) = self.selected.take() else { return };
        let mut numbers = vec![NO_ROW; self.members.count];
        (0..).zip(&selected).for_each(|(new, &old)| numbers[old as usize] = new);
        let mut members = self.members.renumbered(&numbers, selected.len());
        // With few rows left, keys and measures are read for those alone.
        if let Some(rows) = members.rows.take_if(|rows| rows.len() < self.rows.len / 2) {
            self.rows = Arc::new(self.rows.take(&rows));
        }
        self.members = Arc::new(members);
    }
}
