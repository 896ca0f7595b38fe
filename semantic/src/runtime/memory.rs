//! A query's memory: keeping it for reuse, and refusing work before the system kills the process.

use std::sync::Once;

use vertq_values::{Error, ErrorKind, Result};

/// glibc hands freed memory back to the system until it has seen a large block freed (mallopt(3)).
/// Opening a store frees none, so each query would fault all its vectors in again.
pub fn keep_freed_memory() {
    const BLOCK_BYTES: usize = 16 << 20;
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let mut untouched = Vec::<u8>::new();
        _ = untouched.try_reserve_exact(BLOCK_BYTES);
        std::hint::black_box(untouched);
    });
}

/// A vector with this much room. The allocator takes a very large one from the system each time.
pub fn large_vec<T>(capacity: usize) -> Vec<T> {
    let mut vector = Vec::with_capacity(capacity);
    if capacity * size_of::<T>() >= 32 << 20 {
        prefer_huge_pages(&mut vector);
    }
    vector
}

/// Page faults cost more than filling a buffer does, and huge pages avoid most of them.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    const PAGE: usize = 4096;
    let bytes = buffer.capacity() * size_of::<T>();
    if bytes >= 4 << 20 {
        let before = buffer.as_ptr() as usize % PAGE;
        let start = buffer.as_mut_ptr().wrapping_byte_sub(before);
        // SAFETY: the range is the pages that hold this buffer, and the advice changes no contents.
        unsafe { libc::madvise(start.cast(), bytes + before, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_: &mut Vec<T>) {}

pub(super) fn check_fits(count: usize, item_bytes: usize, budget: usize, what: &str) -> Result<()> {
    const ALWAYS_FITS: usize = 64 << 20;
    let bytes = count.saturating_mul(item_bytes);
    if bytes < ALWAYS_FITS.min(budget) {
        return Ok(());
    }
    let cause = match available() {
        _ if count >= u32::MAX as usize => "that is past the limit of 2^32 - 2".to_owned(),
        _ if bytes > budget => {
            let (needed, allowed) = (bytes.div_ceil(1_000_000), budget as f64 / 1e6);
            format!("they need {needed} MB, and --memory allows {allowed} MB")
        }
        Some(free) if bytes > free => {
            format!("they need {} MB, and {} MB are free", bytes >> 20, free >> 20)
        }
        _ => return Ok(()),
    };
    let message = format!("{count} or more {what} cannot fit in memory: {cause}; narrow the query");
    Err(Error::new(ErrorKind::Limit, message))
}

/// The bytes that this process can still get, where the system tells.
pub fn available() -> Option<usize> {
    let field = |path: &str, name: &str| -> Option<usize> {
        let text = std::fs::read_to_string(path).ok()?;
        text.lines()
            .find_map(|line| line.strip_prefix(name))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let kilobytes = |path, name| field(path, name).map(|amount| amount << 10);
    let less =
        |limit: Option<usize>, used: Option<usize>| Some(limit?.saturating_sub(used.unwrap_or(0)));
    let resident = kilobytes("/proc/self/status", "RssAnon:");
    let limits = [
        kilobytes("/proc/meminfo", "MemAvailable:"),
        less(field("/sys/fs/cgroup/memory.max", ""), resident),
        less(field("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""), resident),
        less(
            field("/proc/self/limits", "Max address space"),
            kilobytes("/proc/self/status", "VmSize:"),
        ),
    ];
    limits.into_iter().flatten().min()
}
