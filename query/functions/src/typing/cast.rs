//! `cast as` and `castable as`.

use vertq_semantic::runs::Runs;
use vertq_syntax::{ItemType, Occurrence, SchemaType, SequenceType};
use vertq_values::{Atomic, AtomicType, Error, Number, Resolver, Result, parse_double};

use super::atomize::atomize;
use super::matching::{check_lengths, column_type};
use crate::call::string_values;
use crate::environment::Environment;
use crate::item::Item;
use crate::vector::{Items, Numbers, Sequences, Texts};

/// The target of a cast.
#[derive(Clone, Copy)]
pub struct Cast<'a> {
    /// An atomic type or a list type.
    pub to: SchemaType,
    pub allows_empty: bool,
    /// The prefixes that text can use to become a QName.
    pub resolver: Resolver<'a>,
}

/// The operand is atomized first, here and in [`castable`].
pub fn cast(environment: &Environment, operand: Sequences, cast: Cast<'_>) -> Result<Sequences> {
    let atomics = atomize(environment, operand)?;
    let occurrence = if cast.allows_empty { Occurrence::Optional } else { Occurrence::One };
    let one = SequenceType::Of(ItemType::Atomic(AtomicType::AnyAtomicType), occurrence);
    check_lengths(&atomics, &one, "XPTY0004")?;
    match (cast.to, atomics) {
        (SchemaType::Atomic(to), Sequences::Constant(Some(Item::Atomic(atomic)), rows @ 1..)) => {
            Ok(Sequences::constant(atomic.cast_with(to, cast.resolver)?, rows))
        }
        (SchemaType::Atomic(to), atomics) => {
            atomics.map(&environment.runtime, |items| cast_column(items, to, cast.resolver))
        }
        (_, atomics) => atomics.flat_map(&environment.runtime, |items| {
            let (mut out, mut offsets) = (Vec::new(), vec![0]);
            for atomic in items.into_vec().iter().filter_map(Item::as_atomic) {
                out.extend(tokens(atomic, cast.to)?.into_iter().map(Item::Atomic));
                offsets.push(out.len() as u32);
            }
            Ok((Runs::from_offsets(offsets), Items::Mixed(out)))
        }),
    }
}

pub fn castable(
    environment: &Environment,
    operand: Sequences,
    cast: Cast<'_>,
) -> Result<Vec<bool>> {
    let atomics = atomize(environment, operand)?;
    let succeeds = |atomic: &Atomic| match cast.to {
        SchemaType::Atomic(to) => atomic.cast_with(to, cast.resolver).is_ok(),
        list => tokens(atomic, list).is_ok(),
    };
    let of_row = |row| match atomics.item(row, 0) {
        Some(item) => atomics.length(row) == 1 && item.as_atomic().is_some_and(succeeds),
        None => cast.allows_empty,
    };
    Ok((0..atomics.rows()).map(of_row).collect())
}

fn tokens(atomic: &Atomic, list: SchemaType) -> Result<Vec<Atomic>> {
    match (atomic.as_str(), list) {
        (Some(text), SchemaType::List(item)) if atomic.atomic_type() != AtomicType::AnyUri => {
            Atomic::parse_list(text, item)
        }
        _ => Err(Error::coded("XPTY0004", format!("{} cannot become {list}", atomic.described()))),
    }
}

/// Casts atomic values. Text is read in place.
pub(super) fn cast_column(items: Items, to: AtomicType, resolver: Resolver) -> Result<Items> {
    use AtomicType as Type;
    match (items, to) {
        (items, _) if column_type(&items) == Some(to) => Ok(items),
        (items, Type::String) => Ok(Items::Texts(string_values(items))),
        (items, Type::UntypedAtomic) => Ok(Items::Untyped(string_values(items))),
        (Items::Numbers(numbers), Type::Double) => {
            Ok(Items::Numbers(Numbers::Doubles(numbers.into_doubles())))
        }
        (Items::Texts(texts) | Items::Untyped(texts), Type::Double | Type::Numeric)
            if let Some(values) = texts.iter().map(parse_double).collect() =>
        {
            Ok(Items::Numbers(Numbers::Doubles(values)))
        }
        (Items::Texts(texts) | Items::Untyped(texts), Type::Integer)
            if let Some(units) = texts.iter().map(|text| text.parse().ok()).collect() =>
        {
            Ok(Items::Numbers(Numbers::Fixed { units, scale: 0, valid: None }))
        }
        (Items::Texts(texts) | Items::Untyped(texts), Type::Decimal)
            if let Some(numbers) = decimals(&texts) =>
        {
            Ok(Items::Numbers(numbers))
        }
        (Items::Texts(texts) | Items::Untyped(texts), _) if to != Type::QName => {
            let parse = |text| Atomic::parse(text, to).map(Item::Atomic);
            texts.iter().map(parse).collect::<Result<_>>().map(Items::pack)
        }
        (items, _) => each_atomic(items, |atomic| atomic.cast_with(to, resolver)),
    }
}

/// If 64 bits hold them all at one scale. That is above zero, or they would be integers.
fn decimals(texts: &Texts) -> Option<Numbers> {
    let numbers: Vec<_> = texts.iter().map(Number::parse).collect();
    let scale = numbers.iter().try_fold(1, |most: u8, number| match number {
        Number::Exact { scale, .. } => Some(most.max(*scale)),
        Number::Float(_) => None,
    })?;
    let units = numbers.iter().map(|number| number.units_at(scale)?.try_into().ok());
    Some(Numbers::Fixed { units: units.collect::<Option<_>>()?, scale, valid: None })
}

pub(super) fn each_atomic(
    items: Items,
    convert: impl Fn(&Atomic) -> Result<Atomic>,
) -> Result<Items> {
    let mut items = items.into_vec();
    for item in &mut items {
        if let Item::Atomic(atomic) = item {
            *atomic = convert(atomic)?;
        }
    }
    Ok(Items::pack(items))
}
