//! What an XSD lets an element hold: each child and attribute, how often, and of which type.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};
use roxmltree::Node;
use vertq_semantic::model::DeclaredType;
use vertq_values::excerpt;

use super::{XSD_NAMESPACE, local, parts};

/// Of definitions that refer to one another. It also ends a cycle.
const DEEPEST: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Simple {
    Typed(DeclaredType),
    Id,
    Reference,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub repeats: bool,
    /// `None` if it has no simple type, or two that differ.
    pub simple: Option<Simple>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Content {
    /// By step: `title` or `@id`.
    pub members: BTreeMap<String, Member>,
    /// It may hold elements that are not listed, or more of those that are.
    pub is_open: bool,
}

impl Content {
    fn open() -> Self {
        Self { is_open: true, ..Self::default() }
    }

    /// Takes in `other`, which occurs beside this content, or else in its place.
    pub fn add(&mut self, other: Self, beside: bool) {
        self.is_open |= other.is_open;
        for (step, member) in other.members {
            let merge = |known: &mut Member| {
                known.repeats |= member.repeats || beside;
                known.simple = known.simple.filter(|_| known.simple == member.simple);
            };
            self.members.entry(step).and_modify(merge).or_insert(member);
        }
    }
}

#[derive(Default)]
pub(super) struct Definitions<'a> {
    /// By kind, namespace and name. Both kinds of type are `type`.
    globals: HashMap<(&'a str, &'a str, &'a str), Node<'a, 'a>>,
    contents: HashMap<Node<'a, 'a>, Content>,
    /// The types that derive from a type, by its local name.
    derived: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    /// The names that are referred to and not defined.
    pub missing: BTreeSet<String>,
}

impl<'a> Definitions<'a> {
    pub fn add_schema(&mut self, schema: Node<'a, 'a>) {
        let namespace = schema.attribute("targetNamespace").unwrap_or("");
        for (kind, node) in parts(schema) {
            let kind = if kind.ends_with("Type") { "type" } else { kind };
            if let Some(name) = node.attribute("name") {
                self.globals.insert((kind, namespace, name), node);
            }
            let derivations = parts(node).flat_map(|(_, content)| parts(content));
            for base in derivations.filter_map(|(_, part)| part.attribute("base")) {
                self.derived.entry(local(base)).or_default().push(node);
            }
        }
    }

    /// With `xsi:type`, an element may take any type that derives from its own.
    pub fn of_element(&mut self, element: Node<'a, 'a>) -> Content {
        let mut content = self.content(element, 0);
        let mut pending: Vec<_> = element.attribute("type").map(local).into_iter().collect();
        let mut seen = HashSet::new();
        while let Some(name) = pending.pop() {
            for derived in self.derived.get(name).cloned().unwrap_or_default() {
                if derived.tag_name().name() == "complexType" && seen.insert(derived) {
                    content.add(self.content(derived, 0), false);
                    pending.extend(derived.attribute("name"));
                }
            }
        }
        content
    }

    /// A schema with no target namespace takes on that of the one that includes it.
    fn find(&mut self, kind: &'a str, at: Node<'a, 'a>, name: &'a str) -> Option<Node<'a, 'a>> {
        let namespaces = [namespace_of(at, name), ""];
        let found = namespaces.iter().find_map(|&own| self.globals.get(&(kind, own, local(name))));
        if found.is_none() && !name.starts_with("xml:") {
            self.missing.insert(format!("the undefined {kind} `{}`", excerpt(name)));
        }
        found.copied()
    }

    /// The content of an element declaration, a type, a group or a particle.
    pub fn content(&mut self, node: Node<'a, 'a>, depth: usize) -> Content {
        if let Some(known) = self.contents.get(&node) {
            return known.clone();
        } else if depth > DEEPEST {
            return Content::open();
        }
        // A definition that contains itself finds this.
        self.contents.insert(node, Content::open());
        let kind = node.tag_name().name();
        let named = node.attribute("type").or(node.attribute("base"));
        let mut content = match named {
            _ if kind == "simpleType" => return self.keep(node, Content::default()),
            Some(name) if namespace_of(node, name) == XSD_NAMESPACE => Content {
                is_open: local(name) == "anyType" && kind != "restriction",
                ..Content::default()
            },
            Some(name) => self.referred("type", node, name, depth),
            None if kind == "element" && !parts(node).any(|part| part.0.ends_with("Type")) => {
                Content::open()
            }
            None => Content::default(),
        };
        let mut own = Content::default();
        for (part_kind, part) in parts(node) {
            let mut inner = match (part_kind, part.attribute("ref")) {
                ("element" | "attribute", _) => self.member(part_kind, part),
                ("group" | "attributeGroup", Some(name)) => {
                    self.referred(part_kind, part, name, depth)
                }
                ("any" | "openContent" | "alternative", _) => Content::open(),
                ("complexType" | "complexContent" | "simpleContent" | "extension", _)
                | ("restriction" | "sequence" | "choice" | "all", _) => {
                    self.content(part, depth + 1)
                }
                _ => continue,
            };
            if part.attribute("maxOccurs").is_some_and(|most| !matches!(most.trim(), "0" | "1")) {
                inner.members.values_mut().for_each(|member| member.repeats = true);
            }
            own.add(inner, kind != "choice");
        }
        if kind == "restriction" {
            // A restriction lists its elements again, and inherits only attributes.
            content
                .members
                .retain(|step, _| step.starts_with('@') && !own.members.contains_key(step));
            content.is_open = false;
        }
        content.add(own, true);
        self.keep(node, content)
    }

    fn keep(&mut self, node: Node<'a, 'a>, content: Content) -> Content {
        self.contents.insert(node, content.clone());
        content
    }

    fn referred(
        &mut self,
        kind: &'a str,
        at: Node<'a, 'a>,
        name: &'a str,
        depth: usize,
    ) -> Content {
        self.find(kind, at, name).map_or_else(Content::open, |found| self.content(found, depth + 1))
    }

    fn member(&mut self, kind: &'a str, node: Node<'a, 'a>) -> Content {
        let Some(name) = node.attribute("name").or(node.attribute("ref")) else {
            return Content::default();
        };
        let declaration =
            if node.has_attribute("ref") { self.find(kind, node, name) } else { Some(node) };
        let simple = declaration.and_then(|declaration| self.simple(declaration));
        let step = format!("{}{}", if kind == "attribute" { "@" } else { "" }, local(name));
        Content { members: [(step, Member { repeats: false, simple })].into(), is_open: false }
    }

    /// The built-in type that a declaration's values derive from.
    pub fn simple(&mut self, mut node: Node<'a, 'a>) -> Option<Simple> {
        const WAYS: [&str; 5] =
            ["simpleType", "complexType", "simpleContent", "restriction", "extension"];
        for _ in 0..DEEPEST {
            node = match node.attribute("type").or(node.attribute("base")) {
                Some(name) if namespace_of(node, name) == XSD_NAMESPACE => {
                    return built_in(local(name));
                }
                Some(name) => self.find("type", node, name)?,
                None => parts(node).find(|part| WAYS.contains(&part.0))?.1,
            };
        }
        None
    }
}

fn namespace_of<'a>(at: Node<'a, 'a>, name: &str) -> &'a str {
    at.lookup_namespace_uri(name.trim().split_once(':').map(|parts| parts.0)).unwrap_or("")
}

fn built_in(name: &str) -> Option<Simple> {
    Some(Simple::Typed(match name {
        "ID" => return Some(Simple::Id),
        "IDREF" | "IDREFS" => return Some(Simple::Reference),
        "integer" | "long" | "int" | "short" | "byte" | "unsignedInt" | "unsignedShort"
        | "unsignedByte" | "positiveInteger" | "negativeInteger" | "nonNegativeInteger"
        | "nonPositiveInteger" => DeclaredType::Int,
        "decimal" | "unsignedLong" => DeclaredType::Decimal,
        "float" | "double" => DeclaredType::Float,
        "boolean" => DeclaredType::Bool,
        "date" => DeclaredType::Date,
        "time" => DeclaredType::Time,
        "dateTime" | "dateTimeStamp" => DeclaredType::Timestamp,
        "string" | "normalizedString" | "token" | "language" | "Name" | "NCName" | "NMTOKEN"
        | "NMTOKENS" | "anyURI" | "QName" | "hexBinary" | "base64Binary" => DeclaredType::Text,
        _ => return None,
    }))
}
