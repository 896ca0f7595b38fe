//! From XML events to segments, in memory or in a store on disk.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod columns;
mod declarations;
pub mod destination;
mod load;
mod mapped;
pub mod names;
mod open;
mod options;
mod store;

pub use load::{Source, add_markup, from_tree, into_memory};
pub use open::{Extent, corpus_of, open};
pub use options::LoadOptions;
pub use store::{Store, StoredDocument};
