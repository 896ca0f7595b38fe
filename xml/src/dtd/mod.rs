//! Document type definitions: what they add to a document, and what they say about it.

mod catalog;
mod content_model;
mod declarations;
mod doctype;
mod input;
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
    pub declarations: Option<Arc<Declarations>>,
    /// A parameter entity that was not read, so that the declarations after it do not apply.
    pub unread: Option<String>,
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
