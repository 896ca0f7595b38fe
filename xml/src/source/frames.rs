//! gzip and zstd in frames whose ends can be told without unpacking them, as `bgzip` and `pzstd`
//! write. One long frame can only be unpacked from its start.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;

use super::ahead::{Ahead, Job, SMALL_BYTES, unpacked};
use super::pool::Pool;
use super::readers::{Failing, Supply, gzip, joined, zstd};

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
    supply: Supply<R>,
}

impl<R: Read> Rest<R> {
    fn cut(&mut self, format: Format) -> Option<Arc<[u8]>> {
        loop {
            let held = &self.packed[self.at..];
            if let Some(length) = format.first_frame(held) {
                self.at += length;
                return Some(held[..length].into());
            } else if held.len() as u64 > SMALL_BYTES {
                return None;
            }
            self.packed.drain(..std::mem::take(&mut self.at));
            if !self.supply.read_more(&mut self.packed) {
                return None;
            }
        }
    }
}

struct Frames<R> {
    format: Format,
    /// `None` once its decoder has it. The last frame is always part of it.
    rest: Option<Rest<R>>,
    ahead: Ahead<Arc<[u8]>, Vec<u8>>,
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
    let rest = Some(Rest { packed: Vec::new(), at: 0, supply: Supply::new(packed) });
    let mut frames = Frames { format, rest, ahead: Ahead::new(pool) };
    Ok(Box::new(joined::<Box<dyn Read + 'r>>(Box::new(io::empty()), move |_| frames.next())))
}

impl<'r, R: Read + 'r> Frames<R> {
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
                let Some(Rest { mut packed, at, supply }) = self.rest.take() else {
                    return Ok(None);
                };
                let source: Box<dyn Read> = match supply.failure {
                    Some(failure) => Box::new(Failing(Some(failure))),
                    None => Box::new(supply.source),
                };
                let held = Cursor::new(packed.split_off(at));
                format
                    .decoder(BufReader::with_capacity(Supply::<R>::READ_BYTES, held.chain(source)))
                    .map(Some)
            }
        }
    }
}
