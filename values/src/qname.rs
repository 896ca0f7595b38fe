//! Qualified names, and the forms that names take.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use vertq_xml::{is_name_char, is_name_start};

/// A name without a colon. (`is_name_start` and `is_name_char` are XML's, and accept the colon.)
pub fn is_ncname(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(|first| first != ':' && is_name_start(first))
        && chars.all(|c| c != ':' && is_name_char(c))
}

/// The prefix (empty for none) and local part of `text`, if it is a lexical QName.
pub fn split_qname(text: &str) -> Option<(&str, &str)> {
    match text.split_once(':') {
        Some((prefix, local)) => (is_ncname(prefix) && is_ncname(local)).then_some((prefix, local)),
        None => is_ncname(text).then_some(("", text)),
    }
}

/// An expanded name with its prefix, which equality, order and hashing ignore.
#[derive(Clone)]
pub struct QName(Arc<Parts>);

struct Parts {
    namespace: Box<str>,
    prefix: Box<str>,
    local: Box<str>,
}

impl QName {
    /// An empty namespace or prefix stands for none.
    pub fn new(namespace: &str, prefix: &str, local: &str) -> Self {
        let (namespace, prefix, local) = (namespace.into(), prefix.into(), local.into());
        Self(Arc::new(Parts { namespace, prefix, local }))
    }

    pub fn namespace(&self) -> &str {
        &self.0.namespace
    }

    pub fn prefix(&self) -> &str {
        &self.0.prefix
    }

    pub fn local(&self) -> &str {
        &self.0.local
    }

    /// `Q{uri}local`
    pub fn expanded(&self) -> String {
        format!("Q{{{}}}{}", self.namespace(), self.local())
    }

    fn identity(&self) -> (&str, &str) {
        (self.namespace(), self.local())
    }
}

impl PartialEq for QName {
    fn eq(&self, other: &Self) -> bool {
        self.local() == other.local() && self.namespace() == other.namespace()
    }
}

impl Eq for QName {}

impl Hash for QName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl Ord for QName {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for QName {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The lexical form.
impl fmt::Display for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.prefix() {
            "" => f.write_str(self.local()),
            prefix => write!(f, "{prefix}:{}", self.local()),
        }
    }
}

impl fmt::Debug for QName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Q{{{}}}{self}", self.namespace())
    }
}
