//! The plan: plain data. Operators pass rows of variables on; expressions give each row a sequence.

use std::sync::Arc;

use vertq_functions::Function;
use vertq_functions::aggregates::AggregateFunction;
use vertq_functions::operators::{Cast, Coercion, Conversion, ValueTest};
use vertq_semantic::table::ColumnId;
use vertq_syntax::{Axis, KindTest, NameTest, SequenceType, Span};
use vertq_values::{Arithmetic, Atomic, Collation, Comparison, Number, ValueType};

use crate::numeric::Numeric;
use crate::operation::Operation;
use crate::uses::{Uses, Variable};

/// A table. A query's first operator gets one row, which has no variables.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Each takes the rows of the one before it.
    pub operators: Vec<Operator>,
    pub fields: Vec<Field>,
}

/// A nested plan runs for many outer rows at once. Each outer row's own rows stay together, and are
/// grouped, sorted and limited by themselves.
#[derive(Clone, Debug)]
pub enum Operator {
    /// A row for each node of a path. It is the first operator, of a plan that runs once.
    Scan(Box<RowScan>),
    /// A row for each item of each row's sequence.
    Unnest {
        value: Expr,
        variable: Variable,
        position: Option<Variable>,
        keeps_empty: bool,
    },
    Bind {
        value: Expr,
        variable: Variable,
    },
    /// It may stop once it has `enough` rows.
    Filter {
        conditions: Vec<Condition>,
        enough: Option<usize>,
    },
    /// A row for each group, which remembers its members. With `of_members`, the rows are groups
    /// already, and each one's members are split.
    Group {
        name: String,
        keys: Vec<Key>,
        of_members: bool,
    },
    /// Drops each group as soon as its members break a bound.
    Prune(Box<Bound>),
    /// Binds aggregates of each group's members.
    Aggregate(Vec<(Variable, Aggregate)>),
    /// Ties keep their order. With a `limit`, only so many rows are kept.
    Sort {
        keys: Vec<SortKey>,
        limit: Option<usize>,
    },
    /// Keeps the first of the rows whose fields are equal.
    Distinct {
        fields: Vec<Field>,
        enough: Option<usize>,
    },
    Limit(usize),
    /// XQuery's `group by`: a row for each group, in the order of their first members. Each of
    /// `members` binds the values that an expression has in all of them.
    GroupBy {
        keys: Vec<GroupingKey>,
        members: Vec<(Variable, Expr)>,
    },
    /// As [`Self::Sort`], by values of any type.
    OrderBy {
        keys: Vec<OrderKey>,
        limit: Option<usize>,
    },
    /// Numbers the rows from one.
    Number(Variable),
    /// A row for each window on each row's sequence.
    Windows(Box<Windows>),
}

/// Its value is at most one atomic value, as is that of an [`OrderKey`].
#[derive(Clone, Debug)]
pub struct GroupingKey {
    pub variable: Variable,
    pub value: Expr,
    pub collation: Collation,
}

#[derive(Clone, Debug)]
pub struct OrderKey {
    pub value: Expr,
    pub is_descending: bool,
    pub empty_is_greatest: bool,
    pub collation: Collation,
}

#[derive(Clone, Debug)]
pub struct Windows {
    pub source: Expr,
    pub variable: Variable,
    pub is_sliding: bool,
    pub start: Edge,
    /// Without one, a window ends where the next starts.
    pub end: Option<Edge>,
    /// A window that never ends is dropped.
    pub needs_end: bool,
}

/// The test for the first or the last item of a window, and the variables that describe that item.
#[derive(Clone, Debug)]
pub struct Edge {
    pub current: Option<Variable>,
    pub position: Option<Variable>,
    pub previous: Option<Variable>,
    pub next: Option<Variable>,
    pub when: Expr,
}

#[derive(Clone, Debug)]
pub struct RowScan {
    pub path: Expr,
    pub variable: Variable,
    /// Variables for the nearest nodes that matched steps of the path, by the step's index.
    pub steps: Vec<(usize, Variable)>,
    /// Joined paths whose values shrink the lists before the match.
    pub reductions: Vec<Reduction>,
    /// Conditions on the rows, each with the twig that answers it where the rows are many.
    pub required: Vec<(Condition, Twig)>,
}

