//! Some nodes for each row.

use crate::runs::{Runs, run_length, set_indices, taken};
use crate::{Collection, Node};

/// Splits nodes wherever their column changes.
pub fn column_runs(mut nodes: &[Node]) -> impl Iterator<Item = &[Node]> {
    std::iter::from_fn(move || {
        let column = nodes.first()?.column();
        nodes.split_off(..run_length(nodes, |node| node.column() == column))
    })
}

/// A node set for each row, in document order.
#[derive(Clone, Debug)]
pub struct NodeLists {
    pub runs: Runs,
    pub nodes: Vec<Node>,
}

impl NodeLists {
    pub fn single(nodes: Vec<Node>) -> Self {
        Self { runs: Runs::Single(nodes.len()), nodes }
    }

    /// `fill` appends the nodes of each row in turn.
    #[inline]
    pub fn build(rows: usize, mut fill: impl FnMut(usize, &mut Vec<Node>)) -> Self {
        let (mut nodes, mut offsets) = (Vec::with_capacity(rows), Vec::with_capacity(rows + 1));
        offsets.push(0);
        for row in 0..rows {
            fill(row, &mut nodes);
            offsets.push(nodes.len() as u32);
        }
        Self { runs: Runs::from_offsets(offsets), nodes }
    }

    #[inline]
    pub fn of(&self, row: usize) -> &[Node] {
        &self.nodes[self.runs.range(row)]
    }

    /// Each row's first node, or [`Node::NULL`].
    pub fn into_firsts(self) -> Vec<Node> {
        if let Runs::Single(_) = self.runs {
            return self.nodes;
        }
        (0..self.runs.rows())
            .map(|row| self.of(row).first().copied().unwrap_or(Node::NULL))
            .collect()
    }

    pub fn filtered(self, keep: &[bool]) -> Self {
        if !keep.contains(&false) {
            return self;
        }
        Self { runs: self.runs.filtered(keep), nodes: taken(&self.nodes, &set_indices(keep)) }
    }

    /// Whether each row's nodes are in document order, without duplicates.
    pub fn is_normal(&self, data: &Collection) -> bool {
        let in_order = |&a: &Node, &b: &Node| match a.column() == b.column() && a.is_labelled() {
            true => a < b,
            false => match (data.text_offset(a), data.text_offset(b)) {
                (Some(a), Some(b)) => a < b,
                _ => data.position(a) < data.position(b),
            },
        };
        (0..self.runs.rows()).all(|row| self.of(row).is_sorted_by(in_order))
    }

    pub fn normalised(self, data: &Collection) -> Self {
        if self.is_normal(data) {
            return self;
        }
        let mut keyed = Vec::new();
        Self::build(self.runs.rows(), |row, out| {
            keyed.clear();
            keyed.extend(self.of(row).iter().map(|&node| (data.position(node), node)));
            keyed.sort();
            keyed.dedup();
            out.extend(keyed.iter().map(|(_, node)| *node));
        })
    }
}
