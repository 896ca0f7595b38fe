//! Room on the stack for work that recurses as deeply as a query or a result nests.

/// Generous for a build without optimisation. Pages that are not touched cost nothing.
const BYTES_PER_LEVEL: usize = 256 << 10;
const SPARE_LEVELS: usize = 2;

/// The stack of a worker thread.
pub const WORKER_BYTES: usize = 8 << 20;

fn bytes_for(levels: usize) -> usize {
    (levels + SPARE_LEVELS) * BYTES_PER_LEVEL
}

pub fn fits_worker(levels: usize) -> bool {
    bytes_for(levels) < WORKER_BYTES
}

/// Runs `work` on this thread, but on a new stack if `levels` of nesting might overflow its own.
pub fn with_room<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes_for(levels), bytes_for(levels) + (1 << 20), work)
}
