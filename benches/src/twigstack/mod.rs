//! TwigStack (Bruno, Koudas and Srivastava, 2002), the baseline of the thesis.
//!
//! As in the thesis, a value is a labelled node with an inverted list of its own, and a range
//! predicate merges the lists of the values in range. It shares no code with the engine.

mod index;
mod join;
mod label;
mod merge;
mod parse;
mod pattern;
mod values;

pub use index::Index;

use self::pattern::NodeTest;
use crate::Result;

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
