//! Inverted lists and value tables.

mod child_offsets;
mod column;
mod dictionary;
mod hashing;
mod typed;
mod typing;

pub use child_offsets::{ChildOffsets, gallop};
pub use column::{Column, ColumnId, Derived, Labels, ParentOrder, Spans};
pub use dictionary::Dictionary;
pub use hashing::Hashed;
pub use typed::{Typed, TypedKind};
