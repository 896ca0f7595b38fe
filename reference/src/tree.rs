//! All documents as one list of nodes in document order, attributes included.

use std::collections::{BTreeSet, HashMap};

use roxmltree::{Document, NodeType, ParsingOptions};

use crate::Result;
use crate::axis::Axis;

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
pub const WHITESPACE: [char; 4] = [' ', '\t', '\r', '\n'];

pub fn trim(text: &str) -> &str {
    text.trim_matches(WHITESPACE)
}

/// A node's place in `Tree::nodes`, so that smaller means earlier.
pub type Id = usize;
/// Every prefix that the documents declare, with each URI that they bind it to.
pub type Prefixes = BTreeSet<(String, String)>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Root,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
}

#[derive(Default)]
pub struct Node {
    pub kind: Kind,
    /// As written, prefix included.
    pub name: String,
    pub uri: String,
    /// Empty for a root or an element.
    pub content: String,
    pub parent: Option<Id>,
    pub document: usize,
    children: Vec<Id>,
    attributes: Vec<Id>,
    /// The first node after this one's subtree.
    end: Id,
}

impl Node {
    pub fn local_name(&self) -> &str {
        self.name.split_once(':').map_or(&self.name, |(_, local)| local)
    }
}

pub struct Source {
    pub name: String,
    pub root: Id,
    pub elements_by_id: HashMap<String, Id>,
}

#[derive(Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    pub documents: Vec<Source>,
    pub prefixes: Prefixes,
}

impl Tree {
    pub fn parse(documents: &[(&str, &str)]) -> Result<Tree> {
        let mut tree = Tree::default();
        for &(name, xml) in documents {
            let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
            let document = Document::parse_with_options(xml, options)
                .map_err(|error| format!("{name}: {error}"))?;
            if xml[..document.root_element().range().start].contains("<!ATTLIST") {
                return Err(format!("{name}: the reference does not read attribute declarations"));
            }
            let root = tree.copy(document.root(), None);
            let elements_by_id = tree.elements_by_id(root);
            tree.documents.push(Source { name: name.into(), root, elements_by_id });
        }
        Ok(tree)
    }

    fn copy(&mut self, from: roxmltree::Node, parent: Option<Id>) -> Id {
        let xml = from.document().input_text();
        let (kind, name, content) = match from.node_type() {
            NodeType::Root => (Kind::Root, None, None),
            NodeType::Element => {
                let tag = &xml[from.range().start + 1..];
                (Kind::Element, tag.split([' ', '\t', '\r', '\n', '/', '>']).next(), None)
            }
            NodeType::Text => (Kind::Text, None, from.text()),
            NodeType::Comment => (Kind::Comment, None, from.text()),
            NodeType::PI => (
                Kind::Instruction,
                from.pi().map(|pi| pi.target),
                from.pi().and_then(|pi| pi.value),
            ),
        };
        let id = self.push(kind, name, from.tag_name().namespace(), content, parent);
        for namespace in from.namespaces() {
            self.prefixes
                .extend(namespace.name().map(|prefix| (prefix.into(), namespace.uri().into())));
        }
        for attribute in from.attributes() {
            let name = Some(&xml[attribute.range_qname()]);
            let added = self.push(
                Kind::Attribute,
                name,
                attribute.namespace(),
                Some(attribute.value()),
                Some(id),
            );
            self.nodes[id].attributes.push(added);
        }
        for child in from.children() {
            let added = self.copy(child, Some(id));
            self.nodes[id].children.push(added);
        }
        self.nodes[id].end = self.nodes.len();
        id
    }

    fn push(
        &mut self,
        kind: Kind,
        name: Option<&str>,
        uri: Option<&str>,
        content: Option<&str>,
        parent: Option<Id>,
    ) -> Id {
        let id = self.nodes.len();
        let [name, uri, content] = [name, uri, content].map(|text| text.unwrap_or("").to_string());
        let document = self.documents.len();
        self.nodes.push(Node {
            kind,
            name,
            uri,
            content,
            parent,
            document,
            end: id + 1,
            ..Node::default()
        });
        id
    }

    /// `xml:id` always identifies; `id` does if none of its values repeats.
    fn elements_by_id(&self, root: Id) -> HashMap<String, Id> {
        let named = |name: &'static str| {
            self.nodes[root..]
                .iter()
                .filter(move |node| node.kind == Kind::Attribute && node.name == name)
                .filter_map(|node| Some((trim(&node.content).to_string(), node.parent?)))
        };
        let mut elements: HashMap<_, _> = named("id").collect();
        if elements.len() < named("id").count() {
            elements.clear();
        }
        elements.extend(named("xml:id").rev());
        elements
    }

    pub fn document_of(&self, id: Id) -> &Source {
        &self.documents[self.nodes[id].document]
    }

    /// XPath's string-value.
    pub fn text(&self, id: Id) -> String {
        let node = &self.nodes[id];
        let below = self.nodes[id + 1..node.end].iter().filter(|node| node.kind == Kind::Text);
        std::iter::once(node).chain(below).map(|node| node.content.as_str()).collect()
    }

    pub fn attribute(&self, id: Id, uri: &str, local: &str) -> Option<&str> {
        let mut attributes = self.nodes[id].attributes.iter().map(|&id| &self.nodes[id]);
        attributes
            .find(|node| node.uri == uri && node.local_name() == local)
            .map(|node| node.content.as_str())
    }

    pub fn is_nil(&self, id: Id) -> bool {
        self.attribute(id, XSI_NAMESPACE, "nil") == Some("true")
    }

    pub fn has_own_text(&self, id: Id) -> bool {
        let mut children = self.nodes[id].children.iter().map(|&id| &self.nodes[id]);
        children.any(|node| node.kind == Kind::Text && !trim(&node.content).is_empty())
    }

    /// The attributes, then the child elements.
    pub fn properties(&self, id: Id) -> Vec<Id> {
        let elements =
            self.nodes[id].children.iter().filter(|&&id| self.nodes[id].kind == Kind::Element);
        self.nodes[id].attributes.iter().chain(elements).copied().collect()
    }

    /// The nodes on `axis` from `id`, nearest first.
    pub fn axis(&self, id: Id, axis: Axis) -> Vec<Id> {
        let node = &self.nodes[id];
        let root = self.document_of(id).root;
        let no_attribute = |other: &Id| self.nodes[*other].kind != Kind::Attribute;
        let siblings = match node.parent {
            Some(parent) if node.kind != Kind::Attribute => &self.nodes[parent].children[..],
            _ => &[],
        };
        match axis {
            Axis::Itself => vec![id],
            Axis::Child => node.children.clone(),
            Axis::Attribute => node.attributes.clone(),
            Axis::Parent => node.parent.into_iter().collect(),
            Axis::Descendant => (id + 1..node.end).filter(no_attribute).collect(),
            Axis::DescendantOrSelf => [vec![id], self.axis(id, Axis::Descendant)].concat(),
            Axis::Ancestor => {
                std::iter::successors(node.parent, |&id| self.nodes[id].parent).collect()
            }
            Axis::AncestorOrSelf => [vec![id], self.axis(id, Axis::Ancestor)].concat(),
            Axis::FollowingSibling => {
                siblings.iter().copied().filter(|&other| other > id).collect()
            }
            Axis::PrecedingSibling => {
                siblings.iter().copied().filter(|&other| other < id).rev().collect()
            }
            Axis::Following => (node.end..self.nodes[root].end).filter(no_attribute).collect(),
            Axis::Preceding => (root..id)
                .rev()
                .filter(no_attribute)
                .filter(|&other| self.nodes[other].end <= id)
                .collect(),
        }
    }
}
