//! Numbers, dates and times written to a picture, in English.

mod date;
mod digit_pattern;
mod integer;
mod marker;
mod number;
mod timezone;
mod words;

pub use date::DatePicture;
pub use integer::IntegerPicture;
pub use number::{DecimalFormat, NumberPicture};
