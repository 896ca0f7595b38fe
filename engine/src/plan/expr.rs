//! Expressions with their names resolved and their kinds known.

use std::sync::Arc;

use regex::Regex;
use vertq_semantic::table::ColumnId;
use vertq_values::{Number, ValueType};

pub use vertq_syntax::twig::Operator;
pub use vertq_syntax::{Axis, Span};
pub use vertq_values::Comparison;

/// Sorted, without duplicates.
pub type Columns = Arc<[ColumnId]>;

#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub kind: Kind,
    pub uses: Uses,
    pub span: Span,
}

/// XPath's four types.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Nodes(Places),
    Text,
    Number,
    Boolean,
}

/// Where the path summary says that nodes can be.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Places {
    pub columns: Columns,
    /// Text, comments or processing instructions may be among them.
    pub unlabelled: bool,
}

#[derive(Clone, Debug)]
pub enum Op {
    Text(Arc<str>),
    Number(Number),
    Boolean(bool),
    Context,
    /// The context node's document.
    Root,
    /// The documents with these indices, or all.
    Documents(Option<Vec<usize>>),
    Variable(usize),
    /// A key or an aggregate of a group.
    Slot(usize, Numeric),
    Path(Box<Expr>, Vec<Step>),
    Filter(Box<Expr>, Vec<Expr>),
    /// `all`: the nodes of the first, in the rows where the second finds any.
    Provided(Box<[Expr; 2]>),
    Union(Vec<Expr>),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Compare(Comparison, Box<[Expr; 2]>),
    Arithmetic(Operator, Box<[Expr; 2]>),
    Call(Function, Vec<Expr>),
    /// `matches` with a pattern that is known before the query runs.
    Matches(Box<Expr>, Regex),
    /// An aggregate over each row's own nodes.
    Aggregate(Box<Aggregate>),
    /// Every element that `id()` can find.
    Identified,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub axis: Axis,
    /// The columns that pass the node test and that the step can reach.
    pub columns: Columns,
    pub unlabelled: Option<Unlabelled>,
    pub predicates: Vec<Expr>,
    /// The node test as `explain` shows it.
    pub label: Arc<str>,
}

/// A node test that nodes without labels can pass.
#[derive(Clone, Debug)]
pub enum Unlabelled {
    Any,
    Text,
    Comment,
    Instruction(Option<String>),
}

/// What an expression's value depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Uses {
    /// The context node, or the slots of a group.
    pub context: bool,
    pub position: bool,
    pub root: bool,
    /// One bit for each variable.
    pub variables: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Last,
    Position,
    Count,
    Id,
    LocalName,
    NamespaceUri,
    Name,
    String,
    Concat,
    StartsWith,
    EndsWith,
    Contains,
    SubstringBefore,
    SubstringAfter,
    Substring,
    StringLength,
    NormalizeSpace,
    Translate,
    LowerCase,
    UpperCase,
    Matches,
    StringJoin,
    Xml,
    Source,
    Boolean,
    Not,
    Lang,
    Number,
    Negate,
    Floor,
    Ceiling,
    Round,
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub function: Reducer,
    /// `None` for `count()`.
    pub argument: Option<Expr>,
    pub distinct: Distinct,
    /// How the argument's values are read.
    pub input: Reading,
    pub output: Numeric,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reducer {
    Count,
    Sum,
    Average,
    Min,
    Max,
    Median,
    Mode,
    Largest(usize),
    Smallest(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distinct {
    No,
    Values,
    /// By declared key, else by node.
    Objects,
}

/// How values become a typed column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub value_type: ValueType,
    /// The user chose the type, so a value that does not fit is an error and not a null.
    pub pinned: bool,
}

/// A type, with a bound on the digits before the point if it is an exact number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numeric {
    pub value_type: ValueType,
    pub whole_digits: u16,
}

/// A predicate that takes one node by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    /// Counted from zero.
    Nth(usize),
    Last,
}

impl Reading {
    pub fn inferred(value_type: ValueType) -> Self {
        Self { value_type, pinned: false }
    }
}

impl Uses {
    fn with(self, other: Self) -> Self {
        Self {
            context: self.context || other.context,
            position: self.position || other.position,
            root: self.root || other.root,
            variables: self.variables | other.variables,
        }
    }

    /// The value is the same for all rows of a document.
    pub fn is_shared(self) -> bool {
        !self.context && !self.position && self.variables == 0
    }
}

