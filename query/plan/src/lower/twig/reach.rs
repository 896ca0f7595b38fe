//! What a path reaches in the whole source, whatever its filters leave: the basis of its type,
//! and of whether it is a list.

use vertq_functions::Intrinsic;
use vertq_functions::operators::Conversion;
use vertq_semantic::summary::has_no_siblings;
use vertq_syntax::Axis;
use vertq_values::{Comparison, Result};

use super::binder::{Binder, Place, Scope};
use crate::operation::Operation;
use crate::tree::{Expr, Op, Step};
use crate::uses::FOCUS;

/// How a path is stripped of its predicates.
struct Stripping<'s> {
    /// Keep predicates such as `[@k = 'name']`, which say what a value is and filter no rows.
    keeps_labels: bool,
    /// What stands in for the context, the root or a variable.
    anchor: &'s dyn Fn(&Expr) -> Expr,
    /// The text of the query, to tell a literal from a parameter.
    text: &'s str,
}

impl Stripping<'_> {
    fn strip(&self, expr: &Expr) -> Expr {
        let op = match &expr.op {
            Op::Root | Op::Variable(_) => return (self.anchor)(expr),
            Op::Filter(base, _) | Op::Convert(Conversion::First, _, base) => {
                return self.strip(base);
            }
            Op::Provided(sides) => return self.strip(&sides[0]),
            Op::Path(base, steps) => {
                let steps = steps.iter().map(|step| self.step(step)).collect();
                return Expr::path(self.strip(base), steps, expr.span.clone());
            }
            Op::Union(paths) => Op::Union(paths.iter().map(|path| self.strip(path)).collect()),
            Op::If(branches, last) if expr.is_nodes() => Op::Union(
                branches
                    .iter()
                    .map(|one| &one[1])
                    .chain([&**last])
                    .map(|one| self.strip(one))
                    .collect(),
            ),
            Op::Map(_, sides) if expr.is_nodes() => return self.strip(&sides[1]),
            Op::Apply(Operation::DocumentOrder, steps) if let Op::Map(_, sides) = &steps[0].op => {
                // No path starts at a computed value.
                let base =
                    if sides[0].is_nodes() { self.strip(&sides[0]) } else { sides[0].clone() };
                let anchor = |start: &Expr| {
                    if start.is_focus() { base.clone() } else { (self.anchor)(start) }
                };
                return Stripping { anchor: &anchor, ..*self }.strip(&sides[1]);
            }
            Op::Call(_, arguments) if expr.is_nodes() && !expr.is_call_of(Intrinsic::Id) => {
                return self.strip(&arguments[0]);
            }
            Op::Call(..) if !expr.is_call_of(Intrinsic::Id) => return expr.clone(),
            Op::Call(id, arguments)
                if arguments[0].is_nodes() || arguments[0].as_text().is_some() =>
            {
                Op::Call(id, arguments.iter().map(|argument| self.strip(argument)).collect())
            }
            Op::Call(..) => Op::Identified,
            _ => return expr.clone(),
        };
        Expr::new(op, expr.kind.clone(), expr.span.clone())
    }

    fn step(&self, step: &Step) -> Step {
        let labels = step
            .predicates
            .iter()
            .filter(|predicate| self.keeps_labels && self.is_label(predicate));
        Step { predicates: labels.cloned().collect(), ..step.without_predicates() }
    }

    fn is_label(&self, predicate: &Expr) -> bool {
        let Op::Compare(Comparison::Equal, _, sides) = &predicate.op else { return false };
        let is_literal =
            sides[1].as_text().is_some() && !self.text[sides[1].span.clone()].starts_with('$');
        let (base, steps) = sides[0].as_path();
        let is_property = matches!(steps, [step] if step.axis.is_direct() && step.predicates.is_empty() && step.unlabelled.is_none());
        is_literal && is_property && base.is_focus()
    }
}

pub fn has_pick(predicates: &[Expr]) -> bool {
    predicates.iter().any(|predicate| predicate.as_pick().is_some())
}

impl Binder<'_> {
    /// A path from the documents to every node that `expr` can select in `scope`.
    pub fn reach(&self, expr: &Expr, scope: Scope<'_>) -> Expr {
        let anchor = |start: &Expr| match (&start.op, scope.context) {
            (Op::Variable(FOCUS), Some(context)) => context.clone(),
            (Op::Variable(variable), _) if let Some(reach) = self.reach_of(*variable) => {
                reach.clone()
            }
            _ => self.documents(None, &start.span),
        };
        let keeps_labels = scope.place == Place::Row && scope.context.is_some();
        Stripping { keeps_labels, anchor: &anchor, text: self.text }.strip(expr)
    }

    pub fn reach_of_rows(&self, path: &Expr) -> Expr {
        self.reach(path, Scope::TOP)
    }

    /// Whether `expr` can give one row of this database two nodes.
    pub fn repeats(&self, expr: &Expr, scope: Scope<'_>) -> Result<bool> {
        let (base, mut steps) = expr.as_path();
        let written = steps.len();
        let part = |steps: &[Step]| Expr::path(base.clone(), steps.to_vec(), expr.span.clone());
        // Which node a position takes depends on the filters, so any of them must do.
        let after_pick = |picked: Expr, rest: &[Step]| {
            let reach = self.reach(&picked, scope);
            let context = Expr::focus(picked.kind, &picked.span);
            let rest = Expr::path(context, rest.to_vec(), expr.span.clone());
            self.repeats(&rest, Scope::at(Place::Row, &reach))
        };
        while let Some(at) = steps.iter().rposition(|step| has_pick(&step.predicates)) {
            if at + 1 < steps.len() && after_pick(part(&steps[..=at]), &steps[at + 1..])? {
                return Ok(true);
            }
            steps = &steps[..at];
        }
        if steps.len() < written {
            return self.repeats(&part(steps), scope);
        }
        match &base.op {
            Op::Filter(_, predicates) if has_pick(predicates) => {
                return after_pick(base.clone(), steps);
            }
            Op::Map(_, sides) if steps.is_empty() => return self.repeats(&sides[1], scope),
            Op::Root | Op::Variable(_) if steps.iter().all(|step| self.is_single(step)) => {
                return Ok(false);
            }
            _ => {}
        }
        let in_place = |start: &Expr| match start.op {
            Op::Variable(_) => Expr::focus(start.kind.clone(), &start.span),
            _ => start.clone(),
        };
        let stripping = |anchor| Stripping { keeps_labels: true, anchor, text: self.text };
        let uses = stripping(&Expr::clone).strip(expr).uses;
        let rows = match (&uses.variables().collect::<Vec<_>>()[..], uses.has(FOCUS)) {
            ([], true) => scope.context.cloned(),
            ([], false) => Some(self.documents(None, &expr.span)),
            ([only], false) => self.reach_of(*only).cloned(),
            _ => None,
        };
        rows.map_or(Ok(true), |rows| self.survey.repeats(&rows, &stripping(&in_place).strip(expr)))
    }

    /// Whether the summary shows that a step never gives two nodes.
    fn is_single(&self, step: &Step) -> bool {
        match (step.axis, &step.columns[..]) {
            (Axis::Parent | Axis::Itself, _) => true,
            _ if step.unlabelled.is_some() => false,
            (_, []) => true,
            (axis, columns) => axis.is_direct() && has_no_siblings(self.data, columns),
        }
    }
}
