//! The elements or documents of one call: a template, and the columns that fill its holes.

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use vertq_values::{Error, QName, Result, stack};

use super::content::{Content, is_of_tag};
use super::template::{Element, Part, Root, Template, Value};
use crate::environment::Environment;
use crate::node::NodeRef;
use crate::tree::{Binding, Copier, Event, Kind, Lazy, Mode, Name};
use crate::vector::Texts;

pub struct Elements {
    pub template: Arc<Template>,
    /// The root's, if they are computed.
    pub names: Vec<QName>,
    pub values: Vec<Texts>,
    pub contents: Vec<Content>,
    /// The roots whose prefix a namespace node has taken.
    pub renamed: HashMap<usize, QName>,
}

/// A start tag in which every prefix is bound to the namespace that it is used for.
struct Tag<'a> {
    prefix: Cow<'a, str>,
    namespaces: Vec<Binding<'a>>,
    /// Each with the prefix that it takes.
    attributes: Vec<(Cow<'a, str>, Name<'a>, &'a str)>,
}

impl Elements {
    /// Raises the errors that attributes and namespaces in the content cause.
    pub fn check(&mut self, environment: &Environment, rows: usize) -> Result<()> {
        if !self.contents.iter().any(|content| content.has_attributes) {
            return Ok(());
        }
        let template = self.template.clone();
        let Root::Element(root) = &template.root else {
            let message = "a document cannot hold an attribute or a namespace node";
            return Err(Error::coded("XPTY0004", message));
        };
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            pending.extend(element.content.iter().filter_map(|part| match part {
                Part::Element(inner) => Some(inner),
                Part::Text(_) | Part::Hole(_) => None,
            }));
            for row in 0..if self.takes_attributes(element) { rows } else { 0 } {
                environment.runtime.check_cancelled();
                self.check_order(environment, element, row)?;
                let (tag, name) =
                    (self.tag(environment, element, row, false)?, self.name_of(element, row));
                let mut seen = HashSet::new();
                let is_repeated = |name: &Name<'_>| {
                    !seen.insert((name.local.to_owned(), name.namespace.to_owned()))
                };
                if tag.attributes.len() > 1
                    && let Some(twice) = tag.attributes.iter().map(|it| it.1).find(is_repeated)
                {
                    let message =
                        format!("the element `{name}` is given the attribute `{twice}` twice");
                    return Err(Error::coded("XQDY0025", message));
                }
                if tag.prefix != name.prefix() && std::ptr::eq(element, root) {
                    let name = QName::new(name.namespace(), &tag.prefix, name.local());
                    self.renamed.insert(row, name);
                }
            }
        }
        Ok(())
    }

    fn holes<'a>(&'a self, element: &'a Element) -> impl Iterator<Item = &'a Content> {
        element.content.iter().filter_map(|part| match part {
            Part::Hole(hole) => Some(&self.contents[*hole]),
            Part::Text(_) | Part::Element(_) => None,
        })
    }

    #[inline]
    fn takes_attributes(&self, element: &Element) -> bool {
        self.holes(element).any(|content| content.has_attributes)
    }

    #[inline]
    fn name_of<'a>(&'a self, element: &'a Element, row: usize) -> &'a QName {
        element.name.as_ref().unwrap_or_else(|| &self.names[row])
    }

    #[inline]
    fn text<'a>(&'a self, value: &'a Value, row: usize) -> &'a str {
        match value {
            Value::Text(text) => text,
            Value::Hole(hole) => &self.values[*hole][row],
        }
    }

    fn check_order(&self, environment: &Environment, element: &Element, row: usize) -> Result<()> {
        let mut has_children = false;
        for part in &element.content {
            let Part::Hole(hole) = part else {
                has_children = true;
                continue;
            };
            self.contents[*hole].visit(environment, row, |node| {
                match node.map(|node| (node, node.kind())) {
                    Some((node, kind)) if is_of_tag(kind) && has_children => {
                        let (name, parent) =
                            (node.name().unwrap_or_default(), self.name_of(element, row));
                        let message =
                            format!("the {kind} `{name}` comes after the children of `{parent}`");
                        return Err(Error::coded("XQTY0024", message));
                    }
                    Some((_, kind)) if is_of_tag(kind) || has_children => {}
                    Some((node, Kind::Text)) => has_children = node.plain_value() != Some(""),
                    Some((node, Kind::Document)) => has_children = !node.children()?.is_empty(),
                    _ => has_children = true,
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// If `strips`, with only the namespaces that its names use.
    fn tag<'a>(
        &'a self,
        environment: &'a Environment,
        element: &'a Element,
        row: usize,
        strips: bool,
    ) -> Result<Tag<'a>> {
        let name = Name::from(self.name_of(element, row));
        let declared = element.namespaces.iter().map(|(prefix, uri)| (prefix.into(), &**uri));
        let is_overridden = |own: &Binding<'_>| own.0 == name.prefix && own.1 != name.namespace;
        let mut namespaces: Vec<Binding<'a>> = declared.filter(|own| !is_overridden(own)).collect();
        let written =
            element.attributes.iter().map(|(name, value)| (name.into(), self.text(value, row)));
        let mut attributes: Vec<(Name<'a>, &'a str)> = written.collect();
        for content in self.holes(element).filter(|content| content.has_attributes) {
            content.visit(environment, row, |node| {
                let Some(node) = node.filter(|node| is_of_tag(node.kind())) else { return Ok(()) };
                let (own, value) =
                    (node.name().unwrap_or_default(), node.plain_value().unwrap_or(""));
                match node.kind() {
                    Kind::Attribute => attributes.push((own, value)),
                    _ => add_namespace(node, name, &mut namespaces)?,
                }
                Ok(())
            })?;
        }
        let prefix = bound_prefix(name, &mut namespaces);
        let with_prefix = |(name, value): (Name<'a>, &'a str)| match name.prefix {
            "" => ("".into(), name, value),
            _ => (bound_prefix(name, &mut namespaces), name, value),
        };
        let attributes: Vec<_> = attributes.into_iter().map(with_prefix).collect();
        if strips {
            let is_used = |own: &str| !own.is_empty() && attributes.iter().any(|it| it.0 == own);
            namespaces.retain(|own| own.0 == prefix || is_used(&own.0));
        }
        Ok(Tag { prefix, namespaces, attributes })
    }

    fn send_element<'a>(
        &'a self,
        element: &'a Element,
        row: usize,
        mode: Mode,
        copier: &mut Copier<'a, '_>,
    ) -> Result<()> {
        let (written, scope) = (Name::from(self.name_of(element, row)), copier.scope());
        let strips = mode.strips_namespaces && !element.namespaces.is_empty();
        let tag = (strips || self.takes_attributes(element))
            .then(|| self.tag(copier.environment, element, row, mode.strips_namespaces))
            .transpose()?;
        let name = tag.as_ref().map_or(written, |tag| Name { prefix: &tag.prefix, ..written });
        copier.send(Event::Open(name))?;
        if self.template.preserves_types && !mode.strips_types {
            copier.send(Event::AnyType)?;
        }
        if let Some(tag) = &tag {
            let own = (tag.prefix.clone(), written.namespace);
            copier.declare(mode, own, tag.namespaces.iter().cloned())?;
            for (prefix, name, value) in &tag.attributes {
                copier.send(Event::Attribute(Name { prefix, ..*name }, value))?;
            }
        } else {
            let declared = element.namespaces.iter().map(|(prefix, uri)| (prefix.into(), &**uri));
            copier.declare(mode, (written.prefix.into(), written.namespace), declared)?;
            for (name, value) in &element.attributes {
                copier.send(Event::Attribute(name.into(), self.text(value, row)))?;
            }
        }
        for part in &element.content {
            match part {
                Part::Text(text) => copier.text(text)?,
                Part::Element(inner) => {
                    stack::with_room(0, || self.send_element(inner, row, mode, copier))?
                }
                Part::Hole(hole) => self.send_content(*hole, row, mode, copier)?,
            }
        }
        copier.close(name, scope)
    }

    #[inline]
    fn send_content<'a>(
        &'a self,
        hole: usize,
        row: usize,
        mode: Mode,
        copier: &mut Copier<'a, '_>,
    ) -> Result<()> {
        let Template { preserves_namespaces, inherits_namespaces, preserves_types, .. } =
            *self.template;
        let inherits = inherits_namespaces && matches!(self.template.root, Root::Element(_));
        let mode = copier.inside(mode, preserves_namespaces, inherits, preserves_types);
        self.contents[hole].send(row, mode, copier)
    }
}