impl Kind {
    pub fn of(value_type: ValueType) -> Self {
        match value_type {
            ValueType::Boolean => Self::Boolean,
            number if number.is_number() => Self::Number,
            _ => Self::Text,
        }
    }
}

impl Expr {
    pub fn new(op: Op, kind: Kind, span: Span) -> Self {
        let all = |exprs: &[Expr]| exprs.iter().fold(Uses::default(), |uses, e| uses.with(e.uses));
        // A predicate has a context of its own, and shares only the variables.
        let inner = |uses: Uses, predicates: &[Expr]| Uses {
            variables: uses.variables | all(predicates).variables,
            ..uses
        };
        let none = Uses::default();
        let uses = match &op {
            Op::Text(_) | Op::Number(_) | Op::Boolean(_) | Op::Documents(_) | Op::Identified => {
                none
            }
            Op::Context | Op::Slot(..) => Uses { context: true, ..none },
            Op::Root => Uses { root: true, ..none },
            Op::Variable(index) => Uses { variables: 1 << index, ..none },
            Op::Path(base, steps) => {
                steps.iter().fold(base.uses, |uses, s| inner(uses, &s.predicates))
            }
            Op::Filter(base, predicates) => inner(base.uses, predicates),
            Op::Call(Function::Position | Function::Last, _) => Uses { position: true, ..none },
            Op::Union(terms) | Op::Or(terms) | Op::And(terms) | Op::Call(_, terms) => all(terms),
            Op::Compare(_, sides) | Op::Arithmetic(_, sides) | Op::Provided(sides) => {
                all(&sides[..])
            }
            Op::Matches(text, _) => text.uses,
            Op::Aggregate(aggregate) => all(aggregate.argument.as_slice()),
        };
        Self { op, kind, uses, span }
    }

    /// `base` followed by `steps`, as one flat path.
    pub fn path(base: Expr, steps: Vec<Step>, span: Span) -> Self {
        let Some(last) = steps.last() else { return Self { span, ..base } };
        let kind = Kind::Nodes(last.places());
        match base.op {
            Op::Path(base, mut earlier) => {
                earlier.extend(steps);
                Self::new(Op::Path(base, earlier), kind, span)
            }
            _ => Self::new(Op::Path(Box::new(base), steps), kind, span),
        }
    }

    pub fn places(&self) -> Option<&Places> {
        match &self.kind {
            Kind::Nodes(places) => Some(places),
            _ => None,
        }
    }

    pub fn is_nodes(&self) -> bool {
        self.places().is_some()
    }

    /// The start of a path and its steps; any other expression is a path of no steps.
    pub fn as_path(&self) -> (&Expr, &[Step]) {
        match &self.op {
            Op::Path(base, steps) => (base, steps),
            _ => (self, &[]),
        }
    }

    /// As a predicate, it depends on where a node stands among the others.
    pub fn is_positional(&self) -> bool {
        self.uses.position || self.kind == Kind::Number
    }

    pub fn as_pick(&self) -> Option<Pick> {
        match &self.op {
            Op::Call(Function::Last, _) => Some(Pick::Last),
            Op::Number(number) => {
                let position = usize::try_from(number.units_at(0)?).ok()?;
                position.checked_sub(1).map(Pick::Nth)
            }
            _ => None,
        }
    }

    /// The conditions that must all hold for this one to.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        match &self.op {
            Op::And(terms) => terms.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }
}

impl Step {
    pub fn places(&self) -> Places {
        Places { columns: self.columns.clone(), unlabelled: self.unlabelled.is_some() }
    }

    pub fn without_predicates(&self) -> Self {
        let Self { axis, columns, unlabelled, label, .. } = self;
        let (columns, unlabelled, label) = (columns.clone(), unlabelled.clone(), label.clone());
        Self { axis: *axis, columns, unlabelled, label, predicates: Vec::new() }
    }

    /// The leading predicates that test each node on its own, whatever it was reached from.
    pub fn free_predicates(&self) -> &[Expr] {
        let free =
            self.predicates.iter().take_while(|p| !p.is_positional() && p.uses.variables == 0);
        &self.predicates[..free.count()]
    }

    pub fn is_context_free(&self) -> bool {
        self.free_predicates().len() == self.predicates.len()
    }

    pub fn fits_twig(&self) -> bool {
        self.axis.is_downward() && self.unlabelled.is_none() && self.is_context_free()
    }
}
