//! A JSON text. It is valid as maps and arrays just if it is as XML, and what is written from that
//! XML is valid again.

#![no_main]

use std::sync::{Arc, LazyLock};

use vertq_functions::vector::Sequences;
use vertq_functions::{Call, Environment, NoPlan, find_function};
use vertq_semantic::Corpus;
use vertq_semantic::runtime::Runtime;
use vertq_values::{Atomic, Result, namespace};

static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
    let corpus = Arc::new(Corpus::new(Default::default(), Default::default()));
    Environment::new(corpus, Runtime::new(1, Default::default(), None))
});

fn call(name: &str, argument: Sequences) -> Result<Sequences> {
    let kernel = find_function(namespace::FN, name).unwrap().kernel;
    kernel(Call { environment: &ENVIRONMENT, caller: &NoPlan, rows: 1, arguments: vec![argument] })
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = Sequences::constant(Atomic::string(text), 1);
    let xml = call("json-to-xml", text.clone());
    assert_eq!(call("parse-json", text).is_ok(), xml.is_ok());
    // A duplicate key or an infinite number is not written.
    if let Ok(written) = xml.and_then(|xml| call("xml-to-json", xml)) {
        call("parse-json", written).unwrap();
    }
});
