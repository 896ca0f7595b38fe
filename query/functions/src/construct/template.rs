//! A constructor and the direct constructors inside it, with holes for its expressions.

use std::sync::Arc;

use vertq_syntax::xquery::{self, Constructor, Content, Expr, ExprKind, Namespaces, Settings};
use vertq_values::{QName, collapse};

use crate::tree::Kind;

#[derive(Debug)]
pub struct Template {
    pub(super) root: Root,
    /// What becomes of each argument.
    pub(super) uses: Vec<Use>,
    pub(super) base_uri: Option<Arc<str>>,
    pub(super) preserves_types: bool,
    pub(super) preserves_namespaces: bool,
    pub(super) inherits_namespaces: bool,
}

#[derive(Debug)]
pub(super) enum Root {
    Element(Element),
    /// Its content is the one argument.
    Document,
    /// The last argument is its value, after the name if that is computed.
    Leaf(Kind, Option<QName>),
}

#[derive(Debug)]
pub(super) enum Use {
    Content,
    /// An attribute's value, and whether it is an `xml:id`.
    Value(bool),
    Name(Namespaces),
}

#[derive(Debug)]
pub(super) struct Element {
    /// `None` if it is computed, which only the root's can be.
    pub name: Option<QName>,
    /// What it and the constructors around it declare, and what its attributes need.
    pub namespaces: Vec<(String, String)>,
    pub attributes: Vec<(QName, Value)>,
    pub content: Vec<Part>,
}

#[derive(Debug)]
pub(super) enum Value {
    Text(String),
    /// Counted among the arguments that are values.
    Hole(usize),
}

#[derive(Debug)]
pub(super) enum Part {
    Text(String),
    Element(Element),
    /// Counted among the arguments that are content.
    Hole(usize),
}

#[derive(Default)]
struct Holes<'e> {
    expressions: Vec<&'e Expr>,
    uses: Vec<Use>,
    values: usize,
    contents: usize,
}

impl Template {
    /// The template, and the expressions whose values are the arguments of [`Self::construct`].
    /// `base_uri` is the module's static base URI.
    pub fn new<'e>(
        constructor: &'e Constructor,
        settings: &Settings,
        base_uri: Option<Arc<str>>,
    ) -> (Arc<Self>, Vec<&'e Expr>) {
        let mut holes = Holes::default();
        let root = match constructor {
            Constructor::Element(element) => Root::Element(holes.element(element, "")),
            Constructor::Document(content) => {
                holes.add(content, Use::Content);
                Root::Document
            }
            Constructor::Attribute(name, value) => {
                let name = holes.name(name);
                holes.leaf(Kind::Attribute, name, value)
            }
            Constructor::Text(value) => holes.leaf(Kind::Text, None, value),
            Constructor::Comment(value) => holes.leaf(Kind::Comment, None, value),
            Constructor::Instruction { target, content } => {
                holes.add(target, Use::Name(Namespaces::default()));
                holes.leaf(Kind::Instruction, None, content)
            }
            Constructor::Namespace { prefix, uri } => {
                holes.add(prefix, Use::Name(Namespaces::default()));
                holes.leaf(Kind::Namespace, None, uri)
            }
        };
        let template = Self {
            root,
            uses: holes.uses,
            base_uri,
            preserves_types: settings.preserves_types,
            preserves_namespaces: settings.preserves_namespaces,
            inherits_namespaces: settings.inherits_namespaces,
        };
        (Arc::new(template), holes.expressions)
    }

    /// Of the nodes that it makes: one for each row, but no text for an empty sequence.
    pub fn kind(&self) -> Kind {
        match self.root {
            Root::Element(_) => Kind::Element,
            Root::Document => Kind::Document,
            Root::Leaf(kind, _) => kind,
        }
    }

    /// The name that is written in the query, if one is.
    pub fn name(&self) -> Option<&QName> {
        match &self.root {
            Root::Element(Element { name, .. }) | Root::Leaf(_, name) => name.as_ref(),
            Root::Document => None,
        }
    }
}

/// Templates are equal only to themselves: no two constructors make the same nodes.
impl PartialEq for Template {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl<'e> Holes<'e> {
    /// Returns its number among the holes of its use.
    fn add(&mut self, expression: &'e Expr, used: Use) -> usize {
        let count = match used {
            Use::Content => &mut self.contents,
            Use::Value(_) => &mut self.values,
            Use::Name(_) => &mut 0,
        };
        *count += 1;
        let number = *count - 1;
        self.expressions.push(expression);
        self.uses.push(used);
        number
    }

    fn name(&mut self, name: &'e xquery::NodeName) -> Option<QName> {
        match name {
            xquery::NodeName::Fixed(name) => Some(name.clone()),
            xquery::NodeName::Computed(name, namespaces) => {
                self.add(name, Use::Name(namespaces.clone()));
                None
            }
        }
    }

    fn leaf(&mut self, kind: Kind, name: Option<QName>, value: &'e Expr) -> Root {
        self.add(value, Use::Value(false));
        Root::Leaf(kind, name)
    }

    /// `outer` is the default namespace of the direct constructor around it.
    fn element(&mut self, element: &'e xquery::Element, outer: &str) -> Element {
        let name = self.name(&element.name);
        let mut namespaces = element.namespaces.of_constructors();
        let declared = namespaces.iter().find(|binding| binding.0.is_empty()).map(|it| it.1);
        let unprefixed = name.as_ref().filter(|name| name.prefix().is_empty());
        let default = unprefixed.map(QName::namespace).or(declared).unwrap_or(outer).to_owned();
        if unprefixed.is_none() && declared.is_none() {
            namespaces.push(("", outer));
        }
        namespaces.retain(|binding| !binding.1.is_empty());
        for (name, _) in element.attributes.iter().filter(|(name, _)| !name.prefix().is_empty()) {
            if namespaces.iter().all(|binding| binding.0 != name.prefix()) {
                namespaces.push((name.prefix(), name.namespace()));
            }
        }
        namespaces.retain(|binding| binding.0 != "xml");
        let attribute = |(name, value): &'e (QName, Expr)| (name.clone(), self.value(name, value));
        let attributes = element.attributes.iter().map(attribute).collect();
        let content = element.content.iter().map(|content| self.part(content, &default)).collect();
        let namespaces = namespaces.into_iter().map(|(p, uri)| (p.into(), uri.into())).collect();
        Element { name, namespaces, attributes, content }
    }

    fn value(&mut self, name: &QName, value: &'e Expr) -> Value {
        let is_id = super::names::is_xml_id(name);
        match &value.kind {
            ExprKind::Literal(text) if is_id => Value::Text(collapse(&text.text()).into()),
            ExprKind::Literal(text) => Value::Text(text.to_string()),
            ExprKind::Template(parts) if parts.len() == 1 => {
                Value::Hole(self.add(&parts[0], Use::Value(is_id)))
            }
            _ => Value::Hole(self.add(value, Use::Value(is_id))),
        }
    }

    fn part(&mut self, content: &'e Content, default: &str) -> Part {
        match content {
            Content::Text(text) => Part::Text(text.clone()),
            Content::Direct(Expr { kind: ExprKind::Constructor(inner), .. })
                if let Constructor::Element(element) = &**inner =>
            {
                Part::Element(vertq_values::stack::with_room(0, || self.element(element, default)))
            }
            Content::Direct(inner) | Content::Enclosed(inner) => {
                Part::Hole(self.add(inner, Use::Content))
            }
        }
    }
}
