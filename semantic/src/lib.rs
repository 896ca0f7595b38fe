//! Labels, inverted lists, value tables and the path summary of vertq.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

pub mod buffer;
pub mod build;
mod collection;
mod corpus;
mod interrupt;
pub mod markup;
pub mod model;
mod navigate;
mod node;
mod replay;
pub mod runtime;
mod segment;
pub mod table;

pub use collection::{ChildEdge, Collection};
pub use corpus::Corpus;
pub use interrupt::{Interrupt, guarded};
pub use navigate::{NodeKind, Position};
pub use node::{Anchor, Node};
pub use replay::Markup;
pub use segment::{Block, Document, Mark, Name, NameKind, Outline, Segment, Stream};
