//! `xml(node)`. The language fixes what the text means, not how it is spelt.

use std::collections::BTreeMap;

use crate::axis::Axis;
use crate::tree::{Id, Kind, Tree, XML_NAMESPACE};

pub fn subtree(tree: &Tree, id: Id) -> String {
    write(tree, id, BTreeMap::from([("", ""), ("xml", XML_NAMESPACE)]))
}

/// `declared` maps the prefixes that the text around the node has bound.
fn write<'a>(tree: &'a Tree, id: Id, mut declared: BTreeMap<&'a str, &'a str>) -> String {
    let node = &tree.nodes[id];
    let attributes = tree.axis(id, Axis::Attribute);
    let mut tag = node.name.clone();
    for named in [&[id], &attributes[..]].concat().into_iter().map(|id| &tree.nodes[id]) {
        let prefix = named.name.split_once(':').unwrap_or_default().0;
        if (named.kind == Kind::Element || !prefix.is_empty())
            && declared.insert(prefix, &named.uri) != Some(&named.uri)
        {
            let colon = if prefix.is_empty() { "" } else { ":" };
            tag += &format!(" xmlns{colon}{prefix}={}", quoted(&named.uri));
        }
    }
    for attribute in attributes {
        tag += &format!(" {}", subtree(tree, attribute));
    }
    let inside: String = tree
        .axis(id, Axis::Child)
        .into_iter()
        .map(|child| write(tree, child, declared.clone()))
        .collect();
    match node.kind {
        Kind::Root => inside,
        Kind::Element if inside.is_empty() => format!("<{tag}/>"),
        Kind::Element => format!("<{tag}>{inside}</{}>", node.name),
        Kind::Attribute => format!("{}={}", node.name, quoted(&node.content)),
        Kind::Text => escaped(&node.content),
        Kind::Comment => format!("<!--{}-->", node.content),
        Kind::Instruction if node.content.is_empty() => format!("<?{}?>", node.name),
        Kind::Instruction => format!("<?{} {}?>", node.name, node.content),
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\r', "&#13;")
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        escaped(text).replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;")
    )
}
