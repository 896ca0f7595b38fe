//! An XQuery module, or a sequence type. Each error has a code and a place in the text, and a type
//! reads back from how it prints.

#![no_main]

use vertq_syntax::xquery;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = xquery::parse(text) {
        assert!(error.code().is_some(), "{error}");
        assert!(error.located("query", text).to_string().starts_with("query:"));
    }
    if let Ok(parsed) = xquery::sequence_type(text) {
        assert!(parsed.is_subtype_of(&parsed));
        // A namespace prints as it is, without the references that it may need.
        if !text.contains('&') {
            assert_eq!(xquery::sequence_type(&parsed.to_string()).unwrap(), parsed);
        }
    }
});
