//! The buffer that the text formats append to, so that only whole rows meet I/O errors.

use std::io::{self, Write};

const SPILL_BYTES: usize = 64 << 10;

pub(super) struct Sink<'a> {
    pub(super) bytes: Vec<u8>,
    out: Box<dyn Write + Send + 'a>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(out: Box<dyn Write + Send + 'a>) -> Self {
        Self { bytes: Vec::with_capacity(2 * SPILL_BYTES), out }
    }

    /// Writes the buffer out if it is full.
    #[inline]
    pub(super) fn spill(&mut self) -> io::Result<()> {
        if self.bytes.len() >= SPILL_BYTES {
            self.out.write_all(&self.bytes)?;
            self.bytes.clear();
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.out.write_all(&self.bytes)?;
        self.out.flush()
    }
}
