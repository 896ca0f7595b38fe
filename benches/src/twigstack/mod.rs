//! TwigStack (Bruno, Koudas and Srivastava, 2002), the baseline of the thesis.
//!
//! As in the thesis, a value is a labelled node with an inverted list of its own, and a range
//! predicate merges the lists of the values in range. It shares no code with the engine.

mod index;
mod join;
mod merge;
mod parse;
mod values;

pub use index::Index;

use crate::Result;

/// A containment label. Nodes are numbered in document order.
#[derive(Clone, Copy, Debug)]
struct Label {
    start: u32,
    /// The number of the last descendant.
    end: u32,
    /// 1 for the root element.
    level: u32,
}

/// A twig pattern. The root is node 0, and a parent comes before its children.
struct Twig<'q> {
    nodes: Vec<TwigNode<'q>>,
    output: usize,
}

struct TwigNode<'q> {
    test: NodeTest<'q>,
    parent: Option<usize>,
    /// Whether the edge above is `/` and not `//`.
    direct: bool,
    children: Vec<usize>,
}

enum NodeTest<'q> {
    /// An element's local name, or `@` and an attribute's.
    Name(&'q str),
    /// The values whose ranks lie in this range.
    Values(std::ops::Range<usize>),
}

impl Twig<'_> {
    /// The nodes from the root down to `node`.
    fn path_to(&self, node: usize) -> Vec<usize> {
        let mut path: Vec<_> =
            std::iter::successors(Some(node), |&node| self.nodes[node].parent).collect();
        path.reverse();
        path
    }
}

impl Index {
    /// The values of the nodes that `query` selects, in document order.
    ///
    /// A query is names joined by `/` and `//`, with predicates that are such paths, compared with
    /// a literal or not, and joined by `and`. Anything else is an error.
    pub fn query(&self, query: &str) -> Result<Vec<&str>> {
        let twig = parse::twig(query, self)?;
        let lists: Vec<_> = twig.nodes.iter().map(|node| self.list(&node.test)).collect();
        let solutions = join::path_solutions(&twig, &lists);
        let is_attribute =
            matches!(twig.nodes[twig.output].test, NodeTest::Name(name) if name.starts_with('@'));
        let nodes = merge::output_nodes(&twig, &solutions);
        Ok(nodes.into_iter().map(|node| self.value(node, is_attribute)).collect())
    }
}
