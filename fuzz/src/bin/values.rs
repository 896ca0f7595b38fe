//! Two lines, each read as every atomic type and as every kind of picture. A value must read back
//! from its own text, and no cast, operator or picture may panic.

#![no_main]

use vertq_values::Arithmetic::{Add, Divide, IntegerDivide, Modulo, Multiply, Subtract};
use vertq_values::{
    Atomic, AtomicType, Comparing, DatePicture, DecimalFormat, IntegerPicture, Key, NumberPicture,
    Rounding, parse_ietf_date,
};

fn readings(text: &str) -> Vec<Atomic> {
    let values = AtomicType::ALL.iter().filter_map(|kind| Atomic::parse(text, *kind).ok());
    let mut values: Vec<Atomic> = values.collect();
    for value in &values {
        let again = Atomic::parse(&value.text(), value.atomic_type()).unwrap();
        assert_eq!(Key::same(value), Key::same(&again));
    }
    // The restrictions of these two would repeat their work.
    values.retain(|value| match value {
        Atomic::String(_, kind) => *kind == AtomicType::String,
        Atomic::Integer(_, kind) => *kind == AtomicType::Integer,
        _ => true,
    });
    values
}

fn format(value: &Atomic, picture: &str) {
    let out = &mut String::new();
    let _ = NumberPicture::parse(picture, &DecimalFormat::default()).map(|it| it.write(value, out));
    let _ = match *value {
        Atomic::Integer(value, _) => IntegerPicture::parse(picture).map(|it| it.write(value, out)),
        Atomic::DateTime(value, kind) => {
            DatePicture::parse(picture, kind).map(|it| it.write(value, out))
        }
        _ => Ok(()),
    };
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (first, second) = text.split_once('\n').unwrap_or((text, ""));
    let _ = parse_ietf_date(first);
    let (values, others) = (readings(first), readings(second));
    for value in &values {
        AtomicType::ALL.iter().for_each(|kind| drop(value.cast(*kind)));
        format(value, second);
        for rounding in [Rounding::Floor, Rounding::Ceiling, Rounding::HalfEven] {
            let _ = value.round(second.trim().parse().unwrap_or(0), rounding);
        }
        for other in &others {
            let _ = Comparing::default().order(value, other);
            for operator in [Add, Subtract, Multiply, Divide, IntegerDivide, Modulo] {
                let _ = operator.apply(value, other, -300).map(|result| result.to_string());
            }
        }
    }
});
