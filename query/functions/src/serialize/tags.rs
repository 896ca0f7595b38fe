//! Events as XML, just as they are.

use vertq_values::Result;

use super::characters::escape_xml;
use super::output::Output;
use crate::environment::Environment;
use crate::node::NodeRef;
use crate::tree::Event;

#[derive(Clone, Default)]
pub struct Tags {
    /// A start tag waits for its `>`.
    in_tag: bool,
    depth: usize,
    /// The declarations that were written on the open elements: depth, prefix and URI.
    declared: Vec<(usize, String, String)>,
    undeclares_prefixes: bool,
}

impl Tags {
    pub fn new(undeclares_prefixes: bool) -> Self {
        Self { undeclares_prefixes, ..Self::default() }
    }

    /// For writing some children of the open element apart.
    pub fn inside(&self) -> Self {
        Self { in_tag: false, ..self.clone() }
    }

    #[inline]
    pub fn write(&mut self, event: Event<'_>, out: &mut String) {
        match event {
            Event::Open(name) => {
                self.end_tag(out);
                (self.in_tag, self.depth) = (true, self.depth + 1);
                out.push('<');
                name.write(out);
            }
            Event::AnyType => {}
            Event::Namespace(prefix, uri) => self.declare(prefix, uri, out),
            Event::Attribute(name, value) => {
                out.push(' ');
                name.write(out);
                quoted(value, out);
            }
            Event::Text(text) => {
                self.end_tag(out);
                escape_xml::<false>(text, out);
            }
            Event::Comment(text) => {
                self.end_tag(out);
                out.extend(["<!--", text, "-->"]);
            }
            Event::Instruction(target, text) => {
                self.end_tag(out);
                out.extend(["<?", target, if text.is_empty() { "" } else { " " }, text, "?>"]);
            }
            Event::Close(_) if self.in_tag => self.close("/>", out),
            Event::Close(name) => {
                out.push_str("</");
                name.write(out);
                self.close(">", out);
            }
        }
    }

    #[inline]
    pub fn end_tag(&mut self, out: &mut String) {
        if std::mem::take(&mut self.in_tag) {
            out.push('>');
        }
    }

    /// Ends the open element with `end`.
    #[inline]
    pub fn close(&mut self, end: &str, out: &mut String) {
        out.push_str(end);
        while self.declared.pop_if(|last| last.0 == self.depth).is_some() {}
        (self.in_tag, self.depth) = (false, self.depth - 1);
    }

    /// Writes a declaration, unless the output has it in scope or cannot hold it.
    pub fn declare(&mut self, prefix: &str, uri: &str, out: &mut String) {
        let known = self.declared.iter().rfind(|own| own.1 == prefix).map_or("", |own| &own.2);
        let can_hold = !uri.is_empty() || prefix.is_empty() || self.undeclares_prefixes;
        if known != uri && can_hold && prefix != "xml" {
            out.push(' ');
            declaration(prefix, uri, out);
            self.declared.push((self.depth, prefix.to_owned(), uri.to_owned()));
        }
    }
}

pub fn declaration(prefix: &str, uri: &str, out: &mut String) {
    out.extend(["xmlns", if prefix.is_empty() { "" } else { ":" }, prefix]);
    quoted(uri, out);
}

#[inline]
pub fn quoted(value: &str, out: &mut String) {
    out.push_str("=\"");
    escape_xml::<true>(value, out);
    out.push('"');
}

/// A node that can be in a document, or a document, as XML.
pub fn node_xml(environment: &Environment, node: NodeRef<'_>) -> Result<String> {
    let (mut tags, mut out) = (Tags::default(), Output::new(&environment.runtime, None));
    node.events(&mut |event| {
        tags.write(event, &mut out.text);
        out.spill()
    })?;
    Ok(out.text)
}
