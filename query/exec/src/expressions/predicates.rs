//! Predicates on each row's sequence.

use std::ops::Range;
use std::sync::Arc;

use vertq_functions::operators::Coercion;
use vertq_functions::typing::effective_booleans;
use vertq_functions::vector::{Items, Numbers, Pool, Ranges, Sequences};
use vertq_plan::{Expr, FOCUS, Op, POSITION, SIZE};
use vertq_semantic::NodeLists;
use vertq_semantic::runs::{Runs, set_indices};
use vertq_values::{Comparison, Number, Result, power_of_ten};

use super::documents::node_lists;
use super::map::{Mapped, tentative};
use crate::batch::Batch;
use crate::context::Context;

const MOST_MORSELS: usize = 64;

/// `outer` has a row for each sequence. If `is_reverse`, positions count from the end.
pub fn apply(
    cx: &Context<'_>,
    mut lists: Sequences,
    predicates: &[Expr],
    is_reverse: bool,
    outer: &Batch,
) -> Result<Sequences> {
    for predicate in predicates {
        let is_shared = predicate.is_free() && !predicate.uses.has_effect();
        lists = match (&predicate.op, lists.as_shared()) {
            (Op::AtPosition(comparison, bound), _) => {
                gather(cx, lists, *comparison, bound, is_reverse, outer)?
            }
            (_, Some((pool, ranges)))
                if is_shared && let Some(passing) = &*in_pool(cx, pool, predicate)? =>
            {
                passing.sliced(ranges)
            }
            _ => test_each(cx, lists, predicate, is_reverse, outer)?,
        };
    }
    Ok(lists)
}

fn in_pool(cx: &Context<'_>, pool: &Pool, predicate: &Expr) -> Result<Arc<Option<Mapped>>> {
    pool.derived.get_or_build(predicate.id, || {
        let each = Sequences::single(pool.items.clone());
        let passing = test_each(cx, each, predicate, false, &Batch::default());
        tentative(passing.and_then(|passing| Mapped::new(cx, pool, passing)))
    })
}

fn test_each(
    cx: &Context<'_>,
    lists: Sequences,
    predicate: &Expr,
    is_reverse: bool,
    outer: &Batch,
) -> Result<Sequences> {
    // Rows that share a list are tested a few at a time, so that their pairs need little memory.
    if let Sequences::Sliced(_, ranges) = &lists
        && let rows @ 2.. = ranges.rows()
        && ranges.total() > MOST_MORSELS * cx.runtime().thresholds.morsel_rows
    {
        let half = |rows: Range<usize>| {
            let outer = outer.slice_for(&predicate.uses.without(FOCUS), rows.clone());
            test_each(cx, lists.slice(rows), predicate, is_reverse, &outer)
        };
        return Sequences::concat(vec![half(0..rows / 2)?, half(rows / 2..rows)?], cx.runtime());
    }
    let (runs, items) = lists.packed(cx.runtime())?;
    let mut batch = outer.inner(FOCUS, items, &predicate.uses, || runs.owners());
    let lengths = || runs.ranges().map(|range| range.len() as u32);
    let positions = || {
        let of_list =
            move |len| (1..=len).map(move |at| if is_reverse { len + 1 - at } else { at });
        Numbers::integers(lengths().flat_map(of_list))
    };
    if predicate.uses.has(POSITION) {
        batch.bind(POSITION, positions().into());
    }
    if predicate.uses.has(SIZE) {
        batch.bind(
            SIZE,
            Numbers::integers(lengths().flat_map(|len| (0..len).map(move |_| len))).into(),
        );
    }
    let keep = match predicate.kind.may_be_number() {
        true => selected(cx.evaluate_morsels(predicate, &batch)?, positions)
            .map_err(|error| error.at(&predicate.span))?,
        false => cx.test_rows(predicate, &batch)?,
    };
    let items = batch.remove(FOCUS).map(|focus| focus.firsts().1).unwrap_or_default();
    Ok(match keep.contains(&false) {
        true => Sequences::Packed(runs.filtered(&keep), items.take(&set_indices(&keep))),
        false => Sequences::Packed(runs, items),
    })
}

/// One number selects the item at that position. Any other value does so by its truth.
fn selected(values: Sequences, positions: impl FnOnce() -> Numbers) -> Result<Vec<bool>> {
    match &values {
        Sequences::Packed(Runs::Single(_), Items::Numbers(numbers)) => {
            return Ok(numbers.compare(Comparison::Equal, &positions(), false));
        }
        Sequences::Packed(
            _,
            Items::Nodes(_) | Items::Booleans(_) | Items::Texts(_) | Items::Untyped(_),
        ) => {
            return effective_booleans(values);
        }
        _ => {}
    }
    let (positions, mut keep) = (positions(), effective_booleans(values.clone())?);
    for (row, keep) in keep.iter_mut().enumerate().filter(|(_, keep)| **keep) {
        let number = values.item(row, 0).and_then(|item| item.as_atomic()?.to_number());
        *keep = number.is_none_or(|number| {
            number.compare(positions.get(row)).is_some_and(|order| order.is_eq())
        });
    }
    Ok(keep)
}

