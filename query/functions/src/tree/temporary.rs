//! The trees of one call, and a node in them.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use vertq_semantic::{Collection, Corpus, Node, NodeKind};
use vertq_values::{QName, Result, stack};

use super::builder::{Built, TreeBuilder};
use super::copier::{Copier, Mode};
use crate::environment::Environment;

/// Numbers trees, when they are made and when they are first put in order. Zero is the database.
static CLOCK: AtomicU64 = AtomicU64::new(1);

/// The seven kinds of node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
    Namespace,
}

/// A root for each row, as the columns that it was constructed from.
pub(crate) trait Lazy: Send + Sync {
    fn name(&self, row: usize) -> Option<&QName>;
    /// The string value, unless the root is an element or a document.
    fn value(&self, row: usize) -> Option<&str>;
    fn send<'a>(&'a self, row: usize, mode: Mode, copier: &mut Copier<'a, '_>) -> Result<()>;
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub base_uri: Option<Arc<str>>,
    pub document_uri: Option<Arc<str>>,
    /// Its root elements are `xs:anyType`.
    pub preserves_types: bool,
}

/// One tree for each row of a batch. In its block each is a document, which stays hidden if the
/// roots are elements. Roots of other kinds have no block.
pub struct Tree {
    pub(crate) id: u64,
    pub(crate) kind: Kind,
    pub(crate) origin: Origin,
    rows: usize,
    pub(crate) lazy: Option<Box<dyn Lazy>>,
    built: OnceLock<Built>,
    as_database: OnceLock<Box<Environment>>,
    /// Each row's place among all trees, or zero. Trees take the order in which a query first
    /// meets them, which depends neither on batches nor on threads.
    ranks: OnceLock<Box<[AtomicU64]>>,
}

/// A node that is not in the database.
#[derive(Clone, Debug)]
pub struct Temporary {
    pub(crate) tree: Arc<Tree>,
    pub(crate) row: u32,
    /// [`Node::NULL`] for the root, which so needs no block.
    pub(crate) node: Node,
}

impl Tree {
    pub(crate) fn lazy(kind: Kind, origin: Origin, rows: usize, lazy: Box<dyn Lazy>) -> Arc<Self> {
        Self::new(kind, origin, rows, Some(lazy), OnceLock::new())
    }

    /// The root of a corpus of one document.
    pub(crate) fn loaded(corpus: Corpus, origin: Origin) -> Temporary {
        let built = Built { corpus: Arc::new(corpus), any_typed: Vec::new() };
        Self::new(Kind::Document, origin, 1, None, built.into()).root(0)
    }

    fn new(
        kind: Kind,
        origin: Origin,
        rows: usize,
        lazy: Option<Box<dyn Lazy>>,
        built: OnceLock<Built>,
    ) -> Arc<Self> {
        let id = CLOCK.fetch_add(1, Relaxed);
        let (as_database, ranks) = Default::default();
        Arc::new(Self { id, kind, origin, rows, lazy, built, as_database, ranks })
    }

    #[inline]
    pub(crate) fn root(self: &Arc<Self>, row: usize) -> Temporary {
        Temporary { tree: self.clone(), row: row as u32, node: Node::NULL }
    }

    /// An environment whose database is its block.
    pub fn as_database(&self, environment: &Environment) -> Result<&Environment> {
        let corpus = self.corpus(environment)?;
        Ok(self.as_database.get_or_init(|| environment.with_corpus(corpus.clone()).into()))
    }

    /// Its block, which is built on the first call.
    pub(crate) fn corpus(&self, environment: &Environment) -> Result<&Arc<Corpus>> {
        if let Some(built) = self.built.get() {
            return Ok(&built.corpus);
        }
        let mut builder = TreeBuilder::new(&environment.runtime)?;
        for (row, lazy) in (0..self.rows).zip(self.lazy.iter().cycle()) {
            if row > 0 {
                builder.next_document()?;
            }
            let sink = &mut |event: super::event::Event<'_>| builder.add(event);
            lazy.send(row, Mode::default(), &mut Copier::new(environment, sink))?;
        }
        let built = builder.finish()?;
        Ok(&self.built.get_or_init(|| built).corpus)
    }

