//! The two ways to write bytes.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::whitespace::is_space;

pub fn parse_hex(text: &str) -> Option<Vec<u8>> {
    let nibble = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    let (pairs, []) = text.as_bytes().as_chunks() else { return None };
    pairs.iter().map(|&[high, low]| Some(nibble(high)? << 4 | nibble(low)?)).collect()
}

pub fn parse_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD.decode(text.bytes().filter(|byte| !is_space(*byte)).collect::<Vec<u8>>()).ok()
}

pub fn write_hex(bytes: &[u8], out: &mut String) {
    let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
    out.extend(bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
}

pub fn write_base64(bytes: &[u8], out: &mut String) {
    STANDARD.encode_string(bytes, out);
}
