//! Conversions, comparisons and arithmetic on whole vectors.

mod arithmetic;
mod coercion;
mod column_cast;
mod comparands;
mod compare;
mod convert;
mod extremes;
mod numerals;
pub(crate) mod ranks;
mod scalars;
mod value_test;

pub use arithmetic::calculate;
pub use coercion::Coercion;
pub use column_cast::{Cast, present_nodes};
pub use comparands::{Comparands, Domain, doubles};
pub use compare::compare;
pub use convert::{Conversion, convert};
pub use numerals::Numeral;
pub use ranks::{rank, ranks};
pub use scalars::{comparand, compare_values, signed};
pub use value_test::{Literal, Probe, ValueTest, units_that_pass};
