//! Content search: value tests on the tables, by typed scan or by index.

use vertq_functions::operators::{Coercion, Literal, Probe, ValueTest};
use vertq_functions::vector::Sequences;
use vertq_plan::estimate::selection_selectivity;
use vertq_plan::{Expr, Selection, Test};
use vertq_semantic::keys::Interner;
use vertq_semantic::sets::structure::{parents_of, with_parent_in};
use vertq_semantic::sets::{LOOKUP_COST, NodeSet, Rows, rows_between};
use vertq_semantic::table::{ColumnId, Dictionary, Hashed};
use vertq_semantic::{Node, summary};
use vertq_values::{Comparison, Result, trim};

use crate::context::Context;
use crate::expressions::invariant;

/// The distinct values of all rows, each in the scope that its row has.
pub fn distinct_texts(
    cx: &Context<'_>,
    values: Sequences,
    coercion: Coercion,
    scope: impl Fn(u32) -> u32,
) -> Result<Interner> {
    let (runs, items) = values.packed(cx.runtime())?;
    let (texts, mut distinct) =
        (coercion.texts(cx.environment, items), Interner::with_capacity(runs.total()));
    for (row, text) in runs.owners().into_iter().zip(texts.iter()) {
        distinct.intern(scope(row), text.as_bytes());
    }
    Ok(distinct)
}

fn hashed(values: &Interner) -> Vec<Hashed<'_>> {
    values.texts().map(|text| Hashed::new(trim(text))).collect()
}

fn postings(dictionary: &Dictionary, code: u32, out: &mut Vec<u32>) {
    dictionary.postings.gather(dictionary.postings_of(code), out, |row| row as u32);
}

/// The nodes of `candidates` that a selection keeps.
pub fn search(cx: &Context<'_>, selection: &Selection, candidates: &NodeSet) -> Result<NodeSet> {
    if candidates.is_empty() {
        return Ok(NodeSet::default());
    }
    match selection {
        Selection::Value(test) => passing(cx, test, candidates, true),
        Selection::Child(_, child) => {
            search_child(cx, &child.columns, &child.selections, candidates)
        }
        Selection::Row(selections) => search_in_turn(cx, selections, candidates.clone()),
        Selection::AnyOf(choices) => {
            let found = choices.iter().map(|choice| search_in_turn(cx, choice, candidates.clone()));
            Ok(NodeSet::union(found.collect::<Result<Vec<_>>>()?))
        }
    }
}

/// The candidates that have a child in `columns` which all `selections` keep.
fn search_child<'s>(
    cx: &Context<'_>,
    columns: &[ColumnId],
    selections: impl IntoIterator<Item = &'s Selection> + Clone,
    candidates: &NodeSet,
) -> Result<NodeSet> {
    // Rows that no candidate owns are cheaper to scan than to leave out, up to a point.
    let rows = NodeSet::whole(cx.data(), columns);
    let owners = NodeSet::whole(cx.data(), &summary::parents(cx.data(), columns));
    let has_fewer_hits = || {
        let all = selections.clone().into_iter();
        let selectivity =
            all.map(|s| selection_selectivity(cx.data(), columns, s)).fold(1.0, f64::min);
        selectivity * (rows.len() as f64) < candidates.len() as f64
    };
    if candidates.len() * 2 < owners.len()
        && (candidates.len() * LOOKUP_COST < owners.len() || !has_fewer_hits())
    {
        let rows = with_parent_in(cx.data(), &rows, candidates);
        return Ok(parents_of(cx.data(), &search_in_turn(cx, selections, rows)?));
    }
    Ok(parents_of(cx.data(), &search_in_turn(cx, selections, rows)?).narrowed_to(candidates))
}

