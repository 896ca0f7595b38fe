use std::borrow::Cow;
use std::ops::Range;

use vertq_semantic::Node;

use super::{Cells, taken};

/// The rows that an expression is evaluated for, as parallel vectors.
#[derive(Clone, Default)]
pub struct Frame<'f> {
    pub len: usize,
    /// Empty if the rows are groups.
    pub context: Cow<'f, [Node]>,
    /// Each is empty until it is bound.
    pub variables: Vec<Cow<'f, [Node]>>,
    /// `position()` and `last()`; empty unless the predicate asks for them.
    pub positions: Cow<'f, [(u32, u32)]>,
    /// The keys and aggregates, if the rows are groups.
    slots: &'f [Cells<'f>],
    /// Each row's index in the slots; `None` if the same as its own.
    groups: Option<Vec<u32>>,
}

impl<'f> Frame<'f> {
    pub fn of(context: impl Into<Cow<'f, [Node]>>) -> Self {
        let context = context.into();
        Self { len: context.len(), context, ..Self::default() }
    }

    /// The one row of an expression that has no context.
    pub fn unit() -> Self {
        Self::of(&[Node::NULL][..])
    }

    pub fn of_groups(len: usize, slots: &'f [Cells<'f>]) -> Self {
        Self { len, slots, ..Self::default() }
    }

    /// Rows in which only one variable has a meaning.
    pub fn of_variable(variable: usize, nodes: Vec<Node>) -> Self {
        let mut frame =
            Self { len: nodes.len(), variables: vec![Cow::default(); variable], ..Self::default() };
        frame.variables.push(nodes.into());
        frame
    }

    pub fn slot(&self, slot: usize) -> Cells<'f> {
        self.groups
            .as_ref()
            .map_or_else(|| self.slots[slot].clone(), |groups| self.slots[slot].take(groups))
    }

    fn groups_at(&self, rows: impl Iterator<Item = u32>) -> Option<Vec<u32>> {
        let group = |row: u32| self.groups.as_ref().map_or(row, |groups| groups[row as usize]);
        (!self.slots.is_empty()).then(|| rows.map(group).collect())
    }

    pub fn slice(&self, range: Range<usize>) -> Frame<'_> {
        fn part<'v, T: Clone>(values: &'v [T], range: &Range<usize>) -> Cow<'v, [T]> {
            Cow::Borrowed(if values.is_empty() { values } else { &values[range.clone()] })
        }
        Frame {
            len: range.len(),
            context: part(&self.context, &range),
            variables: self.variables.iter().map(|nodes| part(nodes, &range)).collect(),
            positions: part(&self.positions, &range),
            slots: self.slots,
            groups: self.groups_at(range.start as u32..range.end as u32),
        }
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        Self {
            len: rows.len(),
            context: take_unless_empty(&self.context, rows),
            variables: self.variables_at(rows),
            positions: take_unless_empty(&self.positions, rows),
            slots: self.slots,
            groups: self.groups_at(rows.iter().copied()),
        }
    }

    /// A frame of other nodes, each with the variables of the row that `owners` gives for it.
    pub fn inner<'i>(&self, context: &'i [Node], owners: impl FnOnce() -> Vec<u32>) -> Frame<'i> {
        let variables =
            if self.variables.is_empty() { Vec::new() } else { self.variables_at(&owners()) };
        Frame { variables, ..Frame::of(context) }
    }

    fn variables_at<'v>(&self, rows: &[u32]) -> Vec<Cow<'v, [Node]>> {
        self.variables.iter().map(|nodes| take_unless_empty(nodes, rows)).collect()
    }
}

fn take_unless_empty<'v, T: Copy>(values: &[T], rows: &[u32]) -> Cow<'v, [T]> {
    Cow::Owned(if values.is_empty() { Vec::new() } else { taken(values, rows) })
}
