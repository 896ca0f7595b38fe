//! A database as one part of a collection, as Spark runs it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use arrow_schema::SchemaRef;
use hashbrown::HashSet;
use serde::{Deserialize, Serialize};
use vertq_semantic::Name;
use vertq_semantic::model::DeclaredType;
use vertq_values::{Error, ErrorKind, Profile, Result};

/// Says that the data is one part of a collection, and where its columns' types come from.
#[derive(Clone, Debug)]
pub enum Partition {
    /// From this part, and all that they depend on is written down.
    Surveyed(Arc<Mutex<Facts>>),
    /// From what the surveys of all parts found.
    Pooled(Arc<Facts>),
    /// From the user.
    Given(SchemaRef),
}

/// All that one query's columns depend on, in some documents.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Facts {
    /// The number of documents that were surveyed.
    pub documents: u64,
    /// The number of their elements and attributes.
    pub labelled_nodes: u64,
    /// By a spelling of the path that is the same on any data.
    pub(crate) paths: BTreeMap<String, PathFacts>,
}

/// The default is what holds for a path that reaches nothing.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct PathFacts {
    pub(crate) profile: Profile,
    pub(crate) has_text: bool,
    pub(crate) is_list: bool,
    /// By first appearance.
    pub(crate) names: Vec<Name>,
    pub(crate) declared_types: Vec<Option<DeclaredType>>,
}

impl Facts {
    /// For another process of the same release.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every map has text keys")
    }

    /// Reads what [`Self::to_json`] wrote.
    pub fn from_json(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(|error| {
            Error::new(ErrorKind::Input, format!("a partition's survey is not valid: {error}"))
        })
    }

    /// Adds the facts of documents that come after these.
    pub fn merge(&mut self, later: Self) {
        self.documents += later.documents;
        self.labelled_nodes += later.labelled_nodes;
        for (path, later) in later.paths {
            let known = self.paths.entry(path).or_default();
            known.profile.merge(&later.profile);
            known.has_text |= later.has_text;
            known.is_list |= later.is_list;
            known.names = distinct(known.names.iter().chain(&later.names));
            known.declared_types.extend(later.declared_types);
            known.declared_types.dedup();
        }
    }
}

pub(crate) fn distinct<'n>(names: impl Iterator<Item = &'n Name>) -> Vec<Name> {
    let mut seen = HashSet::new();
    names.filter(|name| seen.insert((&name.local, &name.namespace))).cloned().collect()
}
