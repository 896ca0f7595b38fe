//! All functions, by name.

use std::sync::LazyLock;

use hashbrown::HashMap;
use vertq_values::{Atomic, Result};

use crate::call::Call;
use crate::closure::Context;
use crate::containers::FunctionItem;
use crate::function::{Focus, Function};
use crate::item::{Item, Value};
use crate::library;
use crate::vector::Sequences;

static FUNCTIONS: LazyLock<Vec<Function>> = LazyLock::new(|| {
    let lookup = Function::new(
        "fn:function-lookup",
        &["xs:QName", "xs:integer"],
        "function(*)?",
        "The function with a name and an arity, if there is one.",
        |call| call.once(function_lookup),
    );
    library::all().into_iter().chain([lookup.focus(Focus::Whole)]).collect()
});

static BY_NAME: LazyLock<HashMap<(&str, &str), &Function>> = LazyLock::new(|| {
    let key = |function: &Function| (function.namespace(), function.local_name());
    FUNCTIONS.iter().map(|function| (key(function), function)).collect()
});

pub fn find_function(namespace: &str, local: &str) -> Option<&'static Function> {
    let functions: &HashMap<(&str, &str), &'static Function> = &BY_NAME;
    functions.get(&(namespace, local)).copied()
}

pub fn functions() -> &'static [Function] {
    &FUNCTIONS
}

fn function_lookup(mut call: Call<'_>) -> Result<Sequences> {
    let [names, arities, items, positions, sizes] = std::array::from_fn(|index| call.take(index));
    let find = |row| {
        let (Item::Atomic(Atomic::QName(name)), Item::Atomic(Atomic::Integer(arity, _))) =
            names.item(row, 0).zip(arities.item(row, 0))?
        else {
            return None;
        };
        let arity = usize::try_from(arity).ok()?;
        call.caller.declared(call.environment, &name, arity).or_else(|| {
            let function = find_function(name.namespace(), name.local())?;
            let focus = Context::of_row([&items, &positions, &sizes], row);
            function.takes(arity).then(|| FunctionItem::library(function, arity, focus))
        })
    };
    let value = |row| find(row).map_or(Value::Empty, |function| Value::One(function.into()));
    Sequences::from_values(
        &(0..call.rows).map(value).collect::<Vec<_>>(),
        &call.environment.runtime,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_has_its_own_name_a_signature_and_help() {
        for function in functions() {
            let found = find_function(function.namespace(), function.local_name()).unwrap();
            assert!(std::ptr::eq(found, function), "{} is there twice", function.name);
            assert!(*function.arity.start() <= function.signature().parameters.len());
            assert!(!function.help.is_empty(), "{}", function.name);
        }
    }
}
