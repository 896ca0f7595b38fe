//! The counts, prices and leaf elements that every generator writes.

use std::io::{self, Write};

/// How many there are at `scale` of something that numbers `at_one` at scale 1; never none.
pub(crate) fn scaled(at_one: usize, scale: f64) -> usize {
    ((at_one as f64 * scale).round() as usize).max(1)
}

/// Writes an element that holds only `value`, which must need no escaping.
pub(crate) fn leaf(
    out: &mut impl Write,
    name: &str,
    value: impl std::fmt::Display,
) -> io::Result<()> {
    write!(out, "<{name}>{value}</{name}>")
}

/// Hundredths as a decimal with two places.
pub(crate) fn money(cents: usize) -> String {
    format!("{}.{:02}", cents / 100, cents % 100)
}
