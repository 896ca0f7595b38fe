//! The documents of a store, by name.

use hashbrown::HashMap;
use vertq_values::Result;

use super::folder::Folder;
use super::index::Index;
use super::snapshot::consistently;

/// What a store holds under one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredDocument {
    name: String,
    documents: u64,
    nodes: u64,
}

impl StoredDocument {
    /// The path as it was given to the load; for a member of an archive, `archive/member`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One, unless the file held several documents one after another.
    pub fn documents(&self) -> u64 {
        self.documents
    }

    /// The number of elements and attributes.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }
}

pub(super) fn list(folder: &Folder) -> Result<Vec<StoredDocument>> {
    consistently(folder, |manifest| {
        let (mut listed, mut places) = (Vec::new(), HashMap::new());
        for segment in &manifest.segments {
            for document in Index::read(folder, segment)?.outline.documents {
                let place = *places.entry(document.name).or_insert_with_key(|name| {
                    listed.push(StoredDocument { name: name.clone(), documents: 0, nodes: 0 });
                    listed.len() - 1
                });
                listed[place].documents += 1;
                listed[place].nodes += u64::from(document.nodes) - 1;
            }
        }
        Ok(listed)
    })
}
