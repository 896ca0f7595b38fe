//! The syntax tree.

use vertq_semantic::model::DeclaredType;
use vertq_values::{Arithmetic, Comparison};

use crate::{Axis, Span};

#[derive(Clone, Debug)]
pub struct Query {
    pub distinct: bool,
    pub pattern: Expr,
    pub joins: Vec<Join>,
    pub filter: Option<Expr>,
    pub shape: Shape,
    pub order: Vec<SortKey>,
    pub limit: Option<Expr>,
    /// How deeply it nests.
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub struct Join {
    pub keeps_unmatched: bool,
    pub path: Expr,
    pub variable: (String, Span),
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Values,
    Block(Vec<BlockItem>),
    /// `aggregate { ... }` is a grouping without keys.
    Groups(Box<Grouping>),
}

#[derive(Clone, Debug)]
pub enum BlockItem {
    Star(Span),
    Field(Box<Field>),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub alias: Option<String>,
    pub all: bool,
    pub value: Expr,
    pub optional: bool,
    pub block: Option<Vec<BlockItem>>,
    pub pin: Option<DeclaredType>,
    /// The precision and the scale of a decimal.
    pub digits: Option<(u8, u8)>,
    pub list: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Grouping {
    pub span: Span,
    pub alias: Option<String>,
    pub keys: Vec<Key>,
    pub having: Vec<Expr>,
    pub order: Vec<SortKey>,
    pub limit: Option<Expr>,
    pub items: Vec<Total>,
}

#[derive(Clone, Debug)]
pub struct Key {
    pub alias: Option<String>,
    pub value: Expr,
    pub window: Option<Window>,
}

#[derive(Clone, Debug)]
pub struct Window {
    pub size: Expr,
    pub step: Option<Expr>,
    pub from: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Total {
    Value { alias: Option<String>, value: Expr },
    Grouping(Grouping),
}

#[derive(Clone, Debug)]
pub struct SortKey {
    pub value: Expr,
    pub descending: bool,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Text(String),
    /// As written.
    Number(String),
    Variable(String),
    Path(Start, Vec<Step>),
    /// `(a | b)[1]`
    Filter(Box<Expr>, Vec<Expr>),
    /// `hobby?` in a condition.
    Optional(Box<Expr>),
    Call {
        name: String,
        distinct: bool,
        arguments: Vec<Expr>,
    },
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Union(Vec<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    Arithmetic(Arithmetic, Box<[Expr; 2]>),
    Negate(Box<Expr>),
    /// The test, and the two results.
    If(Box<[Expr; 3]>),
    /// `()` or `(a, b)`
    List(Vec<Expr>),
    /// `path/f(x)`: the second for each item of the first.
    Map(Box<[Expr; 2]>),
}

#[derive(Clone, Debug)]
pub enum Start {
    Context,
    Root,
    Expr(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub span: Span,
    /// It follows `//`.
    pub at_any_depth: bool,
    pub axis: Axis,
    /// It is a name alone, with no axis or `@`.
    pub bare: bool,
    pub test: NodeTest,
    pub predicates: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NodeTest {
    /// `local` is `None` for `*`.
    Name {
        prefix: Option<String>,
        local: Option<String>,
    },
    Node,
    Text,
    Comment,
    Instruction(Option<String>),
}
