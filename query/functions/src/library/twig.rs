//! The twig language's own functions. Some share a name with a standard one, and differ from it.

use std::sync::Arc;

use regex::Regex;
use vertq_semantic::runtime::Runtime;
use vertq_semantic::{Collection, Node, NodeLists, markup};
use vertq_values::{Error, ErrorKind, Result, excerpt, trim};

use crate::call::{Call, string_values};
use crate::environment::Environment;
use crate::function::{Focus, Function, Intrinsic};
use crate::operators::Coercion;
use crate::vector::{Items, Sequences, Texts};

pub fn functions() -> Vec<Function> {
    vec![
        Function::new(
            "vertq:xml",
            &["node()*"],
            "xs:string",
            "The nodes as XML, with the namespaces that they inherit.",
            xml,
        )
        .focus(Focus::Item)
        .intrinsic(Intrinsic::Markup),
        Function::new(
            "vertq:source",
            &["node()?"],
            "xs:string",
            "The file, and member of an archive, that a node is from.",
            source,
        )
        .focus(Focus::Item),
        Function::new(
            "vertq:raw",
            &["node()?"],
            "xs:string?",
            "A node's value, with its outer whitespace.",
            raw,
        )
        .focus(Focus::Item),
        Function::new(
            "vertq:matches",
            &["xs:string?", "xs:string", "xs:string"],
            "xs:boolean",
            "Whether a regular expression in Rust's syntax matches somewhere.",
            matches,
        )
        .optional(1),
        Function::new(
            "vertq:id",
            &["item()*", "node()*"],
            "element()*",
            "The elements with these identifiers, declared keys or `id` attributes.",
            id,
        )
        .focus(Focus::Item)
        .intrinsic(Intrinsic::Id),
        Function::new(
            "vertq:lang",
            &["xs:string?", "node()"],
            "xs:boolean",
            "Whether the nearest `xml:lang` is this language, or a variant of it.",
            lang,
        )
        .focus(Focus::Item),
    ]
}

fn xml(mut call: Call<'_>) -> Result<Sequences> {
    let (lists, data) = (call.node_lists(0)?, call.environment.data());
    let write = |row, out: &mut String| {
        lists.of(row).iter().for_each(|&node| markup::append(data, node, out))
    };
    Ok(Texts::build(call.rows, write).into())
}

fn source(mut call: Call<'_>) -> Result<Sequences> {
    let nodes = call.nodes(0)?;
    let sources = Texts::borrowed(&call.environment.corpus, |corpus| {
        let source = |node| &*corpus.data.documents()[corpus.data.document_of(node)].source;
        nodes.iter().map(|&node| if node == Node::NULL { "" } else { source(node) }).collect()
    });
    Ok(sources.into())
}

fn raw(mut call: Call<'_>) -> Result<Sequences> {
    let (environment, nodes) = (call.environment, call.take(0));
    nodes.map(&environment.runtime, |nodes| {
        Ok(Items::Texts(Coercion::XPath1.texts(environment, nodes)))
    })
}

fn compile(pattern: &str, flags: &str) -> Result<Regex> {
    if !flags.chars().all(|flag| "imsx".contains(flag)) {
        return Err(Error::new(
            ErrorKind::Query,
            "the flags are quoted letters among i, m, s and x",
        ));
    }
    let flags = if flags.is_empty() { String::new() } else { format!("(?{flags})") };
    Regex::new(&format!("{flags}{pattern}")).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
        let message = format!("'{}' is not a valid pattern: {cause}", excerpt(pattern));
        Error::new(ErrorKind::Query, message)
    })
}

/// A pattern of `vertq:matches`.
pub fn compile_pattern(runtime: &Runtime, pattern: &str, flags: &str) -> Result<Arc<Regex>> {
    const MOST_PATTERNS: usize = 4096;
    runtime.by_text.limit(MOST_PATTERNS);
    runtime.by_text.get_or_build(format!("{flags}/{pattern}"), || compile(pattern, flags))
}

fn matches(mut call: Call<'_>) -> Result<Sequences> {
    let (texts, patterns, flags) = (call.texts(0), call.texts(1), call.texts(2));
    let (mut results, mut row) = (Vec::with_capacity(call.rows), 0);
    while row < call.rows {
        let regex = compile_pattern(&call.environment.runtime, &patterns[row], &flags[row])?;
        let is_same =
            |other: &usize| patterns[*other] == patterns[row] && flags[*other] == flags[row];
        results.extend((row..call.rows).take_while(is_same).map(|row| regex.is_match(&texts[row])));
        row = results.len();
    }
    Ok(results.into())
}

/// A node refers to its own document. Text is looked for in the documents of the second argument.
fn id(mut call: Call<'_>) -> Result<Sequences> {
    let (environment, data) = (call.environment, call.environment.data());
    let find = |node: Node, text: &str, out: &mut Vec<Node>| {
        let document = data.document_of(node);
        // A declared key may hold spaces, and is then tried whole before it is split.
        if !find_id(environment, document, text, out) {
            for token in text.split_ascii_whitespace().filter(|token| token.len() < text.len()) {
                find_id(environment, document, token, out);
            }
        }
    };
    let lists = match call.take(0).packed(&environment.runtime)? {
        (runs, Items::Nodes(nodes)) => {
            let texts = data.string_values(&nodes);
            let found =
                NodeLists::build(nodes.len(), |at, out| find(nodes[at], trim(texts[at]), out));
            NodeLists { runs: runs.then(found.runs), nodes: found.nodes }
        }
        (runs, items) => {
            let (texts, roots) = (string_values(items), call.node_lists(1)?);
            NodeLists::build(call.rows, |row, out| {
                for text in &texts.views()[runs.range(row)] {
                    roots.of(row).iter().for_each(|&root| find(root, text, out));
                }
            })
        }
    };
    Ok(lists.normalised(data).into())
}

fn find_id(environment: &Environment, document: usize, id: &str, out: &mut Vec<Node>) -> bool {
    let (data, ids, start) = (environment.data(), environment.corpus.id_index(), out.len());
    // An object may occur in several places, and objects of different names may share a key.
    for element in ids.declared.find(document, id) {
        let name = |node: &Node| &data.name_of(node.column()).local;
        if !out[start..].iter().any(|other| name(other) == name(&element)) {
            out.push(element);
        }
    }
    if out.len() == start && !id.is_empty() {
        match ids.inferred.find(document, id) {
            found if found.len() <= 1 => out.extend(found),
            _ => environment.runtime.note(
                "id() finds nothing for an `id` that occurs twice in a document; use a join, or declare a key".to_owned(),
            ),
        }
    }
    out.len() > start
}

fn lang(mut call: Call<'_>) -> Result<Sequences> {
    let (wanted, nodes, data) = (call.texts(0), call.nodes(1)?, call.environment.data());
    let holds = |(wanted, node)| node != Node::NULL && is_in_language(data, node, wanted);
    Ok(wanted.iter().zip(nodes).map(holds).collect::<Vec<_>>().into())
}

fn is_in_language(data: &Collection, node: Node, wanted: &str) -> bool {
    let is_language = |attribute: &Node| {
        let name = data.name_of(attribute.column());
        (&*name.prefix, &*name.local) == ("xml", "lang")
    };
    let mut nearest_first = std::iter::once(node).chain(data.ancestors(node));
    let attribute = nearest_first.find_map(|node| data.attributes(node).find(is_language));
    let language = attribute.map(|attribute| trim(data.string_value(attribute)));
    language.and_then(|language| language.split_at_checked(wanted.len())).is_some_and(
        |(start, rest)| {
            start.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
        },
    )
}
