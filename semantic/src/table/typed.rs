//! A column's values as packed integers, for scans and arithmetic.

use crate::buffer::Ints;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypedKind {
    /// Units of `10^-scale`.
    Number { scale: u8 },
    /// Days since 1970; every value is a date.
    Date,
    /// Seconds of the day; every value is a time without a fraction.
    Time,
}

#[derive(Debug)]
pub struct Typed {
    pub kind: TypedKind,
    pub values: Ints,
    pub min: i64,
    pub max: i64,
    /// Some rows are not numbers. They hold `max + 1`, which every range scan leaves out.
    pub has_gaps: bool,
}
