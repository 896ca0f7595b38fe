//! Keys of any type as integers that sort alike.

use std::cmp::Ordering;

use vertq_semantic::keys::Interner;
use vertq_semantic::runs::Runs;
use vertq_semantic::runtime::Runtime;
use vertq_values::{Collation, Comparing, Result};

use crate::item::Item;
use crate::vector::{Items, Numbers, Sequences};

const NAN: i128 = i128::MAX - 1;
const EMPTY: i128 = i128::MAX;

/// For `order by`. Each row has at most one atomic value, which is compared with the others of its
/// run. Any rank can be negated.
pub fn ranks(
    runtime: &Runtime,
    keys: Sequences,
    runs: &Runs,
    comparing: Comparing,
    empty_is_greatest: bool,
) -> Result<Vec<i128>> {
    let (present, values) = keys.firsts();
    let (nan, empty) = if empty_is_greatest { (NAN, EMPTY) } else { (-NAN, -EMPTY) };
    let ranks: Vec<i128> = match values {
        Items::Numbers(Numbers::Fixed { units, valid: None, .. }) => {
            units.into_iter().map(i128::from).collect()
        }
        Items::Numbers(Numbers::Doubles(values)) => values
            .into_iter()
            .map(|value| if value.is_nan() { nan } else { rank(value).into() })
            .collect(),
        Items::Texts(texts) | Items::Untyped(texts)
            if comparing.collation == Collation::Codepoint =>
        {
            let mut distinct = Interner::default();
            let codes: Vec<_> =
                texts.iter().map(|text| distinct.intern(0, text.as_bytes())).collect();
            let mut sorted: Vec<_> = distinct.texts().zip(0..).collect();
            sorted.sort_unstable();
            let mut places = vec![0; sorted.len()];
            (0..).zip(sorted).for_each(|(place, (_, code))| places[code] = place);
            codes.into_iter().map(|code| places[code as usize]).collect()
        }
        other => {
            let atomics: Vec<_> =
                other.into_vec().into_iter().filter_map(Item::into_atomic).collect();
            let compare = |a: u32, b: u32| {
                runtime.check_cancelled();
                let (a, b) = (&atomics[a as usize], &atomics[b as usize]);
                Ok(comparing.order(a, b)?.unwrap_or_else(|| a.is_nan().cmp(&b.is_nan())))
            };
            let (mut ranks, mut spare) = (vec![0; atomics.len()], Vec::new());
            for run in runs.then(present.clone()).ranges() {
                let mut order: Vec<_> = (run.start as u32..run.end as u32).collect();
                merge_sort(&mut order, &mut spare, &compare)?;
                for pair in order.windows(2) {
                    ranks[pair[1] as usize] =
                        ranks[pair[0] as usize] + i128::from(compare(pair[0], pair[1])?.is_ne());
                }
            }
            ranks
                .into_iter()
                .zip(&atomics)
                .map(|(rank, value)| if value.is_nan() { nan } else { rank })
                .collect()
        }
    };
    Ok(match present {
        Runs::Single(_) => ranks,
        present => {
            present.ranges().map(|mut own| own.next().map_or(empty, |at| ranks[at])).collect()
        }
    })
}

/// An integer that sorts as a double does, with NaN first and both zeros alike.
pub fn rank(value: f64) -> i64 {
    let size = value.abs().to_bits() as i64;
    if value.is_nan() {
        i64::MIN
    } else if value < 0.0 {
        -size
    } else {
        size
    }
}

/// The standard library's sorts take no errors, and may panic on an order that is not transitive,
/// as that of floats, doubles and decimals together is not.
pub fn merge_sort(
    order: &mut [u32],
    spare: &mut Vec<u32>,
    compare: &impl Fn(u32, u32) -> Result<Ordering>,
) -> Result<()> {
    let mut right = order.len() / 2;
    if right == 0 {
        return Ok(());
    }
    merge_sort(&mut order[..right], spare, compare)?;
    merge_sort(&mut order[right..], spare, compare)?;
    spare.clear();
    spare.extend(&order[..right]);
    let mut next = 0;
    for &element in spare.iter() {
        while right < order.len() && compare(element, order[right])?.is_gt() {
            order[next] = order[right];
            (next, right) = (next + 1, right + 1);
        }
        order[next] = element;
        next += 1;
    }
    Ok(())
}