    /// The block that a node below a root was found in.
    pub(crate) fn data(&self) -> &Collection {
        &self.built.get().expect("only a block has nodes below its roots").corpus.data
    }

    /// A row's root in the block, if its kind has one.
    pub(crate) fn root_node(&self, environment: &Environment, row: u32) -> Result<Option<Node>> {
        if !matches!(self.kind, Kind::Document | Kind::Element) {
            return Ok(None);
        }
        let data = &self.corpus(environment)?.data;
        let document = data.document_node(row as usize);
        if self.kind == Kind::Document {
            return Ok(Some(document));
        }
        let mut children = Vec::with_capacity(1);
        data.labelled_children(document, &mut children);
        Ok(children.pop())
    }

    /// A node of the block, or `None` for the hidden parent of a root.
    pub fn node(self: &Arc<Self>, node: Node) -> Option<Temporary> {
        let row = self.data().document_of(node) as u32;
        Some(Temporary { tree: self.clone(), row, node: self.shown(node)? })
    }

    /// As [`Temporary`] holds it.
    pub(crate) fn shown(&self, node: Node) -> Option<Node> {
        let data = self.data();
        let is_document = |node| data.kind(node) == NodeKind::Document;
        match self.kind {
            Kind::Element if is_document(node) => None,
            Kind::Element if data.parent(node).is_some_and(is_document) => Some(Node::NULL),
            _ => Some(if is_document(node) { Node::NULL } else { node }),
        }
    }

    pub(crate) fn is_any_typed(&self, element: Node) -> bool {
        let Some(built) = self.built.get().filter(|_| element != Node::NULL) else {
            return self.origin.preserves_types;
        };
        let number = built.corpus.data.column(element.column()).start(element.row());
        built.any_typed.binary_search(&number).is_ok()
    }

    pub(crate) fn rank(&self, row: u32) -> u64 {
        let ranks = self.ranks.get_or_init(|| (0..self.rows).map(|_| AtomicU64::new(0)).collect());
        let rank = &ranks[row as usize];
        if rank.load(Relaxed) == 0 {
            // If another thread was first, its number holds.
            let _ = rank.compare_exchange(0, CLOCK.fetch_add(1, Relaxed), Relaxed, Relaxed);
        }
        rank.load(Relaxed)
    }
}

impl Temporary {
    pub fn tree(&self) -> &Arc<Tree> {
        &self.tree
    }

    /// Its node in the block of its tree. A root that is neither an element nor a document has
    /// none, and no relatives either.
    pub fn in_block(&self, environment: &Environment) -> Result<Option<Node>> {
        match self.node {
            Node::NULL => self.tree.root_node(environment, self.row),
            node => Ok(Some(node)),
        }
    }
}

impl TreeBuilder<'_> {
    /// The document, with this base URI.
    pub fn into_document(self, base_uri: Option<Arc<str>>) -> Result<Temporary> {
        self.into_root(Kind::Document, base_uri)
    }

    /// The document's one element, without a parent.
    pub fn into_element(self, base_uri: Option<Arc<str>>) -> Result<Temporary> {
        self.into_root(Kind::Element, base_uri)
    }

    fn into_root(self, kind: Kind, base_uri: Option<Arc<str>>) -> Result<Temporary> {
        let origin = Origin { base_uri, ..Origin::default() };
        Ok(Tree::new(kind, origin, 1, None, self.finish()?.into()).root(0))
    }
}

/// Its columns hold the trees inside it, to any depth.
impl Drop for Tree {
    fn drop(&mut self) {
        if let Some(lazy) = self.lazy.take() {
            stack::with_room(0, || drop(lazy));
        }
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} tree {}", self.kind, self.id)
    }
}

impl From<NodeKind> for Kind {
    #[inline]
    fn from(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Document => Self::Document,
            NodeKind::Element => Self::Element,
            NodeKind::Attribute => Self::Attribute,
            NodeKind::Text => Self::Text,
            NodeKind::Comment => Self::Comment,
            NodeKind::Instruction => Self::Instruction,
        }
    }
}

/// As a sequence type names it.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Document => "document-node()",
            Self::Element => "element()",
            Self::Attribute => "attribute()",
            Self::Text => "text()",
            Self::Comment => "comment()",
            Self::Instruction => "processing-instruction()",
            Self::Namespace => "namespace-node()",
        })
    }
}
