//! Sizes guessed from column statistics, to choose what runs first.

use vertq_functions::operators::{Literal, ValueTest};
use vertq_semantic::table::{Column, ColumnId, TypedKind};
use vertq_semantic::{Collection, summary};
use vertq_values::Comparison;

use crate::tree::{Constraint, Expr, Op, Selection, Stage, Test, TwigNode};

/// The fraction of rows taken to pass a test that the statistics say nothing about.
const UNKNOWN: f64 = 0.3;

/// One side of a join feeds the other if it is this many times smaller.
pub const FEED_RATIO: f64 = 4.0;

fn size(data: &Collection, columns: &[ColumnId]) -> f64 {
    columns.iter().map(|&column| f64::from(data.column(column).rows)).sum()
}

/// The nodes of a loop-invariant path, taking predicates to be independent.
pub fn rows(data: &Collection, path: &Expr) -> f64 {
    let mut above = path.places().map_or(&[][..], |places| &places.columns);
    let scan = match &path.op {
        Op::Scan(scan) => scan,
        Op::Invariant(inner) => return rows(data, inner),
        Op::Union(paths) => return paths.iter().map(|path| rows(data, path)).sum(),
        Op::Filter(base, tests) => return rows(data, base) * UNKNOWN.powi(tests.len() as i32),
        Op::Join(join) => {
            return rows(data, &join.right) * UNKNOWN.powi(join.conditions.len() as i32);
        }
        _ => return size(data, above),
    };
    above = scan.start.places().map_or(&[], |places| &places.columns);
    let mut kept = 1.0;
    let mut descend = |is_direct: bool, columns, selectivity: f64| {
        kept *= selectivity * if is_direct { fraction_below(data, above, columns) } else { 1.0 };
        above = columns;
    };
    for stage in &scan.stages {
        match stage {
            Stage::Twig(twig) => twig.spine.iter().for_each(|node| {
                descend(node.axis.is_direct(), &node.columns, node_selectivity(data, node))
            }),
            Stage::Step(step) => descend(
                step.axis.is_direct(),
                &step.columns,
                UNKNOWN.powi(step.predicates.len() as i32),
            ),
        }
    }
    kept * size(data, above)
}

/// The fraction of the possible parents of `columns` that are in `above`.
fn fraction_below(data: &Collection, above: &[ColumnId], columns: &[ColumnId]) -> f64 {
    let mut parents = summary::parents(data, columns);
    let all = size(data, &parents).max(1.0);
    parents.retain(|parent| above.binary_search(parent).is_ok());
    size(data, &parents) / all
}

fn node_selectivity(data: &Collection, node: &TwigNode) -> f64 {
    let selected = node.selections.iter().map(|s| selection_selectivity(data, &node.columns, s));
    let matched = node.constraints.iter().map(|c| constraint_selectivity(data, &node.columns, c));
    selected.chain(matched).product()
}

fn branch_selectivity(data: &Collection, columns: &[ColumnId], branch: &TwigNode) -> f64 {
    (size(data, &branch.columns) * node_selectivity(data, branch) / size(data, columns).max(1.0))
        .min(1.0)
}

/// The fraction of the rows of `columns` that meet a constraint.
pub fn constraint_selectivity(
    data: &Collection,
    columns: &[ColumnId],
    constraint: &Constraint,
) -> f64 {
    let all = |constraints: &Vec<Constraint>| -> f64 {
        constraints
            .iter()
            .map(|constraint| constraint_selectivity(data, columns, constraint))
            .product()
    };
    match constraint {
        Constraint::Branch(branch) => branch_selectivity(data, columns, branch),
        Constraint::Value(test) => test_selectivity(data, columns, test),
        Constraint::Not(inner) => 1.0 - all(inner),
        Constraint::AnyOf(choices) => choices.iter().map(all).sum::<f64>().min(1.0),
        Constraint::Residual(_) => UNKNOWN,
    }
}

/// The fraction of the rows of `columns` that a selection keeps.
pub fn selection_selectivity(
    data: &Collection,
    columns: &[ColumnId],
    selection: &Selection,
) -> f64 {
    let all = |selections: &Vec<Selection>| -> f64 {
        selections.iter().map(|selection| selection_selectivity(data, columns, selection)).product()
    };
    match selection {
        Selection::Value(test) => test_selectivity(data, columns, test),
        Selection::Child(_, child) => branch_selectivity(data, columns, child),
        Selection::Row(selections) => all(selections),
        Selection::AnyOf(choices) => choices.iter().map(all).sum::<f64>().min(1.0),
    }
}

fn test_selectivity(data: &Collection, columns: &[ColumnId], test: &Test) -> f64 {
    let Test::Literal(test) = test else { return UNKNOWN };
    let hits = columns.iter().map(|&id| {
        let column = data.column(id);
        f64::from(column.rows) * column_selectivity(column, test).unwrap_or(UNKNOWN)
    });
    hits.sum::<f64>() / size(data, columns).max(1.0)
}

fn column_selectivity(column: &Column, test: &ValueTest) -> Option<f64> {
    let comparison = test.comparison;
    match &test.literal {
        Literal::Text(text) if comparison.is_equality() && column.suits_dictionary() => {
            let dictionary = column.dictionary();
            let hits =
                dictionary.find(column, text).map_or(0, |code| dictionary.postings_of(code).len());
            let equal = hits as f64 / f64::from(column.rows);
            Some(if comparison == Comparison::Equal { equal } else { 1.0 - equal })
        }
        Literal::Number(number) => {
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