/// Narrows each list to the positions that compare so with its bound.
fn gather(
    cx: &Context<'_>,
    lists: Sequences,
    comparison: Comparison,
    bound: &Expr,
    is_reverse: bool,
    outer: &Batch,
) -> Result<Sequences> {
    let (rows, is_packed) = (lists.rows(), matches!(lists, Sequences::Packed(..)));
    let mut batch = outer.slice_for(&bound.uses.without(FOCUS), 0..rows);
    if bound.uses.has(SIZE) {
        batch.bind(SIZE, Numbers::integers(lists.lengths().into_iter()).into());
    }
    let bounds = cx.evaluate(bound, &batch)?;
    let is_uniform = bounds.is_uniform() && rows > 0;
    let (present, numbers) = if is_uniform { bounds.slice(0..1) } else { bounds }.firsts();
    let numbers = Coercion::Trimmed.numbers(cx.environment, numbers);
    let indices =
        |mut at: Range<usize>| at.next().map_or(0..0, |at| indices(comparison, numbers.get(at)));
    let wanted: Vec<_> = present.ranges().map(indices).collect();
    if let (Sequences::Packed(runs, items), [only], false) = (&lists, &wanted[..], is_reverse)
        && only.len() == 1
    {
        let index = only.start as usize;
        let (mut chosen, mut offsets) = (vec![0; rows], vec![0; rows + 1]);
        let mut count = 0;
        for (list, end) in runs.ranges().zip(&mut offsets[1..]) {
            chosen[count] = list.start.wrapping_add(index) as u32;
            count += usize::from(index < list.len());
            *end = count as u32;
        }
        return Ok(Sequences::Packed(Runs::from_offsets(offsets), items.take(&chosen[..count])));
    }
    let (pool, ranges) = lists.sliced();
    let narrow = |row: usize| {
        let (list, wanted) = (ranges.get(row), &wanted[if is_uniform { 0 } else { row }]);
        let [low, high] = [wanted.start, wanted.end].map(|index| index.min(list.len() as u32));
        if is_reverse {
            list.end - high..list.end - low
        } else {
            list.start + low..list.start + high
        }
    };
    let narrowed = match ranges {
        Ranges::Same(..) if is_uniform => Ranges::Same(narrow(0), rows),
        _ => Ranges::Each((0..rows).map(narrow).collect()),
    };
    let found = Sequences::Sliced(pool, narrowed);
    if !is_packed && comparison != Comparison::Equal {
        return Ok(found);
    }
    let (runs, items) = found.packed(cx.runtime())?;
    Ok(Sequences::Packed(runs, items))
}

/// The indices, from zero, of the positions that compare so with `bound`.
fn indices(comparison: Comparison, bound: Number) -> Range<u32> {
    let (floor, ceiling) = match bound {
        _ if bound.is_nan() => return 0..0,
        Number::Float(value) => (value.floor() as i128, value.ceil() as i128),
        Number::Exact { units, scale: 0 } => (units, units),
        Number::Exact { units, scale } => {
            let one = power_of_ten(scale).unwrap_or(1);
            (units.div_euclid(one), units.div_euclid(one) + i128::from(units % one != 0))
        }
    };
    let [floor, before] =
        [floor, ceiling.saturating_sub(1)].map(|n| n.clamp(0, u32::MAX.into()) as u32);
    match comparison {
        Comparison::Equal | Comparison::NotEqual => before.min(floor)..floor,
        Comparison::Less => 0..before,
        Comparison::LessOrEqual => 0..floor,
        Comparison::Greater => floor..u32::MAX,
        Comparison::GreaterOrEqual => before..u32::MAX,
    }
}

/// As [`apply`], with positions that count within each parent.
pub fn among_siblings(
    cx: &Context<'_>,
    lists: Sequences,
    predicates: &[Expr],
    outer: &Batch,
) -> Result<Sequences> {
    let (data, mut lists) = (cx.data(), node_lists(cx, lists)?);
    let (mut siblings, mut offsets) = (vec![0], vec![0]);
    for range in lists.runs.ranges() {
        let nodes = &mut lists.nodes[range];
        nodes.sort_by_key(|&node| data.parent(node));
        for own in nodes.chunk_by(|&a, &b| data.parent(a) == data.parent(b)) {
            siblings.push(siblings[siblings.len() - 1] + own.len() as u32);
        }
        offsets.push(siblings.len() as u32 - 1);
    }
    let (rows, siblings) =
        (Runs::Offsets(offsets), NodeLists { runs: Runs::Offsets(siblings), nodes: lists.nodes });
    let kept = apply(cx, siblings.into(), predicates, false, &outer.take(&rows.owners()))?;
    let NodeLists { runs, nodes } = node_lists(cx, kept)?;
    Ok(NodeLists { runs: rows.then(runs), nodes }.normalised(data).into())
}
