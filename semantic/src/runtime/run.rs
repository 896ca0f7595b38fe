//! What one run of a query may use, and what it gathers as it goes.

use std::ops::Range;
use std::sync::Mutex;
use std::time::Instant;

use vertq_values::Result;

use super::lock::locked;
use super::{Cache, Cancel, Thresholds, Workers, memory};
use crate::Interrupt;

/// Results keep their order, so an answer is the same for any number of threads.
#[derive(Debug)]
pub struct Runtime {
    pub workers: Workers,
    pub thresholds: Thresholds,
    cancel: Option<Cancel>,
    /// The most bytes that any one step may take.
    budget: usize,
    /// By the number of a part of the plan.
    pub by_plan: Cache<u32>,
    /// By some text, such as a regular expression.
    pub by_text: Cache<String>,
    notes: Mutex<Vec<String>>,
}

impl Runtime {
    /// Zero threads means one for each core.
    pub fn new(threads: usize, thresholds: Thresholds, cancel: Option<Cancel>) -> Self {
        let (by_plan, by_text, notes) = Default::default();
        let (workers, budget) = (Workers::new(threads), usize::MAX);
        Self { workers, thresholds, cancel, budget, by_plan, by_text, notes }
    }

    pub fn within(self, budget: Option<usize>) -> Self {
        Self { budget: budget.unwrap_or(usize::MAX), ..self }
    }

    /// With the same settings, and caches of its own.
    pub fn fresh(&self) -> Self {
        Self::new(self.workers.threads(), self.thresholds, self.cancel.clone())
            .within(Some(self.budget))
    }

    #[inline]
    pub fn check_cancelled(&self) {
        if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Interrupt::Cancelled.raise();
        }
    }

    /// Checks that `count` items of `item_bytes` each can be held. `what` names them in the error.
    #[inline]
    pub fn check_fits(&self, count: usize, item_bytes: usize, what: &str) -> Result<()> {
        memory::check_fits(count, item_bytes, self.budget, what)
    }

    /// Tells the user something, once.
    pub fn note(&self, note: String) {
        let mut notes = locked(&self.notes);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn replace_notes(&self, notes: Vec<String>) {
        *locked(&self.notes) = notes;
    }

    pub fn notes(&self) -> Vec<String> {
        locked(&self.notes).clone()
    }

    /// Some steps make a list for each morsel that is as long as the data, so morsels are few.
    pub fn morsel_for(&self, rows: usize) -> usize {
        self.thresholds.morsel_rows.max(rows / 256)
    }

    /// [`Self::map_ranges`] over the morsels of `rows`.
    pub fn map_morsels<T: Send>(
        &self,
        rows: usize,
        task: impl Fn(Range<usize>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.map_ranges(rows, self.morsel_for(rows), task)
    }

    /// `task` of consecutive ranges of at most `grain` of `0..len`; of one empty range if `len` is 0.
    ///
    /// The first range runs alone. That fills the caches that all share, and shows whether the
    /// rest is worth sharing.
    pub fn map_ranges<T: Send>(
        &self,
        len: usize,
        grain: usize,
        task: impl Fn(Range<usize>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let run = |index: usize| {
            self.check_cancelled();
            task(index * grain..len.min((index + 1) * grain))
        };
        if len <= grain {
            return Ok(vec![run(0)?]);
        }
        let started = Instant::now();
        let mut results = vec![run(0)?];
        let rest = len.div_ceil(grain) - 1;
        let worth_it = rest > 1 && started.elapsed() * rest as u32 > self.thresholds.worth_sharing;
        results.extend(self.map_tasks(rest, worth_it, |index| run(index + 1))?);
        Ok(results)
    }

    pub fn map_tasks<T: Send>(
        &self,
        count: usize,
        worth_sharing: bool,
        task: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        match worth_sharing {
            true => self.workers.map(count, task).into_iter().collect(),
            false => (0..count).map(task).collect(),
        }
    }
}
