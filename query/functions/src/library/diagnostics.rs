//! Raising errors, and tracing.

use std::io::Write;
use std::sync::Arc;

use vertq_values::{Atomic, Error, QName, Result, escape_for_terminal, namespace};

use crate::call::Call;
use crate::function::Function;
use crate::item::{Item, Value};
use crate::typing::described;
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    vec![
        Function::new(
            "fn:error",
            &["xs:QName?", "xs:string", "item()*"],
            "item()*",
            "Raises an error with a code, a description and a value.",
            error,
        )
        .optional(3)
        .with_effect(),
        Function::new(
            "fn:trace",
            &["item()*", "xs:string"],
            "item()*",
            "The items, which it also writes to standard error after a label.",
            trace,
        )
        .optional(1)
        .with_effect(),
    ]
}

/// What a query gave `fn:error` as its third argument: `$err:value`.
pub fn error_value(error: &Error) -> Value {
    error.value().and_then(|value| value.downcast_ref().cloned()).unwrap_or_default()
}

fn error(mut call: Call<'_>) -> Result<Sequences> {
    if call.rows == 0 {
        return Ok(Sequences::empty(0));
    }
    let name = match call.take(0).item(0, 0) {
        Some(Item::Atomic(Atomic::QName(name))) => name,
        _ => QName::new(namespace::ERR, "err", "FOER0000"),
    };
    let description = call.take(1).item(0, 0);
    let description = description.as_ref().and_then(Item::as_str);
    let value: Value = call.take(2).row(0).into();
    Err(Error::raised(name, description.unwrap_or("the query called error()"), Arc::new(value)))
}

fn trace(mut call: Call<'_>) -> Result<Sequences> {
    /// Of one sequence.
    const MOST_SHOWN: usize = 100;
    let (items, labels) = (call.take(0), call.texts(1));
    for (row, label) in labels.iter().enumerate() {
        let shown = |item: Item| match item {
            Item::Atomic(atomic) => atomic.to_string(),
            other => described(call.environment, &other),
        };
        let mut parts: Vec<_> =
            (0..MOST_SHOWN).map_while(|index| items.item(row, index)).map(shown).collect();
        match items.length(row) {
            0 => parts.push("()".to_owned()),
            1..=MOST_SHOWN => {}
            count => parts.push(format!("and {} more", count - MOST_SHOWN)),
        }
        let line = format!("{label} {}", parts.join(", "));
        // A closed standard error is no reason to fail the query.
        _ = writeln!(std::io::stderr(), "{}", escape_for_terminal(line.trim_start()));
    }
    Ok(items)
}
