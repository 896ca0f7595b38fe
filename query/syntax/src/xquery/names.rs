//! Names, and the namespaces that their prefixes stand for.

use vertq_values::{QName, Result, collapse, excerpt, namespace};

use super::scanner::{Parser, leading_name};
use crate::{NameTest, Span};

/// Names that would read as something else than a call (XQuery 3.1, A.3).
const RESERVED_FUNCTION_NAMES: [&str; 18] = [
    "array",
    "attribute",
    "comment",
    "document-node",
    "element",
    "empty-sequence",
    "function",
    "if",
    "item",
    "map",
    "namespace-node",
    "node",
    "processing-instruction",
    "schema-attribute",
    "schema-element",
    "switch",
    "text",
    "typeswitch",
];

/// Which namespace a name without a prefix is in.
#[derive(Clone, Copy)]
pub(super) enum Unprefixed {
    NoNamespace,
    /// Also for types.
    Element,
    Function,
    /// For annotations and options.
    XQuery,
}

/// The prefix (empty for none), local part and length of the QName that `text` starts with.
pub(super) fn leading_qname(text: &str) -> (&str, &str, usize) {
    let first = leading_name(text);
    match text[first.len()..].strip_prefix(':').map(leading_name) {
        Some(local) if !first.is_empty() && !local.is_empty() => {
            (first, local, first.len() + 1 + local.len())
        }
        _ => ("", first, first.len()),
    }
}

/// The length of the EQName that `text` starts with, or zero.
pub(super) fn name_length(text: &str) -> usize {
    let Some(uri) = text.strip_prefix("Q{") else { return leading_qname(text).2 };
    let Some(length) = uri.find(['{', '}']) else { return 0 };
    match leading_name(&uri[length + 1..]).len() {
        0 => 0,
        local => length + 3 + local,
    }
}

impl<'t> Parser<'t> {
    pub fn ncname(&mut self, what: &str) -> Result<&'t str> {
        let name = leading_name(self.rest());
        if name.is_empty() {
            return Err(self.expected(what));
        }
        self.advance(name.len());
        Ok(name)
    }

    pub fn name(&mut self, unprefixed: Unprefixed) -> Result<QName> {
        let name = self.name_raw(unprefixed)?;
        self.advance(0);
        Ok(name)
    }

    /// `EQName ::= QName | BracedURILiteral NCName`
    pub fn name_raw(&mut self, unprefixed: Unprefixed) -> Result<QName> {
        if self.rest().starts_with("Q{") {
            let uri = self.braced_uri()?;
            let local = leading_name(self.rest());
            if local.is_empty() {
                return Err(self.expected("a local name straight after `}`"));
            }
            self.advance_raw(local.len());
            return Ok(QName::new(&uri, "", local));
        }
        let (prefix, local, length) = leading_qname(self.rest());
        if length == 0 {
            return Err(self.expected("a name"));
        }
        self.advance_raw(length);
        Ok(self.resolve(prefix, local, unprefixed, &(self.at - length..self.at)))
    }

    pub fn resolve(&mut self, prefix: &str, local: &str, default: Unprefixed, at: &Span) -> QName {
        let namespace = match (prefix, default) {
            ("", Unprefixed::NoNamespace) => Some(""),
            ("", Unprefixed::Function) => Some(self.default_function_namespace()),
            ("", Unprefixed::XQuery) => Some(namespace::XQUERY),
            _ => self.namespaces.resolve(prefix),
        };
        if let Some(namespace) = namespace {
            return QName::new(namespace, prefix, local);
        }
        self.report("XPST0081", at, format!("the prefix `{}` is not declared", excerpt(prefix)));
        QName::new("", "", local)
    }

    /// `BracedURILiteral ::= "Q" "{" (PredefinedEntityRef | CharRef | [^&{}])* "}"`
    fn braced_uri(&mut self) -> Result<String> {
        let (start, mut uri) = (self.at, String::new());
        self.advance_raw(2);
        self.characters(&mut uri, b"{}")?;
        self.expect_raw("}")?;
        let uri = collapse(&uri).into_owned();
        if uri == namespace::XMLNS {
            self.report("XQST0070", &self.span_from(start), format!("no name may be in {uri}"));
        }
        Ok(uri)
    }

    /// `"$" EQName`
    pub fn variable_name(&mut self) -> Result<QName> {
        self.expect("$")?;
        self.name(Unprefixed::NoNamespace)
    }

    pub fn function_name(&mut self) -> Result<QName> {
        if RESERVED_FUNCTION_NAMES.contains(&self.word) {
            return Err(self.expected("a function's name that is not reserved"));
        }
        self.name(Unprefixed::Function)
    }

    /// `NameTest ::= EQName | "*" | NCName ":*" | "*:" NCName | BracedURILiteral "*"`
    pub fn name_test(&mut self, unprefixed: Unprefixed) -> Result<NameTest> {
        let rest = self.rest();
        if let Some(after) = rest.strip_prefix('*') {
            let local = after.strip_prefix(':').map_or("", leading_name);
            self.advance(if local.is_empty() { 1 } else { 2 + local.len() });
            return Ok(if local.is_empty() {
                NameTest::Any
            } else {
                NameTest::Local(local.into())
            });
        }
        if rest.starts_with("Q{") && name_length(rest) == 0 {
            let uri = self.braced_uri()?;
            self.expect("*")?;
            return Ok(NameTest::Namespace(uri.into()));
        }
        let prefix = leading_name(rest);
        if !prefix.is_empty() && rest[prefix.len()..].starts_with(":*") {
            let name = self.resolve(prefix, "", unprefixed, &(self.at..self.at + prefix.len()));
            self.advance(prefix.len() + 2);
            return Ok(NameTest::Namespace(name.namespace().into()));
        }
        self.name(unprefixed).map(NameTest::Name)
    }

    /// `Annotation ::= "%" EQName ("(" Literal ("," Literal)* ")")?`, any number of times.
    ///
    /// Only `%public` and `%private` mean anything; for each, this tells whether it is private.
    pub fn annotations(&mut self) -> Result<Vec<(bool, Span)>> {
        let mut visibilities = Vec::new();
        while self.symbol("%") {
            let start = self.at;
            let name = self.name(Unprefixed::XQuery)?;
            let span = self.span_from(start);
            if self.symbol("(") {
                self.list(Self::literal)?;
                self.expect(")")?;
            }
            match (name.namespace(), name.local()) {
                (namespace::XQUERY, "public") => visibilities.push((false, span)),
                (namespace::XQUERY, "private") => visibilities.push((true, span)),
                _ => self.refuse_reserved_namespace(&name, &span),
            }
        }
        Ok(visibilities)
    }

    pub fn refuse_reserved_namespace(&mut self, name: &QName, span: &Span) {
        use namespace::{ARRAY, FN, MAP, MATH, XML, XQUERY, XS, XSI};
        let uri = name.namespace();
        if [XML, XS, XSI, FN, MATH, MAP, ARRAY, XQUERY].contains(&uri) {
            let message = format!("`{}` is in the reserved namespace {uri}", shown(name));
            self.report("XQST0045", span, message);
        }
    }
}

/// A name for a message.
pub(super) fn shown(name: &QName) -> String {
    excerpt(&NameTest::Name(name.clone()).to_string())
}
