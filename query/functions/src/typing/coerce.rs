//! The function conversion rules.

use std::sync::Arc;

use vertq_syntax::{FunctionType, ItemType, SequenceType};
use vertq_values::{AtomicType, Result};

use super::atomize::atomize;
use super::cast::{cast_column, each_atomic};
use super::matching::{check_lengths, column_type, mismatch, plainly_matches, treat};
use crate::closure::arity_of;
use crate::containers::FunctionItem;
use crate::environment::Environment;
use crate::item::Item;
use crate::vector::{Items, Sequences};

const CODE: &str = "XPTY0004";

/// Converts an argument, or the result of a function, to its declared type.
pub fn coerce(
    environment: &Environment,
    sequences: Sequences,
    wanted: &SequenceType,
) -> Result<Sequences> {
    match wanted {
        SequenceType::Of(item @ ItemType::Atomic(to), _) => {
            let atomics = atomize(environment, sequences)?;
            check_lengths(&atomics, wanted, CODE)?;
            match atomics {
                _ if plainly_matches(environment, &atomics, item) => Ok(atomics),
                Sequences::Constant(Some(Item::Atomic(atomic)), rows @ 1..) => {
                    Ok(Sequences::constant(atomic.promote(*to)?, rows))
                }
                _ => atomics.map(&environment.runtime, |items| promoted(items, *to)),
            }
        }
        SequenceType::Of(ItemType::Function(Some(signature)), _) => {
            check_lengths(&sequences, wanted, CODE)?;
            if let Sequences::Constant(Some(item), _) = &sequences
                && has_signature(item, signature)
            {
                return Ok(sequences);
            }
            let signature = Arc::new(FunctionType::clone(signature));
            let wrap = |item: Item| match arity_of(&item) {
                _ if has_signature(&item, &signature) => Ok(item),
                Some(arity) if arity == signature.parameters.len() => {
                    Ok(FunctionItem::coerced(item, signature.clone()).into())
                }
                _ => Err(mismatch(CODE, wanted, &item.described())),
            };
            sequences.map(&environment.runtime, |items| {
                items.into_vec().into_iter().map(wrap).collect::<Result<_>>().map(Items::Mixed)
            })
        }
        _ => treat(environment, sequences, wanted, CODE),
    }
}

fn has_signature(item: &Item, signature: &FunctionType) -> bool {
    matches!(item, Item::Function(function) if **function.signature() == *signature)
}

fn promoted(items: Items, to: AtomicType) -> Result<Items> {
    let is_cast = match column_type(&items) {
        Some(AtomicType::UntypedAtomic) => !matches!(to, AtomicType::QName | AtomicType::Notation),
        Some(from) => from.is_numeric() && to == AtomicType::Double,
        None => false,
    };
    match is_cast {
        true => cast_column(items, to, &|_| None),
        false => each_atomic(items, |atomic| atomic.promote(to)),
    }
}
