//! The part of the documents that some queries can reach.
//!
//! It goes by local names alone, so the columns that a query names are kept whole, and say of their
//! values what they would in a full load.

use std::collections::{BTreeMap, BTreeSet};

/// What is kept of an element. The ancestors of whatever is kept are kept too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    #[default]
    Nothing,
    /// Itself, without its content.
    Node,
    /// Likewise each of its child elements.
    Children,
    Subtree,
}

#[derive(Clone, Debug, Default)]
pub struct Projection {
    /// That of a root element, whatever its name. At [`Need::Subtree`], nothing is left out.
    pub root: Need,
    pub elements: BTreeMap<String, Need>,
    pub attributes: BTreeSet<String>,
}

impl Projection {
    pub fn leaves_out(&self) -> bool {
        self.root != Need::Subtree
    }

    /// `None` stands for the root.
    pub fn add(&mut self, element: Option<&str>, need: Need) {
        let own = match element {
            Some(name) => self.elements.entry(name.to_owned()).or_default(),
            None => &mut self.root,
        };
        *own = need.max(*own);
    }
}
