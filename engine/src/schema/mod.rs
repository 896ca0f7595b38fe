//! What the data is made of: as a description for a person, and as linked tables.

mod describe;
mod draw;
mod tables;
#[cfg(test)]
mod tests;

use std::fmt;

use vertq_semantic::guarded;

use crate::{Database, Result};

pub use tables::Table;

/// The objects of a [`Database`], with their properties, types, counts, keys and references.
///
/// It displays as a tree for a person, whose layout may change between releases.
#[derive(Clone, Debug)]
pub struct Schema(describe::Description);

impl Schema {
    /// All that the tree shows and what it leaves out, as one JSON object.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.0).expect("every map has text keys")
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        draw::tree(&self.0, f)
    }
}

impl Database {
    /// Describes the data. This reads all of it.
    pub fn schema(&self) -> Result<Schema> {
        guarded(|| Ok(Schema(describe::all(&self.corpus))))
    }

    /// The data as flat tables that are linked by keys and together hold every value: one for each
    /// object, multi-valued property and declared relationship.
    pub fn tables(&self) -> Result<Vec<Table>> {
        guarded(|| tables::all(&self.corpus))
    }
}
