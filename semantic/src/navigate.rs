//! Single nodes: their kind, value, parent, children and place in document order.
//!
//! Twigs never come here. This serves the nodes that have no labels, and axes such as `following`.

use std::ops::Range;

use vertq_values::Profile;

use crate::table::ColumnId;
use crate::{Anchor, Block, Collection, Mark, NameKind, Node, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
}

/// A point in document order: segment, next labelled node, and a clock that ticks once for each
/// byte of text and each mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(u128);

impl Position {
    /// The least position after this one.
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    fn new(segment: u32, next: u32, clock: u64) -> Self {
        Self(u128::from(segment) << 96 | u128::from(next) << 64 | u128::from(clock))
    }
}

/// A point between two children of a node.
struct Gap {
    segment: u32,
    next: u32,
    text_offset: usize,
    next_mark: usize,
}

impl Gap {
    fn position(&self) -> Position {
        Position::new(self.segment, self.next, (self.text_offset + self.next_mark) as u64)
    }
}

impl Collection {
    pub fn kind(&self, node: Node) -> NodeKind {
        match node.anchor() {
            Anchor::Labelled => match self.name_of(node.column()).kind {
                NameKind::Document => NodeKind::Document,
                NameKind::Element => NodeKind::Element,
                NameKind::Attribute => NodeKind::Attribute,
            },
            Anchor::Mark if self.mark_at(node).kind == Mark::COMMENT => NodeKind::Comment,
            Anchor::Mark => NodeKind::Instruction,
            _ => NodeKind::Text,
        }
    }

    /// XPath's string-value.
    #[inline]
    pub fn string_value(&self, node: Node) -> &str {
        if node.is_labelled() {
            self.column(node.column()).raw(node.row())
        } else {
            self.unlabelled_value(node)
        }
    }

    /// Whether a labelled node holds nothing but attributes and at most one text.
    #[inline]
    pub fn is_leaf(&self, node: Node) -> bool {
        let has_none = || self.marks(self.column(node.column()).segment, Stream::Marks).is_empty();
        !self.has_elements(node.column()) && (has_none() || !self.has_marks(self.inside(node)))
    }

    /// [`Self::is_leaf`] for a whole column; `false` if a comment lies even between its nodes.
    pub fn has_only_leaves(&self, id: ColumnId) -> bool {
        let column = self.column(id);
        !self.has_elements(id)
            && !self.has_marks((column.segment, column.start(0) + 1..column.end(column.rows - 1)))
    }

    /// Whether the tables show that each node of a column has one child, which is text.
    pub fn holds_one_text(&self, id: ColumnId) -> bool {
        let column = self.column(id);
        self.name_of(id).kind == NameKind::Element
            && self.has_only_leaves(id)
            && column.profile().flags & Profile::EMPTY == 0
    }

    /// Whether a comment or processing instruction may lie around these labels of a segment.
    #[inline]
    fn has_marks(&self, (segment, labels): (u32, Range<u32>)) -> bool {
        let marks = self.marks(segment, Stream::Marks);
        marks
            .get(marks.partition_point(|mark| mark.next < labels.start))
            .is_some_and(|mark| mark.next <= labels.end)
    }

    fn unlabelled_value(&self, node: Node) -> &str {
        let anchor = node.with(Anchor::Labelled);
        if node.anchor() == Anchor::FirstText && self.is_leaf(anchor) {
            return self.column(anchor.column()).raw(anchor.row());
        }
        match self.kind(node) {
            NodeKind::Comment => self.mark_text(node),
            NodeKind::Instruction => self.mark_text(node).split_once(' ').map_or("", |pair| pair.1),
            _ => {
                let gap = self.gap_before_text(node);
                let parent = self.parent(node).unwrap_or(node);
                let text = &self.segments[gap.segment as usize].streams[Stream::Text as usize];
                text.text(gap.text_offset..self.text_end(&gap, parent))
            }
        }
    }

    /// The target of a processing instruction.
    pub fn target(&self, node: Node) -> &str {
        self.mark_text(node).split(' ').next().unwrap_or("")
    }

