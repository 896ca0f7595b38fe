//! Whether sequences are of a type.

use vertq_semantic::runs::Runs;
use vertq_syntax::{ItemType, KindTest, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, Error, Result};

use crate::containers::{Kinds, deeper};
use crate::environment::Environment;
use crate::item::{Item, Map, Value};
use crate::node::NodeRef;
use crate::vector::{Items, Numbers, Sequences};

pub fn instance_of(
    environment: &Environment,
    sequences: &Sequences,
    wanted: &SequenceType,
) -> Result<Vec<bool>> {
    let rows = sequences.rows();
    if rows > 1 && sequences.is_uniform() {
        return Ok(instance_of(environment, &sequences.slice(0..1), wanted)?.repeat(rows));
    }
    let allowed = (0..rows).map(|row| allows(wanted, sequences.length(row)));
    match wanted {
        SequenceType::Of(item, _) if !plainly_matches(environment, sequences, item) => {
            let matches = |(row, allowed)| {
                Ok(allowed && misfit(environment, sequences, row, item)?.is_none())
            };
            allowed.enumerate().map(matches).collect()
        }
        _ => Ok(allowed.collect()),
    }
}

/// Gives the sequences back if all are of the type, and else an error with this code: `XPDY0050`
/// for `treat as`, `XPTY0004` for the declared type of a variable.
pub fn treat(
    environment: &Environment,
    sequences: Sequences,
    wanted: &SequenceType,
    code: &str,
) -> Result<Sequences> {
    check_lengths(&sequences, wanted, code)?;
    if let SequenceType::Of(item, _) = wanted
        && !plainly_matches(environment, &sequences, item)
    {
        for row in distinct_rows(&sequences) {
            if let Some(found) = misfit(environment, &sequences, row, item)? {
                return Err(mismatch(code, wanted, &described(environment, &found)));
            }
        }
    }
    Ok(sequences)
}

/// A node is told by its kind and name.
pub fn described(environment: &Environment, item: &Item) -> String {
    let Some(node) = NodeRef::new(environment, item) else { return item.described() };
    match node.name() {
        Some(name) => format!("{} named {name}", node.kind()),
        None => node.kind().to_string(),
    }
}

pub(super) fn mismatch(code: &str, wanted: &SequenceType, found: &str) -> Error {
    Error::coded(code, format!("expected {wanted}, found {found}"))
}

fn distinct_rows(sequences: &Sequences) -> std::ops::Range<usize> {
    0..if sequences.is_uniform() { sequences.rows().min(1) } else { sequences.rows() }
}

pub(super) fn check_lengths(
    sequences: &Sequences,
    wanted: &SequenceType,
    code: &str,
) -> Result<()> {
    if let (SequenceType::Of(_, Occurrence::Any), _)
    | (SequenceType::Of(..), Sequences::Packed(Runs::Single(_), _)) = (wanted, sequences)
    {
        return Ok(());
    }
    match distinct_rows(sequences).find(|&row| !allows(wanted, sequences.length(row))) {
        Some(row) => Err(mismatch(code, wanted, &sequences.described(row))),
        None => Ok(()),
    }
}

#[inline]
fn allows(wanted: &SequenceType, count: usize) -> bool {
    match (wanted, count) {
        (_, 0) => wanted.allows_empty(),
        (SequenceType::Empty, _) => false,
        (SequenceType::Of(_, occurrence), _) => count == 1 || occurrence.allows_many(),
    }
}

/// A row's first item that is not of the type.
fn misfit(
    environment: &Environment,
    sequences: &Sequences,
    row: usize,
    wanted: &ItemType,
) -> Result<Option<Item>> {
    for item in (0..).map_while(|index| sequences.item(row, index)) {
        if !item_matches(environment, &item, wanted)? {
            return Ok(Some(item));
        }
    }
    Ok(None)
}

