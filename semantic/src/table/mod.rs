//! Inverted lists and value tables.

mod column;
mod dictionary;
mod families;
mod typed;

pub use column::{Column, ColumnId, Derived, Labels, Spans};
pub use dictionary::{Dictionary, Hashed};
pub use families::{Families, ParentOrder, gallop};
pub use typed::{Typed, TypedKind};
