//! XQuery's operators on at most one atomic value.

use vertq_semantic::runs::{Runs, set_indices};
use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, Comparison, Result};

use super::coercion::Coercion;
use super::compare::compare;
use crate::environment::Environment;
use crate::item::Item;
use crate::typing::coerce;
use crate::vector::{Items, Sequences};

/// At most one atomic value, with an untyped one as a string.
pub fn comparand(environment: &Environment, value: Sequences) -> Result<Sequences> {
    const ONE: SequenceType =
        SequenceType::Of(ItemType::Atomic(AtomicType::AnyAtomicType), Occurrence::Optional);
    let typed = |item| match item {
        Item::Atomic(Atomic::Untyped(text)) => Atomic::string(text).into(),
        other => other,
    };
    match coerce(environment, value, &ONE)? {
        Sequences::Constant(item, rows) => Ok(Sequences::Constant(item.map(typed), rows)),
        atomics => atomics.map(&environment.runtime, |items| {
            Ok(match items {
                Items::Untyped(texts) => Items::Texts(texts),
                Items::Mixed(items) => Items::pack(items.into_iter().map(typed).collect()),
                other => other,
            })
        }),
    }
}

/// `eq` and its kin, of [`comparand`]s. An empty side gives an empty result.
pub fn compare_values(
    environment: &Environment,
    id: u32,
    sides: [Sequences; 2],
    comparison: Comparison,
) -> Result<Sequences> {
    let rows = sides[0].rows();
    let present: Vec<_> =
        (0..rows).map(|row| sides.iter().all(|side| side.length(row) > 0)).collect();
    if !present.contains(&false) {
        return compare(environment, id, sides, comparison, Coercion::Standard);
    } else if !present.contains(&true) {
        return Ok(Sequences::empty(rows));
    }
    let kept = set_indices(&present);
    let holds = compare(
        environment,
        id,
        sides.map(|side| side.take(&kept)),
        comparison,
        Coercion::Standard,
    )?;
    Ok(holds.spread(&Runs::Single(rows).filtered(&present)))
}

/// Unary `-` or `+`, of numbers.
pub fn signed(
    environment: &Environment,
    numbers: Sequences,
    is_negated: bool,
) -> Result<Sequences> {
    let apply = |item: Item| match item {
        Item::Atomic(number) => {
            if is_negated { number.negate() } else { number.plus() }.map(Item::Atomic)
        }
        other => Ok(other),
    };
    match numbers {
        Sequences::Constant(item, rows) => {
            Ok(Sequences::Constant(item.map(apply).transpose()?, rows))
        }
        _ => numbers.map(&environment.runtime, |items| {
            items.into_vec().into_iter().map(apply).collect::<Result<_>>().map(Items::pack)
        }),
    }
}