/// Whether all items are of the type, even those of a pool that are in no row. A pool remembers
/// the answer, or a function that recurses on the tail of a list would test it over and over.
pub(super) fn plainly_matches(
    environment: &Environment,
    sequences: &Sequences,
    wanted: &ItemType,
) -> bool {
    let by_column = |items: &Items| match (items, wanted) {
        (_, ItemType::Item) | (Items::Nodes(_), ItemType::Node(KindTest::Node)) => Some(true),
        (Items::Nodes(_), ItemType::Atomic(_)) => Some(items.is_empty()),
        (_, ItemType::Atomic(wanted)) => Some(column_type(items)?.derives_from(*wanted)),
        _ => None,
    };
    let matches = |item: &Item| item_matches(environment, item, wanted).unwrap_or(false);
    let by_item = |items: &Items| match items {
        Items::Mixed(items) => items.iter().all(matches),
        typed => (0..typed.len()).all(|at| matches(&typed.get(at))),
    };
    match sequences {
        Sequences::Constant(item, _) => item.iter().all(matches),
        Sequences::Packed(_, items) => by_column(items).unwrap_or_else(|| by_item(items)),
        Sequences::Sliced(pool, _) => {
            by_column(&pool.items).unwrap_or_else(|| pool.is_all(wanted, || by_item(&pool.items)))
        }
    }
}

/// The one type of all the items, if the kind of column tells it.
pub(super) fn column_type(items: &Items) -> Option<AtomicType> {
    Some(match items {
        Items::Texts(_) => AtomicType::String,
        Items::Untyped(_) => AtomicType::UntypedAtomic,
        Items::Booleans(_) => AtomicType::Boolean,
        Items::Numbers(Numbers::Doubles(_)) => AtomicType::Double,
        Items::Numbers(Numbers::Fixed { scale: 0, valid: None, .. }) => AtomicType::Integer,
        Items::Numbers(Numbers::Fixed { valid: None, .. }) => AtomicType::Decimal,
        Items::Nodes(_) | Items::Numbers(_) | Items::Cells(_) => return None,
        Items::Unboxed(_) | Items::Mixed(_) => return None,
    })
}

pub fn item_matches(environment: &Environment, item: &Item, wanted: &ItemType) -> Result<bool> {
    Ok(match (wanted, item) {
        (ItemType::Item, _)
        | (ItemType::Map(None), Item::Map(_))
        | (ItemType::Array(None), Item::Array(_))
        | (ItemType::Function(None), Item::Map(_) | Item::Array(_) | Item::Function(_)) => true,
        (ItemType::Atomic(wanted), Item::Atomic(own)) => own.atomic_type().derives_from(*wanted),
        (ItemType::Node(test), _) if let Some(node) = NodeRef::new(environment, item) => {
            node.matches(test)?
        }
        (ItemType::Map(Some(entry)), Item::Map(map)) => {
            entries_match(environment, map, entry.0, &entry.1)?
        }
        (ItemType::Array(Some(member)), Item::Array(array)) => {
            values_match(environment, array.kinds(), || array.iter(), member)?
        }
        (ItemType::Function(Some(wanted)), Item::Function(function)) => {
            function.signature().is_subtype_of(wanted)
        }
        (ItemType::Function(Some(wanted)), Item::Map(map)) => {
            takes_one(&wanted.parameters, AtomicType::AnyAtomicType)
                && wanted.result.allows_empty()
                && entries_match(environment, map, AtomicType::AnyAtomicType, &wanted.result)?
        }
        (ItemType::Function(Some(wanted)), Item::Array(array)) => {
            takes_one(&wanted.parameters, AtomicType::Integer)
                && values_match(environment, array.kinds(), || array.iter(), &wanted.result)?
        }
        _ => false,
    })
}

fn takes_one(parameters: &[SequenceType], key: AtomicType) -> bool {
    let key = SequenceType::Of(ItemType::Atomic(key), Occurrence::One);
    matches!(parameters, [parameter] if parameter.is_subtype_of(&key))
}

fn entries_match(
    environment: &Environment,
    map: &Map,
    key: AtomicType,
    value: &SequenceType,
) -> Result<bool> {
    let has_key = |entry: (&Atomic, _)| entry.0.atomic_type().derives_from(key);
    let (keys, values) = map.kinds();
    let has_keys = keys.are_all(&SequenceType::Of(ItemType::Atomic(key), Occurrence::One));
    Ok((has_keys || map.iter().all(has_key))
        && values_match(environment, values, || map.iter().map(|entry| entry.1), value)?)
}

fn values_match<'a, I: Iterator<Item = &'a Value>>(
    environment: &Environment,
    kinds: Kinds,
    values: impl FnOnce() -> I,
    wanted: &SequenceType,
) -> Result<bool> {
    if *wanted == SequenceType::ANY || kinds.are_all(wanted) {
        return Ok(true);
    }
    for value in values() {
        if !allows(wanted, value.count()) {
            return Ok(false);
        }
        let SequenceType::Of(wanted, _) = wanted else { continue };
        for item in value.iter() {
            if !deeper(|| item_matches(environment, item, wanted))? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
