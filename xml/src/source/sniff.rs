//! Tells what a file is from its first bytes.

use std::borrow::Cow;

use memchr::memmem;

use crate::text::{Detected, decode_all};

pub const HEAD_BYTES: usize = 4096;

#[derive(Clone, Copy)]
pub enum Packing {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
    Zip,
    Tar,
}

pub fn packing(head: &[u8]) -> Option<Packing> {
    Some(match head {
        [0x1F, 0x8B, ..] => Packing::Gzip,
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Packing::Bzip2,
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Packing::Xz,
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Packing::Zstd,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Packing::Zip,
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
    Content::Other(match text {
        [] if whole => "the file is empty",
        _ if html && memmem::find(text, b"http://www.w3.org/1999/xhtml").is_none() => {
            return Content::Html;
        }
        [] | [b'<', ..] => return Content::Xml,
        [b'{' | b'[', ..] => "this looks like JSON, not XML",
        [0x4C, 0x5A | 0x6F | 0x81.., ..] if !text.contains(&b' ') && text.contains(&0x6E) => {
            "this may be EBCDIC; give its code page with --encoding, such as --encoding IBM1047"
        }
        [b'7', b'z', 0xBC, 0xAF, ..] => "this is a 7z archive, not XML; unpack it first",
        [b'P', b'A', b'R', b'1', ..] => "this is Parquet, not XML",
        [b'%', b'P', b'D', b'F', ..] => "this is a PDF, not XML",
        _ => "this is not XML: it does not start with '<'",
    })
}

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let extension = name.rsplit_once('.').unwrap_or_default().1;
    extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
