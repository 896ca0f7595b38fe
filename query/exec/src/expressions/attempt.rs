//! `try`: a batch that fails is halved, until the rows at fault stand alone.

use vertq_functions::vector::Sequences;
use vertq_functions::{Array, Value, error_value};
use vertq_plan::{ERROR_PARTS, Expr, Variable};
use vertq_syntax::NameTest;
use vertq_values::{Atomic, Error, QName, Result};

use crate::batch::Batch;
use crate::context::Context;

pub fn evaluate(
    cx: &Context<'_>,
    body: &Expr,
    variable: Variable,
    catches: &[(Vec<NameTest>, Expr)],
    batch: &Batch,
) -> Result<Sequences> {
    let (mut pending, mut parts) = (Vec::new(), Vec::new());
    pending.push(0..batch.len);
    while let Some(rows) = pending.pop() {
        cx.runtime().check_cancelled();
        let error = match cx.evaluate(body, &batch.slice_for(&body.uses, rows.clone())) {
            Ok(value) => {
                parts.push(value);
                continue;
            }
            Err(error) => error,
        };
        let Some(name) = error.name().filter(|_| error.is_catchable()) else { return Err(error) };
        if rows.len() > 1 {
            let middle = rows.start + rows.len() / 2;
            pending.extend([middle..rows.end, rows.start..middle]);
            continue;
        }
        let names = |codes: &[NameTest]| {
            codes.iter().any(|code| code.matches(name.namespace(), name.local()))
        };
        let Some((_, result)) = catches.iter().find(|catch| names(&catch.0)) else {
            return Err(error);
        };
        let mut own = batch.slice_for(&result.uses, rows);
        own.bind(variable, Sequences::constant(parts_of(&error, &name), 1));
        parts.push(cx.evaluate(result, &own)?);
    }
    Sequences::concat(parts, cx.runtime())
}

fn parts_of(error: &Error, name: &QName) -> Array {
    let part = |part| match part {
        "code" => Atomic::QName(name.clone()).into(),
        "description" => Atomic::string(error.description()).into(),
        "value" => error_value(error),
        _ => Value::Empty,
    };
    ERROR_PARTS.into_iter().map(part).collect()
}
