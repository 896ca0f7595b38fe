//! Small readers that unpacking is built from.

use std::cell::Cell;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::Arc;

use crate::limits;

/// Counts the bytes read, and notices the end.
pub struct Counted<'c, R> {
    inner: R,
    count: &'c Cell<u64>,
    pub ended: bool,
}

impl<'c, R> Counted<'c, R> {
    pub fn new(inner: R, count: &'c Cell<u64>) -> Self {
        Self { inner, count, ended: false }
    }
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.ended |= count == 0 && !buffer.is_empty();
        self.count.set(self.count.get() + count as u64);
        Ok(count)
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

/// Says what went wrong in reading, in the user's terms.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "the compressed data or archive is cut off".to_owned(),
        _ => format!("cannot read on: {error}"),
    }
}

/// Gives an error that was met early once the bytes before it are used.
pub struct Failing(pub Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0.take().unwrap_or_else(|| io::ErrorKind::UnexpectedEof.into()))
    }
}

/// A tar entry, which would otherwise just end early where the archive is cut off.
pub struct Exact<R> {
    pub inner: R,
    pub left: u64,
}

impl<R: Read> Read for Exact<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        if count == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.left = self.left.saturating_sub(count as u64);
        Ok(count)
    }
}

/// Packed input that a decoder holds some of, to look ahead in it.
pub struct Supply<R> {
    pub source: R,
    has_ended: bool,
    /// It is told once the bytes before it are used.
    pub failure: Option<io::Error>,
}

impl<R: Read> Supply<R> {
    pub const READ_BYTES: usize = 256 << 10;

    pub fn new(source: R) -> Self {
        Self { source, has_ended: false, failure: None }
    }

    /// Tells whether it got any.
    pub fn read_more(&mut self, held: &mut Vec<u8>) -> bool {
        let before = held.len();
        if !self.has_ended {
            self.failure = (&mut self.source).take(Self::READ_BYTES as u64).read_to_end(held).err();
            self.has_ended = self.failure.is_some() || held.len() - before < Self::READ_BYTES;
        }
        held.len() > before
    }
}

/// One reader after another. `next` is given the one that is used up.
pub fn joined<P: Read>(first: P, next: impl FnMut(&mut P) -> io::Result<Option<P>>) -> impl Read {
    struct Joined<P, N>(P, N);
    impl<P: Read, N: FnMut(&mut P) -> io::Result<Option<P>>> Read for Joined<P, N> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let Self(current, next) = self;
            loop {
                let count = current.read(buffer)?;
                if count > 0 || buffer.is_empty() {
                    return Ok(count);
                }
                let Some(part) = next(current)? else { return Ok(0) };
                *current = part;
            }
        }
    }
    Joined(first, next)
}

/// Compressed streams that follow one another. Tapes and `dd` pad them with zeros.
struct Streams<D, R, O> {
    decoder: Option<D>,
    open: O,
    close: fn(D) -> R,
}

impl<D: Read, R: BufRead, O: Fn(R) -> io::Result<D>> Read for Streams<D, R, O> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if let Some(mut rest) = self.decoder.take().map(self.close) {
                self.decoder = skip_zeros(&mut rest)?.then(|| (self.open)(rest)).transpose()?;
            }
        }
        Ok(0)
    }
}

/// Tells whether anything follows them.
fn skip_zeros(reader: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = match reader.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            buffer => buffer?,
        };
        match buffer.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffer.is_empty()),
            zeros => reader.consume(zeros),
        }
    }
}

pub fn gzip(packed: impl BufRead) -> impl Read {
    use flate2::bufread::GzDecoder;
    let open = |packed| Ok(GzDecoder::new(packed));
    Streams { decoder: Some(GzDecoder::new(packed)), open, close: GzDecoder::into_inner }
}

/// Only a file that was packed in several blocks, as by `xz -T`, can be shared among threads.
pub fn xz(packed: impl BufRead, threads: usize) -> io::Result<impl Read> {
    use liblzma::bufread::XzDecoder;
    use liblzma::stream::MtStreamBuilder;
    /// Past this, fewer threads are used.
    const BYTES_FOR_THREADS: u64 = 256 << 20;
    let open = move |packed| {
        let mut builder = MtStreamBuilder::new();
        builder
            .threads(threads as u32)
            .memlimit_threading(BYTES_FOR_THREADS)
            .memlimit_stop(u64::MAX);
        Ok(XzDecoder::new_stream(packed, builder.decoder()?))
    };
    Ok(Streams { decoder: Some(open(packed)?), open, close: XzDecoder::into_inner })
}

pub fn zstd(packed: impl BufRead) -> io::Result<impl Read> {
    let mut decoder = zstd::Decoder::with_buffer(packed)?;
    // Large dumps are often made with `--long=31`.
    decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
    Ok(decoder)
}

pub fn read_dtd(reader: &mut dyn Read) -> io::Result<Arc<[u8]>> {
    let mut bytes = Vec::new();
    if reader.take(limits::DTD_BYTES + 1).read_to_end(&mut bytes)? as u64 > limits::DTD_BYTES {
        let limit = limits::DTD_BYTES >> 20;
        return Err(io::Error::other(format!("it is past the limit of {limit} MB for a DTD")));
    }
    Ok(bytes.into())
}
