//! A tree as a stream.

use std::fmt;

use vertq_values::{QName, Result};

/// A borrowed name. Empty means none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Name<'a> {
    pub namespace: &'a str,
    pub prefix: &'a str,
    pub local: &'a str,
}

/// After `Open` come the element's `AnyType`, namespaces and attributes, in this order.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    Open(Name<'a>),
    /// The element is an `xs:anyType`, not an `xs:untyped`.
    AnyType,
    /// A prefix and a URI that differs from the parent's. An empty URI undeclares.
    Namespace(&'a str, &'a str),
    Attribute(Name<'a>, &'a str),
    /// Never empty, but one text node may come in several pieces.
    Text(&'a str),
    Comment(&'a str),
    /// The target and the content.
    Instruction(&'a str, &'a str),
    Close(Name<'a>),
}

pub type Sink<'s> = &'s mut dyn FnMut(Event<'_>) -> Result<()>;

impl<'a> Name<'a> {
    pub fn new(namespace: &'a str, local: &'a str) -> Self {
        Self { namespace, prefix: "", local }
    }

    /// Whether it is this expanded name.
    pub fn is(self, namespace: &str, local: &str) -> bool {
        self.local == local && self.namespace == namespace
    }

    pub fn to_qname(self) -> QName {
        QName::new(self.namespace, self.prefix, self.local)
    }

    /// Appends the lexical form.
    #[inline]
    pub fn write(self, out: &mut String) {
        if !self.prefix.is_empty() {
            out.extend([self.prefix, ":"]);
        }
        out.push_str(self.local);
    }
}

impl<'a> From<&'a QName> for Name<'a> {
    #[inline]
    fn from(name: &'a QName) -> Self {
        Self { namespace: name.namespace(), prefix: name.prefix(), local: name.local() }
    }
}

impl<'a> From<&'a vertq_semantic::Name> for Name<'a> {
    #[inline]
    fn from(name: &'a vertq_semantic::Name) -> Self {
        Self { namespace: &name.namespace, prefix: &name.prefix, local: &name.local }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.prefix.is_empty() { "" } else { ":" };
        write!(f, "{}{colon}{}", self.prefix, self.local)
    }
}
