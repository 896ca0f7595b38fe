//! Nodes as well-formed XML.

use std::fmt::{self, Write};

use crate::{Collection, Mark, Markup, Node, NodeKind};

/// Appends a node as XML. An attribute or a text gives its escaped value.
pub fn append(data: &Collection, node: Node, out: &mut String) {
    // Writing to a `String` cannot fail.
    let _ = write(data, node, out);
}

pub fn write(data: &Collection, node: Node, out: &mut impl Write) -> fmt::Result {
    match data.kind(node) {
        NodeKind::Document | NodeKind::Element => subtree(data, node, out),
        NodeKind::Attribute | NodeKind::Text => escaped(data.string_value(node), false, out),
        NodeKind::Comment => write!(out, "<!--{}-->", data.string_value(node)),
        NodeKind::Instruction => match data.string_value(node) {
            "" => write!(out, "<?{}?>", data.target(node)),
            value => write!(out, "<?{} {value}?>", data.target(node)),
        },
    }
}

fn subtree(data: &Collection, root: Node, out: &mut impl Write) -> fmt::Result {
    let mut inherited = inherited_namespaces(data, root);
    let mut in_tag = false;
    let name = |id: u32, out: &mut dyn Write| match &data.names()[id as usize] {
        name if name.prefix.is_empty() => out.write_str(&name.local),
        name => write!(out, "{}:{}", name.prefix, name.local),
    };
    data.replay(root, |markup| {
        let is_in_tag = matches!(markup, Markup::Attribute(..) | Markup::Mark(Mark::NAMESPACE, _));
        if !is_in_tag && std::mem::take(&mut in_tag) {
            if let Markup::Close(_) = markup {
                return out.write_str("/>");
            }
            out.write_char('>')?;
        }
        match markup {
            Markup::Open(id) => {
                in_tag = true;
                out.write_char('<')?;
                name(id, out)?;
                inherited.drain(..).try_for_each(|(prefix, uri)| declaration(prefix, uri, out))
            }
            Markup::Close(id) => {
                out.write_str("</")?;
                name(id, out)?;
                out.write_char('>')
            }
            Markup::Attribute(id, value) => {
                out.write_char(' ')?;
                name(id, out)?;
                quoted(value, out)
            }
            Markup::Mark(Mark::NAMESPACE, binding) => {
                let (prefix, uri) = binding.split_once('=').unwrap_or_default();
                declaration(prefix, uri, out)
            }
            Markup::Mark(Mark::COMMENT, text) => write!(out, "<!--{text}-->"),
            Markup::Mark(_, text) => write!(out, "<?{text}?>"),
            Markup::Text(text) => escaped(text, false, out),
        }
    })
}

/// The declarations on ancestors that are in force at `element`.
fn inherited_namespaces(data: &Collection, element: Node) -> Vec<(&str, &str)> {
    if data.prefixes().is_empty() {
        return Vec::new();
    }
    let mut seen: hashbrown::HashSet<_> =
        data.namespace_declarations(element).map(|own| own.0).collect();
    let ancestors = std::iter::successors(data.parent(element), |&node| data.parent(node));
    let declarations = ancestors.flat_map(|ancestor| data.namespace_declarations(ancestor));
    declarations.filter(|(prefix, uri)| seen.insert(prefix) && !uri.is_empty()).collect()
}

fn declaration(prefix: &str, uri: &str, out: &mut impl Write) -> fmt::Result {
    write!(out, " xmlns{}{prefix}", if prefix.is_empty() { "" } else { ":" })?;
    quoted(uri, out)
}

fn quoted(value: &str, out: &mut impl Write) -> fmt::Result {
    out.write_str("=\"")?;
    escaped(value, true, out)?;
    out.write_char('"')
}

/// A parser would turn a carriage return into a line feed, and in an attribute both into a space.
fn escaped(text: &str, in_attribute: bool, out: &mut impl Write) -> fmt::Result {
    let mut written = 0;
    for (at, byte) in text.bytes().enumerate() {
        let escape = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'\r' => "&#13;",
            b'"' if in_attribute => "&quot;",
            b'\n' if in_attribute => "&#10;",
            b'\t' if in_attribute => "&#9;",
            _ => continue,
        };
        out.write_str(&text[written..at])?;
        out.write_str(escape)?;
        written = at + 1;
    }
    out.write_str(&text[written..])
}