/// A semi-join: only nodes whose `property` has a value of some partner's `key` can match.
#[derive(Clone, Debug)]
pub struct Reduction {
    pub partners: Expr,
    pub variable: Variable,
    pub key: Expr,
    pub property: Expr,
    pub coercion: Coercion,
    /// How many rows the scan is estimated to have without it.
    pub rows: f64,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub test: Expr,
    /// The name and the text of the field that it requires. A note counts the rows that it drops.
    pub field: Option<(String, String)>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: String,
    pub value: Expr,
    pub list: bool,
    pub role: Role,
    pub content: Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Optional,
    /// A filter has dropped the rows without it.
    Required,
    /// A key of a group.
    Key,
    /// An aggregate's list, which is null if it is empty.
    Total,
}

#[derive(Clone, Debug)]
pub enum Content {
    Value(Cast),
    /// Each node as XML.
    Markup,
    /// Fields that have each item as their focus.
    Struct(Vec<Field>),
    /// The rows of a nested plan. The field's own value is not used.
    Rows(Plan),
}

#[derive(Clone, Debug)]
pub struct SortKey {
    pub value: Expr,
    pub cast: Cast,
    pub descending: bool,
    /// Texts rank as numbers if all that are ranked together are numbers.
    pub ranks_numerals: bool,
    /// No two such texts tie, as `7` and `07` otherwise do.
    pub is_total: bool,
}

#[derive(Clone, Debug)]
pub struct Key {
    pub variable: Variable,
    pub value: Expr,
    pub cast: Cast,
    pub window: Option<Window>,
}

/// Sizes are in units of `key_type`: its last decimal place, days, or ticks.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub key_type: ValueType,
    pub size: i128,
    pub step: i128,
    /// Where one window starts.
    pub origin: i128,
    /// That one is the first.
    pub is_bounded: bool,
    /// If given, the sizes and the origin are in months instead.
    pub ticks_per_day: Option<i64>,
}

/// An anti-monotonic condition: once broken, no further member can mend it.
#[derive(Clone, Debug)]
pub struct Bound {
    pub aggregate: Aggregate,
    pub comparison: Comparison,
    pub limit: Number,
    pub condition: Span,
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub function: &'static AggregateFunction,
    /// `None` for `count()`.
    pub argument: Option<Expr>,
    /// The second argument, as in `maxN(price, 3)`.
    pub length: usize,
    pub distinct: Distinct,
    pub input: Cast,
    pub output: Numeric,
    /// As for a [`SortKey`].
    pub ranks_numerals: bool,
    /// The statistics show that no value is below zero.
    pub is_never_negative: bool,
    /// It gives the text of the node that it chose. A time has many spellings, and only that one
    /// equals the node.
    pub as_written: bool,
    /// As in XPath 1.0, one value that is not a number makes the result none.
    pub is_spoilt_by_nan: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distinct {
    No,
    Values,
    /// By declared key, else by node.
    Objects,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub op: Op,
    pub kind: Kind,
    pub uses: Uses,
    pub span: Span,
    /// If not, the items may come in any order.
    pub is_ordered: bool,
    /// Its number in the plan, under which the executor keeps what it builds for it.
    pub id: u32,
}

// Planning moves expressions often, and a larger one is moved by a call.
const _: () = assert!(size_of::<Expr>() <= 128);

/// What is known of a value before the query runs.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Distinct nodes of the database, in document order.
    Nodes(Places),
    /// One text, number or boolean. A key or an aggregate that is null is none.
    Text,
    Number,
    Boolean,
    Other(SequenceType),
}

/// Sorted, without duplicates.
pub type Columns = Arc<[ColumnId]>;

/// Where the path summary says that nodes can be.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Places {
    pub columns: Columns,
    /// Text, comments or processing instructions may be among them.
    pub unlabelled: bool,
}

