//! Files as buffers.

use std::fs::File;
use std::io;
use std::ptr::NonNull;
use std::sync::Arc;

use arrow_buffer::Buffer;
use memmap2::Mmap;

/// The file must be a segment's, or a temporary one.
pub fn map(file: &File) -> io::Result<Arc<Mmap>> {
    // SAFETY: vertq never changes or cuts off bytes that it has written to such a file; it only
    // appends to it, or unlinks it. docs/store.md asks the same of other programs.
    Ok(Arc::new(unsafe { Mmap::map(file)? }))
}

pub fn buffer(map: Arc<Mmap>) -> Buffer {
    let (start, len) = (NonNull::from(&map[..]).cast(), map.len());
    // SAFETY: the map is `len` bytes at `start`, does not move, and lives as long as the buffer.
    unsafe { Buffer::from_custom_allocation(start, len, map) }
}

/// Gives the maps' pages back whenever the process has grown by most of `budget`, for as long as they
/// live. They always may take a small part of it.
///
/// Answers point straight into the maps, so only the system sees every read.
#[cfg(target_os = "linux")]
pub fn keep_within(maps: &[Arc<Mmap>], budget: usize) {
    use std::sync::Weak;
    use std::time::Duration;
    const BUSY: Duration = Duration::from_millis(1);
    const IDLE: Duration = Duration::from_millis(16);

    let maps: Vec<_> = maps.iter().map(Arc::downgrade).collect();
    let watch = move || -> Option<()> {
        let [start, mut least] = resident_bytes()?;
        let (mut last, mut pause) = (least, BUSY);
        while maps.iter().any(|map| map.strong_count() > 0) {
            std::thread::sleep(pause);
            let [all, now] = resident_bytes()?;
            pause = if now == last { IDLE.min(pause + BUSY / 4) } else { BUSY };
            (last, least) = (now, least.min(now));
            if now - least > budget / 10 && all.saturating_sub(start) > budget / 2 {
                for map in maps.iter().filter_map(Weak::upgrade) {
                    // SAFETY: the map is shared and its file unchanged, so a page reads back the same.
                    _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
                }
                least = resident_bytes()?[1];
            }
        }
        Some(())
    };
    // Without it, the system still takes these pages back when it needs them.
    _ = std::thread::Builder::new().name("vertq-pages".into()).spawn(watch);
}

#[cfg(not(target_os = "linux"))]
pub fn keep_within(_: &[Arc<Mmap>], _: usize) {}

/// All that is resident in this process, and how much of that is files.
#[cfg(target_os = "linux")]
fn resident_bytes() -> Option<[usize; 2]> {
    let counts = std::fs::read_to_string("/proc/self/statm").ok()?;
    let pages = |field| counts.split(' ').nth(field)?.parse::<usize>().ok();
    // SAFETY: the call takes no pointer.
    let page = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?;
    Some([pages(1)? * page, pages(2)? * page])
}
