//! Any encoding to UTF-8, as a stream.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, Encoding};

use super::Charset;

/// Stands for bytes that do not decode. It is not UTF-8, so cleaning reports or mends it in place.
const MALFORMED: u8 = 0xFF;

/// Reads until `buffer` is full or the input ends. What came before an error is kept.
pub fn fill(reader: &mut dyn Read, buffer: &mut [u8]) -> (usize, Option<io::Error>) {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return (filled, Some(error)),
        }
    }
    (filled, None)
}

/// Bytes that do not decode stay in the result as bytes that are not UTF-8.
pub fn decode_all(bytes: &[u8], charset: Charset) -> Vec<u8> {
    let mut decoded = Vec::new();
    // Only the inner reader can fail, and a slice does not.
    _ = Decoder::new(bytes, charset).read_to_end(&mut decoded);
    decoded
}

pub struct Decoder<R> {
    inner: R,
    charset: Charset,
    library: Option<encoding_rs::Decoder>,
    /// For a numbered code page.
    table: Vec<Option<char>>,
    raw: Vec<u8>,
    decoded: Vec<u8>,
    handed_on: usize,
    ended: bool,
    error: Option<io::Error>,
}

impl<R: Read> Decoder<R> {
    pub fn new(inner: R, charset: Charset) -> Self {
        let library = match charset {
            Charset::Utf16 { big_endian: true } => Some(encoding_rs::UTF_16BE),
            Charset::Utf16 { big_endian: false } => Some(encoding_rs::UTF_16LE),
            Charset::Other(encoding) => Some(encoding),
            _ => None,
        };
        Self {
            inner,
            charset,
            library: library.map(Encoding::new_decoder_without_bom_handling),
            table: if let Charset::Page(page) = charset { page.table() } else { Vec::new() },
            raw: Vec::new(),
            decoded: Vec::new(),
            handed_on: 0,
            ended: false,
            error: None,
        }
    }

    fn refill(&mut self) {
        // Small files stay cheap. A multiple of four never splits a UTF-32 unit.
        self.raw.resize((self.raw.len() * 4).clamp(1 << 10, 1 << 16), 0);
        let count;
        (count, self.error) = fill(&mut self.inner, &mut self.raw);
        self.ended = count < self.raw.len();
        let (raw, out) = (&self.raw[..count], &mut self.decoded);
        out.clear();
        self.handed_on = 0;
        match (&mut self.library, self.charset) {
            (Some(decoder), _) => {
                with_library(decoder, raw, self.ended && self.error.is_none(), out)
            }
            (_, Charset::Utf32 { big_endian }) => utf32(raw, big_endian, out),
            (_, Charset::Iso(page)) => single_bytes(raw, out, |byte| iso_char(page, byte)),
            (_, Charset::Ascii) => single_bytes(raw, out, |_| None),
            (_, Charset::Page(_)) => {
                raw.iter().for_each(|&byte| push(self.table[usize::from(byte)], out))
            }
            _ => out.extend_from_slice(raw),
        }
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.handed_on == self.decoded.len() {
            if self.ended {
                return self.error.take().map_or(Ok(0), Err);
            }
            self.refill();
        }
        let count = (&self.decoded[self.handed_on..]).read(buffer)?;
        self.handed_on += count;
        Ok(count)
    }
}

fn with_library(decoder: &mut encoding_rs::Decoder, mut raw: &[u8], last: bool, out: &mut Vec<u8>) {
    let mut piece = [0; 4096];
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(raw, &mut piece, last);
        out.extend_from_slice(&piece[..written]);
        raw = &raw[read..];
        match result {
            DecoderResult::InputEmpty => return,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => out.push(MALFORMED),
        }
    }
}

fn push(c: Option<char>, out: &mut Vec<u8>) {
    match c {
        Some(c) => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        None => out.push(MALFORMED),
    }
}

fn utf32(raw: &[u8], big_endian: bool, out: &mut Vec<u8>) {
    let number = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    for unit in raw.chunks(4) {
        push(unit.try_into().ok().map(number).and_then(char::from_u32), out);
    }
}

fn single_bytes(mut raw: &[u8], out: &mut Vec<u8>, upper_half: impl Fn(u8) -> Option<char>) {
    loop {
        let (ascii, rest) = raw.split_at(Encoding::ascii_valid_up_to(raw));
        out.extend_from_slice(ascii);
        let Some((&byte, rest)) = rest.split_first() else { return };
        push(upper_half(byte), out);
        raw = rest;
    }
}

fn iso_char(page: &'static Encoding, byte: u8) -> Option<char> {
    if byte < 0xA0 || page == encoding_rs::WINDOWS_1252 {
        return Some(char::from(byte));
    }
    let mut unit = [0; 2];
    let mut decoder = page.new_decoder_without_bom_handling();
    let (_, _, written) = decoder.decode_to_utf16_without_replacement(&[byte], &mut unit, true);
    char::from_u32(unit[0].into()).filter(|_| written == 1)
}
