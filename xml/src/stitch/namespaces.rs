//! Prefix bindings, and the table of resolved names.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::error::brief;
use crate::events::{Name, NameId};
use crate::limits;
use crate::qnames::{self, QName, QNames};

const XML_URI: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_URI: &str = "http://www.w3.org/2000/xmlns/";

/// The index of the empty string: no prefix, or no namespace.
const NONE: u32 = 0;
/// A prefix slot that is never bound, for attributes without a prefix.
const NEVER_BOUND: u32 = 1;
const UNRESOLVED: u32 = u32::MAX;

/// What a spelling resolved to last, which holds while `prefix` is bound to `uri`.
#[derive(Clone, Copy)]
struct Resolved {
    prefix: u32,
    uri: u32,
    id: NameId,
    /// For attributes: the same for all names with this local part and namespace.
    expanded: u32,
}

const BLANK: Resolved = Resolved { prefix: NONE, uri: UNRESOLVED, id: 0, expanded: 0 };

/// Why a name has no id.
pub enum Unresolved {
    /// Its prefix is not declared.
    Prefix,
    Fault(String),
}

/// Numbers strings from 0.
#[derive(Default)]
struct Strings {
    numbers: HashMap<Arc<str>, u32>,
    list: Vec<Arc<str>>,
}

impl Strings {
    fn number(&mut self, text: &str) -> u32 {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let (text, number): (Arc<str>, _) = (text.into(), self.list.len() as u32);
        self.list.push(text.clone());
        self.numbers.insert(text, number);
        number
    }
}

pub struct Namespaces<'q> {
    qnames: &'q QNames,
    pub names: Vec<Name>,
    ids: HashMap<(QName, u32), NameId>,
    prefixes: Strings,
    uris: Strings,
    /// Each prefix's current namespace.
    bound: Vec<u32>,
    /// For each declaration in force: its element's depth, its prefix, and what that hides.
    hidden: Vec<(usize, u32, u32)>,
    elements: Vec<Resolved>,
    attributes: Vec<Resolved>,
    expanded: HashMap<(Box<str>, u32), u32>,
    /// The last tag that held each expanded attribute name, and that declared each prefix.
    attribute_seen: Vec<u64>,
    prefix_seen: Vec<u64>,
    tag: u64,
    long_bytes: usize,
}

impl<'q> Namespaces<'q> {
    pub fn new(qnames: &'q QNames) -> Self {
        let mut this = Self {
            qnames,
            names: Vec::new(),
            ids: HashMap::new(),
            prefixes: Strings::default(),
            uris: Strings::default(),
            bound: Vec::new(),
            hidden: Vec::new(),
            elements: Vec::new(),
            attributes: Vec::new(),
            expanded: HashMap::new(),
            attribute_seen: Vec::new(),
            prefix_seen: Vec::new(),
            tag: 0,
            long_bytes: 0,
        };
        this.uris.number("");
        let [_none, _never_bound, xml] = ["", ":", "xml"].map(|prefix| this.prefix(prefix));
        this.bound[xml as usize] = this.uris.number(XML_URI);
        this
    }

    fn prefix(&mut self, prefix: &str) -> u32 {
        let number = self.prefixes.number(prefix);
        self.bound.resize(self.prefixes.list.len(), NONE);
        self.prefix_seen.resize(self.prefixes.list.len(), 0);
        number
    }

    #[inline(always)]
    pub fn start_tag(&mut self) {
        self.tag += 1;
    }

