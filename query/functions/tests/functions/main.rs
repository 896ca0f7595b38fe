//! Tables of calls. Each is made for one row, and for a column of rows, which must agree.

mod atomics;
mod batches;
mod strings;

use std::sync::Arc;

use vertq_functions::vector::{Items, Sequences};
use vertq_functions::{Call, Environment, Item, functions};
use vertq_semantic::Corpus;
use vertq_semantic::runtime::Runtime;
use vertq_values::{Atomic, AtomicType};

fn environment() -> Environment {
    let corpus = Arc::new(Corpus::new(Default::default(), Default::default()));
    Environment::new(corpus, Runtime::new(1, Default::default(), None))
}

/// `type text`, or `()` for an empty sequence.
fn item(written: &str) -> Option<Item> {
    let (kind, text) = written.split_once(' ')?;
    Some(Atomic::parse(text, AtomicType::from_name(kind).unwrap()).unwrap().into())
}

/// The last row's items as `type text`, or the error's code.
fn call(environment: &Environment, name: &str, rows: usize, arguments: Vec<Sequences>) -> String {
    let function = functions().iter().find(|function| function.name == name).expect(name);
    if !function.takes(arguments.len()) {
        return "XPST0017".to_owned();
    }
    let items = match (function.kernel)(Call {
        environment,
        caller: &vertq_functions::NoPlan,
        rows,
        arguments,
    }) {
        Ok(result) => result.row(rows - 1),
        Err(error) => return error.code().unwrap().to_owned(),
    };
    let atomics = items.iter().map(|item| item.as_atomic().unwrap());
    let shown: Vec<_> = atomics.map(|it| format!("{} {it}", it.atomic_type().name())).collect();
    if shown.is_empty() { "()".to_owned() } else { shown.join(", ") }
}

/// Checks each line `function | argument | ... | expected`.
fn check(environment: &Environment, table: &str) {
    let mut failures = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let [name, arguments @ .., expected] = &cells[..] else { panic!("{line}") };
        for rows in [1, 3] {
            let arguments = arguments.iter().enumerate().map(|(index, text)| match item(text) {
                Some(item) if index == 0 && rows > 1 => {
                    Sequences::single(Items::repeated(&item, rows))
                }
                item => Sequences::Constant(item, rows),
            });
            let found = call(environment, name, rows, arguments.collect());
            if found != *expected {
                failures.push(format!("{line}, but found {found} for {rows} rows"));
            }
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}
