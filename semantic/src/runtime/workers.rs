//! Threads. Results keep their order, so an answer is the same for any number of them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::lock::locked;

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
            .stack_size(vertq_values::stack::WORKER_BYTES);
        let pool = Arc::new(builder.thread_name(|index| format!("vertq-{index}")).build().ok()?);
        pools.push((key, pool.clone()));
        Some(pool)
    }
}
