//! Functions on JSON.

use vertq_syntax::{FunctionType, ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, Error, Result};

use super::options::Options;
use crate::call::{Call, Caller};
use crate::documents::read_text;
use crate::environment::Environment;
use crate::function::Function;
use crate::invoke::invoke;
use crate::item::Item;
use crate::json::{Duplicates, Escapes, from_xml, to_items, to_xml};
use crate::node::NodeRef;
use crate::tree::TreeBuilder;
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    const TEXT: &[&str] = &["xs:string?", "map(*)"];
    let new = |name, parameters, result, help, kernel| {
        Function::new(name, parameters, result, help, kernel).optional(1)
    };
    vec![
        new("fn:parse-json", TEXT, "item()?", "A JSON text as maps and arrays.", |call| {
            parse(call, |_, text, parse| parse(text))
        }),
        new("fn:json-doc", TEXT, "item()?", "A JSON file as maps and arrays.", |call| {
            parse(call, |environment, uri, parse| parse(&read_text(environment, uri, None)?))
        }),
        new("fn:json-to-xml", TEXT, "document-node()?", "A JSON text as XML.", json_to_xml)
            .with_effect(),
        new(
            "fn:xml-to-json",
            &["node()?", "map(*)"],
            "xs:string?",
            "The JSON text that json-to-xml would make this XML of.",
            xml_to_json,
        ),
    ]
}

/// Reads the options that say what escapes become, and checks `liberal`, which allows nothing more.
fn escapes<'a>(
    environment: &'a Environment,
    caller: &'a dyn Caller,
    options: Options<'_>,
) -> Result<Escapes<'a>> {
    const TEXT: SequenceType =
        SequenceType::Of(ItemType::Atomic(AtomicType::String), Occurrence::One);
    let signature = || FunctionType { parameters: vec![TEXT], result: TEXT };
    options.flag("liberal")?;
    let fallback = options.get("fallback", || ItemType::Function(Some(signature().into())))?;
    match (options.flag("escape")?, fallback) {
        (false, None) => Ok(Escapes::Expand),
        (true, None) => Ok(Escapes::Normalize),
        (false, Some(fallback)) => Ok(Escapes::Fallback(Box::new(move |escape| {
            let [function, escape] = [fallback.clone(), Atomic::string(escape).into()]
                .map(|item| Sequences::constant(item, 1));
            let text = invoke(environment, caller, function, vec![escape])?.item(0, 0);
            Ok(text.as_ref().and_then(Item::as_str).unwrap_or("").to_owned())
        }))),
        (true, Some(_)) => Err(Error::coded(
            "FOJS0005",
            "the options \"escape\" and \"fallback\" exclude each other",
        )),
    }
}

type Parse<'a> = &'a dyn Fn(&str) -> Result<Option<Item>>;

/// `with_text` parses the text that the first argument stands for.
fn parse(
    call: Call<'_>,
    with_text: fn(&Environment, &str, Parse<'_>) -> Result<Option<Item>>,
) -> Result<Sequences> {
    const CHOICES: &[(&str, Duplicates)] = &[
        ("use-first", Duplicates::First),
        ("use-last", Duplicates::Last),
        ("reject", Duplicates::Reject),
    ];
    let caller = call.caller;
    call.each_row(|environment, arguments, out| {
        let Some(argument) = arguments[0].first().and_then(Item::as_str) else { return Ok(()) };
        let options = Options::new(environment, arguments.get(1));
        let duplicates = options.choice("duplicates", CHOICES)?;
        let escapes = escapes(environment, caller, options)?;
        let parse = |text: &str| to_items(&environment.runtime, text, duplicates, &escapes);
        out.extend(with_text(environment, argument, &parse)?);
        Ok(())
    })
}

fn json_to_xml(call: Call<'_>) -> Result<Sequences> {
    const CHOICES: &[(&str, Duplicates)] = &[
        ("retain", Duplicates::Retain),
        ("use-first", Duplicates::First),
        ("reject", Duplicates::Reject),
    ];
    let caller = call.caller;
    call.each_row_anew(|environment, arguments, out| {
        let Some(text) = arguments[0].first().and_then(Item::as_str) else { return Ok(()) };
        let options = Options::new(environment, arguments.get(1));
        let duplicates = options.choice("duplicates", CHOICES)?;
        if options.flag("validate")? {
            return Err(Error::coded("FOJS0004", "the option \"validate\" needs schema support"));
        }
        let mut tree = TreeBuilder::new(&environment.runtime)?;
        to_xml(text, duplicates, &escapes(environment, caller, options)?, &mut tree)?;
        out.push(Item::Temporary(tree.into_document(environment.resources.base_uri.clone())?));
        Ok(())
    })
}

fn xml_to_json(call: Call<'_>) -> Result<Sequences> {
    call.each_row(|environment, arguments, out| {
        let indents = Options::new(environment, arguments.get(1)).flag("indent")?;
        for node in arguments[0].iter().filter_map(|item| NodeRef::new(environment, item)) {
            out.push(Atomic::string(from_xml(node, indents)?).into());
        }
        Ok(())
    })
}