fn add_namespace<'a>(
    node: NodeRef<'a>,
    element: Name<'_>,
    bound: &mut Vec<Binding<'a>>,
) -> Result<()> {
    let (prefix, uri) = (node.name().unwrap_or_default().local, node.plain_value().unwrap_or(""));
    let known = bound.iter().find(|own| own.0 == prefix).map(|own| own.1);
    let implied = (prefix.is_empty() && element.namespace.is_empty()).then_some("");
    match known.or(implied) {
        None => bound.push((prefix.into(), uri)),
        Some(known) if known == uri => {}
        Some(known) => {
            let message = format!(
                "`{element}` binds the prefix \"{prefix}\" to both \"{known}\" and \"{uri}\""
            );
            return Err(Error::coded("XQDY0102", message));
        }
    }
    Ok(())
}

/// Binds the name's own prefix or, if that is taken, a new one.
fn bound_prefix<'a>(name: Name<'a>, bound: &mut Vec<Binding<'a>>) -> Cow<'a, str> {
    let mut prefix = Cow::Borrowed(name.prefix);
    for number in 1.. {
        match bound.iter().find(|own| own.0 == prefix) {
            Some(own) if own.1 == name.namespace => break,
            Some(_) => prefix = format!("{}_{number}", name.prefix).into(),
            None if name.namespace.is_empty() => break,
            None => bound.push((prefix.clone(), name.namespace)),
        }
    }
    prefix
}

impl Lazy for Elements {
    fn name(&self, row: usize) -> Option<&QName> {
        self.renamed.get(&row).or(self.names.get(row)).or(self.template.name())
    }

    fn value(&self, _: usize) -> Option<&str> {
        None
    }

    fn send<'a>(&'a self, row: usize, mode: Mode, copier: &mut Copier<'a, '_>) -> Result<()> {
        copier.environment.runtime.check_cancelled();
        match &self.template.root {
            Root::Element(element) => self.send_element(element, row, mode, copier),
            Root::Document | Root::Leaf(..) => self.send_content(0, row, mode, copier),
        }
    }
}
