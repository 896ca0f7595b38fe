//! From steps and their predicates to a twig.

use vertq_functions::operators::{Conversion, ValueTest};
use vertq_semantic::Collection;
use vertq_values::Comparison;

use crate::tree::{Columns, Constraint, Expr, Op, Step, Test, Twig, TwigNode};

impl Twig {
    /// Every step must fit a twig.
    pub fn new(data: &Collection, origin: Columns, steps: impl IntoIterator<Item = Step>) -> Self {
        Self { origin, spine: steps.into_iter().map(|step| TwigNode::new(data, step)).collect() }
    }

    /// Calls `rewrite` on every node that is still in the twig, branches before their parents.
    pub fn rewrite_nodes(&mut self, rewrite: &mut impl FnMut(&mut TwigNode) -> bool) -> bool {
        self.spine.iter_mut().fold(false, |changed, node| node.rewrite(rewrite) | changed)
    }
}

impl TwigNode {
    fn new(data: &Collection, step: Step) -> Self {
        let Step { label, axis, columns, predicates, .. } = step;
        let mut constraints = Vec::new();
        predicates.into_iter().for_each(|predicate| translate(data, predicate, &mut constraints));
        let (via, selections) = (Vec::new(), Vec::new());
        Self { label, axis, columns: columns.to_vec(), via, selections, constraints }
    }

    fn rewrite(&mut self, rewrite: &mut impl FnMut(&mut Self) -> bool) -> bool {
        let mut changed = false;
        for_each_branch(&mut self.constraints, &mut |branch| changed |= branch.rewrite(rewrite));
        rewrite(self) | changed
    }
}

/// Visits the branches among `constraints`, but not the branches of those.
pub fn for_each_branch(constraints: &mut [Constraint], visit: &mut dyn FnMut(&mut TwigNode)) {
    for constraint in constraints {
        match constraint {
            Constraint::Branch(node) => visit(node),
            Constraint::Not(inner) => for_each_branch(inner, visit),
            Constraint::AnyOf(choices) => {
                choices.iter_mut().for_each(|choice| for_each_branch(choice, visit));
            }
            Constraint::Value(_) | Constraint::Residual(_) => {}
        }
    }
}

fn translated(data: &Collection, predicate: Expr) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    translate(data, predicate, &mut constraints);
    constraints
}

/// Appends the constraints that together hold where `predicate` is true.
fn translate(data: &Collection, predicate: Expr, out: &mut Vec<Constraint>) {
    match predicate.op {
        Op::And(terms) => terms.into_iter().for_each(|term| translate(data, term, out)),
        Op::Or(terms) | Op::Union(terms) => out
            .push(Constraint::AnyOf(terms.into_iter().map(|one| translated(data, one)).collect())),
        Op::Not(inner) => out.push(Constraint::Not(translated(data, *inner))),
        Op::Convert(Conversion::Boolean, _, inner) => translate(data, *inner, out),
        Op::Path(..) if is_branch(&predicate) => out.extend(branch(data, predicate, Vec::new())),
        Op::Compare(comparison, coercion, sides)
            if let Some((at, test)) = (0..2).find_map(|at| {
                let comparison = if at == 0 { comparison } else { comparison.flipped() };
                let (path, other) = (&sides[at], &sides[1 - at]);
                let test = match other.as_literal() {
                    _ if !is_branch(path) => return None,
                    Some(literal) => {
                        let test = ValueTest::new(comparison, literal, coercion)?;
                        let mut columns = path.places()?.columns.iter();
                        Some(columns.all(|&id| test.suits(data.column(id))).then_some(test)?)
                    }
                    None if comparison == Comparison::Equal
                        && other.is_nodes()
                        && other.uses.is_invariant() =>
                    {
                        None
                    }
                    None => return None,
                };
                Some((at, test))
            }) =>
        {
            let [left, right] = *sides;
            let (path, other) = if at == 0 { (left, right) } else { (right, left) };
            let test = test.map_or_else(|| Test::Among(Box::new(other), coercion), Test::Literal);
            out.extend(branch(data, path, vec![Constraint::Value(test)]));
        }
        _ => out.push(Constraint::Residual(Box::new(predicate))),
    }
}

fn is_branch(path: &Expr) -> bool {
    // Twigs are walked by recursion, so a very long path is left to the evaluator's loop.
    const LONGEST: usize = 32;
    let (base, steps) = path.as_path();
    base.is_focus() && steps.len() <= LONGEST && steps.iter().all(Step::fits_twig)
}

/// A relative path as a chain of branches, with `last` holding at its end.
fn branch(data: &Collection, path: Expr, last: Vec<Constraint>) -> Vec<Constraint> {
    let Op::Path(_, steps) = path.op else { return last };
    steps.into_iter().rev().fold(last, |below, step| {
        let mut node = TwigNode::new(data, step);
        node.constraints.extend(below);
        vec![Constraint::Branch(node)]
    })
}
