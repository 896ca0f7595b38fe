//! Several values for each row, laid end to end.

use std::ops::Range;

use vertq_semantic::{Collection, Node};

use super::{NO_ROW, set_indices, taken};

/// Which of a vector's values belong to each row.
#[derive(Clone, Debug)]
pub enum Runs {
    /// This many rows, with one value each.
    Single(usize),
    /// Where each row's values start, and last where they all end.
    Offsets(Vec<u32>),
}

impl Runs {
    pub fn from_offsets(offsets: Vec<u32>) -> Self {
        let rows = offsets.len() - 1;
        let is_single =
            offsets[rows] as usize == rows && offsets.iter().copied().eq(0..=rows as u32);
        if is_single { Self::Single(rows) } else { Self::Offsets(offsets) }
    }

    pub fn rows(&self) -> usize {
        match self {
            Self::Single(rows) => *rows,
            Self::Offsets(offsets) => offsets.len() - 1,
        }
    }

    #[inline]
    pub fn start(&self, row: usize) -> usize {
        match self {
            Self::Single(_) => row,
            Self::Offsets(offsets) => offsets[row] as usize,
        }
    }

    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.start(row)..self.start(row + 1)
    }

    pub fn ranges(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        (0..self.rows()).map(|row| self.range(row))
    }

    pub fn has_several(&self) -> bool {
        matches!(self, Self::Offsets(offsets) if offsets.windows(2).any(|pair| pair[1] - pair[0] > 1))
    }

    /// The row of each value.
    pub fn owners(&self) -> Vec<u32> {
        let total = self.start(self.rows());
        let Self::Offsets(offsets) = self else { return (0..total as u32).collect() };
        // Counting the rows that end before each value needs no branch on the rows' lengths.
        let mut owners = vec![0u32; total + 1];
        offsets[1..].iter().for_each(|&end| owners[end as usize] += 1);
        let mut row = 0;
        for owner in &mut owners {
            row += *owner;
            *owner = row;
        }
        owners.truncate(total);
        owners
    }

    /// The index of each row's first value, or [`NO_ROW`].
    pub fn firsts(&self) -> Vec<u32> {
        self.ranges()
            .map(|range| if range.is_empty() { NO_ROW } else { range.start as u32 })
            .collect()
    }

    /// The runs of the values that are kept.
    pub fn filtered(&self, keep: &[bool]) -> Self {
        let before = kept_before(keep);
        Self::from_offsets(match self {
            Self::Single(_) => before,
            Self::Offsets(offsets) => taken(&before, offsets),
        })
    }

    /// For each row, whether any of its values is flagged.
    pub fn any(&self, flags: Vec<bool>) -> Vec<bool> {
        let Self::Offsets(offsets) = self else { return flags };
        let before = kept_before(&flags);
        offsets.windows(2).map(|pair| before[pair[0] as usize] < before[pair[1] as usize]).collect()
    }

    /// Where each of this one's values is a row of `inner`: the runs of the inner values.
    pub fn then(&self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Single(_), inner) => inner,
            (outer, Self::Single(_)) => outer.clone(),
            (Self::Offsets(outer), Self::Offsets(inner)) => {
                Self::from_offsets(taken(&inner, outer))
            }
        }
    }
}

/// For each index, and for the end, how many earlier flags are set.
pub fn kept_before(keep: &[bool]) -> Vec<u32> {
    let mut count = 0;
    let mut before = Vec::with_capacity(keep.len() + 1);
    before.push(0);
    before.extend(keep.iter().map(|&kept| {
        count += u32::from(kept);
        count
    }));
    before
}

/// A node set for each row, in document order.
#[derive(Clone, Debug)]
pub struct Lists {
    pub runs: Runs,
    pub nodes: Vec<Node>,
}

impl Lists {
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

    /// Puts each row's nodes in document order, without duplicates.
    pub fn normalised(self, data: &Collection) -> Self {
        let in_order = |a: &Node, b: &Node| match a.column() == b.column() && a.is_labelled() {
            true => a < b,
            false => data.position(*a) < data.position(*b),
        };
        let is_normal = |row| self.of(row).is_sorted_by(in_order);
        if (0..self.runs.rows()).all(is_normal) {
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