#[derive(Clone, Debug)]
pub enum Op {
    Literal(Atomic),
    Variable(Variable),
    /// The document of the focus.
    Root,
    /// The documents with these indices, or all.
    Documents(Option<Vec<usize>>),
    /// Every element that `id()` can find.
    Identified,
    Path(Box<Expr>, Vec<Step>),
    Filter(Box<Expr>, Vec<Expr>),
    /// A filter whose positions count among the children of each parent.
    FilterSiblings(Box<Expr>, Vec<Expr>),
    /// As a predicate: `position()` compares so with a number that is the same for all items.
    AtPosition(Comparison, Box<Expr>),
    /// `all`: the items of the first, in the rows where the second is true.
    Provided(Box<[Expr; 2]>),
    Union(Vec<Expr>),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Not(Box<Expr>),
    Count(Box<Expr>),
    /// It holds if it holds for any pair of items.
    Compare(Comparison, Coercion, Box<[Expr; 2]>),
    Arithmetic(Arithmetic, Coercion, Box<[Expr; 2]>),
    Convert(Conversion, Coercion, Box<Expr>),
    Call(&'static Function, Vec<Expr>),
    /// An aggregate of each row's own items.
    Aggregate(Box<Aggregate>),
    /// The second for each item of the first, which is in the variable.
    Map(Variable, Box<[Expr; 2]>),
    /// The expression for each row that the operators make of this one.
    Loop(Vec<Operator>, Box<Expr>),
    /// It is computed once, or once for each document if it uses the root.
    Invariant(Box<Expr>),
    /// A path that is matched for all documents at once.
    Scan(Box<Scan>),
    Join(Box<Join>),
    Apply(Operation, Vec<Expr>),
    /// Each test with its result, and the result if none holds.
    If(Vec<[Expr; 2]>, Box<Expr>),
    /// Where it fails, the first of the others that names the error. The variable then holds an
    /// array of the [`ERROR_PARTS`].
    Try(Box<Expr>, Variable, Vec<(Vec<NameTest>, Expr)>),
    Navigate(Box<Navigation>),
}

/// The variables of a `catch`.
pub const ERROR_PARTS: [&str; 7] =
    ["code", "description", "value", "module", "line-number", "column-number", "additional"];

/// A step without predicates from nodes of any tree, in any order.
#[derive(Clone, Debug)]
pub struct Navigation {
    pub from: Expr,
    /// For those of the database.
    pub step: Step,
    pub test: KindTest,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub axis: Axis,
    /// The columns that pass the node test and that the step can reach.
    pub columns: Columns,
    pub unlabelled: Option<Unlabelled>,
    /// Text that is all whitespace does not pass.
    pub skips_blank: bool,
    pub predicates: Vec<Expr>,
    /// The node test as `explain` shows it.
    pub label: Arc<str>,
    /// As an expression's.
    pub id: u32,
}

/// A node test that nodes without labels can pass.
#[derive(Clone, Debug)]
pub enum Unlabelled {
    Any,
    Text,
    Comment,
    Instruction(Option<String>),
}

/// For each row, the items of `right` that meet all keys and conditions.
#[derive(Clone, Debug)]
pub struct Join {
    pub right: Expr,
    /// It holds an item of `right`.
    pub variable: Variable,
    pub keys: Vec<JoinKey>,
    pub conditions: Vec<Expr>,
    /// The key whose values can be looked up in the tables' index, and how many items `right` is
    /// estimated to have.
    pub index: Option<(usize, f64)>,
}

/// `own <comparison> given`, where `own` depends on the item alone and `given` on the row alone.
#[derive(Clone, Debug)]
pub struct JoinKey {
    pub own: Expr,
    pub comparison: Comparison,
    pub coercion: Coercion,
    pub given: Expr,
}

#[derive(Clone, Debug)]
pub struct Scan {
    pub start: Expr,
    pub stages: Vec<Stage>,
}

#[derive(Clone, Debug)]
pub enum Stage {
    Twig(Twig),
    /// A step that no twig can hold.
    Step(Step),
}

/// The part of a path that inverted lists and tables can answer.
#[derive(Clone, Debug)]
pub struct Twig {
    /// The columns of the nodes that the twig hangs from.
    pub origin: Columns,
    /// The path to the output node, which is the last.
    pub spine: Vec<TwigNode>,
}

#[derive(Clone, Debug)]
pub struct TwigNode {
    pub label: Arc<str>,
    pub axis: Axis,
    pub columns: Vec<ColumnId>,
    /// If all paths of a `//` are short and equally long: the columns at each level between, lowest
    /// first. Child steps through them mean the same.
    pub via: Vec<Vec<ColumnId>>,
    /// Answered by content search, which shrinks this node's list before the match.
    pub selections: Vec<Selection>,
    /// Left to the structural match.
    pub constraints: Vec<Constraint>,
}

#[derive(Clone, Debug)]
pub enum Constraint {
    /// Some node that matches this one lies below.
    Branch(TwigNode),
    Value(Test),
    Not(Vec<Constraint>),
    /// All the constraints of one of the choices hold.
    AnyOf(Vec<Vec<Constraint>>),
    /// Any other predicate, evaluated on the nodes that pass the rest.
    Residual(Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Selection {
    /// On the node's own property table.
    Value(Test),
    /// On a table that gives the node's row beside the values of a child.
    Child(Table, TwigNode),
    /// One pass over the object table: each selection sees only the rows that the others left.
    Row(Vec<Selection>),
    AnyOf(Vec<Vec<Selection>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    ObjectProperty,
    Relationship,
}

#[derive(Clone, Debug)]
pub enum Test {
    Literal(ValueTest),
    /// Equal to a value of some loop-invariant nodes.
    Among(Box<Expr>, Coercion),
}
