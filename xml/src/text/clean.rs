//! Checks characters and normalises line ends, so that no parser has to.

use super::Charset;
use crate::error::{Fault, help};
use crate::simd::{self, Kernel, WIDTH, Window};
use crate::syntax::is_char;

pub struct Clean {
    /// Ends where the fault is, if there is one.
    pub text: String,
    /// The fault, and some of what follows it to show in the message.
    pub fault: Option<(Fault, String)>,
    /// The offset of each U+FFFD that was put in, and the character it replaces, if it was one.
    pub replaced: Vec<(usize, Option<char>)>,
}

/// How much of `bytes` can be cleaned alone: it splits neither a character nor `\r\n`.
pub fn whole_prefix(bytes: &[u8]) -> usize {
    match bytes {
        [.., b'\r' | 0xC2..=0xF4] => bytes.len() - 1,
        [.., 0xE0..=0xF4, 0x80..=0xBF] => bytes.len() - 2,
        [.., 0xF0..=0xF4, 0x80..=0xBF, 0x80..=0xBF] => bytes.len() - 3,
        _ => bytes.len(),
    }
}

/// Why a character, or bytes that are none, cannot be read.
pub fn illegal(found: Option<char>, charset: Charset, at: usize) -> Fault {
    match found {
        Some(c) => Fault::new(at, format!("U+{:04X} is not a legal XML character", u32::from(c)))
            .help(help::CHARACTER),
        None => Fault::new(at, format!("these bytes are not valid {}", charset.name()))
            .help(help::ENCODING),
    }
}

/// Takes what was decoded from `charset` to UTF-8.
pub fn clean(mut bytes: Vec<u8>, charset: Charset, mends: bool) -> Clean {
    let valid = simdutf8::compat::from_utf8(&bytes).map_or_else(|e| e.valid_up_to(), str::len);
    let (read, written) = simd::run(Normalise(&mut bytes[..valid]));
    let mut fault = None;
    let (mut mended, mut replaced) = Default::default();
    if read < bytes.len() && mends {
        (mended, replaced) = mend(&bytes[read..], written);
    } else if read < bytes.len() {
        let after = String::from_utf8_lossy(&bytes[read..bytes.len().min(read + 256)]).into_owned();
        let found = illegal(after.chars().next().filter(|_| read < valid), charset, written);
        fault = Some((found, after));
    }
    bytes.truncate(written);
    // SAFETY: this is a prefix of validated UTF-8 that ends before a character, in which
    // `normalise` only dropped or replaced ASCII bytes.
    let mut text = unsafe { String::from_utf8_unchecked(bytes) };
    text.push_str(&mended);
    Clean { text, fault, replaced }
}

struct Normalise<'b>(&'b mut [u8]);

impl Kernel for Normalise<'_> {
    type Output = (usize, usize);

    #[inline(always)]
    fn run<W: Window>(self) -> (usize, usize) {
        normalise::<W>(self.0)
    }
}

/// Rewrites line ends in place, up to the first illegal character. Returns the bytes read and
/// the bytes that they became.
#[inline(always)]
fn normalise<W: Window>(bytes: &mut [u8]) -> (usize, usize) {
    let (mut read, mut written) = (0, 0);
    loop {
        let stop = next_suspect::<W>(bytes, read);
        if read != written {
            bytes.copy_within(read..stop, written);
        }
        written += stop - read;
        read = match bytes[stop..] {
            [b'\r', b'\n', ..] => stop + 2,
            [b'\r', ..] => stop + 1,
            _ => return (stop, written),
        };
        bytes[written] = b'\n';
        written += 1;
    }
}

/// The next `\r` or illegal character, or the end.
#[inline(always)]
fn next_suspect<W: Window>(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let mut found = simd::window::<W>(bytes, at).suspects();
        while found != 0 {
            let suspect = at + found.trailing_zeros() as usize;
            match bytes[suspect..] {
                [0xEF, 0xBF, 0xBE | 0xBF, ..] => return suspect,
                [0xEF, ..] => found &= found - 1,
                _ => return suspect,
            }
        }
        at += WIDTH;
    }
}

/// `offset` is where the mended text will start.
fn mend(bytes: &[u8], offset: usize) -> (String, Vec<(usize, Option<char>)>) {
    let (mut text, mut replaced) = (String::with_capacity(bytes.len()), Vec::new());
    for piece in bytes.utf8_chunks() {
        let mut last = None;
        for found in piece.valid().chars().map(Some).chain(piece.invalid().first().map(|_| None)) {
            match found {
                Some('\n') if last == Some('\r') => {}
                Some('\r') => text.push('\n'),
                Some(c) if is_char(c) => text.push(c),
                _ => {
                    replaced.push((offset + text.len(), found));
                    text.push(char::REPLACEMENT_CHARACTER);
                }
            }
            last = found;
        }
    }
    (text, replaced)
}
