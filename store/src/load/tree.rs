//! Loading a document that roxmltree has parsed.

use hashbrown::HashSet;
use roxmltree::{Document, Node, NodeType};
use vertq_semantic::build::{BuildError, SegmentBuilder};
use vertq_semantic::{Mark, Markup, Name, NameKind, Segment};
use vertq_values::Result;

use super::copy::add_markup;
use super::spill::Spill;
use crate::LoadOptions;

type Builder<'o> = SegmentBuilder<Spill<'o>>;

pub fn from_tree(name: &str, document: &Document<'_>) -> Result<Segment> {
    super::memory::build(&LoadOptions::new(), |builder| {
        builder.start_document(name.into(), None)?;
        let mut open = vec![document.root()];
        for node in document.descendants().skip(1) {
            while open.pop_if(|last| Some(*last) != node.parent()).is_some() {
                builder.close_element();
            }
            match (node.node_type(), node.pi()) {
                (_, Some(pi)) => {
                    let value = pi
                        .value
                        .map_or(pi.target.to_owned(), |value| format!("{} {value}", pi.target));
                    add_markup(builder, Markup::Mark(Mark::INSTRUCTION, &value))?;
                }
                (NodeType::Comment, _) => {
                    add_markup(builder, Markup::Mark(Mark::COMMENT, node.text().unwrap_or("")))?
                }
                (NodeType::Text, _) => {
                    add_markup(builder, Markup::Text(node.text().unwrap_or("")))?
                }
                _ => {
                    start_tag(node, builder)?;
                    open.push(node);
                }
            }
        }
        builder.end_document();
        Ok(())
    })
}

fn start_tag(element: Node<'_, '_>, builder: &mut Builder<'_>) -> Result<(), BuildError> {
    // roxmltree drops prefixes from names, but keeps the place where each was written.
    let name = |kind, local: &str, namespace: Option<&str>, written_at: usize| {
        let written = element.document().input_text().get(written_at..).unwrap_or("");
        let end = written.find(|c: char| c.is_ascii_whitespace() || "/>=".contains(c)).unwrap_or(0);
        let prefix = written[..end].split_once(':').map_or("", |name| name.0);
        Name {
            kind,
            local: local.into(),
            namespace: namespace.unwrap_or("").into(),
            prefix: prefix.into(),
        }
    };
    let tag = element.tag_name();
    let id = builder.intern(name(
        NameKind::Element,
        tag.name(),
        tag.namespace(),
        element.range().start + 1,
    ));
    builder.open_element(id)?;
    let inherited = || element.parent().into_iter().flat_map(|parent| parent.namespaces());
    if !element.namespaces().eq(inherited()) {
        let inherited: HashSet<_> = inherited().map(|bound| (bound.name(), bound.uri())).collect();
        for (prefix, uri) in element.namespaces().map(|bound| (bound.name(), bound.uri())) {
            if !inherited.contains(&(prefix, uri)) {
                let binding = format!("{}={uri}", prefix.unwrap_or(""));
                add_markup(builder, Markup::Mark(Mark::NAMESPACE, &binding))?;
            }
        }
    }
    for attribute in element.attributes() {
        let id = builder.intern(name(
            NameKind::Attribute,
            attribute.name(),
            attribute.namespace(),
            attribute.range().start,
        ));
        add_markup(builder, Markup::Attribute(id, attribute.value()))?;
    }
    Ok(())
}
