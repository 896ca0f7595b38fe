//! The syntax tree, and a parser that reads characters directly, since no word is reserved.

mod cursor;
mod expression;
mod query;

pub use query::parse;

use crate::axis::Axis;
use crate::number::Number;
use crate::value::Value;

pub struct Query {
    pub distinct: bool,
    pub source: Term,
    pub joins: Vec<Join>,
    pub condition: Option<Expr>,
    pub shape: Shape,
    pub order: Vec<Sort>,
    pub limit: Option<usize>,
}

pub struct Join {
    pub keeps_unmatched: bool,
    pub path: Expr,
    pub variable: String,
    pub condition: Expr,
}

pub enum Shape {
    Plain,
    Block(Vec<Member>),
    Aggregate(Vec<Item>),
    Grouping(Grouping),
}

/// An expression that can be a column.
#[derive(Clone)]
pub struct Term {
    pub name: String,
    pub expr: Expr,
}

pub enum Member {
    Star,
    Field(Field),
}

pub struct Field {
    pub term: Term,
    pub all: bool,
    pub optional: bool,
    pub block: Option<Vec<Member>>,
    pub pin: Option<Pin>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Pin {
    List,
    Type(Type),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Text,
    Int,
    Decimal,
    Float,
    Bool,
    Date,
    Time,
    Timestamp,
}

#[derive(Default)]
pub struct Grouping {
    pub name: String,
    pub keys: Vec<Key>,
    pub having: Vec<Expr>,
    pub order: Vec<Sort>,
    pub limit: Option<usize>,
    pub items: Vec<Item>,
}

pub struct Key {
    pub term: Term,
    pub window: Option<Window>,
}

pub struct Window {
    pub size: Number,
    pub step: Number,
    pub from: Option<Number>,
}

pub enum Item {
    Total(Term),
    Grouping(Grouping),
}

pub struct Sort {
    pub expr: Expr,
    pub descending: bool,
}

#[derive(Clone)]
pub enum Expr {
    Constant(Value),
    Variable(String),
    Call {
        name: String,
        distinct: bool,
        arguments: Vec<Expr>,
    },
    Negate(Box<Expr>),
    Binary(Box<Expr>, Operator, Box<Expr>),
    /// `path?` in a condition.
    Optional(Box<Expr>),
    Filter(Box<Expr>, Vec<Expr>),
    Path(Start, Vec<Step>),
    /// The test, and the two results.
    If(Box<[Expr; 3]>),
    /// `path/f(x)`
    Map(Box<Expr>, Box<Expr>),
}

impl Expr {
    /// Whether it is `string(x)`, or the least or greatest of those.
    pub fn ranks_as_text(&self) -> bool {
        match self {
            Expr::Call { name, arguments, .. } if name == "min" || name == "max" => {
                arguments[0].ranks_as_text()
            }
            Expr::Call { name, .. } => name == "string",
            _ => false,
        }
    }

    /// The name, if the expression is nothing but one.
    pub fn bare_name(&self) -> Option<&str> {
        match self {
            Expr::Path(Start::Context, steps) => match steps.as_slice() {
                [step] if step.bare && step.predicates.is_empty() => step.local_name(),
                _ => None,
            },
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Union,
}

#[derive(Clone)]
pub enum Start {
    Root,
    Context,
    Nodes(Box<Expr>),
}

#[derive(Clone)]
pub struct Step {
    pub axis: Axis,
    pub test: Test,
    pub predicates: Vec<Expr>,
    /// Written with no axis and no prefix, so it may name a step of the main path or a column.
    pub bare: bool,
}

impl Step {
    pub fn new(axis: Axis, test: Test) -> Step {
        Step { axis, test, predicates: Vec::new(), bare: false }
    }

    /// What `//` abbreviates.
    pub fn any_depth() -> Step {
        Step::new(Axis::DescendantOrSelf, Test::Node)
    }

    pub fn local_name(&self) -> Option<&str> {
        match &self.test {
            Test::Name { local, .. } => local.as_deref(),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub enum Test {
    /// A part that is None matches anything.
    Name {
        uri: Option<String>,
        local: Option<String>,
    },
    Node,
    Text,
    Comment,
    Instruction(Option<String>),
}