    #[inline]
    pub fn parent(&self, node: Node) -> Option<Node> {
        let anchor = node.with(Anchor::Labelled);
        match node.anchor() {
            Anchor::FirstText => Some(anchor),
            Anchor::Labelled | Anchor::TextAfter => {
                let (column, row) = self.column(anchor.column()).parent(anchor.row())?;
                Some(Node::new(column, row))
            }
            _ => Some(self.node_at(anchor.column(), self.mark_at(node).parent)),
        }
    }

    /// Nearest first.
    pub fn ancestors(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(self.parent(node), |&node| self.parent(node))
    }

    #[inline]
    pub fn position(&self, node: Node) -> Position {
        match node.anchor() {
            Anchor::Labelled => {
                let column = self.column(node.column());
                Position::new(column.segment, column.start(node.row()), u64::MAX)
            }
            Anchor::Mark => {
                let (mark, segment) = (self.mark_at(node), node.with(Anchor::Labelled).column());
                Position::new(segment, mark.next, mark.text_offset + u64::from(node.row()))
            }
            _ => self.gap_before_text(node).position(),
        }
    }

    /// The segment and the offset of the text in or after an element. It orders such texts more
    /// quickly than their positions do.
    #[inline]
    pub fn text_offset(&self, text: Node) -> Option<(u32, usize)> {
        let (Anchor::FirstText | Anchor::TextAfter) = text.anchor() else { return None };
        let column = self.column(text.with(Anchor::Labelled).column());
        let span = column.span(text.row());
        Some((
            column.segment,
            if text.anchor() == Anchor::FirstText { span.start } else { span.end },
        ))
    }

    /// The first position after a node and all that is inside it.
    pub fn position_after(&self, node: Node) -> Position {
        match self.kind(node) {
            NodeKind::Document | NodeKind::Element => self.gap_after(node).position(),
            _ => self.position(node).next(),
        }
    }

    /// The index of a node's document, in load order.
    pub fn document_of(&self, node: Node) -> usize {
        if self.documents().len() == 1 {
            return 0;
        }
        let node = if node.is_labelled() { node } else { self.parent(node).unwrap_or(node) };
        let column = self.column(node.column());
        let (range, start) =
            (&self.segments[column.segment as usize].documents, column.start(node.row()));
        range.start + self.documents()[range.clone()].partition_point(|doc| doc.nodes.end <= start)
    }

    pub fn document_node(&self, document: usize) -> Node {
        let document = &self.documents()[document];
        Node::new(document.column, document.row)
    }

    /// The attributes of a node, as written.
    pub fn attributes(&self, node: Node) -> impl Iterator<Item = Node> {
        let (segment, inside) = if node.is_labelled() { self.inside(node) } else { (0, 0..0) };
        let nodes = inside.map(move |number| self.node_at(segment, number));
        nodes.take_while(|&node| self.kind(node) == NodeKind::Attribute)
    }

    /// The (prefix, namespace) declarations written on an element.
    pub fn namespace_declarations(&self, element: Node) -> impl Iterator<Item = (&str, &str)> {
        let column = self.column(element.column());
        let (segment, start) = (column.segment, column.start(element.row()));
        let marks = self.marks(segment, Stream::Namespaces);
        let own = marks[marks.partition_point(|mark| mark.parent < start)..].iter();
        own.take_while(move |mark| mark.parent == start)
            .filter_map(move |mark| self.mark_value(segment, mark).split_once('='))
    }

    /// Appends the children of a node, of every kind but attributes, in document order.
    pub fn children(&self, node: Node, out: &mut Vec<Node>) {
        if !matches!(self.kind(node), NodeKind::Document | NodeKind::Element) {
            return;
        }
        let mut text = node.with(Anchor::FirstText);
        if self.is_leaf(node) {
            let is_empty = self.column(node.column()).span(node.row()).is_empty();
            return out.extend((!is_empty).then_some(text));
        }
        let (segment, inside) = self.inside(node);
        loop {
            let gap = self.gap_before_text(text);
            if self.text_end(&gap, node) > gap.text_offset {
                out.push(text);
            }
            if self.mark_in(&gap, node).is_some() {
                let mark = Node::new(segment, gap.next_mark as u32);
                out.push(mark.with(Anchor::Mark));
                text = mark.with(Anchor::TextAfterMark);
            } else if gap.next < inside.end {
                let child = self.node_at(segment, gap.next);
                out.push(child);
                text = child.with(Anchor::TextAfter);
            } else {
                return;
            }
        }
    }

