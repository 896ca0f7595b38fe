//! Sizes guessed from column statistics, to choose what runs first.

use vertq_semantic::Collection;
use vertq_semantic::table::{Column, ColumnId, TypedKind};

use super::expr::{Comparison, Expr, Op};
use super::twig::{Condition, Selection, Twig, TwigNode, ValueTest};

/// The share of rows taken to pass a test that the statistics say nothing about.
pub const UNKNOWN: f64 = 0.3;

fn size(data: &Collection, columns: &[ColumnId]) -> f64 {
    columns.iter().map(|&column| f64::from(data.column(column).rows)).sum()
}

/// The rows of a path, taking predicates to be independent.
pub fn rows(data: &Collection, path: &Expr) -> f64 {
    let (base, steps) = path.as_path();
    if let Op::Union(paths) = &path.op {
        return paths.iter().map(|path| rows(data, path)).sum();
    }
    let mut above = base.places().map_or(&[][..], |places| &places.columns);
    let mut kept = 1.0;
    for step in steps {
        if step.axis.is_direct() {
            kept *= share_below(data, above, &step.columns);
        }
        kept *= match step.fits_twig() {
            true => node_share(data, &Twig::new(Vec::new(), std::slice::from_ref(step)).spine[0]),
            false => UNKNOWN.powi(step.predicates.len() as i32),
        };
        above = &step.columns;
    }
    kept * size(data, above)
}

/// The share of the possible parents of `columns` that are in `above`.
fn share_below(data: &Collection, above: &[ColumnId], columns: &[ColumnId]) -> f64 {
    let mut parents = super::summary::parents(data, columns);
    let all = size(data, &parents).max(1.0);
    parents.retain(|parent| above.binary_search(parent).is_ok());
    size(data, &parents) / all
}

fn node_share(data: &Collection, node: &TwigNode<'_>) -> f64 {
    let selected = node.selections.iter().map(|s| selection_share(data, &node.columns, s));
    let matched = node.conditions.iter().map(|c| condition_share(data, &node.columns, c));
    selected.chain(matched).product()
}

fn branch_share(data: &Collection, columns: &[ColumnId], branch: &TwigNode<'_>) -> f64 {
    (size(data, &branch.columns) * node_share(data, branch) / size(data, columns).max(1.0)).min(1.0)
}

/// The share of the rows of `columns` that meet a condition.
pub fn condition_share(data: &Collection, columns: &[ColumnId], condition: &Condition<'_>) -> f64 {
    let all = |conditions: &Vec<Condition<'_>>| -> f64 {
        conditions.iter().map(|condition| condition_share(data, columns, condition)).product()
    };
    match condition {
        Condition::Branch(branch) => branch_share(data, columns, branch),
        Condition::Value(test) => test_share(data, columns, test),
        Condition::Not(inner) => 1.0 - all(inner),
        Condition::AnyOf(choices) => choices.iter().map(all).sum::<f64>().min(1.0),
        Condition::Residual(_) => UNKNOWN,
    }
}

/// The share of the rows of `columns` that a selection keeps.
pub fn selection_share(data: &Collection, columns: &[ColumnId], selection: &Selection<'_>) -> f64 {
    let all = |selections: &Vec<Selection<'_>>| -> f64 {
        selections.iter().map(|selection| selection_share(data, columns, selection)).product()
    };
    match selection {
        Selection::Value(test) => test_share(data, columns, test),
        Selection::Child(_, child) => branch_share(data, columns, child),
        Selection::Row(selections) => all(selections),
        Selection::AnyOf(choices) => choices.iter().map(all).sum::<f64>().min(1.0),
    }
}

fn test_share(data: &Collection, columns: &[ColumnId], test: &ValueTest<'_>) -> f64 {
    let hits = columns.iter().map(|&id| {
        let column = data.column(id);
        f64::from(column.rows) * column_share(column, test).unwrap_or(UNKNOWN)
    });
    hits.sum::<f64>() / size(data, columns).max(1.0)
}

fn column_share(column: &Column, test: &ValueTest<'_>) -> Option<f64> {
    match *test {
        ValueTest::Text(comparison, text)
            if comparison.is_equality() && column.suits_dictionary() =>
        {
            let dictionary = column.dictionary();
            let hits =
                dictionary.find(column, text).map_or(0, |code| dictionary.postings_of(code).len());
            let equal = hits as f64 / f64::from(column.rows);
            Some(if comparison == Comparison::Equal { equal } else { 1.0 - equal })
        }
        ValueTest::Number(comparison, number) => {
            let typed = column.typed()?;
            let TypedKind::Number { scale } = typed.kind else { return Some(0.0) };
            let units = number.to_f64() * 10f64.powi(scale.into());
            let span = typed.max as f64 - typed.min as f64 + 1.0;
            let below = ((units - typed.min as f64) / span).clamp(0.0, 1.0);
            let equal = 1.0 / span.min(column.rows.into());
            Some(match comparison {
                Comparison::Equal => equal,
                Comparison::NotEqual => 1.0 - equal,
                Comparison::Less | Comparison::LessOrEqual => below,
                Comparison::Greater | Comparison::GreaterOrEqual => 1.0 - below,
            })
        }
        _ => None,
    }
}
