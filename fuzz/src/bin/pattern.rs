//! `flags;pattern;replacement`, for XPath's regular expressions. The functions must agree on where
//! it matches.

#![no_main]

use std::sync::Arc;

use vertq_functions::vector::Sequences;
use vertq_functions::{Call, Environment, NoPlan, find_function};
use vertq_semantic::Corpus;
use vertq_semantic::runtime::Runtime;
use vertq_values::{Atomic, Result, namespace};

const TEXT: &str = "aab cé\n\nA-1b\n";

/// The atomic items of the result, run together.
fn call(environment: &Environment, name: &str, texts: &[&str]) -> Result<String> {
    let arguments =
        texts.iter().map(|text| Sequences::constant(Atomic::string(*text), 1)).collect();
    let kernel = find_function(namespace::FN, name).unwrap().kernel;
    let items = kernel(Call { environment, caller: &NoPlan, rows: 1, arguments })?.row(0);
    Ok(items.iter().filter_map(|item| Some(item.as_atomic()?.text())).collect())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let [flags, pattern, replacement] = text.splitn(3, ';').collect::<Vec<_>>()[..] else { return };
    let corpus = Arc::new(Corpus::new(Default::default(), Default::default()));
    let environment = &Environment::new(corpus, Runtime::new(1, Default::default(), None));
    let matches = match call(environment, "matches", &[TEXT, pattern, flags]) {
        Ok(matches) => matches,
        Err(error) => {
            // Only a count or a back-reference takes so short a pattern past a limit.
            assert!(
                error.code() != Some("XPDY0130")
                    || pattern.contains('{')
                    || error.to_string().contains("backtracks"),
                "{error}"
            );
            return;
        }
    };
    let _ = call(environment, "replace", &[TEXT, pattern, replacement, flags]);
    let _ = call(environment, "analyze-string", &[TEXT, pattern, flags]);
    if let Ok(tokens) = call(environment, "tokenize", &[TEXT, pattern, flags]) {
        assert_eq!(call(environment, "replace", &[TEXT, pattern, "", flags]).unwrap(), tokens);
        assert_eq!((tokens != TEXT).to_string(), matches);
    }
});
