//! Twig patterns: the part of a path that inverted lists and tables can answer.

use vertq_semantic::table::ColumnId;
use vertq_values::Number;

use super::expr::{Axis, Comparison, Expr, Function, Kind, Op, Step};

#[derive(Clone, Debug)]
pub struct Twig<'p> {
    /// The columns of the nodes that the twig hangs from.
    pub origin: Vec<ColumnId>,
    /// The path to the output node, which is the last.
    pub spine: Vec<TwigNode<'p>>,
}

#[derive(Clone, Debug)]
pub struct TwigNode<'p> {
    pub label: &'p str,
    pub axis: Axis,
    pub columns: Vec<ColumnId>,
    /// If all paths of a `//` are short and equally long: the columns at each level between, lowest
    /// first. Child steps through them mean the same.
    pub via: Vec<Vec<ColumnId>>,
    /// Answered by content search, which shrinks this node's list before the match.
    pub selections: Vec<Selection<'p>>,
    /// Left to the structural match.
    pub conditions: Vec<Condition<'p>>,
}

#[derive(Clone, Debug)]
pub enum Condition<'p> {
    /// Some node that matches this one lies below.
    Branch(TwigNode<'p>),
    Value(ValueTest<'p>),
    Not(Vec<Condition<'p>>),
    /// All the conditions of one of the choices hold.
    AnyOf(Vec<Vec<Condition<'p>>>),
    /// Any other predicate, evaluated on the nodes that pass the rest.
    Residual(&'p Expr),
}

#[derive(Clone, Debug)]
pub enum Selection<'p> {
    /// On the node's own property table.
    Value(ValueTest<'p>),
    /// On a table that gives the node's row beside the values of a child.
    Child(Table, TwigNode<'p>),
    /// One pass over the object table: each selection sees only the rows that the others left.
    Row(Vec<Selection<'p>>),
    AnyOf(Vec<Vec<Selection<'p>>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    ObjectProperty,
    Relationship,
}

#[derive(Clone, Copy, Debug)]
pub enum ValueTest<'p> {
    Number(Comparison, Number),
    Text(Comparison, &'p str),
    /// Equal to a value of another twig, which is matched first.
    AmongValuesOf(&'p Expr),
}

impl<'p> Twig<'p> {
    /// Every step must fit a twig.
    pub fn new(origin: Vec<ColumnId>, steps: &'p [Step]) -> Self {
        Self { origin, spine: steps.iter().map(TwigNode::new).collect() }
    }

    /// Calls `rewrite` on every node that is still in the twig, branches before their parents.
    pub fn rewrite_nodes(&mut self, rewrite: &mut impl FnMut(&mut TwigNode<'p>) -> bool) -> bool {
        self.spine.iter_mut().fold(false, |changed, node| node.rewrite(rewrite) | changed)
    }
}

impl<'p> TwigNode<'p> {
    fn new(step: &'p Step) -> Self {
        Self {
            label: &step.label,
            axis: step.axis,
            columns: step.columns.to_vec(),
            via: Vec::new(),
            selections: Vec::new(),
            conditions: step.predicates.iter().flat_map(conditions).collect(),
        }
    }

    fn rewrite(&mut self, rewrite: &mut impl FnMut(&mut Self) -> bool) -> bool {
        let mut changed = false;
        for_each_branch(&mut self.conditions, &mut |branch| changed |= branch.rewrite(rewrite));
        rewrite(self) | changed
    }
}

/// Visits the branches among `conditions`, but not the branches of those.
pub fn for_each_branch<'p>(
    conditions: &mut [Condition<'p>],
    visit: &mut dyn FnMut(&mut TwigNode<'p>),
) {
    for condition in conditions {
        match condition {
            Condition::Branch(node) => visit(node),
            Condition::Not(inner) => for_each_branch(inner, visit),
            Condition::AnyOf(choices) => {
                choices.iter_mut().for_each(|choice| for_each_branch(choice, visit));
            }
            Condition::Value(_) | Condition::Residual(_) => {}
        }
    }
}

/// The conditions that together mean `predicate`.
fn conditions(predicate: &Expr) -> Vec<Condition<'_>> {
    let translated = match &predicate.op {
        Op::And(terms) => Some(terms.iter().flat_map(conditions).collect()),
        Op::Or(terms) | Op::Union(terms) => {
            Some(vec![Condition::AnyOf(terms.iter().map(conditions).collect())])
        }
        Op::Call(Function::Not, arguments) => Some(vec![Condition::Not(conditions(&arguments[0]))]),
        Op::Path(..) => branch(predicate, Vec::new()),
        Op::Compare(comparison, sides) => {
            let [left, right] = &**sides;
            compared(left, *comparison, right)
                .or_else(|| compared(right, comparison.flipped(), left))
        }
        _ => None,
    };
    translated.unwrap_or_else(|| vec![Condition::Residual(predicate)])
}

fn compared<'p>(
    path: &'p Expr,
    comparison: Comparison,
    other: &'p Expr,
) -> Option<Vec<Condition<'p>>> {
    let test = ValueTest::against(comparison, other).or_else(|| {
        let is_twig = matches!(other.kind, Kind::Nodes(_)) && other.uses.is_shared();
        (is_twig && comparison == Comparison::Equal).then_some(ValueTest::AmongValuesOf(other))
    })?;
    branch(path, vec![Condition::Value(test)])
}

/// A relative path as a chain of branches, with `last` holding at its end.
fn branch<'p>(path: &'p Expr, last: Vec<Condition<'p>>) -> Option<Vec<Condition<'p>>> {
    // Twigs are walked by recursion, so a very long path is left to the evaluator's loop.
    const LONGEST: usize = 32;
    let (base, steps) = path.as_path();
    let fits = matches!(base.op, Op::Context)
        && steps.len() <= LONGEST
        && steps.iter().all(Step::fits_twig);
    fits.then(|| {
        steps.iter().rev().fold(last, |below, step| {
            let mut node = TwigNode::new(step);
            node.conditions.extend(below);
            vec![Condition::Branch(node)]
        })
    })
}

impl<'p> ValueTest<'p> {
    /// The test `value <comparison> literal`, if `literal` is one.
    pub fn against(comparison: Comparison, literal: &'p Expr) -> Option<Self> {
        match &literal.op {
            Op::Number(number) => Some(Self::Number(comparison, *number)),
            Op::Text(text) => Some(Self::Text(comparison, text)),
            _ => None,
        }
    }
}
