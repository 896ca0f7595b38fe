//! The kinds of column, and how each is filled for a batch of rows.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array};
use arrow_schema::Field;
use vertq_exec::{array, data_type, text_array};
use vertq_functions::Environment;
use vertq_functions::operators::{Cast, Coercion};
use vertq_semantic::model::{ChildStep, own_texts};
use vertq_semantic::{Collection, Node, markup};
use vertq_values::ValueType;

use super::row::Row;
use crate::Result;
use crate::output::XML_METADATA;

pub(super) struct Shared {
    pub environment: Environment,
    pub table_names: Vec<String>,
}

pub(super) struct Column {
    pub name: String,
    /// The list of rows that it starts from.
    pub list: usize,
    /// The way from a row's node to the cell's.
    pub steps: Vec<Step>,
    pub cell: Cell,
}

pub(super) enum Step {
    Child(ChildStep),
    OwnText,
    /// Keeps the nodes of the rows that are marked.
    Only(Vec<bool>),
}

pub(super) enum Cell {
    Id,
    ParentTable,
    ParentId,
    Ordinal,
    /// The file of a root element.
    Source,
    Value(ValueType),
    /// The value even of a node that is `xsi:nil`.
    Text,
    /// An element that has others inside it, as XML.
    Xml,
    Namespace,
    /// For each row, an index into the texts.
    Listed(Vec<usize>, Vec<String>),
}

impl Column {
    pub fn new(name: impl Into<String>, cell: Cell) -> Self {
        Self { name: name.into(), list: 0, steps: Vec::new(), cell }
    }

    pub fn field(&self, name: String) -> Field {
        let value_type = match self.cell {
            Cell::Id | Cell::ParentId | Cell::Ordinal => ValueType::Integer,
            Cell::Value(value_type) => value_type,
            _ => ValueType::Text,
        };
        let mark =
            matches!(self.cell, Cell::Xml).then(|| (XML_METADATA.to_owned(), "true".to_owned()));
        let metadata: std::collections::HashMap<_, _> = mark.into_iter().collect();
        Field::new(name, data_type(value_type), true).with_metadata(metadata)
    }

    pub fn array(
        &self,
        shared: &Shared,
        lists: &[Vec<Row>],
        range: Range<usize>,
    ) -> Result<ArrayRef> {
        let data = shared.environment.data();
        let rows = lists[self.list][range.clone()].iter();
        let nodes =
            rows.clone().zip(range.clone()).map(|(row, index)| self.node(data, row.node, index));
        let numbers = |numbers: Int64Array| Ok(Arc::new(numbers) as ArrayRef);
        match &self.cell {
            Cell::Id => numbers(range.map(|index| index as i64 + 1).collect()),
            Cell::ParentId => numbers(rows.map(|row| Some(row.parent?.id())).collect()),
            Cell::Ordinal => numbers(rows.map(|row| i64::from(row.ordinal)).collect()),
            Cell::ParentTable => optional_texts(
                data,
                rows.map(|row| Some(&*shared.table_names[row.parent?.table()])),
            ),
            Cell::Source => optional_texts(
                data,
                rows.map(|row| {
                    row.parent
                        .is_none()
                        .then(|| &*data.documents()[data.document_of(row.node)].source)
                }),
            ),
            Cell::Value(value_type) => {
                let nodes: Vec<_> = nodes.map(|node| node.unwrap_or(Node::NULL)).collect();
                let cast = Cast::new(*value_type, true, Coercion::Trimmed);
                array(data, cast.of_nodes(&shared.environment, &nodes)?)
            }
            Cell::Text => {
                optional_texts(data, nodes.map(|node| Some(Coercion::Trimmed.value(data, node?))))
            }
            Cell::Xml => {
                let texts: Vec<_> = nodes.map(|node| xml(data, node?)).collect();
                optional_texts(data, texts.iter().map(Option::as_deref))
            }
            Cell::Namespace => optional_texts(
                data,
                nodes.map(|node| {
                    let node = node.filter(|node| node.is_labelled())?;
                    Some(&*data.name_of(node.column()).namespace).filter(|own| !own.is_empty())
                }),
            ),
            Cell::Listed(indices, texts) => {
                optional_texts(data, indices[range].iter().map(|&at| Some(&*texts[at])))
            }
        }
    }

    fn node(&self, data: &Collection, from: Node, index: usize) -> Option<Node> {
        self.steps.iter().try_fold(from, |node, step| match step {
            Step::Child(step) => {
                let mut only = None;
                step.each(data, node, |child| only = Some(child));
                only
            }
            Step::OwnText => own_texts(data, node).pop(),
            Step::Only(marked) => marked[index].then_some(node),
        })
    }
}

fn optional_texts<'t>(
    data: &Collection,
    texts: impl Iterator<Item = Option<&'t str>>,
) -> Result<ArrayRef> {
    let (valid, texts): (Vec<_>, Vec<_>) =
        texts.map(|text| (text.is_some(), text.unwrap_or(""))).unzip();
    text_array(data, &texts, valid.contains(&false).then(|| valid.into()))
}

fn xml(data: &Collection, node: Node) -> Option<String> {
    let size = data.column(node.column()).labels.sizes.get_u32(node.row()) as usize;
    (size > 0 && size > data.attributes(node).count()).then(|| {
        let mut text = String::new();
        markup::append(data, node, &mut text);
        text
    })
}
