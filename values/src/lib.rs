//! Atomic values: parsing, casts, comparison, arithmetic and printing; and the one error type.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod arithmetic;
mod atomic;
mod atomic_type;
mod binary;
mod cast;
mod collation;
mod comparing;
mod comparison;
mod date_time;
mod decimal;
mod digit_family;
mod digits;
mod duration;
mod error;
mod format;
mod ietf_date;
mod key;
mod lexical;
mod message;
pub mod namespace;
mod number;
mod numeral;
mod profile;
mod qname;
mod rounding;
pub mod stack;
pub mod temporal;
mod terminal;
pub mod uri;
mod whitespace;

pub use arithmetic::Arithmetic;
pub use atomic::Atomic;
pub use atomic_type::AtomicType;
pub use cast::Resolver;
pub use collation::Collation;
pub use comparing::Comparing;
pub use comparison::Comparison;
pub use date_time::{Components, DateTime};
pub use decimal::Rounding;
pub use digit_family::zero_digit_of;
pub use duration::Duration;
pub use error::{Error, ErrorKind, Result};
pub use format::{DatePicture, DecimalFormat, IntegerPicture, NumberPicture};
pub use ietf_date::parse_ietf_date;
pub use key::Key;
pub use message::{counted, excerpt, nearest, shown_path};
pub use number::{MAX_DIGITS, Number, power_of_ten};
pub use numeral::{parse_double, write_decimal, write_double, write_float};
pub use profile::{Profile, TimeUnit, ValueType};
pub use qname::{QName, is_ncname, split_qname};
pub use terminal::{escape_for_terminal, push_escaped};
pub use vertq_xml::{is_char as is_xml_char, is_name_char, is_name_start};
pub use whitespace::{collapse, is_space, trim, trim_all};
