//! Sends nodes as events, and works out the namespaces that each element has in its new place.

use std::borrow::Cow;
use std::ops::Range;

use vertq_semantic::{Collection, Mark, Markup, Node, NodeKind};
use vertq_values::{Atomic, Result};

use super::event::{Event, Name, Sink};
use crate::environment::Environment;

/// A prefix and its URI, which is empty if the prefix is undeclared.
pub type Binding<'a> = (Cow<'a, str>, &'a str);

/// What the copies that are under way do to an element.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    /// It inherits so many of the bindings in scope.
    inherited: usize,
    /// It keeps only the namespaces that its names use.
    pub strips_namespaces: bool,
    pub strips_types: bool,
}

/// Sends a range of sibling nodes, on any thread.
pub type Part<'p> = &'p (dyn Fn(Range<usize>, Sink<'_>) -> Result<()> + Sync);

/// Takes so many siblings in ranges of its choice, in place of the sink.
type Fork<'s> = &'s mut dyn FnMut(usize, Part<'_>) -> Result<()>;

/// Fewer siblings are not worth sharing between threads.
const FORK_AT: usize = 1000;

pub struct Copier<'a, 's> {
    pub environment: &'a Environment,
    sink: Sink<'s>,
    fork: Option<Fork<'s>>,
    /// Of all open elements. The last of a prefix holds.
    bindings: Vec<Binding<'a>>,
    digits: String,
}

impl<'a, 's> Copier<'a, 's> {
    pub fn new(environment: &'a Environment, sink: Sink<'s>) -> Self {
        Self { environment, sink, fork: None, bindings: Vec::new(), digits: String::new() }
    }

    pub fn with_fork(self, fork: Fork<'s>) -> Self {
        Self { fork: (self.environment.runtime.workers.threads() > 1).then_some(fork), ..self }
    }

    /// Has `send` send all of `count` siblings: at once, or in ranges side by side.
    #[inline]
    pub fn in_parts(
        &mut self,
        count: usize,
        send: impl Fn(Range<usize>, &mut Copier<'a, '_>) -> Result<()> + Sync,
    ) -> Result<()> {
        let Some(fork) = self.fork.as_mut().filter(|_| count >= FORK_AT) else {
            return send(0..count, self);
        };
        let (environment, bindings) = (self.environment, &self.bindings);
        fork(count, &|range, sink| {
            send(
                range,
                &mut Copier { bindings: bindings.clone(), ..Copier::new(environment, sink) },
            )
        })
    }

    #[inline]
    pub fn send(&mut self, event: Event<'_>) -> Result<()> {
        (self.sink)(event)
    }

    #[inline]
    pub fn text(&mut self, text: &str) -> Result<()> {
        if text.is_empty() { Ok(()) } else { self.send(Event::Text(text)) }
    }

    #[inline]
    pub fn atomic(&mut self, atomic: &Atomic) -> Result<()> {
        if let Some(text) = atomic.as_str() {
            return self.text(text);
        }
        self.digits.clear();
        atomic.write(&mut self.digits);
        if self.digits.is_empty() { Ok(()) } else { (self.sink)(Event::Text(&self.digits)) }
    }

    /// The mode for what a constructor with these settings copies into the open element.
    #[inline]
    pub fn inside(&self, outer: Mode, preserves: bool, inherits: bool, types: bool) -> Mode {
        let inherits = inherits && !outer.strips_namespaces;
        Mode {
            inherited: if inherits { self.bindings.len() } else { outer.inherited },
            strips_namespaces: outer.strips_namespaces || !preserves,
            strips_types: outer.strips_types || !types,
        }
    }

    /// What [`Self::close`] needs, before the element declares anything.
    #[inline]
    pub fn scope(&self) -> usize {
        self.bindings.len()
    }

    /// Leaves the open element with the binding of its name, `own`, what it inherits, and no more.
    #[inline]
    pub fn declare(
        &mut self,
        mode: Mode,
        name: Binding<'a>,
        own: impl Iterator<Item = Binding<'a>> + Clone,
    ) -> Result<()> {
        if self.bindings.is_empty() && own.clone().next().is_none() && name.1.is_empty() {
            return Ok(());
        }
        let outer = self.bindings.len();
        for (prefix, uri) in own.clone().filter(|own| own.0 != name.0 || own.1 == name.1) {
            self.bind(prefix, uri)?;
        }
        self.bind(name.0.clone(), name.1)?;
        for index in mode.inherited..outer {
            let prefix = self.bindings[index].0.clone();
            if prefix != name.0 && own.clone().all(|own| own.0 != prefix) {
                let uri = resolve(&self.bindings[..mode.inherited], &prefix);
                self.bind(prefix, uri)?;
            }
        }
        Ok(())
    }

    fn bind(&mut self, prefix: Cow<'a, str>, uri: &'a str) -> Result<()> {
        if prefix != "xml" && resolve(&self.bindings, &prefix) != uri {
            self.send(Event::Namespace(&prefix, uri))?;
            self.bindings.push((prefix, uri));
        }
        Ok(())
    }

    #[inline]
    pub fn close(&mut self, name: Name<'_>, scope: usize) -> Result<()> {
        self.bindings.truncate(scope);
        self.send(Event::Close(name))
    }

    /// Sends a node of a block; of a document, its children.
    #[inline]
    pub fn node(&mut self, data: &'a Collection, node: Node, mode: Mode) -> Result<()> {
        let value = || data.string_value(node);
        match data.kind(node) {
            NodeKind::Document | NodeKind::Element => self.subtree(data, node, mode),
            NodeKind::Attribute => {
                self.send(Event::Attribute(data.name_of(node.column()).into(), value()))
            }
            NodeKind::Text => self.text(value()),
            NodeKind::Comment => self.send(Event::Comment(value())),
            NodeKind::Instruction => self.send(Event::Instruction(data.target(node), value())),
        }
    }

    fn subtree(&mut self, data: &'a Collection, root: Node, mode: Mode) -> Result<()> {
        let name = |id: u32| Name::from(&data.names()[id as usize]);
        if data.prefixes().is_empty() && self.bindings.is_empty() {
            let column = data.column(root.column());
            // A replay needs the order of the whole block, which a bare property does not.
            if column.end(root.row()) == column.start(root.row()) + 1
                && data.is_leaf(root)
                && data.kind(root) == NodeKind::Element
            {
                self.send(Event::Open(name(column.name)))?;
                self.text(column.raw(root.row()))?;
                return self.send(Event::Close(name(column.name)));
            }
            return data.replay(root, |markup| self.send(event(markup, name)));
        }
        let mut own: Vec<Binding<'a>> = Vec::new();
        if !mode.strips_namespaces {
            own.extend(in_scope_namespaces(data, root).into_iter().map(|b| (b.0.into(), b.1)));
        }
        // A start tag is held back until its namespaces are known.
        let (mut tag, mut attributes, mut scopes) = (None, Vec::new(), Vec::new());
        data.replay(root, |markup| {
            match markup {
                Markup::Attribute(id, value) => {
                    attributes.push((name(id), value));
                    return Ok(());
                }
                Markup::Mark(Mark::NAMESPACE, binding) => {
                    let (prefix, uri) = binding.split_once('=').unwrap_or_default();
                    let is_known = own.iter().any(|own| own.0 == prefix);
                    if !mode.strips_namespaces
                        && !is_known
                        && (!uri.is_empty() || !scopes.is_empty())
                    {
                        own.push((prefix.into(), uri));
                    }
                    return Ok(());
                }
                _ => {}
            }
            if let Some(element) = tag.take() {
                self.send(Event::Open(element))?;
                let is_top = scopes.is_empty();
                scopes.push(self.scope());
                if mode.strips_namespaces {
                    let used = attributes.iter().filter(|(name, _)| !name.prefix.is_empty());
                    own.extend(used.map(|(name, _)| (name.prefix.into(), name.namespace)));
                }
                if is_top || mode.strips_namespaces {
                    self.declare(
                        mode,
                        (element.prefix.into(), element.namespace),
                        own.iter().cloned(),
                    )?;
                } else {
                    self.redeclare(mode, element, &own)?;
                }
                own.clear();
                for (name, value) in attributes.drain(..) {
                    self.send(Event::Attribute(name, value))?;
                }
            }
            match markup {
                Markup::Open(id) => tag = Some(name(id)),
                Markup::Close(id) => self.close(name(id), scopes.pop().unwrap_or(0))?,
                other => self.send(event(other, name))?,
            }
            Ok(())
        })
    }

    /// As [`Self::declare`], where the element keeps its parent's namespaces but for `changes`.
    fn redeclare(&mut self, mode: Mode, name: Name<'a>, changes: &[Binding<'a>]) -> Result<()> {
        for (prefix, uri) in changes {
            let uri = match *uri {
                "" if !prefix.is_empty() => resolve(&self.bindings[..mode.inherited], prefix),
                uri => uri,
            };
            self.bind(prefix.clone(), uri)?;
        }
        self.bind(name.prefix.into(), name.namespace)
    }
}

#[inline]
fn event<'a>(markup: Markup<'a>, name: impl Fn(u32) -> Name<'a>) -> Event<'a> {
    match markup {
        Markup::Open(id) => Event::Open(name(id)),
        Markup::Close(id) => Event::Close(name(id)),
        Markup::Attribute(id, value) => Event::Attribute(name(id), value),
        Markup::Text(text) => Event::Text(text),
        Markup::Mark(Mark::COMMENT, text) => Event::Comment(text),
        Markup::Mark(_, text) => {
            let (target, content) = text.split_once(' ').unwrap_or((text, ""));
            Event::Instruction(target, content)
        }
    }
}

fn resolve<'a>(bindings: &[Binding<'a>], prefix: &str) -> &'a str {
    bindings.iter().rfind(|binding| binding.0 == prefix).map_or("", |binding| binding.1)
}

/// The prefixes and URIs in force at an element, but for `xml`; outer ones first.
pub fn in_scope_namespaces(data: &Collection, element: Node) -> Vec<(&str, &str)> {
    let (mut found, mut seen) = (Vec::new(), hashbrown::HashSet::new());
    for node in std::iter::once(element).chain(data.ancestors(element)) {
        let (start, declared) = (found.len(), data.namespace_declarations(node));
        found.extend(declared.filter(|own| seen.insert(own.0) && !own.1.is_empty()));
        found[start..].reverse();
    }
    found.retain(|binding| binding.0 != "xml");
    found.reverse();
    found
}