/// The most selective first, and each on the rows that are left. Those on one value go together.
fn search_in_turn<'s>(
    cx: &Context<'_>,
    selections: impl IntoIterator<Item = &'s Selection>,
    mut rows: NodeSet,
) -> Result<NodeSet> {
    let mut left: Vec<_> = selections.into_iter().map(|selection| (0.0, selection)).collect();
    if left.len() > 1 {
        let columns: Vec<_> = rows.parts().iter().map(|part| part.0).collect();
        left.iter_mut().for_each(|one| one.0 = selection_selectivity(cx.data(), &columns, one.1));
        left.sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    while let (Some((_, selection)), false) = (left.pop(), rows.is_empty()) {
        rows = match selection {
            Selection::Value(test)
                if !left.is_empty()
                    && let Some(found) = between_bounds(cx, test, &mut left, &rows) =>
            {
                found
            }
            Selection::Child(_, child) => {
                let mut inner: Vec<_> = child.selections.iter().collect();
                left.retain(|(_, other)| match other {
                    Selection::Child(_, other)
                        if other.columns == child.columns
                            && summary::has_no_siblings(cx.data(), &child.columns) =>
                    {
                        inner.extend(&other.selections);
                        false
                    }
                    _ => true,
                });
                search_child(cx, &child.columns, inner, &rows)?
            }
            _ => search(cx, selection, &rows)?,
        };
    }
    Ok(rows)
}

/// Takes a second bound from `others` and scans for both at once, if every column allows that.
fn between_bounds(
    cx: &Context<'_>,
    first: &Test,
    others: &mut Vec<(f64, &Selection)>,
    candidates: &NodeSet,
) -> Option<NodeSet> {
    let (Test::Literal(first), (_, Selection::Value(Test::Literal(second)))) =
        (first, others.last()?)
    else {
        return None;
    };
    let scan = |(id, rows): &(ColumnId, Rows)| {
        let probes = [first, second].map(|test| test.probe(cx.data(), *id));
        let [Probe::Between(values, a), Probe::Between(_, b)] = probes else { return None };
        let both = *a.start().max(b.start())..=*a.end().min(b.end());
        Some((*id, if both.is_empty() { Rows::NONE } else { rows_between(values, both, rows) }))
    };
    let parts = candidates.parts().iter().map(scan).collect::<Option<_>>()?;
    others.pop();
    Some(NodeSet::from_parts(parts))
}

/// The nodes whose value passes.
pub fn passing(
    cx: &Context<'_>,
    test: &Test,
    candidates: &NodeSet,
    by_tables: bool,
) -> Result<NodeSet> {
    let (data, test) = match test {
        Test::Among(other, coercion) => {
            return among_values_of(cx, other, *coercion, candidates, by_tables);
        }
        Test::Literal(test) => (cx.data(), test),
    };
    // The tables hold trimmed values. One of those is the whole value if it is as long.
    if let Literal::Text(text) = &test.literal
        && by_tables
        && test.comparison == Comparison::Equal
        && test.coercion != Coercion::Trimmed
        && !candidates.labelled().iter().any(|part| data.keeps_padding(part.0))
    {
        let (literal, coercion) = (Literal::Text(trim(text).into()), Coercion::Trimmed);
        let loose = Test::Literal(ValueTest { literal, coercion, ..*test });
        let is_padded = trim(text).len() < text.len();
        return Ok(passing(cx, &loose, candidates, true)?.narrowed(|id, rows| {
            if is_padded || !Node::new(id, 0).is_labelled() {
                return rows.filter(|row| data.string_value(Node::new(id, row)) == &**text);
            }
            let column = data.column(id);
            let dictionary = column.suits_dictionary().then(|| column.dictionary());
            match dictionary.filter(|own| own.distinct as usize <= rows.len()) {
                Some(dictionary) if !column.is_padded(dictionary) => rows.clone(),
                _ => rows.filter(|row| column.span(row).len() == text.len()),
            }
        }));
    }
    Ok(candidates.narrowed(|id, rows| {
        cx.runtime().check_cancelled();
        match if by_tables { test.probe(data, id) } else { Probe::Text } {
            Probe::Never => Rows::NONE,
            Probe::Always => rows.clone(),
            Probe::Between(values, range) => rows_between(values, range, rows),
            Probe::Except(values, max, except) => {
                rows.filter(|row| values.get(row) <= max && values.get(row) != except)
            }
            Probe::Code(dictionary, code) if dictionary.postings_of(code).len() > rows.len() => {
                rows.filter(|row| dictionary.codes.get_u32(row) == code)
            }
            Probe::Code(dictionary, code) => {
                let mut found = Vec::new();
                postings(dictionary, code, &mut found);
                Rows::sorted(found).narrowed_to(rows)
            }
            Probe::Text => {
                rows.filter(|row| test.passes(test.coercion.value(data, Node::new(id, row))))
            }
        }
    }))
}

fn among_values_of(
    cx: &Context<'_>,
    other: &Expr,
    coercion: Coercion,
    candidates: &NodeSet,
    by_tables: bool,
) -> Result<NodeSet> {
    let values = cx.runtime().by_plan.get_or_build(other.id, || {
        distinct_texts(
            cx,
            cx.evaluate(other, &invariant::rows_for(cx, other))?,
            coercion,
            |document| document,
        )
    })?;
    let is_per_document = other.uses.has_root() && cx.data().documents().len() > 1;
    let hashed = std::cell::LazyCell::new(|| hashed(&values));
    Ok(candidates.narrowed(|id, rows| {
        let has_value = |row| {
            let node = Node::new(id, row);
            let document = if is_per_document { cx.data().document_of(node) as u32 } else { 0 };
            values.find(document, coercion.value(cx.data(), node).as_bytes()).is_some()
        };
        if !by_tables || values.len() > rows.len() || !cx.data().column(id).suits_dictionary() {
            return rows.filter(has_value);
        }
        let found = rows_with_values(cx, id, &hashed).intersection(rows);
        if is_per_document || coercion != Coercion::Trimmed || cx.data().has_xml_space() {
            found.filter(has_value)
        } else {
            found
        }
    }))
}

fn rows_with_values(cx: &Context<'_>, id: ColumnId, values: &[Hashed<'_>]) -> Rows {
    let (column, mut found) = (cx.data().column(id), Vec::new());
    let dictionary = column.dictionary();
    for code in Rows::unsorted(dictionary.find_all(column, values)).iter() {
        postings(dictionary, code, &mut found);
    }
    Rows::unsorted(found)
}

/// The nodes from which the child steps of `property` lead to one of `values`, found through the
/// indexes. Values are trimmed for that, so there may be more.
pub fn owners_of_values(cx: &Context<'_>, property: &Expr, values: &Interner) -> Result<NodeSet> {
    /// So many lookups take long enough to wake another thread for.
    const MANY_LOOKUPS: usize = 8192;
    let (values, steps) = (hashed(values), property.as_path().1);
    let columns = property.places().map_or(&[][..], |places| &places.columns);
    let found = cx.runtime().map_tasks(
        columns.len(),
        columns.len() * values.len() >= MANY_LOOKUPS,
        |at| Ok((columns[at], rows_with_values(cx, columns[at], &values))),
    )?;
    Ok(steps.iter().fold(NodeSet::from_parts(found), |nodes, _| parents_of(cx.data(), &nodes)))
}
