//! Value types: what a text means as a number, a date or a time.

mod number;
mod profile;
pub mod temporal;

pub use number::{MAX_DIGITS, Number, power_of_ten};
pub use profile::{Profile, TimeUnit, ValueType};

/// XML's four whitespace characters.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[inline]
pub fn trim(text: &str) -> &str {
    // Form feed is the one ASCII space that XML lacks, and it cannot occur in XML.
    text.trim_ascii()
}
