//! Tells what a file is from its first bytes.

use std::borrow::Cow;

use memchr::memmem;

use crate::text::{Detected, decode_all};

pub const HEAD_BYTES: usize = 4096;

#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

#[derive(Clone, Copy)]
pub enum Packing {
    Compressed(Compression),
    Zip,
    SevenZip,
    Tar,
}

pub fn packing(head: &[u8]) -> Option<Packing> {
    Some(match head {
        [0x1F, 0x8B, ..] => Packing::Compressed(Compression::Gzip),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Packing::Compressed(Compression::Bzip2),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Packing::Compressed(Compression::Xz),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
            Packing::Compressed(Compression::Zstd)
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Packing::Zip,
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => Packing::SevenZip,
        _ if head.first_chunk().is_some_and(is_tar_header) => Packing::Tar,
        _ => return None,
    })
}

/// The oldest tar format has no magic number, but every header has a checksum.
fn is_tar_header(header: &[u8; 512]) -> bool {
    let field = &header[148..156];
    let digits = str::from_utf8(field).unwrap_or_default().trim_matches([' ', '\0']);
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    u32::from_str_radix(digits, 8)
        .is_ok_and(|stated| header.contains(&0) && stated == sum(header) - sum(field) + 8 * 32)
}

#[derive(PartialEq)]
pub enum Content {
    Xml,
    /// Starts like HTML, and may still be well-formed.
    Html,
    /// With a sentence that says what it is.
    Other(&'static str),
    /// The same for what is no text, and which an error does not show.
    Binary(String),
}

/// `whole` tells that the head is all of the file.
pub fn content(head: &[u8], whole: bool, encoding: Detected) -> Content {
    let mut text = Cow::Borrowed(&head[encoding.mark..]);
    if !encoding.charset.extends_ascii() {
        text = Cow::Owned(decode_all(&text, encoding.charset));
    }
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&text).trim_ascii_start();
    let starts =
        |start: &[u8]| text.get(..start.len()).is_some_and(|s| s.eq_ignore_ascii_case(start));
    let html = starts(b"<!doctype html") || starts(b"<html>") || starts(b"<html ");
    let binary = |kind| Content::Binary(format!("this looks like {kind}, not XML"));
    Content::Other(match text {
        [] if whole => "the file is empty",
        _ if html && memmem::find(text, b"http://www.w3.org/1999/xhtml").is_none() => {
            return Content::Html;
        }
        [] | [b'<'] | [b'<', b'!' | b'?' | b'_' | b'A'..=b'Z' | b'a'..=b'z' | 0xC2.., ..] => {
            return Content::Xml;
        }
        [0x4C, 0x5A | 0x6F | 0x81.., ..] if !text.contains(&b' ') && text.contains(&0x6E) => {
            let advice = "give its code page with --encoding, such as --encoding IBM1047";
            return Content::Binary(format!("this may be EBCDIC; {advice}"));
        }
        _ if let Some(kind) = binary_kind(text) => return binary(kind),
        [b'<', ..] => return Content::Xml,
        // Zeros at its start made it look like UTF-16 or UTF-32.
        _ if encoding.mark == 0
            && let Some(kind) = binary_kind(head) =>
        {
            return binary(kind);
        }
        [b'{' | b'[', ..] => "this looks like JSON, not XML",
        _ => "this is not XML: it does not start with '<'",
    })
}

/// The first bytes of files that are often mistaken for XML, or that lie beside it.
const SIGNATURES: [(&[u8], &str); 20] = [
    (b"PAR1", "Parquet"),
    (b"ARROW1", "an Arrow file"),
    (b"Obj\x01", "an Avro file"),
    (b"SQLite format 3", "an SQLite database"),
    (b"%PDF", "a PDF"),
    (b"\xD0\xCF\x11\xE0", "an old or encrypted Office file (.xls, .doc)"),
    (b"\x89PNG", "a PNG image"),
    (b"\xFF\xD8\xFF", "a JPEG image"),
    (b"GIF8", "a GIF image"),
    (b"\x7FELF", "a program"),
    (b"MZ\x90", "a program"),
    (b"bplist", "a binary property list (`plutil -convert xml1` converts it)"),
    (b"\x03\0\x08\0", "Android's compiled form of a resource"),
    (b"$EXI", "an EXI file"),
    (b"\xE0\0\0\x01", "a Fast Infoset file"),
    (b"ElfFile", "a Windows event log"),
    (b"Rar!", "a RAR archive (unpack it first)"),
    (b"\x04\x22\x4D\x18", "LZ4 data (unpack it first)"),
    (b"\x1F\x9D", "the output of `compress` (unpack it first)"),
    (b"\x5D\0\0", "LZMA data (unpack it first)"),
];

/// What a file looks like, if that is not text.
pub fn binary_kind(bytes: &[u8]) -> Option<&'static str> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    match SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        Some((_, kind)) => Some(kind),
        None if packing(head).is_some() => Some("compressed data or an archive"),
        None if head.get(6..15) == Some(b"OSMHeader") => Some("OpenStreetMap's PBF"),
        // One in nine random bytes is a control character.
        None => {
            let controls = head.iter().filter(is_control).count();
            (controls > 1 && controls * 32 > head.len()).then_some("binary data")
        }
    }
}

/// Whether this names a DTD or a module of one.
pub fn is_dtd_file(name: &str) -> bool {
    has_extension(name, &["dtd", "ent", "mod"])
}

/// Other formats use the same extensions, and may be large.
pub fn is_module(name: &str, head: &[u8]) -> bool {
    is_dtd_file(name)
        && (head.trim_ascii_start().starts_with(b"%")
            || content(head, false, Detected::from_head(head, None)) == Content::Xml)
}

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let extension = name.rsplit_once('.').unwrap_or_default().1;
    extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
