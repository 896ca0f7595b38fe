//! Compares an engine's output with the reference's rows.

use serde_json::{Number, Value};

const TOLERANCE: f64 = 1e-9;

/// The first way in which the JSON Lines text differs from `want`, if any.
///
/// Names, their order, shapes and types must agree. Two 64-bit integers must be equal, and any
/// other two numbers within 1e-9, relative or absolute.
pub fn difference(got_jsonl: &str, want: &[Value]) -> Option<String> {
    let lines: Vec<&str> = got_jsonl.lines().collect();
    for (number, (line, want)) in (1..).zip(lines.iter().zip(want)) {
        match serde_json::from_str(line) {
            Err(error) => return Some(format!("row {number} is not JSON ({error}): {line}")),
            Ok(got) if !same(&got, want) => {
                return Some(format!("row {number} is {line}, expected {want}"));
            }
            Ok(_) => {}
        }
    }
    let counts = format!("{} rows, expected {}", lines.len(), want.len());
    if let Some(missing) = want.get(lines.len()) {
        return Some(format!("{counts}; the first missing is {missing}"));
    }
    lines.get(want.len()).map(|extra| format!("{counts}; the first extra is {extra}"))
}

fn same(got: &Value, want: &Value) -> bool {
    match (got, want) {
        (Value::Number(got), Value::Number(want)) => same_number(got, want),
        (Value::Array(got), Value::Array(want)) => {
            got.len() == want.len() && got.iter().zip(want).all(|(got, want)| same(got, want))
        }
        (Value::Object(got), Value::Object(want)) => {
            got.keys().eq(want.keys())
                && got.values().zip(want.values()).all(|(got, want)| same(got, want))
        }
        _ => got == want,
    }
}

fn same_number(got: &Number, want: &Number) -> bool {
    if let (Some(got), Some(want)) = (got.as_i128(), want.as_i128()) {
        return got == want;
    }
    let both = got.as_f64().zip(want.as_f64());
    both.is_some_and(|(got, want)| (got - want).abs() <= TOLERANCE * want.abs().max(1.0))
}
