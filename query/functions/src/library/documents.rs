//! Functions that read, parse or serialize.

use std::sync::Arc;

use vertq_values::{Atomic, Error, ErrorKind, Result};

use crate::call::Call;
use crate::documents::{collection, document, parse_document, parse_fragment, unparsed_text};
use crate::environment::Environment;
use crate::function::{Function, Kernel};
use crate::item::Item;
use crate::serialize::{Parameters, serialize};
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    let of_text =
        |name, result, help, kernel| Function::new(name, &["xs:string?"], result, help, kernel);
    let of_file = |name, result, help, kernel| {
        Function::new(name, &["xs:string?", "xs:string"], result, help, kernel).optional(1)
    };
    let unsupported = |name, parameters, kernel: Kernel| {
        Function::new(name, parameters, "map(*)", "Not supported: it raises an error.", kernel)
    };
    vec![
        of_text(
            "fn:doc",
            "document-node()?",
            "A source by its name, or else a local file.",
            |call| {
                call.each_row(|environment, arguments, out| {
                    one(environment, arguments, out, document)
                })
            },
        ),
        of_text("fn:doc-available", "xs:boolean", "Whether `doc` would succeed.", |call| {
            call.each_atomic(|environment, [uri]| {
                succeeds(uri.map(|uri| document(environment, &uri.text())))
            })
        }),
        of_text("fn:collection", "item()*", "All documents, or those in a folder.", |call| {
            call.each_row(|environment, arguments, out| {
                for (uri, stored) in collection(environment, text(arguments, 0))? {
                    out.push(stored.map_or_else(|| document(environment, &uri), Ok)?);
                }
                Ok(())
            })
        })
        .optional(1),
        of_text("fn:uri-collection", "xs:anyURI*", "The URIs of a collection.", |call| {
            call.each_row(|environment, arguments, out| {
                let members = collection(environment, text(arguments, 0))?;
                out.extend(members.into_iter().map(|member| Item::from(Atomic::uri(member.0))));
                Ok(())
            })
        })
        .optional(1),
        of_file("fn:unparsed-text", "xs:string?", "The text of a local file.", |call| {
            call.each_atomic(|environment, file| {
                Ok(read(environment, file).transpose()?.map(Atomic::string))
            })
        }),
        of_file("fn:unparsed-text-lines", "xs:string*", "The lines of a local file.", lines),
        of_file(
            "fn:unparsed-text-available",
            "xs:boolean",
            "Whether `unparsed-text` would succeed.",
            |call| call.each_atomic(|environment, file| succeeds(read(environment, file))),
        ),
        of_text("fn:parse-xml", "document-node(element(*))?", "The document in a text.", |call| {
            call.each_row_anew(|environment, arguments, out| {
                one(environment, arguments, out, parse_document)
            })
        })
        .with_effect(),
        of_text("fn:parse-xml-fragment", "document-node()?", "The nodes in a text.", |call| {
            call.each_row_anew(|environment, arguments, out| {
                one(environment, arguments, out, parse_fragment)
            })
        })
        .with_effect(),
        Function::new(
            "fn:serialize",
            &["item()*", "item()?"],
            "xs:string",
            "Items as XML, HTML, JSON or text.",
            serialized,
        )
        .optional(1),
        Function::new("fn:static-base-uri", &[], "xs:anyURI?", "The query's base URI.", |call| {
            call.each_atomic(|environment, []| {
                Ok(environment.resources.base_uri.clone().map(Atomic::uri))
            })
        }),
        Function::new(
            "fn:environment-variable",
            &["xs:string"],
            "xs:string?",
            "The value of an environment variable.",
            |call| {
                call.each_atomic(|environment, [name]| {
                    let mut all = environment.resources.variables();
                    let found =
                        all.find(|variable| Some(&*variable.0) == name.and_then(Atomic::as_str));
                    Ok(found.map(|variable| Atomic::string(variable.1)))
                })
            },
        ),
        Function::new(
            "fn:available-environment-variables",
            &[],
            "xs:string*",
            "The names of the environment variables.",
            |call| {
                call.each_row(|environment, _, out| {
                    let all = environment.resources.variables();
                    out.extend(all.map(|variable| Item::from(Atomic::string(variable.0))));
                    Ok(())
                })
            },
        ),
        unsupported("fn:transform", &["map(*)"], |_| {
            Err(Error::coded("FOXT0001", "there is no XSLT processor"))
        }),
        unsupported("fn:load-xquery-module", &["xs:string", "map(*)"], |_| {
            Err(Error::coded("FOQM0006", "a module can only be imported, in the prolog"))
        })
        .optional(1),
    ]
}

fn text<'a>(arguments: &[&'a [Item]], index: usize) -> Option<&'a str> {
    arguments.get(index)?.first()?.as_str()
}

/// Appends what the first argument gives, unless it is empty.
fn one(
    environment: &Environment,
    arguments: &[&[Item]],
    out: &mut Vec<Item>,
    make: fn(&Environment, &str) -> Result<Item>,
) -> Result<()> {
    out.extend(text(arguments, 0).map(|text| make(environment, text)).transpose()?);
    Ok(())
}

fn read(
    environment: &Environment,
    [uri, encoding]: [Option<&Atomic>; 2],
) -> Option<Result<Arc<str>>> {
    Some(unparsed_text(environment, uri?.as_str()?, encoding.and_then(Atomic::as_str)))
}

/// Running out of memory, or being cancelled, tells nothing about the file.
fn succeeds<T>(attempt: Option<Result<T>>) -> Result<Option<Atomic>> {
    match attempt {
        Some(Err(error)) if error.kind() != ErrorKind::Query => Err(error),
        attempt => Ok(Some(Atomic::Boolean(matches!(attempt, Some(Ok(_)))))),
    }
}

fn lines(call: Call<'_>) -> Result<Sequences> {
    call.each_row(|environment, arguments, out| {
        let Some(uri) = text(arguments, 0) else { return Ok(()) };
        let whole = unparsed_text(environment, uri, text(arguments, 1))?;
        let mut rest = &*whole;
        while !rest.is_empty() {
            let (line, end) =
                rest.split_at(memchr::memchr2(b'\r', b'\n', rest.as_bytes()).unwrap_or(rest.len()));
            environment.check_room(out, 1)?;
            out.push(Atomic::string(line).into());
            rest = end.strip_prefix("\r\n").or(end.get(1..)).unwrap_or("");
        }
        Ok(())
    })
}

fn serialized(call: Call<'_>) -> Result<Sequences> {
    let (is_constant, mut known) = (call.arguments.get(1).is_none_or(Sequences::is_uniform), None);
    call.each_row(|environment, arguments, out| {
        let given =
            || Parameters::from_argument(environment, arguments.get(1).and_then(|it| it.first()));
        let parameters = known.take().filter(|_| is_constant).map_or_else(given, Ok)?;
        out.push(
            Atomic::string(serialize(environment, arguments[0], known.insert(parameters))?).into(),
        );
        Ok(())
    })
}
