//! Sorting by keys that are sequences of atomic values.

use std::cmp::Ordering;

use vertq_semantic::runs::Runs;
use vertq_values::{Collation, Comparing, Result};

use super::higher_order::call_for;
use crate::call::Call;
use crate::function::Function;
use crate::item::Item;
use crate::operators::ranks::{merge_sort, rank};
use crate::typing::atomize;
use crate::vector::{Items, Numbers, Sequences};

pub fn functions() -> Vec<Function> {
    vec![
        Function::new(
            "fn:sort",
            &["item()*", "xs:string?", "function(item()) as xs:anyAtomicType*"],
            "item()*",
            "The items in the order of their values, or of a function's.",
            |call| call.comparing(1, sort),
        )
        .optional(2),
    ]
}

fn sort(mut call: Call<'_>, comparing: Comparing) -> Result<Sequences> {
    let (runs, items) = call.take(0).packed(&call.environment.runtime)?;
    let order = sorted_order(&mut call, comparing, &runs, Sequences::single(items.clone()))?;
    Ok(Sequences::Packed(runs, items.take(&order)))
}

/// The numbers of the elements, each run in stable order. The third argument, if there is one, is
/// the function that gives an element's key.
pub fn sorted_order(
    call: &mut Call<'_>,
    comparing: Comparing,
    runs: &Runs,
    elements: Sequences,
) -> Result<Vec<u32>> {
    let runtime = &call.environment.runtime;
    let keys = match call.has(2) {
        true => call_for(call, 2, runs, vec![elements])?,
        false => atomize(call.environment, elements)?,
    };
    let (lists, keys) = keys.packed(runtime)?;
    runtime.check_fits(keys.len(), 2 * size_of::<Item>(), "items to sort")?;
    Ok(match (&lists, keys) {
        (Runs::Single(_), Items::Texts(texts) | Items::Untyped(texts))
            if comparing.collation == Collation::Codepoint =>
        {
            by_key(runs, texts.iter())
        }
        (Runs::Single(_), Items::Numbers(Numbers::Fixed { units, valid: None, .. })) => {
            by_key(runs, units.into_iter())
        }
        (Runs::Single(_), Items::Numbers(Numbers::Doubles(values))) => {
            by_key(runs, values.into_iter().map(rank))
        }
        (_, keys) => {
            let keys = keys.into_vec();
            let key = |element: u32| &keys[lists.range(element as usize)];
            let (mut order, mut spare): (Vec<_>, _) =
                ((0..runs.total() as u32).collect(), Vec::new());
            for range in runs.ranges() {
                merge_sort(&mut order[range], &mut spare, &|a, b| {
                    runtime.check_cancelled();
                    compare_keys(comparing, key(a), key(b))
                })?;
            }
            order
        }
    })
}

fn by_key<K: Ord>(runs: &Runs, keys: impl Iterator<Item = K>) -> Vec<u32> {
    let mut pairs: Vec<(K, u32)> = keys.zip(0..).collect();
    runs.ranges().for_each(|range| pairs[range].sort_unstable());
    pairs.into_iter().map(|pair| pair.1).collect()
}

fn compare_keys(comparing: Comparing, left: &[Item], right: &[Item]) -> Result<Ordering> {
    for (a, b) in left.iter().zip(right).filter_map(|(a, b)| a.as_atomic().zip(b.as_atomic())) {
        match comparing.order(a, b) {
            Ok(Some(Ordering::Equal)) => {}
            Ok(Some(order)) => return Ok(order),
            _ if comparing.deep_equal(a, b) => {}
            _ if a.is_nan() || b.is_nan() => return Ok(b.is_nan().cmp(&a.is_nan())),
            other => _ = other?,
        }
    }
    Ok(left.len().cmp(&right.len()))
}
