//! The elements and names in which a schema is written.

use roxmltree::Node;

pub(super) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

/// The children of a part of a schema, with their local names.
pub(super) fn parts<'a, 'i>(
    node: Node<'a, 'i>,
) -> impl DoubleEndedIterator<Item = (&'a str, Node<'a, 'i>)> {
    let own = node.children().filter(|child| child.tag_name().namespace() == Some(XSD_NAMESPACE));
    own.map(|child| (child.tag_name().name(), child))
}

pub(super) fn local(name: &str) -> &str {
    name.trim().rsplit(':').next().unwrap_or(name)
}
