//! The character between the fields of CSV.

use std::io;
use std::str::FromStr;

use vertq_values::escape_for_terminal;

/// What stands between the fields of CSV.
///
/// It parses from one ASCII character, or from `tab` or `\t`. That cannot be a letter, a digit, a
/// quote, a line end or any of `+-.:`, which numbers and times are written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(super) u8);

impl Delimiter {
    pub(super) const COMMA: Self = Self(b',');
    pub(super) const TAB: Self = Self(b'\t');
}

impl FromStr for Delimiter {
    type Err = io::Error;

    fn from_str(text: &str) -> io::Result<Self> {
        match *text.as_bytes() {
            _ if matches!(text, "tab" | "\\t") => Ok(Self::TAB),
            [byte] if !byte.is_ascii_alphanumeric() && !b"\"'\r\n+-.:".contains(&byte) => {
                Ok(Self(byte))
            }
            _ => Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!(
                    "`{}` is not a delimiter; use `tab`, or one ASCII character that is no quote \
                     and no part of a number or time, such as `;` or `|`",
                    escape_for_terminal(text)
                ),
            )),
        }
    }
}
