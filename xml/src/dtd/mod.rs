//! Document type definitions: what they add to a document, and what they say about it.

mod catalog;
mod content_model;
mod declarations;
mod doctype;
mod input;
mod shelf;
mod subset;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

pub use catalog::{Catalog, Refusal, Request};
pub use doctype::doctype;

use crate::entities::Entities;
use crate::events::Declarations;
use crate::qnames::QName;

#[derive(Default)]
pub struct Dtd {
    pub entities: Entities,
    /// By element; only for those whose attributes the DTD changes.
    pub attributes: HashMap<QName, AttributeRules>,
    /// A bit for each key of `attributes`.
    filter: [u64; 16],
    pub declarations: Option<Arc<Declarations>>,
    /// A parameter entity that was not read, so that the declarations after it do not apply.
    pub unread: Option<String>,
    pub has_modules: bool,
}

impl Dtd {
    /// A quick test that may say yes in error, for DTDs with many elements.
    #[inline(always)]
    pub fn may_change_attributes_of(&self, element: QName) -> bool {
        self.filter[element as usize / 64 % self.filter.len()] >> (element % 64) & 1 != 0
    }

    fn rules_mut(&mut self, element: QName) -> &mut AttributeRules {
        self.filter[element as usize / 64 % self.filter.len()] |= 1 << (element % 64);
        self.attributes.entry(element).or_default()
    }
}

#[derive(Default)]
pub struct AttributeRules {
    pub defaults: Vec<DefaultValue>,
    /// Attributes of any type but CDATA, whose spaces collapse.
    pub tokenized: HashSet<QName>,
}

pub struct DefaultValue {
    pub name: QName,
    pub spelling: Arc<str>,
    pub value: String,
}
