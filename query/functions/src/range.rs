//! The operator `to`.

use vertq_semantic::runs::Runs;
use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, Error, Number, Result};

use crate::environment::Environment;
use crate::item::Item;
use crate::typing::coerce;
use crate::vector::{Items, Numbers, Pool, Ranges, Sequences};

/// `first to last` for each row. The operands are converted here. Rows that overlap share integers.
pub fn range(environment: &Environment, first: Sequences, last: Sequences) -> Result<Sequences> {
    const BOUND: SequenceType =
        SequenceType::Of(ItemType::Atomic(AtomicType::Integer), Occurrence::Optional);
    let rows = first.rows();
    let (first, last) = (coerce(environment, first, &BOUND)?, coerce(environment, last, &BOUND)?);
    let bound = |side: &Sequences, row| match side.item(row, 0)? {
        Item::Atomic(Atomic::Integer(value, _)) => Some(value),
        _ => None,
    };
    let of_row = |row| bound(&first, row).zip(bound(&last, row)).filter(|(low, high)| low <= high);
    if rows == 1 || (rows > 1 && first.is_uniform() && last.is_uniform()) {
        return Ok(Sequences::same(integers(environment, of_row(0).as_slice())?, rows));
    }
    let bounds: Vec<_> = (0..rows).map(of_row).collect();
    let present: Vec<_> = bounds.iter().flatten().copied().collect();
    let hull = present.iter().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    match hull.filter(|&hull| count(&[hull]).saturating_mul(4) <= count(&present)) {
        Some(hull) => {
            let items = integers(environment, &[hull])?;
            let range =
                |(low, high): (i128, i128)| (low - hull.0) as u32..(high - hull.0) as u32 + 1;
            let ranges = bounds.into_iter().map(|bounds| bounds.map_or(0..0, range)).collect();
            Ok(Sequences::Sliced(Pool::new(Runs::one(items.len()), items), Ranges::Each(ranges)))
        }
        None => {
            let items = integers(environment, &present)?;
            let lengths = bounds.iter().map(|bounds| count(bounds.as_slice()));
            Ok(Sequences::Packed(Runs::from_lengths(lengths), items))
        }
    }
}

fn count(ranges: &[(i128, i128)]) -> usize {
    let count =
        |&(low, high): &(i128, i128)| usize::try_from(high.abs_diff(low)).unwrap_or(usize::MAX);
    ranges.iter().map(count).fold(ranges.len(), usize::saturating_add)
}

fn integers(environment: &Environment, ranges: &[(i128, i128)]) -> Result<Items> {
    let narrow =
        |&(low, high): &(i128, i128)| Some(i64::try_from(low).ok()?..=high.try_into().ok()?);
    let narrow: Option<Vec<_>> = ranges.iter().map(narrow).collect();
    // Whatever uses the integers needs room too.
    let (count, size) =
        (count(ranges), if narrow.is_some() { 24 } else { 3 * size_of::<Number>() });
    let fits = environment.runtime.check_fits(count, size, "integers of a range");
    fits.map_err(|error| Error::coded("XPDY0130", error.to_string()))?;
    Ok(Items::Numbers(match narrow {
        Some(ranges) => {
            let mut units = Vec::with_capacity(count);
            ranges.into_iter().for_each(|range| units.extend(range));
            Numbers::Fixed { units, scale: 0, valid: None }
        }
        None => Numbers::Each(
            ranges.iter().flat_map(|&(low, high)| low..=high).map(Number::integer).collect(),
        ),
    }))
}
