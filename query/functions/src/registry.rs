//! All functions, by name.

use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::function::Function;
use crate::library;

static FUNCTIONS: LazyLock<Vec<Function>> = LazyLock::new(library::all);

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
