//! Labels, inverted lists, value tables and the path summary of vertq.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

pub mod buffer;
pub mod build;
mod children;
mod collection;
mod corpus;
pub mod ids;
mod interrupt;
pub mod keys;
pub mod markup;
pub mod model;
mod navigate;
mod node;
mod node_lists;
pub mod projection;
mod replay;
pub mod runs;
pub mod runtime;
mod segment;
pub mod sets;
mod space;
pub mod summary;
pub mod table;
mod texts;

pub use children::children_in;
pub use collection::{ChildEdge, Collection};
pub use corpus::Corpus;
pub use interrupt::{Interrupt, guarded};
pub use navigate::{NodeKind, Position};
pub use node::{Anchor, Node};
pub use node_lists::{NodeLists, column_runs};
pub use replay::Markup;
pub use segment::{Block, Document, Mark, Name, NameKind, Outline, Segment, Stream};
