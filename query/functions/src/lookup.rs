//! The syntax of maps and arrays: their constructors, and the operator `?`.

use std::sync::Arc;

use vertq_semantic::runs::Runs;
use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, Error, Result, counted};

use crate::containers::Keys;
use crate::environment::Environment;
use crate::item::{Array, Item, Map, Value};
use crate::layout::{Columns, Layout};
use crate::typing::{atomize, coerce};
use crate::vector::Sequences;

/// `map { key: value, ... }` for each row. The keys are atomized here.
pub fn construct_map(
    environment: &Environment,
    entries: Vec<(Sequences, Sequences)>,
    rows: usize,
) -> Result<Sequences> {
    const KEY: SequenceType =
        SequenceType::Of(ItemType::Atomic(AtomicType::AnyAtomicType), Occurrence::One);
    let (keys, values): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
    let keys: Vec<_> =
        keys.into_iter().map(|key| coerce(environment, key, &KEY)).collect::<Result<_>>()?;
    let keys_of = |row| {
        let mut own = Keys::default();
        for key in keys.iter().filter_map(|key| key.item(row, 0)?.into_atomic()) {
            if own.find(&key).is_some() {
                let message = format!("the map has the key {} twice", key.described());
                return Err(Error::coded("XQDY0137", message));
            }
            own.push(key);
        }
        Ok(Arc::new(own))
    };
    if rows > 0 && keys.iter().all(Sequences::is_uniform) {
        return Ok(Columns::make(Layout::Map(keys_of(0)?, values), rows));
    }
    let mut values: Vec<_> = values.into_iter().map(Sequences::into_values).collect();
    let map = |row| {
        let values = values.iter_mut().map(|values| std::mem::take(&mut values[row]));
        Ok(Map::new(keys_of(row)?, values).into())
    };
    (0..rows).map(map).collect::<Result<_>>().map(Sequences::from_items)
}

/// `[member, ...]` for each row.
pub fn square_array(members: Vec<Sequences>, rows: usize) -> Sequences {
    Columns::make(Layout::Square(members), rows)
}

/// `array { items }` for each row.
pub fn curly_array(environment: &Environment, items: Sequences) -> Result<Sequences> {
    let rows = items.rows();
    if rows > 1 && items.is_uniform() {
        return Ok(curly_array(environment, items.slice(0..1))?.repeated(rows));
    }
    let (runs, items) = items.packed(&environment.runtime)?;
    environment.runtime.check_fits(items.len(), size_of::<Value>(), "members of arrays")?;
    Ok(Columns::make(Layout::Curly(runs, items), rows))
}

/// `bases?(keys)`, or `bases?*` without keys. The keys are atomized here.
pub fn lookup(
    environment: &Environment,
    bases: Sequences,
    keys: Option<Sequences>,
) -> Result<Sequences> {
    let (rows, runtime) = (bases.rows(), &environment.runtime);
    let keys = keys.map(|keys| atomize(environment, keys)).transpose()?;
    if let (Sequences::Constant(Some(base), 1..), Some(Sequences::Constant(Some(key), _))) =
        (&bases, &keys)
    {
        return Ok(Sequences::from_value(entry(base, key)?, rows));
    } else if rows > 1 && bases.is_uniform() && keys.iter().all(Sequences::is_uniform) {
        let once = lookup(environment, bases.slice(0..1), keys.map(|keys| keys.slice(0..1)))?;
        return Ok(once.repeated(rows));
    }
    let (bases, keys) = (bases.lent(), keys.map(Sequences::lent));
    let (mut found, mut offsets) = (Vec::with_capacity(rows), vec![0]);
    for row in 0..rows {
        for base in bases.row(row) {
            match (base, &keys) {
                (Item::Map(_) | Item::Array(_), Some(keys)) => {
                    environment.check_room(&found, keys.row(row).len())?;
                    for key in keys.row(row) {
                        found.push(entry(base, key)?);
                    }
                }
                (Item::Map(map), None) => {
                    environment.check_room(&found, map.len())?;
                    found.extend(map.iter().map(|entry| entry.1));
                }
                (Item::Array(array), None) => {
                    environment.check_room(&found, array.len())?;
                    found.extend(array.iter());
                }
                _ => return Err(has_no_entries(base)),
            }
        }
        offsets.push(found.len() as u32);
    }
    Sequences::from_values(found, runtime)?.merged(&Runs::from_offsets(offsets), runtime)
}

#[inline]
fn entry<'a>(base: &'a Item, key: &Item) -> Result<&'a Value> {
    static EMPTY: Value = Value::Empty;
    match (base, key) {
        (Item::Map(map), Item::Atomic(key)) => Ok(map.get(key).unwrap_or(&EMPTY)),
        (Item::Array(array), Item::Atomic(key)) => {
            let index = index_in(array, &key.promote(AtomicType::Integer)?, array.len())?;
            Ok(array.get(index).unwrap_or(&EMPTY))
        }
        _ => Err(has_no_entries(base)),
    }
}

fn has_no_entries(base: &Item) -> Error {
    Error::coded("XPTY0004", format!("expected a map or an array, found {}", base.described()))
}

/// The index from zero of a position, which must be from 1 to `last`.
pub(crate) fn index_in(array: &Array, position: &Atomic, last: usize) -> Result<usize> {
    match *position {
        Atomic::Integer(position, _) if (1..=last as i128).contains(&position) => {
            Ok(position as usize - 1)
        }
        _ => {
            let members = counted(array.len(), "member");
            let message = format!("an array of {members} has no position {position}");
            Err(Error::coded("FOAY0001", message))
        }
    }
}
