//! Functions on numbers.

use vertq_values::{Atomic, AtomicType, Result, Rounding, parse_double};

use crate::call::Call;
use crate::function::{Digits, Focus, Function, Intrinsic};
use crate::item::Item;
use crate::vector::{Items, Numbers, Sequences, factor, size_bound};

pub fn functions() -> Vec<Function> {
    const ONE: &[&str] = &["xs:numeric?"];
    const TWO: &[&str] = &["xs:numeric?", "xs:integer"];
    let rounding = |name, parameters: &'static [_], help, kernel| {
        let function = Function::new(name, parameters, "xs:numeric?", help, kernel);
        function.optional(parameters.len() - 1).digits(Digits::Rounded)
    };
    vec![
        Function::new("fn:abs", ONE, "xs:numeric?", "The number without its sign.", abs)
            .digits(Digits::Same),
        rounding("fn:floor", ONE, "The greatest integer that is not greater.", |call| {
            round(call, Rounding::Floor)
        }),
        rounding("fn:ceiling", ONE, "The least integer that is not less.", |call| {
            round(call, Rounding::Ceiling)
        }),
        rounding(
            "fn:round",
            TWO,
            "The nearest number with so many places; a half goes up.",
            |call| round(call, Rounding::HalfUp),
        ),
        rounding(
            "fn:round-half-to-even",
            TWO,
            "The nearest number with so many places; a half goes to the even one.",
            |call| round(call, Rounding::HalfEven),
        ),
        Function::new(
            "fn:number",
            &["xs:anyAtomicType?"],
            "xs:double",
            "The value as a double, or NaN if it is none.",
            number,
        )
        .focus(Focus::Item)
        .intrinsic(Intrinsic::Number),
    ]
}

fn abs(mut call: Call<'_>) -> Result<Sequences> {
    match &mut call.arguments[0] {
        Sequences::Packed(_, Items::Numbers(Numbers::Doubles(values))) => {
            values.iter_mut().for_each(|value| *value = value.abs());
        }
        Sequences::Packed(_, Items::Numbers(Numbers::Fixed { units, .. }))
            if size_bound(units).is_some() =>
        {
            units.iter_mut().for_each(|units| *units = units.abs());
        }
        _ => return call.each_atomic(|_, [number]| number.map(Atomic::abs).transpose()),
    }
    Ok(call.take(0))
}

fn places(precision: Option<&Atomic>) -> i64 {
    precision.and_then(Atomic::to_f64).map_or(0, |places| places as i64)
}

fn round(mut call: Call<'_>, rounding: Rounding) -> Result<Sequences> {
    let precision = match call.arguments.get(1) {
        None => Some(0),
        Some(Sequences::Constant(Some(Item::Atomic(precision)), _)) => {
            Some(places(Some(precision)))
        }
        Some(_) => None,
    };
    if let Sequences::Packed(_, Items::Numbers(numbers)) = &mut call.arguments[0]
        && precision.and_then(|precision| round_in_place(numbers, precision, rounding)).is_some()
    {
        return Ok(call.take(0));
    }
    call.each_atomic(|_, [number, precision]| {
        number.map(|number| number.round(places(precision), rounding)).transpose()
    })
}

/// Decimals keep their scale, and so their type. `None` if 64 bits might not do.
fn round_in_place(numbers: &mut Numbers, precision: i64, rounding: Rounding) -> Option<()> {
    match numbers {
        Numbers::Doubles(values) => {
            values.iter_mut().for_each(|value| *value = rounding.double(*value, precision));
        }
        Numbers::Fixed { scale, .. } if precision >= i64::from(*scale) => {}
        Numbers::Fixed { units, scale, .. } => {
            let step = factor(i64::from(*scale).checked_sub(precision)?.try_into().ok()?)?;
            size_bound(units)?.checked_add(step)?;
            units.iter_mut().for_each(|units| *units = rounding.to_multiple(*units, step));
        }
        Numbers::Each(_) => return None,
    }
    Some(())
}

fn number(mut call: Call<'_>) -> Result<Sequences> {
    let double = |item: Option<Item>| {
        let cast = item.and_then(|item| item.as_atomic()?.cast(AtomicType::Double).ok());
        cast.and_then(|double| double.to_f64()).unwrap_or(f64::NAN)
    };
    let (runs, items) = match call.take(0) {
        Sequences::Constant(item, rows) => {
            return Ok(Sequences::constant(Atomic::Double(double(item)), rows));
        }
        values => values.firsts(),
    };
    let mut doubles = match items {
        Items::Texts(texts) | Items::Untyped(texts) => {
            texts.iter().map(|text| parse_double(text).unwrap_or(f64::NAN)).collect()
        }
        Items::Numbers(numbers) => numbers.into_doubles(),
        other => (0..other.len()).map(|index| double(Some(other.get(index)))).collect(),
    };
    if doubles.len() < call.rows {
        doubles =
            runs.ranges().map(|mut row| row.next().map_or(f64::NAN, |at| doubles[at])).collect();
    }
    Ok(Numbers::Doubles(doubles).into())
}
