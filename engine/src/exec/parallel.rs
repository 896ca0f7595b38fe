//! Sharing work among threads where that pays. Results keep their order, so an answer is the same
//! for any number of threads.

use std::ops::Range;
use std::time::{Duration, Instant};

pub use vertq_semantic::runtime::Workers;

use super::Executor;
use crate::Result;

/// Waking a thread costs about a quarter of this.
pub(super) const WORTH_SHARING: Duration = Duration::from_micros(250);

impl Executor<'_> {
    /// `task` of consecutive ranges of at most `grain` of `0..len`; of one empty range if `len` is 0.
    ///
    /// The first range runs alone. That fills the caches that all share, and shows whether the
    /// rest is worth sharing.
    pub(super) fn map_ranges<T: Send>(
        self,
        len: usize,
        grain: usize,
        task: impl Fn(Range<usize>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let run = |index: usize| {
            self.check_cancelled();
            task(index * grain..len.min((index + 1) * grain))
        };
        let started = Instant::now();
        let mut results = vec![run(0)?];
        let rest = len.div_ceil(grain).saturating_sub(1);
        let worth_it = rest > 1 && started.elapsed() * rest as u32 > WORTH_SHARING;
        results.extend(self.map_tasks(rest, worth_it, |index| run(index + 1))?);
        Ok(results)
    }

    pub(super) fn map_tasks<T: Send>(
        self,
        count: usize,
        worth_sharing: bool,
        task: impl Fn(usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        match worth_sharing {
            true => self.context.workers.map(count, task).into_iter().collect(),
            false => (0..count).map(task).collect(),
        }
    }
}
