//! Sharing work among threads where that pays. Results keep their order, so an answer is the same
//! for any number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Executor, locked};
use crate::Result;

/// Waking a thread costs about a quarter of this.
pub(super) const WORTH_SHARING: Duration = Duration::from_micros(250);

/// The calling thread, and up to `threads - 1` helpers.
#[derive(Clone, Copy, Debug)]
pub struct Workers {
    threads: usize,
}

impl Workers {
    /// Zero means one thread for each core.
    pub fn new(threads: usize) -> Self {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores =
            || *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from));
        Self { threads: if threads == 0 { cores() } else { threads } }
    }

    pub fn threads(self) -> usize {
        self.threads
    }

    /// `task` of each index below `count`, in order.
    pub fn map<T: Send>(self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let helpers = self.threads.min(count).saturating_sub(1);
        let Some(pool) = (helpers > 0).then(|| self.pool()).flatten() else {
            return (0..count).map(task).collect();
        };
        let (next, done) = (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(count)));
        let work = || {
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= count {
                    break;
                }
                let result = task(index);
                locked(&done).push((index, result));
            }
        };
        // The caller works too, so a short job is over before a sleeping helper would have begun.
        pool.in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
        let mut done = std::mem::take(&mut *locked(&done));
        done.sort_unstable_by_key(|(index, _)| *index);
        done.into_iter().map(|(_, result)| result).collect()
    }

    /// Pools are kept, one for each size. A forked child has none of its parent's threads.
    fn pool(self) -> Option<Arc<ThreadPool>> {
        type Pools = Vec<((u32, usize), Arc<ThreadPool>)>;
        static POOLS: Mutex<Pools> = Mutex::new(Vec::new());
        let (mut pools, key) = (locked(&POOLS), (std::process::id(), self.threads));
        if let Some((_, pool)) = pools.iter().find(|known| known.0 == key) {
            return Some(pool.clone());
        }
        let builder = ThreadPoolBuilder::new()
            .num_threads(self.threads - 1)
            .stack_size(crate::stack::WORKER_BYTES);
        let pool = Arc::new(builder.thread_name(|index| format!("vertq-{index}")).build().ok()?);
        pools.push((key, pool.clone()));
        Some(pool)
    }
}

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