    /// Applies `prefix=uri` to the element at `depth`, counted from 1.
    pub fn declare(&mut self, declaration: &str, depth: usize) -> Result<(), String> {
        let (prefix, uri) = declaration.split_once('=').unwrap_or_default();
        if prefix == "xmlns" || uri == XMLNS_URI {
            return Err("the prefix 'xmlns' and its namespace cannot be declared".to_owned());
        } else if (prefix == "xml") != (uri == XML_URI) {
            return Err(format!("the prefix 'xml' and {XML_URI} belong only to each other"));
        } else if uri.is_empty() && !prefix.is_empty() {
            return Err(format!("the prefix '{}' cannot have an empty namespace", brief(prefix)));
        }
        let slot = self.prefix(prefix);
        if std::mem::replace(&mut self.prefix_seen[slot as usize], self.tag) == self.tag {
            let colon = if prefix.is_empty() { "" } else { ":" };
            return Err(format!("the attribute 'xmlns{colon}{}' is given twice", brief(prefix)));
        }
        let old = std::mem::replace(&mut self.bound[slot as usize], self.uris.number(uri));
        self.hidden.push((depth, slot, old));
        Ok(())
    }

    /// Ends the declarations of elements deeper than `depth`.
    #[inline(always)]
    pub fn leave(&mut self, depth: usize) {
        while let Some((_, prefix, old)) = self.hidden.pop_if(|(declared, ..)| *declared > depth) {
            self.bound[prefix as usize] = old;
        }
    }

    #[inline(always)]
    pub fn element(&mut self, name: QName) -> Result<NameId, Unresolved> {
        match self.elements.get(qnames::index(name)) {
            Some(known) if self.bound[known.prefix as usize] == known.uri => Ok(known.id),
            _ => Ok(self.resolve(name, false)?.id),
        }
    }

    #[inline(always)]
    pub fn attribute(&mut self, name: QName) -> Result<NameId, Unresolved> {
        let known = match self.attributes.get(qnames::index(name)) {
            Some(&known) if self.bound[known.prefix as usize] == known.uri => known,
            _ => self.resolve(name, true)?,
        };
        if std::mem::replace(&mut self.attribute_seen[known.expanded as usize], self.tag)
            == self.tag
        {
            return Err(Unresolved::Fault(self.given_twice(name)));
        }
        Ok(known.id)
    }

    #[cold]
    fn given_twice(&self, name: QName) -> String {
        format!("the attribute '{}' is given twice", brief(&self.qnames.spelling(name)))
    }

    #[cold]
    fn resolve(&mut self, name: QName, is_attribute: bool) -> Result<Resolved, Unresolved> {
        let spelling = self.qnames.spelling(name);
        let (prefix_text, local) = spelling.split_once(':').unwrap_or(("", &spelling));
        let prefix = match prefix_text {
            "" if is_attribute => NEVER_BOUND,
            "" => NONE,
            "xmlns" => {
                let cause = "an element cannot have the prefix 'xmlns'";
                return Err(Unresolved::Fault(cause.to_owned()));
            }
            _ => self.prefix(prefix_text),
        };
        let uri = self.bound[prefix as usize];
        if uri == NONE && !prefix_text.is_empty() {
            return Err(Unresolved::Prefix);
        }
        let excess =
            self.uris.list[uri as usize].len().saturating_sub(limits::USUAL_NAMESPACE_BYTES);
        if excess > 0 && !self.ids.contains_key(&(name, uri)) {
            self.long_bytes += excess;
            if self.long_bytes > limits::LONG_NAMESPACE_BYTES {
                let limit = limits::LONG_NAMESPACE_BYTES >> 20;
                let cause = format!("names in very long namespaces pass the limit of {limit} MB");
                return Err(Unresolved::Fault(cause));
            }
        }
        let id = *self.ids.entry((name, uri)).or_insert_with(|| {
            let namespace = (*self.uris.list[uri as usize]).into();
            self.names.push(Name { prefix: prefix_text.into(), local: local.into(), namespace });
            self.names.len() as NameId - 1
        });
        let mut resolved = Resolved { prefix, uri, id, expanded: 0 };
        if is_attribute {
            let next = self.expanded.len() as u32;
            resolved.expanded = *self.expanded.entry((local.into(), uri)).or_insert(next);
            self.attribute_seen.resize(self.expanded.len(), 0);
        }
        let cache = if is_attribute { &mut self.attributes } else { &mut self.elements };
        let index = qnames::index(name);
        cache.resize(cache.len().max(index + 1), BLANK);
        cache[index] = resolved;
        Ok(resolved)
    }
}
