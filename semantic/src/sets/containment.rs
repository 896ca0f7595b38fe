//! Semi-joins on the descendant axis, by containment labels.
//!
//! Long lists meet in a bitmap of labels, which needs no merging of their columns and guesses at no
//! branch. Short ones gallop, and a few nodes just look at their ancestors.

use std::hint::select_unpredictable;
use std::ops::Range;

use hashbrown::HashSet;

use super::node_set::{LOOKUP_COST, NodeSet};
use super::rows::{Rows, with_rows};
use crate::table::{ColumnId, gallop};
use crate::{Collection, NameKind, Node};

/// A bitmap pays if it has at most this many words for each node of the join.
const WORDS_PER_NODE: u64 = 8;
/// Galloping to one subtree costs about as much as testing this many nodes in a bitmap.
const GALLOP_COST: usize = 24;

/// A node's label, and the first label after its subtree.
type Subtree = (u64, u64);

/// The insides of some subtrees.
enum Cover {
    Marked(Marks),
    /// The outermost, in document order.
    Listed(Vec<Subtree>),
}

/// A bit for each label of a range, and at least one clear bit after it.
struct Marks {
    first: u64,
    words: Vec<u64>,
}

impl Marks {
    fn if_dense(labels: &Range<u64>, nodes: usize) -> Option<Self> {
        let words = (labels.end - labels.start) / 64 + 1;
        (words <= WORDS_PER_NODE * nodes as u64)
            .then(|| Self { first: labels.start, words: vec![0; words as usize] })
    }

    #[inline]
    fn place(&self, label: u64) -> (usize, u64) {
        let offset = label.wrapping_sub(self.first);
        ((offset / 64).min(self.words.len() as u64) as usize, offset % 64)
    }

    #[inline]
    fn has(&self, label: u64) -> bool {
        let (word, bit) = self.place(label);
        self.words.get(word).is_some_and(|word| word >> bit & 1 == 1)
    }

    #[inline]
    fn mark(&mut self, label: u64) {
        let (word, bit) = self.place(label);
        self.words[word] |= 1 << bit;
    }

    #[inline]
    fn mark_all(&mut self, labels: Range<u64>) {
        let ((first, low), (last, high)) = (self.place(labels.start), self.place(labels.end));
        if first == last {
            self.words[first] |= (1 << high) - (1 << low);
        } else {
            self.words[first] |= u64::MAX << low;
            self.words[first + 1..last].fill(u64::MAX);
            self.words[last] |= (1 << high) - 1;
        }
    }

    /// A function that tells whether a subtree of the range has a mark inside it.
    fn finder(self) -> impl Fn(&Subtree) -> bool {
        let mut count = 0;
        let counted = |&word: &u64| {
            count += u32::from(word != 0);
            count
        };
        let marked_up_to: Vec<_> = self.words.iter().map(counted).collect();
        move |&(start, end)| {
            let ((first, low), (last, high)) = (self.place(start + 1), self.place(end));
            let (head, below_end) = (self.words[first] & u64::MAX << low, (1 << high) - 1);
            let between = marked_up_to[last.saturating_sub(1)] > marked_up_to[first];
            let spans = (head | self.words[last] & below_end != 0) | between;
            select_unpredictable(first == last, head & below_end != 0, spans)
        }
    }
}

fn extent(subtrees: &[Subtree]) -> Range<u64> {
    let widen = |(start, end): Subtree, tree: &Subtree| (start.min(tree.0), end.max(tree.1));
    let (start, end) = subtrees.iter().fold((u64::MAX, 0), widen);
    start.min(end)..end
}

pub fn with_ancestor_in(data: &Collection, list: &NodeSet, above: &NodeSet) -> NodeSet {
    let exposed = columns_outside(data, above);
    let (above_len, mut cover) = (above.len(), None);
    list.narrowed(|id, rows| {
        if data.name_of(id).kind != NameKind::Element {
            return Rows::NONE;
        } else if exposed.as_ref().is_none_or(|exposed| !exposed[id as usize]) {
            return rows.clone();
        } else if cover.is_none() && rows.len() * LOOKUP_COST < above_len {
            return rows
                .filter(|row| data.ancestors(Node::new(id, row)).any(|node| above.contains(node)));
        }
        let label = labels(data, id);
        match cover.get_or_insert_with(|| cover_of(data, above, list.len())) {
            Cover::Marked(marks) => rows.filter(|row| marks.has(label(row))),
            Cover::Listed(subtrees) => rows_inside(subtrees, rows, label),
        }
    })
}

