//! Inverted lists and value tables.

mod child_offsets;
mod column;
mod dictionary;
mod typed;

pub use child_offsets::{ChildOffsets, ParentOrder, gallop};
pub use column::{Column, ColumnId, Derived, Labels, Spans};
pub use dictionary::{Dictionary, Hashed};
pub use typed::{Typed, TypedKind};
