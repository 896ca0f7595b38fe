use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use arrow_buffer::Buffer;

use crate::Interrupt;

/// One checksum covers this many bytes of a file.
pub const PAGE_BYTES: usize = 32 * 1024;

/// A run of bytes. If it is mapped from a file, each page is verified when it is first read.
#[derive(Clone, Debug, Default)]
pub struct Region {
    buffer: Buffer,
    checks: Option<Arc<PageChecks>>,
}

#[derive(Debug)]
struct PageChecks {
    file: PathBuf,
    sums: Vec<u32>,
    verified: Vec<AtomicBool>,
    all_verified: AtomicBool,
}

impl Region {
    pub fn trusted(buffer: Buffer) -> Self {
        Self { buffer, checks: None }
    }

    /// `sums` holds the CRC-32 of each page of `buffer`.
    pub fn checked(buffer: Buffer, file: PathBuf, sums: Vec<u32>) -> Self {
        assert_eq!(sums.len(), buffer.len().div_ceil(PAGE_BYTES));
        let verified = sums.iter().map(|_| AtomicBool::new(false)).collect();
        let checks =
            Some(Arc::new(PageChecks { file, sums, verified, all_verified: false.into() }));
        Self { buffer, checks }
    }

    pub fn len(&self) -> usize {
        self.buffer.len()
    }

    pub fn is_empty(&self) -> bool {
        self.buffer.is_empty()
    }

    /// The bytes, unverified: for views of ranges that have been read through [`Self::bytes`].
    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    pub fn is_checked(&self) -> bool {
        self.checks.is_some()
    }

    #[inline]
    pub fn bytes(&self, range: Range<usize>) -> &[u8] {
        if let Some(checks) = &self.checks {
            for page in range.start / PAGE_BYTES..range.end.div_ceil(PAGE_BYTES) {
                if !checks.verified[page].load(Relaxed) {
                    self.verify(checks, page);
                }
            }
        }
        &self.buffer.as_slice()[range]
    }

    pub fn all(&self) -> &[u8] {
        if let Some(checks) = self.checks.as_ref().filter(|c| !c.all_verified.load(Relaxed)) {
            self.bytes(0..self.len());
            checks.all_verified.store(true, Relaxed);
        }
        &self.buffer
    }

    /// The text between two offsets that the loader recorded.
    #[inline]
    pub fn text(&self, range: Range<usize>) -> &str {
        // SAFETY: text regions are written from whole `&str`s, and recorded offsets lie between
        // such strings. In a store, the page checksums show that both are as they were written.
        unsafe { std::str::from_utf8_unchecked(self.bytes(range)) }
    }

    #[cold]
    fn verify(&self, checks: &PageChecks, page: usize) {
        let offset = page * PAGE_BYTES;
        let bytes = &self.buffer[offset..self.buffer.len().min(offset + PAGE_BYTES)];
        if crc32fast::hash(bytes) != checks.sums[page] {
            let file = checks.file.clone();
            Interrupt::Damaged { file, offset }.raise();
        }
        checks.verified[page].store(true, Relaxed);
    }
}
