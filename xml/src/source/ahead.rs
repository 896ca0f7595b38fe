//! Gets the bytes of small files, members or frames on other threads, and hands them on in order.
//!
//! It only ever saves work. Where a job fails or grows too large, the caller reads that item in the
//! ordinary way, and so meets any error in its place.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::mpsc::Receiver;

use super::pool::Pool;

/// What is larger than this, packed, is streamed.
pub const SMALL_BYTES: u64 = 4 << 20;
const BATCH_BYTES: u64 = 256 << 10;
const BATCH_ITEMS: usize = 64;
const MOST_BATCHES: usize = 8;

pub struct Job<T> {
    packed_bytes: u64,
    work: Box<dyn FnOnce() -> Option<T> + Send>,
}

impl<T> Job<T> {
    pub fn new(packed_bytes: u64, work: impl FnOnce() -> Option<T> + Send + 'static) -> Self {
        Self { packed_bytes, work: Box::new(work) }
    }
}

/// All that a decoder gives, unless it fails or that is out of proportion.
pub fn unpacked(decoder: impl Read, packed_bytes: usize) -> Option<Vec<u8>> {
    let most = (64 * packed_bytes + (64 << 10)).min(16 << 20);
    let mut bytes = Vec::with_capacity(most.min(8 * packed_bytes));
    (decoder.take(most as u64 + 1).read_to_end(&mut bytes).ok()? <= most).then_some(bytes)
}

type Results<T> = Receiver<Vec<Option<T>>>;

pub struct Ahead<I, T> {
    pool: Pool,
    running: VecDeque<(Vec<I>, Option<Results<T>>)>,
    ready: VecDeque<(I, Option<T>)>,
}

impl<I, T: Send + 'static> Ahead<I, T> {
    pub fn new(pool: Pool) -> Self {
        Self { pool, running: VecDeque::new(), ready: VecDeque::new() }
    }

    /// The next item, with what its job gave. `more` gives the items, and is told if jobs are wanted.
    pub fn next(
        &mut self,
        mut more: impl FnMut(bool) -> Option<(I, Option<Job<T>>)>,
    ) -> Option<(I, Option<T>)> {
        if self.pool.threads() == 1 {
            return more(false).map(|(item, _)| (item, None));
        } else if self.ready.is_empty() {
            while self.running.len() < MOST_BATCHES.min(self.pool.threads() + 1)
                && self.add(&mut more)
            {}
            let (items, results) = self.running.pop_front()?;
            let mut results = results.and_then(|it| it.recv().ok()).into_iter().flatten();
            self.ready.extend(items.into_iter().map(|item| (item, results.next().flatten())));
        }
        self.ready.pop_front()
    }

    /// Starts a batch, and tells whether there may be more.
    fn add(&mut self, more: &mut impl FnMut(bool) -> Option<(I, Option<Job<T>>)>) -> bool {
        let (mut items, mut jobs, mut bytes) = (Vec::new(), Vec::new(), 0);
        let is_full = loop {
            let Some((item, job)) = more(true) else { break false };
            bytes += job.as_ref().map_or(BATCH_BYTES, |job| job.packed_bytes);
            items.push(item);
            jobs.push(job);
            if bytes >= BATCH_BYTES || items.len() == BATCH_ITEMS {
                break true;
            }
        };
        // A small input is read before a thread would have started.
        let is_worth_it = (is_full || !self.running.is_empty()) && jobs.iter().any(Option::is_some);
        let work = move || jobs.into_iter().map(|job| (job?.work)()).collect();
        if !items.is_empty() {
            self.running.push_back((items, is_worth_it.then(|| self.pool.start(work))));
        }
        is_full
    }
}
