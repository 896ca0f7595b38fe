//! Powers, logarithms and trigonometry.

use vertq_values::{Atomic, Result};

use crate::call::Call;
use crate::function::Function;
use crate::vector::{Items, Numbers, Sequences};

pub fn functions() -> Vec<Function> {
    let unary =
        |name, help, kernel| Function::new(name, &["xs:double?"], "xs:double?", help, kernel);
    vec![
        Function::new("math:pi", &[], "xs:double", "The number π.", |call| {
            Ok(Sequences::constant(Atomic::Double(std::f64::consts::PI), call.rows))
        }),
        unary("math:exp", "The number e to this power.", |call| map(call, f64::exp)),
        unary("math:exp10", "Ten to this power.", |call| map(call, |power| 10f64.powf(power))),
        unary("math:log", "The natural logarithm.", |call| map(call, f64::ln)),
        unary("math:log10", "The logarithm to base ten.", |call| map(call, f64::log10)),
        unary("math:sqrt", "The square root.", |call| map(call, f64::sqrt)),
        unary("math:sin", "The sine of an angle in radians.", |call| map(call, f64::sin)),
        unary("math:cos", "The cosine of an angle in radians.", |call| map(call, f64::cos)),
        unary("math:tan", "The tangent of an angle in radians.", |call| map(call, f64::tan)),
        unary("math:asin", "The arc sine, in radians.", |call| map(call, f64::asin)),
        unary("math:acos", "The arc cosine, in radians.", |call| map(call, f64::acos)),
        unary("math:atan", "The arc tangent, in radians.", |call| map(call, f64::atan)),
        Function::new(
            "math:atan2",
            &["xs:double", "xs:double"],
            "xs:double",
            "The angle of the point with this y and this x, in radians.",
            |call| combine(call, f64::atan2),
        ),
        Function::new(
            "math:pow",
            &["xs:double?", "xs:numeric"],
            "xs:double?",
            "The first number to the power of the second.",
            |call| combine(call, f64::powf),
        ),
    ]
}

fn map(mut call: Call<'_>, function: impl Fn(f64) -> f64) -> Result<Sequences> {
    if let Sequences::Packed(_, Items::Numbers(Numbers::Doubles(values))) = &mut call.arguments[0] {
        values.iter_mut().for_each(|value| *value = function(*value));
        return Ok(call.take(0));
    }
    call.each_atomic(|_, [x]| Ok(x.and_then(Atomic::to_f64).map(&function).map(Atomic::Double)))
}

fn combine(mut call: Call<'_>, function: impl Fn(f64, f64) -> f64) -> Result<Sequences> {
    if matches!(&call.arguments[0], Sequences::Packed(_, items) if items.len() == call.rows) {
        let [mut left, right] = [0, 1].map(|index| call.numbers(index).into_doubles());
        left.iter_mut().zip(right).for_each(|(left, right)| *left = function(*left, right));
        return Ok(Numbers::Doubles(left).into());
    }
    call.each_atomic(|_, pair| {
        let [left, right] = pair.map(|number| number?.to_f64());
        Ok(left.zip(right).map(|(left, right)| Atomic::Double(function(left, right))))
    })
}
