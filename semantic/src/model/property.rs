//! From objects to their properties, however many columns each name is spread over.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use vertq_values::trim;

use crate::table::ColumnId;
use crate::{ChildEdge, Collection, Name, NameKind, Node};

/// Whether `step` is this name's local name, with an `@` if it is an attribute's.
pub fn is_named(name: &Name, step: &str) -> bool {
    match step.strip_prefix('@') {
        Some(local) => name.kind == NameKind::Attribute && *name.local == *local,
        None => name.kind == NameKind::Element && *name.local == *step,
    }
}

pub(super) fn steps(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|step| *step != ".")
}

pub fn elements_named(data: &Collection, local: &str) -> Vec<ColumnId> {
    let columns = data.list(local).iter().copied();
    columns.filter(|&column| data.name_of(column).kind == NameKind::Element).collect()
}

/// All the nodes of these columns, in document order.
pub fn in_order<'a>(
    data: &'a Collection,
    columns: &[ColumnId],
) -> impl Iterator<Item = Node> + use<'a> {
    let entry = |node| Reverse((data.position(node), node));
    let mut heads: BinaryHeap<_> = columns.iter().map(|&id| entry(Node::new(id, 0))).collect();
    std::iter::from_fn(move || {
        let Reverse((_, node)) = heads.pop()?;
        if node.row() + 1 < data.column(node.column()).rows {
            heads.push(entry(Node::new(node.column(), node.row() + 1)));
        }
        Some(node)
    })
}

/// For each of `inner`, the index of the nearest of `outer` around it. Both are in document order.
pub fn enclosing(data: &Collection, outer: &[Node], inner: &[Node]) -> Vec<Option<usize>> {
    let (mut open, mut next) = (Vec::new(), 0);
    let nearest = |&node: &Node| {
        while outer.get(next).is_some_and(|&own| data.position(own) < data.position(node)) {
            open.push(next);
            next += 1;
        }
        let column = data.column(node.column());
        let has_ended = |index: &mut usize| {
            let own = data.column(outer[*index].column());
            own.segment != column.segment
                || own.end(outer[*index].row()) <= column.start(node.row())
        };
        while open.pop_if(has_ended).is_some() {}
        open.last().copied()
    };
    inner.iter().map(nearest).collect()
}

/// A step to the children, or attributes, that lie in some columns.
#[derive(Debug, Default)]
pub struct ChildStep(HashMap<ColumnId, Vec<ChildEdge>>);

impl ChildStep {
    pub fn to(data: &Collection, columns: &[ColumnId]) -> Self {
        let mut step = Self::default();
        for &column in columns {
            for &(parent, first_parent) in &data.column(column).labels.parent_columns {
                step.0.entry(parent).or_default().push(ChildEdge { column, first_parent });
            }
        }
        step
    }

    /// Passes the children of `parent` to `found`, column by column.
    pub fn each(&self, data: &Collection, parent: Node, mut found: impl FnMut(Node)) {
        for edge in self.0.get(&parent.column()).into_iter().flatten() {
            let (column, number) = (data.column(edge.column), edge.first_parent + parent.row());
            let mut offsets = column.child_offsets(1);
            for place in offsets.of(number..number + 1) {
                found(Node::new(edge.column, offsets.row_at(place)));
            }
        }
    }
}

/// A declared path from the elements of one name, such as `authors/author`.
#[derive(Debug)]
pub struct Property<'a> {
    data: &'a Collection,
    steps: Vec<ChildStep>,
}

impl<'a> Property<'a> {
    pub fn new(data: &'a Collection, object: &str, path: &str) -> Self {
        Self::among(data, object, path, |_| true)
    }

    pub(super) fn among(
        data: &'a Collection,
        object: &str,
        path: &str,
        counts: impl Fn(ColumnId) -> bool,
    ) -> Self {
        let mut parent = object;
        let step = |step| {
            let from = std::mem::replace(&mut parent, step);
            let mut columns = data.list(step.trim_start_matches('@')).to_vec();
            columns.retain(|&column| {
                let mut parents = data.parent_columns(column).take(1);
                is_named(data.name_of(column), step)
                    && counts(column)
                    && parents.all(|parent| is_named(data.name_of(parent), from))
            });
            ChildStep::to(data, &columns)
        };
        Self { data, steps: steps(path).map(step).collect() }
    }

    /// The index of the first step that leads to no column.
    pub fn dead_end(&self) -> Option<usize> {
        self.steps.iter().position(|step| step.0.is_empty())
    }

    /// The nodes of this property of `object`, in document order.
    pub fn of(&self, object: Node) -> Vec<Node> {
        let mut nodes = vec![object];
        for step in &self.steps {
            for parent in std::mem::take(&mut nodes) {
                step.each(self.data, parent, |child| nodes.push(child));
            }
        }
        nodes.sort_unstable_by_key(|&node| self.data.position(node));
        nodes
    }
}

/// The text nodes directly in an element that are not blank.
pub fn own_texts(data: &Collection, element: Node) -> Vec<Node> {
    let mut children = Vec::new();
    if data.column(element.column()).has_text {
        data.children(element, &mut children);
    }
    children.retain(|&child| {
        data.kind(child) == crate::NodeKind::Text && !trim(data.string_value(child)).is_empty()
    });
    children
}
