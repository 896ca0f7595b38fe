//! Labels and inverted lists for one document.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;
use roxmltree::{Document, Node, ParsingOptions};

use super::label::Label;
use super::pattern::NodeTest;
use super::values::{Literal, Operator, ValueLists, number};
use crate::Result;

/// A document as TwigStack reads it.
#[derive(Default)]
pub struct Index {
    places: HashMap<String, usize>,
    names: Vec<NameList>,
    values: ValueLists,
    /// All text in document order, so that an element's value is one slice.
    element_text: String,
    attribute_text: String,
    /// Each node's part of one of those two.
    spans: Vec<Range<u32>>,
}

#[derive(Default)]
struct NameList {
    labels: Vec<Label>,
    last_parent: Option<u32>,
    repeats: bool,
    /// Some node has no text, and so no value node.
    has_blanks: bool,
    /// Some node has text only in its descendants, and so no value node.
    has_containers: bool,
    /// The ranks that this name's words and numbers lie within.
    bounds: [Option<Range<usize>>; 2],
}

/// An element whose end is yet to come.
struct Open<'a, 'x> {
    node: Node<'a, 'x>,
    name: usize,
    place: usize,
}

/// A value node, and its parent's name and number.
struct ValueNode {
    label: Label,
    name: usize,
    parent: u32,
    of_attribute: bool,
}

impl Index {
    /// Labels a document. It must be under 4 GB, and need no external DTD.
    pub fn new(xml: &str) -> Result<Self> {
        u32::try_from(xml.len()).map_err(|_| "TwigStack's labels cover at most 4 GB of XML")?;
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(xml, options)?;
        let (mut index, mut open, mut values) = (Self::default(), Vec::<Open>::new(), Vec::new());
        for node in document.root_element().descendants() {
            while let Some(ended) = open.pop_if(|last| Some(last.node) != node.parent()) {
                index.close(&ended, &mut values);
            }
            if node.is_text() {
                index.element_text.push_str(node.text().unwrap_or_default());
            } else if node.is_element() {
                let parent = open.last().map(|last| index.names[last.name].labels[last.place]);
                open.push(index.open(node, parent, &mut values));
            }
        }
        open.iter().rev().for_each(|ended| index.close(ended, &mut values));
        index.list_values(&values);
        Ok(index)
    }

    /// The number of elements, attributes and values.
    pub fn labelled_nodes(&self) -> usize {
        self.spans.len()
    }

    /// The number of distinct names and values.
    pub fn inverted_lists(&self) -> usize {
        self.names.len() + self.values.lists()
    }

    fn label(&mut self, level: u32, span: Range<usize>) -> Label {
        let start = self.spans.len() as u32;
        self.spans.push(span.start as u32..span.end as u32);
        Label { start, end: start, level }
    }

    fn enlist(&mut self, name: &str, label: Label, parent: Option<u32>) -> usize {
        let place = *self.places.entry_ref(name).or_insert(self.names.len());
        if place == self.names.len() {
            self.names.push(NameList::default());
        }
        let list = &mut self.names[place];
        // Between two siblings of one name lie only nodes of later parents.
        list.repeats |= parent.is_some() && list.last_parent >= parent;
        list.last_parent = parent;
        list.labels.push(label);
        place
    }

    fn open<'a, 'x>(
        &mut self,
        node: Node<'a, 'x>,
        parent: Option<Label>,
        values: &mut Vec<ValueNode>,
    ) -> Open<'a, 'x> {
        let level = parent.map_or(1, |parent| parent.level + 1);
        let element = self.label(level, self.element_text.len()..0);
        let name = self.enlist(node.tag_name().name(), element, parent.map(|label| label.start));
        for attribute in node.attributes() {
            let from = self.attribute_text.len();
            self.attribute_text.push_str(attribute.value());
            let mut owner = self.label(level + 1, from..self.attribute_text.len());
            let label = self.label(level + 2, 0..0);
            owner.end = label.start;
            let name = self.enlist(&format!("@{}", attribute.name()), owner, Some(element.start));
            values.push(ValueNode { label, name, parent: owner.start, of_attribute: true });
        }
        Open { node, name, place: self.names[name].labels.len() - 1 }
    }

    fn close(&mut self, &Open { node, name, place }: &Open, values: &mut Vec<ValueNode>) {
        let Label { start, level, .. } = self.names[name].labels[place];
        self.spans[start as usize].end = self.element_text.len() as u32;
        let mut texts = node.children().filter(Node::is_text).filter_map(|child| child.text());
        if texts.any(|text| !text.trim_ascii().is_empty()) {
            let label = self.label(level + 1, 0..0);
            values.push(ValueNode { label, name, parent: start, of_attribute: false });
        } else if self.value(start, false).is_empty() {
            self.names[name].has_blanks = true;
        } else {
            self.names[name].has_containers = true;
        }
        self.names[name].labels[place].end = self.spans.len() as u32 - 1;
    }

    fn list_values(&mut self, values: &[ValueNode]) {
        let text = |node: &ValueNode| (self.value(node.parent, node.of_attribute), node.label);
        let (lists, ranks) = ValueLists::new(&values.iter().map(text).collect::<Vec<_>>());
        for (node, rank) in values.iter().zip(ranks) {
            let bounds = self.names[node.name].bounds[usize::from(lists.is_number(rank))]
                .get_or_insert(rank..rank + 1);
            *bounds = bounds.start.min(rank)..bounds.end.max(rank + 1);
        }
        self.values = lists;
    }

    pub(super) fn value(&self, node: u32, is_attribute: bool) -> &str {
        let text = if is_attribute { &self.attribute_text } else { &self.element_text };
        let span = &self.spans[node as usize];
        text[span.start as usize..span.end as usize].trim_ascii()
    }

    fn named(&self, name: &str) -> Option<&NameList> {
        self.places.get(name).map(|&place| &self.names[place])
    }

    /// False only if no node has two children called `name`.
    pub(super) fn may_repeat(&self, name: &str) -> bool {
        self.named(name).is_some_and(|list| list.repeats)
    }

    /// The ranks of the values that pass a comparison, less those beyond any that `name` has.
    pub(super) fn ranks(
        &self,
        name: &str,
        operator: Operator,
        literal: Literal<'_>,
    ) -> Result<Range<usize>> {
        let Some(list) = self.named(name) else { return Ok(0..0) };
        let blank_passes = match (operator, literal) {
            (_, Literal::Number(_)) | (Operator::Greater, _) => false,
            (Operator::Equal | Operator::GreaterOrEqual, Literal::Text(text)) => text.is_empty(),
            (_, Literal::Text(text)) => number(text).is_none(),
        };
        if list.has_containers || (list.has_blanks && blank_passes) {
            return Err(format!("some `{name}` has no value node to compare").into());
        }
        let ranks = self.values.ranks(operator, literal);
        let bounds = &list.bounds[usize::from(self.values.is_number(ranks.start))];
        Ok(bounds.as_ref().map_or(0..0, |bounds| overlap(bounds, &ranks)))
    }

    pub(super) fn list(&self, test: &NodeTest<'_>) -> Cow<'_, [Label]> {
        match test {
            NodeTest::Name(name) => {
                Cow::Borrowed(self.named(name).map_or(&[], |list| &list.labels))
            }
            NodeTest::Values(ranks) => self.values.merged(ranks),
        }
    }
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}