pub fn with_descendant_in(data: &Collection, list: &NodeSet, below: &NodeSet) -> NodeSet {
    if below.len() * LOOKUP_COST < list.len() {
        let mut seen = HashSet::new();
        let mut found = Vec::new();
        for node in below.nodes() {
            let new = data.ancestors(node).take_while(|&ancestor| seen.insert(ancestor));
            found.extend(new.filter(|&ancestor| list.contains(ancestor)));
        }
        return NodeSet::from_nodes(&found);
    }
    let subtrees = subtrees(data, list);
    let extent = extent(&subtrees);
    let is_element = |id| data.name_of(id).kind == NameKind::Element;
    let clipped = |(id, rows): &(ColumnId, Rows)| {
        let (label, len) = (labels(data, *id), data.column(*id).rows);
        let seek = |bound| gallop(0, len, |row| label(row) < bound);
        (rows.intersection(&Rows::Range(seek(extent.start)..seek(extent.end))), label)
    };
    let inner: Vec<_> = below.labelled().iter().filter(|p| is_element(p.0)).map(clipped).collect();
    let count = inner.iter().map(|(rows, _)| rows.len()).sum::<usize>();
    let holds: Vec<bool> = match Marks::if_dense(&extent, subtrees.len() + count) {
        Some(mut marks) => {
            for (rows, label) in inner {
                with_rows!(&rows, |rows| rows.for_each(|row| marks.mark(label(row))));
            }
            subtrees.iter().map(marks.finder()).collect()
        }
        None => {
            let mut inner: Vec<_> =
                inner.iter().flat_map(|(rows, label)| rows.iter().map(label)).collect();
            inner.sort();
            let next = |start| inner.get(inner.partition_point(|&label| label <= start));
            subtrees.iter().map(|tree| next(tree.0).is_some_and(|&at| at < tree.1)).collect()
        }
    };
    // Nodes without labels come last, and have no descendants.
    let mut holds = holds.into_iter();
    list.narrowed(|_, rows| rows.filter(|_| holds.next() == Some(true)))
}

/// A function from a column's rows to their labels.
fn labels(data: &Collection, id: ColumnId) -> impl Fn(u32) -> u64 {
    let column = data.column(id);
    let (first, starts) = (data.first_label(column.segment), column.labels.starts.all());
    move |row| first + u64::from(starts[row as usize])
}

/// Column by column.
fn subtrees(data: &Collection, nodes: &NodeSet) -> Vec<Subtree> {
    let mut subtrees = Vec::with_capacity(nodes.len());
    for (id, rows) in nodes.labelled() {
        let (column, label) = (data.column(*id), labels(data, *id));
        with_rows!(rows, |rows| {
            let mut sizes = Vec::with_capacity(rows.len());
            column.labels.sizes.gather(rows.clone(), &mut sizes, |size| size as u32);
            subtrees.extend(rows.zip(sizes).map(|(row, size)| {
                let start = label(row);
                (start, start + 1 + u64::from(size))
            }));
        });
    }
    subtrees
}

/// The insides of `nodes`, in the form that suits so many tests.
fn cover_of(data: &Collection, nodes: &NodeSet, tests: usize) -> Cover {
    let mut subtrees = subtrees(data, nodes);
    if tests < GALLOP_COST * subtrees.len()
        && let Some(mut marks) = Marks::if_dense(&extent(&subtrees), tests + subtrees.len())
    {
        for (start, end) in subtrees {
            // A marked node lies in a marked subtree; without this, depth would cost its square.
            if end - start <= 64 || !marks.has(start) {
                marks.mark_all(start + 1..end);
            }
        }
        return Cover::Marked(marks);
    }
    subtrees.sort_by_key(|subtree| subtree.0);
    subtrees.dedup_by(|inner, outer| inner.0 < outer.1);
    Cover::Listed(subtrees)
}

/// For each column, whether a path leads to it that passes no column wholly in `above`.
/// `None` if there is no such column.
fn columns_outside(data: &Collection, above: &NodeSet) -> Option<Vec<bool>> {
    let is_open = |&column: &ColumnId| !above.has_whole(data, column);
    let mut pending: Vec<_> = data.document_columns().iter().copied().filter(is_open).collect();
    pending.first()?;
    // Only a column that is wholly in `above` can close a path.
    if above.labelled().iter().all(|part| is_open(&part.0)) {
        return Some(vec![true; data.column_ids().len()]);
    }
    let mut exposed = vec![false; data.column_ids().len()];
    while let Some(column) = pending.pop() {
        let children = data.child_edges(column).iter().map(|edge| edge.column);
        pending.extend(
            children
                .filter(|&child| !std::mem::replace(&mut exposed[child as usize], true))
                .filter(is_open),
        );
    }
    Some(exposed)
}

/// The rows that lie inside `subtrees`, which are in order and apart.
fn rows_inside(subtrees: &[Subtree], rows: &Rows, label: impl Fn(u32) -> u64) -> Rows {
    let (mut inside, len) = (Vec::new(), rows.len() as u32);
    let start = |index: u32| label(rows.get(index as usize));
    let (mut at, mut next) = (0, 0);
    while at < len {
        let first = start(at);
        next = gallop(next, subtrees.len() as u32, |index| subtrees[index as usize].1 <= first);
        let Some(&(from, to)) = subtrees.get(next as usize) else { break };
        let begin = gallop(at, len, |index| start(index) <= from);
        at = gallop(begin, len, |index| start(index) < to);
        inside.extend((begin..at).map(|index| rows.get(index as usize)));
        next += 1;
    }
    Rows::sorted(inside)
}
