//! The plan of a whole query: its rows, then a block or a grouping tree.

use vertq_values::{Number, ValueType};

use super::expr::{Aggregate, Comparison, Expr, Reading};

#[derive(Debug)]
pub struct Plan {
    /// `None` if the query is not a path, and gives one row.
    pub pattern: Option<Expr>,
    /// What each variable stands for.
    pub variables: Vec<Binding>,
    pub joins: Vec<Join>,
    pub filter: Option<Expr>,
    pub output: Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// The node that matched this step of the pattern.
    Step(usize),
    Join,
}

#[derive(Debug)]
pub struct Join {
    pub keeps_unmatched: bool,
    pub path: Expr,
    pub variable: usize,
    pub condition: Expr,
}

#[derive(Debug)]
pub enum Output {
    Rows(Block),
    Groups(Grouping),
}

#[derive(Debug)]
pub struct Block {
    pub fields: Vec<Field>,
    pub distinct: bool,
    pub order: Vec<SortKey>,
    pub limit: Option<usize>,
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub value: Expr,
    /// A row without it is dropped.
    pub required: bool,
    pub list: bool,
    pub content: Content,
}

#[derive(Debug)]
pub enum Content {
    Value(Reading),
    /// Each node as XML.
    Markup,
    Struct(Vec<Field>),
}

#[derive(Debug)]
pub struct SortKey {
    pub value: Expr,
    pub reading: Reading,
    pub descending: bool,
}

/// A node of the grouping tree. Its slots are its keys, then its aggregates.
#[derive(Debug)]
pub struct Grouping {
    pub name: String,
    pub keys: Vec<Key>,
    pub aggregates: Vec<Aggregate>,
    /// Parts of `having` that, once broken, no further row can mend.
    pub bounds: Vec<Bound>,
    pub having: Vec<Expr>,
    /// How many of the first aggregates `having` needs. The rest wait for the groups that it keeps.
    pub aggregates_for_having: usize,
    pub order: Vec<SortKey>,
    pub limit: Option<usize>,
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub struct Key {
    pub name: String,
    pub value: Expr,
    pub reading: Reading,
    pub window: Option<Window>,
}

/// Sizes are in units of `key_type`: its last decimal place, or days.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub key_type: ValueType,
    pub size: i128,
    pub step: i128,
    pub from: Option<i128>,
}

/// An anti-monotonic condition on one aggregate.
#[derive(Debug)]
pub struct Bound {
    pub aggregate: usize,
    pub comparison: Comparison,
    pub limit: Number,
    pub condition: super::expr::Span,
}

#[derive(Debug)]
pub enum Item {
    Value { name: String, value: Expr, reading: Reading },
    Grouping(Grouping),
}

impl Item {
    pub fn name(&self) -> &str {
        match self {
            Self::Value { name, .. } | Self::Grouping(Grouping { name, .. }) => name,
        }
    }
}

impl Field {
    /// Whether some value may turn out not to fit its type.
    pub fn has_pin(&self) -> bool {
        match &self.content {
            Content::Value(reading) => reading.pinned,
            Content::Markup => false,
            Content::Struct(fields) => fields.iter().any(Self::has_pin),
        }
    }
}
