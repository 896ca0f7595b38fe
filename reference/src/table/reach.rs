//! What a path reaches with its predicates removed, which decides a column's type and shape.

use crate::Result;
use crate::axis::Axis;
use crate::syntax::{Expr, Operator, Start, Step};
use crate::value::Value;
use crate::xpath::{Context, Evaluator};

#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Nothing,
    /// `[name = 'literal']` and `[@name = 'literal']`, which pick a property out of key-value pairs.
    Selectors,
}

pub fn strip(expr: &Expr, keep: Keep) -> Expr {
    let inner = |expr| Box::new(strip(expr, keep));
    let kept = |predicates: &[Expr]| {
        predicates
            .iter()
            .filter(|predicate| keep == Keep::Selectors && is_selector(predicate))
            .cloned()
            .collect()
    };
    match expr {
        Expr::Path(start, steps) => {
            let start = match start {
                Start::Nodes(nodes) => Start::Nodes(inner(nodes)),
                other => other.clone(),
            };
            Expr::Path(
                start,
                steps
                    .iter()
                    .map(|step| Step { predicates: kept(&step.predicates), ..step.clone() })
                    .collect(),
            )
        }
        Expr::Filter(nodes, predicates) => Expr::Filter(inner(nodes), kept(predicates)),
        Expr::Binary(left, Operator::Union, right) => {
            Expr::Binary(inner(left), Operator::Union, inner(right))
        }
        Expr::Call { name, arguments, .. } if name == "id" => Expr::Call {
            name: name.clone(),
            distinct: false,
            arguments: vec![strip(&arguments[0], keep)],
        },
        other => other.clone(),
    }
}

fn is_selector(predicate: &Expr) -> bool {
    let Expr::Binary(left, Operator::Equal, right) = predicate else {
        return false;
    };
    let (Expr::Path(Start::Context, steps), Expr::Constant(Value::Text(_))) = (&**left, &**right)
    else {
        return false;
    };
    matches!(steps.as_slice(), [step] if matches!(step.axis, Axis::Child | Axis::Attribute)
        && step.local_name().is_some()
        && step.predicates.is_empty())
}

/// The path that an `all` field returns.
pub fn without_last_predicates(path: &Expr) -> Expr {
    let mut path = path.clone();
    match &mut path {
        Expr::Path(_, steps) => {
            steps.last_mut().into_iter().for_each(|step| step.predicates.clear())
        }
        Expr::Filter(_, predicates) => predicates.clear(),
        _ => {}
    }
    path
}

/// A path from `/` is typed from every document, whether or not it has rows.
fn starts(evaluator: &Evaluator, path: &Expr, rows: &[Context]) -> Result<Vec<Context>> {
    let (Expr::Path(Start::Root, _), Some(row)) = (path, rows.first()) else {
        return Ok(rows.to_vec());
    };
    let roots = evaluator.path(&Start::Root, &[], &Context::default())?;
    Ok(roots.into_iter().map(|root| row.at(root)).collect())
}

/// The context of every node that `path`, stripped, reaches from any of `rows`.
pub fn reached(evaluator: &Evaluator, path: &Expr, rows: &[Context]) -> Result<Vec<Context>> {
    let path = strip(path, Keep::Selectors);
    let mut found = Vec::new();
    for row in &starts(evaluator, &path, rows)? {
        found.extend(evaluator.nodes(&path, row)?.into_iter().map(|node| row.at(node)));
    }
    Ok(found)
}

/// Whether `path` can give one of `rows` two nodes.
pub fn is_list(evaluator: &Evaluator, path: &Expr, rows: &[Context]) -> Result<bool> {
    let gives_two = |path: &Expr| -> Result<bool> {
        let path = strip(path, Keep::Selectors);
        starts(evaluator, &path, rows)?
            .iter()
            .try_fold(false, |two, row| Ok(two || evaluator.nodes(&path, row)?.len() > 1))
    };
    let continues_to_two = |head: &Expr, tail: &[Step]| {
        is_list(
            evaluator,
            &Expr::Path(Start::Context, tail.to_vec()),
            &reached(evaluator, head, rows)?,
        )
    };
    match path {
        Expr::Filter(_, predicates) if picks_one(predicates) => Ok(false),
        Expr::Path(Start::Nodes(head), steps) if matches!(&**head, Expr::Filter(_, predicates) if picks_one(predicates)) => {
            continues_to_two(head, steps)
        }
        Expr::Path(start, steps) => match steps.iter().position(|step| picks_one(&step.predicates))
        {
            Some(index) => {
                let before = Expr::Path(start.clone(), steps[..index].to_vec());
                let through = Expr::Path(start.clone(), steps[..=index].to_vec());
                Ok(gives_two(&before)? || continues_to_two(&through, &steps[index + 1..])?)
            }
            None => gives_two(path),
        },
        _ => gives_two(path),
    }
}

fn picks_one(predicates: &[Expr]) -> bool {
    predicates.iter().any(|predicate| match predicate {
        Expr::Constant(Value::Number(_)) => true,
        Expr::Call { name, .. } => name == "last",
        _ => false,
    })
}
