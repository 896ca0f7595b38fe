//! `+`, `-`, `*`, `div`, `idiv` and `mod`.

use vertq_semantic::runs::{Runs, set_indices};
use vertq_values::{Arithmetic, Atomic, Error, Result};

use super::coercion::Coercion;
use super::comparands::doubles;
use crate::call::{Call, NoPlan};
use crate::environment::Environment;
use crate::item::Item;
use crate::vector::{Items, Numbers, Sequences};

/// In the twig language each side is one number. In XQuery it holds nodes of the database and
/// atomic values, and an empty side gives an empty result.
pub fn calculate(
    environment: &Environment,
    [left, right]: [Sequences; 2],
    operator: Arithmetic,
    coercion: Coercion,
) -> Result<Sequences> {
    let (rows, timezone) = (left.rows(), environment.comparing.implicit_timezone);
    if coercion != Coercion::Standard {
        let numbers = |side: Sequences| coercion.numbers(environment, side.firsts().1);
        return Ok(numbers(left).arithmetic(operator, numbers(right)).into());
    } else if let (
        Sequences::Constant(Some(Item::Atomic(a)), _),
        Sequences::Constant(Some(Item::Atomic(b)), _),
    ) = (&left, &right)
    {
        return Ok(Sequences::constant(operator.apply(a, b, timezone)?, rows));
    }
    let are_present = |row| left.length(row) > 0 && right.length(row) > 0;
    let is_full = |side: &Sequences| {
        matches!(side, Sequences::Packed(Runs::Single(_), _) | Sequences::Constant(Some(_), _))
    };
    let unsure = if is_full(&left) && is_full(&right) { 0 } else { rows };
    let present: Vec<_> = (0..unsure).map(are_present).collect();
    let (runs, left, right) = match present.contains(&false) {
        true => {
            let kept = set_indices(&present);
            (Runs::Single(rows).filtered(&present), left.take(&kept), right.take(&kept))
        }
        false => (Runs::Single(rows), left, right),
    };
    if left.has_several() || right.has_several() {
        let message = format!("`{}` takes one item on each side, not several", operator.symbol());
        return Err(Error::coded("XPTY0004", message));
    }
    let (left, right) = (left.firsts().1, right.firsts().1);
    let is_double = |items: &Items| {
        matches!(items, Items::Nodes(_) | Items::Untyped(_) | Items::Numbers(Numbers::Doubles(_)))
    };
    let is_number = |items: &Items| is_double(items) || matches!(items, Items::Numbers(_));
    if is_number(&left)
        && is_number(&right)
        && (is_double(&left) || is_double(&right))
        && operator != Arithmetic::IntegerDivide
    {
        let read = |items| doubles(environment, items, coercion).map(Numbers::Doubles);
        return Ok(Sequences::Packed(
            runs,
            Items::Numbers(read(left)?.arithmetic(operator, read(right)?)),
        ));
    } else if let (Items::Numbers(a), Items::Numbers(b)) = (&left, &right) {
        let mut result = a.clone();
        if result.apply_fixed(operator, b).is_some() {
            return Ok(Sequences::Packed(runs, Items::Numbers(result)));
        }
    }
    let untyped = |item: &Item| match item.as_node() {
        Some(node) => Some(Atomic::untyped(environment.data().string_value(node))),
        None => item.as_atomic().cloned(),
    };
    let arguments = vec![Sequences::single(left), Sequences::single(right)];
    let results = Call { environment, caller: &NoPlan, rows: runs.total(), arguments }.each_row(
        |_, sides, out| {
            if let (Some(a), Some(b)) = (untyped(&sides[0][0]), untyped(&sides[1][0])) {
                out.push(operator.apply(&a, &b, timezone)?.into());
            }
            Ok(())
        },
    )?;
    Ok(results.spread(&runs))
}
