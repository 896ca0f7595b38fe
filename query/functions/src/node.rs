//! Any one node, of the database or temporary.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use vertq_semantic::{Collection, Corpus, Node, NodeKind, Position};
use vertq_syntax::{KindTest, NameTest, SchemaType, TypeTest};
use vertq_values::{Atomic, AtomicType, Collation, QName, Result, namespace, stack};

use crate::environment::Environment;
use crate::item::Item;
use crate::tree::{Copier, Event, Kind, Lazy, Mode, Name, Temporary, Tree, in_scope_namespaces};

#[derive(Clone, Copy)]
pub struct NodeRef<'a> {
    environment: &'a Environment,
    /// With the row; `None` in the database.
    tree: Option<(&'a Arc<Tree>, u32)>,
    /// [`Node::NULL`] for the root of a temporary tree.
    node: Node,
}

/// Equal for the same node, and ordered as nodes are.
pub type OrderKey = (u64, Option<Position>);

/// Where a node's name and value can be read without building anything.
enum Place<'a> {
    Block(&'a Collection, Node),
    Lazy(&'a dyn Lazy, usize),
}

impl<'a> NodeRef<'a> {
    /// `None` if the item is no node.
    #[inline]
    pub fn new(environment: &'a Environment, item: &'a Item) -> Option<Self> {
        match item {
            Item::Node(node) => Some(Self::stored(environment, *node)),
            Item::Temporary(node) => Some(Self::temporary(environment, node)),
            _ => None,
        }
    }

    #[inline]
    pub fn stored(environment: &'a Environment, node: Node) -> Self {
        Self { environment, tree: None, node }
    }

    #[inline]
    pub fn temporary(environment: &'a Environment, node: &'a Temporary) -> Self {
        Self { environment, tree: Some((&node.tree, node.row)), node: node.node }
    }

    pub fn to_item(self) -> Item {
        let Some((tree, row)) = self.tree else { return Item::Node(self.node) };
        Item::Temporary(Temporary { tree: tree.clone(), row, node: self.node })
    }

    pub(crate) fn tree(self) -> Option<&'a Tree> {
        self.tree.map(|(tree, _)| &**tree)
    }

    #[inline]
    fn place(self) -> Place<'a> {
        match self.tree {
            None => Place::Block(self.environment.data(), self.node),
            Some((tree, _)) if self.node != Node::NULL => Place::Block(tree.data(), self.node),
            Some((tree, row)) => match &tree.lazy {
                Some(lazy) => Place::Lazy(&**lazy, row as usize),
                None => {
                    let root = tree.root_node(self.environment, row).ok().flatten();
                    Place::Block(tree.data(), root.expect("a tree is lazy or has a block"))
                }
            },
        }
    }

    /// Its block, built if need be. A root that is neither an element nor a document has none.
    pub fn in_block(self) -> Result<Option<(&'a Collection, Node)>> {
        Ok(match (self.place(), self.tree) {
            (Place::Block(data, node), _) => Some((data, node)),
            (_, Some((tree, row))) => {
                tree.root_node(self.environment, row)?.map(|root| (tree.data(), root))
            }
            _ => None,
        })
    }

    /// What holds its block.
    pub(crate) fn corpus(self) -> Result<&'a Corpus> {
        let environment = self.environment;
        Ok(self.tree.map_or(Ok(&environment.corpus), |(tree, _)| tree.corpus(environment))?)
    }

    /// The prefixes and URIs in scope at an element, `xml` first.
    pub fn namespaces(self) -> Result<Vec<(&'a str, &'a str)>> {
        let mut all = vec![("xml", namespace::XML)];
        all.extend(
            self.in_block()?.into_iter().flat_map(|(data, it)| in_scope_namespaces(data, it)),
        );
        Ok(all)
    }

    /// Another node of the same tree, unless it is hidden.
    pub(crate) fn relative(self, node: Node) -> Option<Self> {
        let node = self.tree.map_or(Some(node), |(tree, _)| tree.shown(node))?;
        Some(Self { node, ..self })
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self.tree {
            None => self.environment.data().kind(self.node).into(),
            Some((tree, _)) if self.node == Node::NULL => tree.kind,
            Some((tree, _)) => tree.data().kind(self.node).into(),
        }
    }

    /// The target of an instruction and the prefix of a namespace are local names.
    pub fn name(self) -> Option<Name<'a>> {
        match self.place() {
            Place::Lazy(lazy, row) => lazy.name(row).map(Name::from),
            Place::Block(data, node) => match data.kind(node) {
                NodeKind::Element | NodeKind::Attribute => Some(data.name_of(node.column()).into()),
                NodeKind::Instruction => Some(Name::new("", data.target(node))),
                NodeKind::Document | NodeKind::Text | NodeKind::Comment => None,
            },
        }
    }

    pub fn qname(self) -> Option<QName> {
        self.name().map(Name::to_qname)
    }

    /// The string value, unless the node is a constructed element or document.
    #[inline]
    pub(crate) fn plain_value(self) -> Option<&'a str> {
        match self.place() {
            Place::Block(data, node) => Some(data.string_value(node)),
            Place::Lazy(lazy, row) => lazy.value(row),
        }
    }

    pub fn string_value(self) -> Result<Cow<'a, str>> {
        if let Some(value) = self.plain_value() {
            return Ok(value.into());
        }
        let (mut value, runtime) = (String::new(), &self.environment.runtime);
        self.events(&mut |event| {
            runtime.check_cancelled();
            if let Event::Text(text) = event {
                if value.len() + text.len() > value.capacity().max(1 << 20) {
                    runtime.check_fits(value.len() + text.len(), 3, "bytes of text")?;
                }
                value.push_str(text);
            }
            Ok(())
        })?;
        Ok(value.into())
    }

    pub fn typed_value(self) -> Result<Atomic> {
        let value = self.string_value()?;
        Ok(match self.kind() {
            Kind::Comment | Kind::Instruction | Kind::Namespace => Atomic::string(value),
            _ => Atomic::untyped(value),
        })
    }

    /// Passes the node and all that is in it to `sink`; of a document, only what is in it.
    pub fn events(self, sink: &mut dyn FnMut(Event<'_>) -> Result<()>) -> Result<()> {
        self.copy(Mode::default(), &mut Copier::new(self.environment, sink))
    }

    #[inline]
    pub(crate) fn copy(self, mode: Mode, copier: &mut Copier<'a, '_>) -> Result<()> {
        match self.place() {
            Place::Block(data, node) => copier.node(data, node, mode),
            Place::Lazy(lazy, row) => stack::with_room(0, || lazy.send(row, mode, copier)),
        }
    }

    /// Equal for the same node alone.
    pub fn identity(self) -> (u64, u32, Node) {
        let (tree, row) = self.tree.map_or((0, 0), |(tree, row)| (tree.id, row));
        (tree, row, self.node)
    }

    pub fn is(self, other: NodeRef<'_>) -> bool {
        self.identity() == other.identity()
    }

    /// The database comes first, and then each temporary tree in the order in which it is asked.
    pub fn order_key(self) -> OrderKey {
        let Some((tree, row)) = self.tree else {
            return (0, Some(self.environment.data().position(self.node)));
        };
        (tree.rank(row), (self.node != Node::NULL).then(|| tree.data().position(self.node)))
    }

    /// Document order. Of two trees that have no order yet, the older comes first.
    pub fn compare(self, other: NodeRef<'_>) -> Ordering {
        if other.identity() < self.identity() {
            return other.order_key().cmp(&self.order_key()).reverse();
        }
        self.order_key().cmp(&other.order_key())
    }

    pub fn parent(self) -> Option<Self> {
        match self.place() {
            Place::Block(data, node) => self.relative(data.parent(node)?),
            Place::Lazy(..) => None,
        }
    }

    /// Itself first.
    pub fn ancestors_or_self(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn root(self) -> Self {
        let data = self.environment.data();
        let document = || data.document_node(data.document_of(self.node));
        Self { node: self.tree.map_or_else(document, |_| Node::NULL), ..self }
    }

    pub fn children(self) -> Result<Vec<Self>> {
        let mut children = Vec::new();
        if let Some((data, node)) = self.in_block()? {
            data.children(node, &mut children);
        }
        Ok(children.into_iter().map(|node| Self { node, ..self }).collect())
    }

    pub fn attributes(self) -> Result<Vec<Self>> {
        let attributes =
            self.in_block()?.into_iter().flat_map(|(data, node)| data.attributes(node));
        Ok(attributes.map(|node| Self { node, ..self }).collect())
    }

    /// The value of an attribute.
    pub fn attribute(self, namespace: &str, local: &str) -> Result<Option<&'a str>> {
        let Some((data, node)) = self.in_block()? else { return Ok(None) };
        let is_it = |node: &Node| Name::from(data.name_of(node.column())).is(namespace, local);
        Ok(data.attributes(node).find(is_it).map(|node| data.string_value(node)))
    }

    pub fn matches(self, test: &KindTest) -> Result<bool> {
        let kind = self.kind();
        let is_named = |test: &NameTest| {
            self.name().is_some_and(|name| test.matches(name.namespace, name.local))
        };
        let has_type = |test: &Option<TypeTest>| {
            test.is_none_or(|test| self.annotation().derives_from(test.base))
        };
        Ok(match test {
            KindTest::Node => true,
            KindTest::Document(None) => kind == Kind::Document,
            KindTest::Document(Some(_)) if kind != Kind::Document => false,
            KindTest::Document(Some(test)) => match self.content()?[..] {
                [only] => only.matches(test)?,
                _ => false,
            },
            KindTest::Element(name, test) => {
                kind == Kind::Element && is_named(name) && has_type(test)
            }
            KindTest::Attribute(name, test) => {
                kind == Kind::Attribute && is_named(name) && has_type(test)
            }
            KindTest::Text => kind == Kind::Text,
            KindTest::Comment => kind == Kind::Comment,
            KindTest::Instruction(target) => {
                let is_target = |target| self.name().is_some_and(|name| name.local == target);
                kind == Kind::Instruction && target.as_deref().is_none_or(is_target)
            }
            KindTest::Namespace => kind == Kind::Namespace,
        })
    }

    /// Of an element or an attribute.
    fn annotation(self) -> SchemaType {
        match self.tree {
            _ if self.kind() == Kind::Attribute => SchemaType::Atomic(AtomicType::UntypedAtomic),
            Some((tree, _)) if tree.is_any_typed(self.node) => SchemaType::AnyType,
            _ => SchemaType::Untyped,
        }
    }

    /// The children that are elements or texts.
    fn content(self) -> Result<Vec<Self>> {
        let mut children = self.children()?;
        children.retain(|child| matches!(child.kind(), Kind::Element | Kind::Text));
        Ok(children)
    }

    /// `fn:deep-equal`
    pub fn deep_equal(self, other: Self, collation: Collation) -> Result<bool> {
        let name = |node: Self| node.name().map(|name| (name.local, name.namespace));
        let mut pending = vec![(self, other)];
        while let Some((left, right)) = pending.pop() {
            self.environment.runtime.check_cancelled();
            if left.kind() != right.kind() || name(left) != name(right) {
                return Ok(false);
            } else if !matches!(left.kind(), Kind::Element | Kind::Document) {
                let by =
                    if left.kind() == Kind::Namespace { Collation::Codepoint } else { collation };
                if by.compare(&left.string_value()?, &right.string_value()?).is_ne() {
                    return Ok(false);
                }
                continue;
            }
            let mut attributes = [left.attributes()?, right.attributes()?];
            attributes.iter_mut().for_each(|all| all.sort_unstable_by_key(|node| name(*node)));
            for [left, right] in [[left.content()?, right.content()?], attributes] {
                if left.len() != right.len() {
                    return Ok(false);
                }
                pending.extend(left.into_iter().zip(right).rev());
            }
        }
        Ok(true)
    }
}
