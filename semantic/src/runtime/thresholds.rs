//! The sizes at which work is split, shared or indexed.

use std::time::Duration;

/// No threshold changes an answer.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// Rows are evaluated this many at a time, so that the vectors stay in the cache.
    pub morsel_rows: usize,
    /// The rows of one batch of the answer.
    pub batch_rows: usize,
    /// Work that will take this long is shared among threads.
    pub worth_sharing: Duration,
    /// As is work on this many rows, where there is no first part to time.
    pub parallel_rows: usize,
    /// A list of more items than this is searched through an index, not item by item.
    pub long_list: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            morsel_rows: 2048,
            batch_rows: 8192,
            // Waking a thread costs about a quarter of this.
            worth_sharing: Duration::from_micros(250),
            parallel_rows: 16_384,
            long_list: 16,
        }
    }
}

impl Thresholds {
    /// Sends even the smallest data down the paths that are meant for large data.
    pub const TINY: Self = Self {
        morsel_rows: 2,
        batch_rows: 3,
        worth_sharing: Duration::ZERO,
        parallel_rows: 2,
        long_list: 0,
    };
}
