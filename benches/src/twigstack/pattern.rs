//! A query as a tree of node tests.

/// A twig pattern. The root is node 0, and a parent comes before its children.
pub(super) struct Twig<'q> {
    pub nodes: Vec<TwigNode<'q>>,
    pub output: usize,
}

pub(super) struct TwigNode<'q> {
    pub test: NodeTest<'q>,
    pub parent: Option<usize>,
    /// Whether the edge above is `/` and not `//`.
    pub direct: bool,
    pub children: Vec<usize>,
}

pub(super) enum NodeTest<'q> {
    /// An element's local name, or `@` and an attribute's.
    Name(&'q str),
    /// The values whose ranks lie in this range.
    Values(std::ops::Range<usize>),
}

impl Twig<'_> {
    /// The nodes from the root down to `node`.
    pub fn path_to(&self, node: usize) -> Vec<usize> {
        let mut path: Vec<_> =
            std::iter::successors(Some(node), |&node| self.nodes[node].parent).collect();
        path.reverse();
        path
    }
}
