//! Query text to syntax trees with spans.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod axis;
pub mod twig;
mod types;
pub mod xquery;

pub use axis::Axis;
pub use types::{
    FunctionType, ItemType, KindTest, NameTest, Occurrence, SchemaType, SequenceType, TypeTest,
};

/// How deeply brackets, blocks and operators may nest.
pub const MAX_NESTING: usize = 256;

/// Byte offsets in the query's text.
pub type Span = std::ops::Range<usize>;
