//! Functions on numbers.

use vertq_values::{Number, Result, power_of_ten};

use crate::call::Call;
use crate::function::{Digits, Function};
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    let rounding = |name, help, kernel| {
        Function::new(name, &["xs:numeric?"], "xs:numeric?", help, kernel).digits(Digits::Rounded)
    };
    vec![
        rounding("fn:floor", "The greatest integer that is not greater.", |call| {
            round_all(call, Rounding::Floor)
        }),
        rounding("fn:ceiling", "The least integer that is not less.", |call| {
            round_all(call, Rounding::Ceiling)
        }),
        rounding("fn:round", "The nearest integer; a half goes up.", |call| {
            round_all(call, Rounding::HalfUp)
        }),
    ]
}

#[derive(Clone, Copy)]
pub enum Rounding {
    Floor,
    Ceiling,
    HalfUp,
}

fn round_all(mut call: Call<'_>, rounding: Rounding) -> Result<Sequences> {
    Ok(call.numbers(0).map(|number| rounded(number, rounding)).into())
}

pub fn rounded(number: Number, rounding: Rounding) -> Number {
    match number {
        Number::Exact { units, scale } => {
            let one = power_of_ten(scale).unwrap_or(1);
            let (floor, rest) = (units.div_euclid(one), units.rem_euclid(one));
            let goes_up = match rounding {
                Rounding::Floor => false,
                Rounding::Ceiling => rest > 0,
                Rounding::HalfUp => rest >= one - rest,
            };
            Number::integer(floor + i128::from(goes_up))
        }
        Number::Float(value) => Number::Float(match rounding {
            Rounding::Floor => value.floor(),
            Rounding::Ceiling => value.ceil(),
            _ if value - value.floor() >= 0.5 => value.ceil(),
            _ => value.floor(),
        }),
    }
}
