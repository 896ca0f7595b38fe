//! Tables of atomic values. A value is written `type text`, and a result so or as an error code.

mod arithmetic;
mod casts;
mod comparisons;
mod formats;

use vertq_values::{Atomic, AtomicType, Result};

fn kind(name: &str) -> AtomicType {
    AtomicType::from_name(name).unwrap()
}

fn value(written: &str) -> Atomic {
    let (name, text) = written.split_once(' ').unwrap();
    Atomic::parse(text, kind(name)).unwrap()
}

fn shown<T: ToString>(result: Result<T>) -> String {
    result.map_or_else(|error| error.code().unwrap().to_owned(), |value| value.to_string())
}

fn typed(result: Result<Atomic>) -> String {
    shown(result.map(|value| format!("{} {value}", value.atomic_type().name())))
}

/// Checks each line `a | b | ... | expected`, and reports all that fail.
fn check<const N: usize>(table: &str, run: impl Fn([&str; N]) -> String) {
    let mut failures = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let mut cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let expected = cells.pop().unwrap();
        let found = run(cells.try_into().expect(line));
        if found != expected {
            failures.push(format!("{line}, but found {found}"));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}
