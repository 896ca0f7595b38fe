//! From candidates to partners: what the strategy has not checked is tested pair by pair.

use std::ops::Range;

use vertq_functions::operators::compare;
use vertq_functions::typing::effective_booleans;
use vertq_functions::vector::{Ranges, Sequences};
use vertq_plan::Expr;
use vertq_semantic::Node;
use vertq_semantic::runs::{Runs, set_indices, taken};
use vertq_values::Result;

use super::candidates::{Candidates, Sides};
use crate::batch::Batch;
use crate::context::Context;

/// Pairs are tested about so many morsels at a time.
const MORSELS: usize = 8;

/// Counts the pairs, the rows made of them, and a copy of those that is filtered or sorted.
pub fn check_fits(cx: &Context<'_>, pairs: usize, batch: &Batch) -> Result<()> {
    let bytes = 4 * size_of::<u32>() + 2 * size_of::<Node>() * (1 + batch.width());
    cx.runtime().check_fits(pairs, bytes, "rows of a join")
}

pub fn tested(
    sides: &Sides<'_>,
    candidates: Candidates,
    is_ordered: bool,
    batch: &Batch,
) -> Result<Sequences> {
    let Sides { cx, join, pool, .. } = *sides;
    let Candidates { arrangement, runs, ranges, mut keys } = candidates;
    keys.extend(sides.met);
    let is_in_order = !is_ordered || arrangement.as_ref().is_none_or(|own| own.is_in_order);
    let is_exact = keys.len() == join.keys.len() && join.conditions.is_empty();
    if is_exact && is_in_order && !runs.has_several() {
        let pool = arrangement.map_or_else(|| pool.clone(), |own| own.of(pool));
        return Ok(Sequences::Sliced(pool, Ranges::Each(ranges)).spread(&runs));
    } else if is_exact {
        let longest =
            |own: Range<usize>| ranges[own].iter().map(ExactSizeIterator::len).max().unwrap_or(0);
        check_fits(cx, runs.ranges().map(longest).sum(), batch)?;
    }
    let (mut rows, mut places) = (Vec::new(), Vec::<u32>::new());
    let (mut untested, mut checked) = (0, 0);
    for (row, own) in runs.ranges().enumerate() {
        let start = places.len();
        for range in &ranges[own.clone()] {
            match &arrangement {
                Some(own) => {
                    places.extend(&own.buckets.items[range.start as usize..range.end as usize])
                }
                None => places.extend(range.clone()),
            }
        }
        if (!is_in_order || own.len() > 1) && !places[start..].is_sorted_by(|a, b| a < b) {
            let mut distinct = places.split_off(start);
            distinct.sort_unstable();
            distinct.dedup();
            places.extend(distinct);
        }
        rows.resize(places.len(), row as u32);
        if places.len() - untested >= MORSELS * cx.runtime().thresholds.morsel_rows
            || row + 1 == batch.len
        {
            cx.runtime().check_cancelled();
            let pairs = [rows.split_off(untested), places.split_off(untested)];
            let [kept_rows, kept_places] = passing(sides, &keys, pairs, batch)?;
            rows.extend(kept_rows);
            places.extend(kept_places);
            untested = places.len();
        }
        if untested > checked + checked / 8 {
            check_fits(cx, untested, batch)?;
            checked = untested;
        }
    }
    let mut lengths = vec![0; batch.len];
    rows.into_iter().for_each(|row| lengths[row as usize] += 1);
    Ok(Sequences::Packed(Runs::from_lengths(lengths.into_iter()), pool.items.take(&places)))
}

/// `pairs` are rows, and places in the pool. They meet the keys in `met` already.
fn passing(
    sides: &Sides<'_>,
    met: &[usize],
    mut pairs: [Vec<u32>; 2],
    batch: &Batch,
) -> Result<[Vec<u32>; 2]> {
    let Sides { cx, join, pool, given, .. } = *sides;
    let paired = |[rows, places]: &[Vec<u32>; 2], expr: &Expr| {
        batch.inner(join.variable, pool.items.take(places), &expr.uses, || rows.clone())
    };
    let kept = |pairs: [Vec<u32>; 2], keep: Vec<bool>| {
        let kept = set_indices(&keep);
        pairs.map(|side| taken(&side, &kept))
    };
    for (index, key) in join.keys.iter().enumerate().filter(|key| !met.contains(&key.0)) {
        if !pairs[0].is_empty() {
            let values =
                [cx.evaluate(&key.own, &paired(&pairs, &key.own))?, given[index].take(&pairs[0])];
            let holds = compare(cx.environment, key.given.id, values, key.comparison, key.coercion);
            pairs = kept(
                pairs,
                holds.and_then(effective_booleans).map_err(|error| error.at(&key.own.span))?,
            );
        }
    }
    for condition in &join.conditions {
        let keep = cx.test_rows(condition, &paired(&pairs, condition))?;
        pairs = kept(pairs, keep);
    }
    Ok(pairs)
}
