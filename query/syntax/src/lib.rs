//! Query text to syntax trees with spans.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod axis;
pub mod twig;

pub use axis::Axis;

/// Byte offsets in the query's text.
pub type Span = std::ops::Range<usize>;
