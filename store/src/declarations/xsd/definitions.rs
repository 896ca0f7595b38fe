//! The global definitions of an XSD, and the content that each part of it stands for.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use roxmltree::Node;
use vertq_semantic::model::DeclaredType;
use vertq_values::namespace::XML;
use vertq_values::{MAX_DIGITS, excerpt};

use super::content::{Content, Member, Simple, Wildcard};
use super::syntax::{XSD_NAMESPACE, local, parts};

/// Of definitions that refer to one another. It also ends a cycle.
const DEEPEST: usize = 200;

#[derive(Default)]
pub(super) struct Definitions<'a> {
    /// By kind, namespace and name. Both kinds of type are `type`.
    globals: HashMap<(&'a str, &'a str, &'a str), Node<'a, 'a>>,
    contents: HashMap<Node<'a, 'a>, Content>,
    /// The types that derive from a type, by its local name.
    derived: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    /// The elements that may stand for an element, by its local name.
    substitutes: HashMap<&'a str, Vec<Node<'a, 'a>>>,
    /// The target namespaces that an included schema without one may take on.
    including: Vec<&'a str>,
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
            if kind == "include" {
                self.including.push(namespace);
            }
            for head in node.attribute("substitutionGroup").unwrap_or("").split_whitespace() {
                self.substitutes.entry(local(head)).or_default().push(node);
            }
            let derivations = parts(node).flat_map(|(_, content)| parts(content));
            for base in derivations.filter_map(|(_, part)| part.attribute("base")) {
                self.derived.entry(local(base)).or_default().push(node);
            }
        }
    }

    /// With `xsi:type`, an element may take any type that derives from its own.
    pub fn of_element(&mut self, element: Node<'a, 'a>, depth: usize) -> Content {
        let mut content = self.content(element, depth);
        let mut pending: Vec<_> = element.attribute("type").map(local).into_iter().collect();
        let mut seen = HashSet::new();
        while let Some(name) = pending.pop() {
            for derived in self.derived.get(name).cloned().unwrap_or_default() {
                if derived.tag_name().name() == "complexType" && seen.insert(derived) {
                    content.add(self.content(derived, depth), false);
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
            Some(name) if namespace_of(node, name) == XSD_NAMESPACE => {
                let is_open = local(name) == "anyType" && kind != "restriction";
                if is_open { Content::open() } else { Content::default() }
            }
            Some(name) => self.referred("type", node, name, depth),
            None if kind == "element" && !parts(node).any(|part| part.0.ends_with("Type")) => self
                .head_of(node)
                .map_or_else(Content::open, |head| self.of_element(head, depth + 1)),
            None => Content::default(),
        };
        let mut own = Content::default();
        for (part_kind, part) in parts(node) {
            let mut inner = match (part_kind, part.attribute("ref")) {
                ("element" | "attribute", _) => self.member(part_kind, part),
                ("group" | "attributeGroup", Some(name)) => {
                    self.referred(part_kind, part, name, depth)
                }
                ("any", _) => self.wildcard(part),
                ("anyAttribute", _) => Content { any_attribute: true, ..Content::default() },
                ("alternative", _) => Content::open(),
                (
                    "openContent" | "complexType" | "complexContent" | "simpleContent"
                    | "extension",
                    _,
                )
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
            content.wildcards.clear();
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

    fn wildcard(&self, any: Node<'a, 'a>) -> Content {
        let targets = self.target_namespaces(any);
        let mut content = Content::default();
        for token in any.attribute("namespace").unwrap_or("##any").split_whitespace() {
            let each = |kind: fn(String) -> Wildcard| targets.iter().cloned().map(kind);
            match token {
                "##any" => content.wildcards.extend([Wildcard::Any]),
                "##other" => content.wildcards.extend(each(Wildcard::OtherThan)),
                "##targetNamespace" => content.wildcards.extend(each(Wildcard::Only)),
                "##local" => content.wildcards.extend([Wildcard::Only(String::new())]),
                listed => content.wildcards.extend([Wildcard::Only(listed.to_owned())]),
            }
        }
        content.skips = any.attribute("processContents").is_some_and(|it| it.trim() == "skip");
        content
    }

    /// The namespaces that the schema around `node` may declare its names in.
    pub fn target_namespaces(&self, node: Node<'a, 'a>) -> BTreeSet<String> {
        match node.document().root_element().attribute("targetNamespace") {
            Some(own) => [own.to_owned()].into(),
            None => self.including.iter().chain([&""]).map(|&it| it.to_owned()).collect(),
        }
    }

    /// The element whose type a member of a substitution group takes, if it has none.
    fn head_of(&mut self, element: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
        let head = element.attribute("substitutionGroup")?.split_whitespace().next()?;
        self.find("element", element, head)
    }

    /// A child or an attribute, and the elements that may stand in its place.
    fn member(&mut self, kind: &'a str, node: Node<'a, 'a>) -> Content {
        let Some(name) = node.attribute("ref") else { return self.declared(kind, node) };
        let mut content = match self.find(kind, node, name) {
            Some(global) => self.declared(kind, global),
            None => {
                let namespace =
                    if name.starts_with("xml:") { XML } else { namespace_of(node, name) };
                let namespaces = [namespace.to_owned()].into();
                only(kind, name, Member { namespaces, is_undefined: true, ..Member::default() })
            }
        };
        content.members.values_mut().for_each(|member| member.has_default |= has_default(node));
        let mut heads: Vec<_> = (kind == "element").then(|| local(name)).into_iter().collect();
        let mut seen = HashSet::new();
        while let Some(head) = heads.pop() {
            for substitute in self.substitutes.get(head).cloned().unwrap_or_default() {
                if seen.insert(substitute) {
                    content.add(self.declared(kind, substitute), false);
                    heads.extend(substitute.attribute("name"));
                }
            }
        }
        content
    }

    fn declared(&mut self, kind: &'a str, node: Node<'a, 'a>) -> Content {
        let Some(name) = node.attribute("name") else { return Content::default() };
        let schema = node.document().root_element();
        let form = node.attribute("form").or(schema.attribute(&*format!("{kind}FormDefault")));
        let is_qualified =
            node.parent() == Some(schema) || form.map(str::trim) == Some("qualified");
        let namespaces = match node.attribute("targetNamespace") {
            None if is_qualified => self.target_namespaces(node),
            own => [own.unwrap_or("").to_owned()].into(),
        };
        let (simple, scale) = self.simple(node).unzip();
        let (may_be_id, has_default) = (simple == Some(Simple::Id), has_default(node));
        let scale =
            scale.flatten().filter(|_| simple == Some(Simple::Typed(DeclaredType::Decimal)));
        let member =
            Member { simple, scale, namespaces, may_be_id, has_default, ..Member::default() };
        only(kind, name, member)
    }

    /// The built-in type that a declaration's values derive from, and their `fractionDigits`.
    pub fn simple(&mut self, mut node: Node<'a, 'a>) -> Option<(Simple, Option<u8>)> {
        const WAYS: [&str; 5] =
            ["simpleType", "complexType", "simpleContent", "restriction", "extension"];
        let mut scale = None;
        for _ in 0..DEEPEST {
            scale = scale.or_else(|| {
                let (_, facet) = parts(node).find(|part| part.0 == "fractionDigits")?;
                facet.attribute("value")?.trim().parse().ok().filter(|&it| it <= MAX_DIGITS)
            });
            node = match node.attribute("type").or(node.attribute("base")) {
                Some(name) if namespace_of(node, name) == XSD_NAMESPACE => {
                    return Some((built_in(local(name))?, scale));
                }
                Some(name) => self.find("type", node, name)?,
                None => match parts(node).find(|part| WAYS.contains(&part.0)) {
                    Some((_, part)) => part,
                    None => self.head_of(node)?,
                },
            };
        }
        None
    }

    /// Whether a list or a union has IDs among its values.
    pub fn gathers_ids(&mut self, node: Node<'a, 'a>) -> bool {
        let named = ["itemType", "memberTypes"].map(|name| node.attribute(name).unwrap_or(""));
        let mut types: Vec<_> = parts(node).map(|part| part.1).collect();
        for name in named.into_iter().flat_map(str::split_whitespace) {
            match namespace_of(node, name) {
                XSD_NAMESPACE if local(name) == "ID" => return true,
                XSD_NAMESPACE => {}
                _ => types.extend(self.find("type", node, name)),
            }
        }
        types.into_iter().any(|own| matches!(self.simple(own), Some((Simple::Id, _))))
    }
}

fn only(kind: &str, name: &str, member: Member) -> Content {
    let step = format!("{}{}", if kind == "attribute" { "@" } else { "" }, local(name));
    Content { members: [(step, member)].into(), ..Content::default() }
}

pub(super) fn has_default(node: Node<'_, '_>) -> bool {
    node.has_attribute("default") || node.has_attribute("fixed")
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
