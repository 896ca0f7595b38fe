//! gzip and zstd in frames whose ends can be told without unpacking them, as `bgzip` and `pzstd`
//! write. One long frame can only be unpacked from its start.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;

use super::ahead::{Ahead, Job, SMALL_BYTES, unpacked};
use super::pool::Pool;
use super::readers::{Failing, gzip, zstd};

const READ_BYTES: u64 = 256 << 10;

#[derive(Clone, Copy)]
pub enum Format {
    Gzip,
    Zstd,
}

impl Format {
    pub fn decoder<'r>(self, packed: impl BufRead + 'r) -> io::Result<Box<dyn Read + 'r>> {
        Ok(match self {
            Self::Gzip => Box::new(gzip(packed)),
            Self::Zstd => Box::new(zstd(packed)?),
        })
    }

    /// Whether a frame starts here whose length can be told.
    fn starts(self, bytes: &[u8]) -> bool {
        match (self, bytes) {
            // BGZF: the SAM format's specification, section 4.1.
            (
                Self::Gzip,
                [0x1F, 0x8B, 8, 4, _, _, _, _, _, _, 6, 0, b'B', b'C', 2, 0, _, _, ..],
            ) => true,
            (Self::Zstd, [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]) => {
                true
            }
            _ => false,
        }
    }

    /// The length of the first frame, if another is seen to follow it.
    fn first_frame(self, bytes: &[u8]) -> Option<usize> {
        let length = match self {
            _ if !self.starts(bytes) => return None,
            Self::Gzip => usize::from(u16::from_le_bytes([bytes[16], bytes[17]])) + 1,
            Self::Zstd => ::zstd::zstd_safe::find_frame_compressed_size(bytes).ok()?,
        };
        self.starts(bytes.get(length..)?).then_some(length)
    }
}

/// The input, as far as it has not been cut into frames.
struct Rest<R> {
    packed: Vec<u8>,
    at: usize,
    source: R,
    has_ended: bool,
    failure: Option<io::Error>,
}

impl<R: Read> Rest<R> {
    fn cut(&mut self, format: Format) -> Option<Arc<[u8]>> {
        loop {
            let held = &self.packed[self.at..];
            if let Some(length) = format.first_frame(held) {
                self.at += length;
                return Some(held[..length].into());
            } else if self.has_ended || held.len() as u64 > SMALL_BYTES {
                return None;
            }
            self.packed.drain(..std::mem::take(&mut self.at));
            let read = (&mut self.source).take(READ_BYTES).read_to_end(&mut self.packed);
            self.has_ended = !matches!(read, Ok(count) if count as u64 == READ_BYTES);
            self.failure = read.err();
        }
    }
}

struct Frames<'r, R> {
    format: Format,
    /// `None` once its decoder has it. The last frame is always part of it.
    rest: Option<Rest<R>>,
    ahead: Ahead<Arc<[u8]>, Vec<u8>>,
    current: Box<dyn Read + 'r>,
}

/// `head` is how `packed` starts.
pub fn open<'r>(
    format: Format,
    head: &[u8],
    packed: impl BufRead + 'r,
    pool: Pool,
) -> io::Result<Box<dyn Read + 'r>> {
    if pool.threads() == 1 || !format.starts(head) {
        return format.decoder(packed);
    }
    let rest =
        Some(Rest { packed: Vec::new(), at: 0, source: packed, has_ended: false, failure: None });
    Ok(Box::new(Frames { format, rest, ahead: Ahead::new(pool), current: Box::new(io::empty()) }))
}

impl<'r, R: Read + 'r> Frames<'r, R> {
    fn next(&mut self) -> io::Result<Option<Box<dyn Read + 'r>>> {
        let format = self.format;
        let next = self.ahead.next(|_| {
            let frame = self.rest.as_mut()?.cut(format)?;
            let packed = frame.clone();
            let work = move || unpacked(format.decoder(&packed[..]).ok()?, packed.len());
            Some((frame.clone(), Some(Job::new(frame.len() as u64, work))))
        });
        match next {
            Some((_, Some(bytes))) => Ok(Some(Box::new(Cursor::new(bytes)))),
            Some((frame, None)) => format.decoder(Cursor::new(frame)).map(Some),
            None => {
                let Some(Rest { mut packed, at, source, failure, .. }) = self.rest.take() else {
                    return Ok(None);
                };
                let source: Box<dyn Read> = match failure {
                    Some(_) => Box::new(Failing(failure)),
                    None => Box::new(source),
                };
                let held = Cursor::new(packed.split_off(at));
                format
                    .decoder(BufReader::with_capacity(READ_BYTES as usize, held.chain(source)))
                    .map(Some)
            }
        }
    }
}

impl<'r, R: Read + 'r> Read for Frames<'r, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.current.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(next) = self.next()? else { return Ok(0) };
            self.current = next;
        }
    }
}
