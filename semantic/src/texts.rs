//! The text of many nodes at once.
//!
//! A text node has no label, so where it ends must be worked out from the element that comes next.
//! A query that reads many has that done for a whole column, once.

use crate::node_lists::column_runs;
use crate::table::{Column, ColumnId};
use crate::{Anchor, Collection, NameKind, Node, Stream};

/// Among text starts: a mark comes first, or the next element lies in another block.
const UNKNOWN: u64 = u64::MAX;
/// The lengths of a column's texts are found for a query that reads one in this many.
const WORTH_MEASURING: usize = 16;

impl Collection {
    /// The column whose table holds the values of this node and of all others that have the same
    /// [`Node::column`]. The one text of an element has the element's value.
    #[inline]
    pub fn value_column(&self, node: Node) -> Option<ColumnId> {
        let id = node.with(Anchor::Labelled).column();
        (node.is_labelled() || node.anchor() == Anchor::FirstText && self.has_only_leaves(id))
            .then_some(id)
    }

    /// [`Self::string_value`] of each node; that of [`Node::NULL`] is empty.
    pub fn string_values(&self, nodes: &[Node]) -> Vec<&str> {
        const FEW: usize = 16;
        // Finding all the slices first lets the processor wait for several texts at once.
        let raw = |&node: &Node| if node == Node::NULL { "" } else { self.string_value(node) };
        let mut values = Vec::with_capacity(nodes.len());
        for run in column_runs(nodes) {
            let rows = run.iter().map(|node| node.row());
            let id = run[0].with(Anchor::Labelled).column();
            match run[0].anchor() {
                Anchor::Labelled if run.len() <= FEW => values.extend(run.iter().map(raw)),
                _ if run[0] == Node::NULL => values.extend(run.iter().map(raw)),
                _ if self.value_column(run[0]).is_some() => {
                    self.column(id).gather_raw(rows, &mut values)
                }
                anchor @ (Anchor::FirstText | Anchor::TextAfter) => {
                    self.gather_texts(id, anchor, rows, &mut values)
                }
                _ => values.extend(run.iter().map(raw)),
            }
        }
        values
    }

    /// Appends the first text of some elements of a column, or the text after them. It may be empty.
    fn gather_texts<'a>(
        &'a self,
        id: ColumnId,
        anchor: Anchor,
        rows: impl ExactSizeIterator<Item = u32>,
        out: &mut Vec<&'a str>,
    ) {
        let (column, is_after) = (self.column(id), anchor == Anchor::TextAfter);
        let one = |row| self.string_value(Node::new(id, row).with(anchor));
        let known = &column.derived.text_lengths;
        let is_worth_it = rows.len() * WORTH_MEASURING >= column.rows as usize;
        if known.get().is_none() && !is_worth_it {
            return out.extend(rows.map(one));
        }
        let lengths = known.get_or_init(|| self.text_lengths(id));
        out.extend(rows.map(|row| match lengths[row as usize][usize::from(is_after)] {
            0 => "",
            u32::MAX => one(row),
            length => {
                let span = column.span(row);
                let start = if is_after { span.end } else { span.start };
                column.heap.text(start..start + length as usize)
            }
        }));
    }

    /// The texts that follow a comment or processing instruction. Some may be empty.
    pub fn texts_after_marks(&self) -> impl Iterator<Item = Node> {
        (0..self.segments.len() as u32).flat_map(|segment| {
            let marks = 0..self.marks(segment, Stream::Marks).len() as u32;
            marks.map(move |row| Node::new(segment, row).with(Anchor::TextAfterMark))
        })
    }

    /// `u32::MAX` stands for a length that must be found node by node.
    fn text_lengths(&self, id: ColumnId) -> Box<[[u32; 2]]> {
        let column = self.column(id);
        let (first, starts) = self.text_starts(column);
        let length =
            |from: usize, next: u32, limit: usize| match starts.get((next - first) as usize) {
                None | Some(&UNKNOWN) => u32::MAX,
                Some(&end) => u32::try_from(limit.min(end as usize) - from).unwrap_or(u32::MAX),
            };
        let of_row = |row: u32| {
            let span = column.span(row);
            let parent = column.parent(row).map(|(id, row)| self.column(id).span(row).end);
            let after = parent.map_or(0, |limit| length(span.end, column.end(row), limit));
            [length(span.start, column.start(row) + 1, span.end), after]
        };
        (0..column.rows).map(of_row).collect()
    }

    /// The first label of a column's block, and for each label from there on, where the text of
    /// the first element from that label on starts.
    fn text_starts(&self, column: &Column) -> (u32, &[u64]) {
        let view = &self.segments[column.segment as usize];
        let at = view.blocks.partition_point(|(block, _)| block.nodes.end <= column.start(0));
        let block = &view.blocks[at].0;
        let first = block.nodes.start;
        let starts = view.text_starts[at].get_or_init(|| {
            const ATTRIBUTE: u64 = UNKNOWN - 1;
            let mut starts = vec![ATTRIBUTE; block.nodes.len()];
            for id in
                block.columns.clone().filter(|&id| self.name_of(id).kind != NameKind::Attribute)
            {
                let own = self.column(id);
                for (row, label) in (0..).zip(own.labels.starts.all()) {
                    starts[(label - first) as usize] = own.spans.starts.get(row) as u64;
                }
            }
            let marks = self.marks(column.segment, Stream::Marks);
            let marks = marks[marks.partition_point(|mark| mark.next < first)..].iter();
            for mark in marks.take_while(|mark| mark.next < block.nodes.end) {
                starts[(mark.next - first) as usize] = UNKNOWN;
            }
            let mut next = UNKNOWN;
            for start in starts.iter_mut().rev() {
                next = if *start == ATTRIBUTE { next } else { *start };
                *start = next;
            }
            starts
        });
        (first, starts)
    }
}
