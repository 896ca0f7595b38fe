//! The one join. For each row it gives the items of a list that meet the keys and conditions.
//!
//! | Strategy | When | A row's candidates |
//! |---|---|---|
//! | index | the rows are few, and a key is a property | as by hashing, after the rows' values have shrunk the list |
//! | hash | a key is `=` | a bucket, which further keys narrow if it is large |
//! | sort | a key is `<`, `<=`, `>` or `>=` | a range of the sorted list, narrowed by a second such key |
//! | loop | otherwise | the whole list |
//!
//! Where the candidates are the answer, they stay ranges, and no pair is made.

mod candidates;
mod hash;
pub mod index;
pub mod pairs;
mod sort;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use vertq_functions::vector::{Ranges, Sequences};
use vertq_plan::{Join, estimate};
use vertq_values::Result;

use self::candidates::{Candidates, Sides};
use crate::batch::Batch;
use crate::context::Context;

pub fn evaluate(
    cx: &Context<'_>,
    join: &Join,
    is_ordered: bool,
    batch: &Batch,
) -> Result<Sequences> {
    Ok(probe(cx, join, cx.evaluate(&join.right, batch)?, is_ordered, batch)?.0)
}

/// For all the rows that the join will ever get, which lets them shrink its list.
pub fn evaluate_all(
    cx: &Context<'_>,
    join: &Join,
    is_ordered: bool,
    batch: &Batch,
) -> Result<Sequences> {
    let timing = cx.timing().estimated(|| estimate::rows(cx.data(), &join.right));
    let right = match index::reduced_list(cx, join, batch)? {
        Some(reduced) => reduced,
        None => cx.evaluate(&join.right, batch)?,
    };
    let (pool, ranges) = right.sliced();
    timing.done(pool.items.len(), |pen| format!("to join: {}", pen.source(&join.right.span)));
    let right = Sequences::Sliced(pool, ranges);

    cx.heading("Join");
    let (timing, listed) = (cx.timing(), AtomicUsize::new(0));
    let parts = cx.runtime().map_morsels(batch.len, |rows| {
        let (found, strategy) =
            probe(cx, join, right.slice(rows.clone()), is_ordered, &batch.slice(rows))?;
        if let Sequences::Packed(_, items) = &found {
            pairs::check_fits(cx, listed.fetch_add(items.len(), Relaxed) + items.len(), batch)?;
        }
        Ok((found, strategy))
    })?;
    let strategy = parts[0].1;
    let found = Sequences::concat(parts.into_iter().map(|part| part.0).collect(), cx.runtime())?;
    timing.done(found.total(), |pen| format!("{strategy} join on {}", pen.join_condition(join)));
    Ok(found)
}

/// Also names the strategy.
fn probe(
    cx: &Context<'_>,
    join: &Join,
    right: Sequences,
    is_ordered: bool,
    batch: &Batch,
) -> Result<(Sequences, &'static str)> {
    if right.total() == 0 {
        return Ok((Sequences::empty(batch.len), "loop"));
    }
    let is_indexable = right.as_indexable().is_some();
    let (mut pool, mut ranges) = right.sliced();
    let given: Vec<_> =
        join.keys.iter().map(|key| cx.evaluate(&key.given, batch)).collect::<Result<_>>()?;
    let mut met = Vec::new();
    loop {
        let sides = Sides { cx, join, pool: &pool, ranges: &ranges, given: &given, met: &met };
        let (found, strategy) = match is_indexable {
            true if let Some(found) = hash::candidates(&sides)? => (found, "hash"),
            true if let Some(found) = sort::candidates(&sides)? => (found, "sort"),
            _ => (Candidates::all(&ranges), if met.is_empty() { "loop" } else { "hash" }),
        };
        // Large buckets are the lists of a new pool, which the next key narrows.
        let pairs = || found.ranges.iter().map(ExactSizeIterator::len).sum::<usize>();
        let narrows_again = strategy == "hash"
            && met.len() + 1 < join.keys.len()
            && !found.runs.has_several()
            && pairs() > batch.len * cx.runtime().thresholds.long_list;
        let Some(buckets) = found.arrangement.as_ref().filter(|_| narrows_again) else {
            return Ok((pairs::tested(&sides, found, is_ordered, batch)?, strategy));
        };
        met.extend(found.keys);
        (pool, ranges) = Sequences::Sliced(buckets.of(&pool), Ranges::Each(found.ranges))
            .spread(&found.runs)
            .sliced();
    }
}
