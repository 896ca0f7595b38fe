//! A query's rows, and the rows that it would have with no filter.

use std::rc::Rc;

use super::reach::{Keep, strip};
use crate::Result;
use crate::axis::Axis;
use crate::syntax::{Expr, Query, Start, Step, Test};
use crate::tree::Id;
use crate::xpath::{Binding, Context, Evaluator};

/// The unfiltered rows, from which columns take their types and shapes.
pub struct Universe {
    pub rows: Vec<Context>,
    /// Each join's variable and its unfiltered nodes. `rows` has them all unmatched.
    pub joins: Vec<(String, Vec<Id>)>,
}

impl Universe {
    pub fn of(rows: Vec<Context>) -> Universe {
        Universe { rows, joins: Vec::new() }
    }

    /// The cross product of the rows and those joins that `path` starts from.
    pub fn rows_for(&self, path: &Expr) -> Vec<Context> {
        let mut rows = self.rows.clone();
        for (variable, nodes) in
            self.joins.iter().filter(|(variable, _)| starts_from(path, variable))
        {
            let pairs: Vec<_> = rows
                .iter()
                .flat_map(|row| nodes.iter().map(|&node| row.with(variable, Some(node))))
                .collect();
            rows.extend(pairs);
        }
        rows
    }
}

fn starts_from(expr: &Expr, variable: &str) -> bool {
    match expr {
        Expr::Variable(name) => name == variable,
        Expr::Path(Start::Nodes(inner), _) | Expr::Filter(inner, _) | Expr::Negate(inner) => {
            starts_from(inner, variable)
        }
        Expr::Binary(left, _, right) => starts_from(left, variable) || starts_from(right, variable),
        Expr::Call { arguments, .. } => {
            arguments.iter().any(|argument| starts_from(argument, variable))
        }
        _ => false,
    }
}

pub fn of_query(evaluator: &Evaluator, query: &Query) -> Result<(Vec<Context>, Universe)> {
    let top = Context::default();
    let mut rows = of_path(evaluator, &query.source.expr)?;
    let mut universe = Universe::of(unfiltered(evaluator, &query.source.expr)?);

    for join in &query.joins {
        let partners = evaluator.nodes(&join.path, &top)?;
        let mut joined = Vec::new();
        for row in &rows {
            let pairs = partners.iter().map(|&partner| row.with(&join.variable, Some(partner)));
            let matched = satisfying(evaluator, pairs, &join.condition)?;
            if matched.is_empty() && join.keeps_unmatched {
                joined.push(row.with(&join.variable, None));
            }
            joined.extend(matched);
        }
        rows = joined;
        universe.rows = universe.rows.iter().map(|row| row.with(&join.variable, None)).collect();
        universe.joins.push((
            join.variable.clone(),
            evaluator.nodes(&strip(&join.path, Keep::Nothing), &top)?,
        ));
    }
    if let Some(condition) = &query.condition {
        rows = satisfying(evaluator, rows.into_iter(), condition)?;
    }
    Ok((rows, universe))
}

/// The rows of the stripped path. A named step is typed from all the nodes that the path reaches up
/// to it, so there are also rows that bind it to those above no row.
fn unfiltered(evaluator: &Evaluator, path: &Expr) -> Result<Vec<Context>> {
    let path = strip(path, Keep::Nothing);
    let mut rows = of_path(evaluator, &path)?;
    let (Expr::Path(start, steps), Some(first)) = (&path, rows.first().cloned()) else {
        return Ok(rows);
    };
    let named = (0..steps.len()).rev().filter(|&index| steps[index].local_name().is_some());
    for (binding, index) in (0..first.bindings.len()).rev().zip(named) {
        for node in evaluator.path(start, &steps[..=index], &Context::default())? {
            if rows.iter().all(|row| row.bindings[binding].node != Some(node)) {
                let mut row = first.clone();
                Rc::make_mut(&mut row.bindings)[binding].node = Some(node);
                rows.push(row);
            }
        }
    }
    Ok(rows)
}

fn satisfying(
    evaluator: &Evaluator,
    rows: impl Iterator<Item = Context>,
    condition: &Expr,
) -> Result<Vec<Context>> {
    let mut kept = Vec::new();
    for row in rows {
        if evaluator.holds(condition, &row)? {
            kept.push(row);
        }
    }
    Ok(kept)
}

/// One row for each node of the main path, with the nodes of its named steps.
fn of_path(evaluator: &Evaluator, path: &Expr) -> Result<Vec<Context>> {
    let top = Context::default();
    let mut matched = Vec::new();
    if let Expr::Path(start, steps) = path {
        for (index, step) in steps.iter().enumerate() {
            matched.push((step, evaluator.path(start, &steps[..=index], &top)?));
        }
    }
    let row = |node| Context {
        item: None,
        current: None,
        node: Some(node),
        place: None,
        bindings: Rc::new(bind(evaluator, node, &matched)),
        is_row: true,
    };
    Ok(evaluator.nodes(path, &top)?.into_iter().map(row).collect())
}

/// Walks back from `row`, taking for each step the nearest node that the path so far matched.
fn bind(evaluator: &Evaluator, row: Id, matched: &[(&Step, Vec<Id>)]) -> Vec<Binding> {
    let mut bindings = Vec::new();
    let mut candidates = vec![row];
    for (step, nodes) in matched.iter().rev() {
        let Some(&node) = candidates.iter().find(|node| nodes.binary_search(node).is_ok()) else {
            break;
        };
        if let Some(name) = step.local_name() {
            bindings.insert(0, Binding { name: name.into(), node: Some(node), is_step: true });
        }
        let back = match (step.axis, &step.test) {
            (Axis::Child | Axis::Attribute, _) => Axis::Parent,
            (Axis::Descendant, _) => Axis::Ancestor,
            (Axis::DescendantOrSelf, Test::Node) => Axis::AncestorOrSelf,
            _ => break,
        };
        candidates = evaluator.tree.axis(node, back);
    }
    bindings
}
