//! A subtree as the markup that it was loaded from, for writing XML and for copying documents.

use std::borrow::Cow;

use crate::{Collection, Mark, NameKind, Node, Stream};

#[derive(Clone, Copy, Debug)]
pub enum Markup<'a> {
    /// A start tag, with the index of its name in [`Collection::names`].
    Open(u32),
    Close(u32),
    Attribute(u32, &'a str),
    /// One of [`Mark`]'s kinds, and its value.
    Mark(u32, &'a str),
    Text(&'a str),
}

/// An element that has started, or the document.
struct Open {
    name: Option<u32>,
    start: u32,
    end: u32,
    text_end: usize,
}

impl Collection {
    /// Passes the markup of an element or a document to `visit`, in document order.
    pub fn replay<'a, E>(
        &'a self,
        root: Node,
        mut visit: impl FnMut(Markup<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let column = self.column(root.column());
        let (segment, first, last) =
            (column.segment, column.start(root.row()), column.end(root.row()));
        let view = &self.segments[segment as usize];
        let marks = self.marks(segment, Stream::Marks);
        let mut marks = &marks[marks.partition_point(|mark| mark.next <= first)..];
        let namespaces = self.marks(segment, Stream::Namespaces);
        let mut namespaces = &namespaces[namespaces.partition_point(|mark| mark.parent < first)..];
        let mut written = column.span(root.row()).start;
        let mut text_until = |offset: usize| {
            let range = std::mem::replace(&mut written, offset)..offset;
            (!range.is_empty())
                .then(|| Markup::Text(view.streams[Stream::Text as usize].text(range)))
        };
        let mut open: Vec<Open> = Vec::new();
        let (mut order, mut order_start) = (Cow::Borrowed(&[][..]), first);

        for number in first..=last {
            while let Some(parent) = open.last() {
                let own = |mark: &&Mark| mark.next == number && mark.parent == parent.start;
                if let Some(mark) = marks.first().filter(own) {
                    text_until(mark.text_offset as usize).map(&mut visit).transpose()?;
                    visit(Markup::Mark(mark.kind, self.mark_value(segment, mark)))?;
                    marks = &marks[1..];
                } else if parent.end == number {
                    text_until(parent.text_end).map(&mut visit).transpose()?;
                    parent.name.map(Markup::Close).map(&mut visit).transpose()?;
                    open.pop();
                } else {
                    break;
                }
            }
            if number == last {
                break;
            }
            if (number - order_start) as usize >= order.len() {
                let at = view.blocks.partition_point(|(block, _)| block.nodes.end <= number);
                let (block, kept) = &view.blocks[at];
                order_start = block.nodes.start;
                // A subtree that spans whole blocks is not worth keeping their order in memory for.
                order = if first <= block.nodes.start && block.nodes.end <= last {
                    Cow::Owned(self.document_order(block))
                } else {
                    Cow::Borrowed(kept.get_or_init(|| self.document_order(block)).as_slice())
                };
            }
            let node = order[(number - order_start) as usize];
            let (column, kind) = (self.column(node.column()), self.name_of(node.column()).kind);
            if kind == NameKind::Attribute {
                visit(Markup::Attribute(column.name, column.raw(node.row())))?;
                continue;
            }
            let span = column.span(node.row());
            text_until(span.start).map(&mut visit).transpose()?;
            let name = (kind == NameKind::Element).then_some(column.name);
            name.map(Markup::Open).map(&mut visit).transpose()?;
            open.push(Open {
                name,
                start: number,
                end: column.end(node.row()),
                text_end: span.end,
            });
            while let Some(mark) = namespaces.first().filter(|mark| mark.parent == number) {
                visit(Markup::Mark(mark.kind, self.mark_value(segment, mark)))?;
                namespaces = &namespaces[1..];
            }
        }
        Ok(())
    }
}
