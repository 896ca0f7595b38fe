//! Labels, inverted lists, value tables and the path summary of vertq.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

pub mod buffer;
pub mod build;
mod collection;
mod interrupt;
pub mod model;
mod navigate;
mod node;
mod replay;
mod segment;
pub mod table;
pub mod value;

pub use collection::{ChildEdge, Collection};
pub use interrupt::Interrupt;
pub use navigate::{NodeKind, Position};
pub use node::{Anchor, Node};
pub use replay::Markup;
pub use segment::{Block, Document, Mark, Name, NameKind, Outline, Segment, Stream};