    /// Appends the attributes and child elements of a labelled node, in document order.
    pub fn labelled_children(&self, node: Node, out: &mut Vec<Node>) {
        let (segment, mut inside) = self.inside(node);
        while !inside.is_empty() {
            let child = self.node_at(segment, inside.start);
            inside.start = self.column(child.column()).end(child.row());
            out.push(child);
        }
    }

    /// A labelled node's segment, and the numbers of the labelled nodes inside it.
    fn inside(&self, node: Node) -> (u32, Range<u32>) {
        let column = self.column(node.column());
        (column.segment, column.start(node.row()) + 1..column.end(node.row()))
    }

    fn node_at(&self, segment: u32, number: u32) -> Node {
        let blocks = &self.segments[segment as usize].blocks;
        let (block, order) =
            &blocks[blocks.partition_point(|(block, _)| block.nodes.end <= number)];
        order.get_or_init(|| self.document_order(block))[(number - block.nodes.start) as usize]
    }

    /// The nodes of a block, in document order.
    pub(crate) fn document_order(&self, block: &Block) -> Vec<Node> {
        let mut order = vec![Node::NULL; block.nodes.len()];
        for column in block.columns.clone() {
            for (row, start) in (0..).zip(self.column(column).labels.starts.all()) {
                order[(start - block.nodes.start) as usize] = Node::new(column, row);
            }
        }
        order
    }

    fn mark_at(&self, node: Node) -> &Mark {
        &self.marks(node.with(Anchor::Labelled).column(), Stream::Marks)[node.row() as usize]
    }

    fn mark_text(&self, node: Node) -> &str {
        self.mark_value(node.with(Anchor::Labelled).column(), self.mark_at(node))
    }

    fn gap_before_text(&self, text: Node) -> Gap {
        let anchor = text.with(Anchor::Labelled);
        match text.anchor() {
            Anchor::FirstText => {
                let (segment, inside) = self.inside(anchor);
                let marks = self.marks(segment, Stream::Marks);
                Gap {
                    segment,
                    next: inside.start + self.attributes(anchor).count() as u32,
                    text_offset: self.column(anchor.column()).span(anchor.row()).start,
                    next_mark: marks.partition_point(|mark| mark.next < inside.start),
                }
            }
            Anchor::Labelled | Anchor::TextAfter => self.gap_after(anchor),
            Anchor::Mark | Anchor::TextAfterMark => {
                let Mark { next, text_offset, .. } = *self.mark_at(text);
                let (text_offset, next_mark) = (text_offset as usize, text.row() as usize + 1);
                Gap { segment: anchor.column(), next, text_offset, next_mark }
            }
        }
    }

    fn gap_after(&self, element: Node) -> Gap {
        let (segment, Range { start, end }) = self.inside(element);
        let is_before =
            |mark: &Mark| mark.next < end || mark.next == end && mark.parent + 1 >= start;
        Gap {
            segment,
            next: end,
            text_offset: self.column(element.column()).span(element.row()).end,
            next_mark: self.marks(segment, Stream::Marks).partition_point(is_before),
        }
    }

    /// The mark that is the next child of `parent` after the gap's text, if one is.
    fn mark_in(&self, gap: &Gap, parent: Node) -> Option<&Mark> {
        let mark = self.marks(gap.segment, Stream::Marks).get(gap.next_mark)?;
        let start = self.column(parent.column()).start(parent.row());
        (mark.next == gap.next && mark.parent == start).then_some(mark)
    }

    fn text_end(&self, gap: &Gap, parent: Node) -> usize {
        let span = |node: Node| self.column(node.column()).span(node.row());
        match self.mark_in(gap, parent) {
            Some(mark) => mark.text_offset as usize,
            None if gap.next < self.inside(parent).1.end => {
                span(self.node_at(gap.segment, gap.next)).start
            }
            None => span(parent).end,
        }
    }
}
