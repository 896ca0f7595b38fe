//! Inverted lists and value tables.

mod column;
mod dictionary;
mod typed;

pub use column::{Column, ColumnId, Derived, Labels, ParentOrder, Spans};
pub use dictionary::Dictionary;
pub use typed::{Typed, TypedKind};
