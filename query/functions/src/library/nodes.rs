//! The names and namespaces of nodes.

use vertq_semantic::{Collection, Node, NodeKind, column_runs};
use vertq_values::{Atomic, Error, QName, Result, excerpt, split_qname, trim};

use crate::call::Call;
use crate::environment::Environment;
use crate::function::{Focus, Function};
use crate::item::Item;
use crate::node::NodeRef;
use crate::tree::Name;
use crate::vector::{Items, Sequences, Texts};

pub fn functions() -> Vec<Function> {
    let of_node = |name, result, help, kernel| {
        Function::new(name, &["node()?"], result, help, kernel).focus(Focus::Item)
    };
    vec![
        of_node("fn:name", "xs:string", "A node's name, with its prefix.", name),
        of_node("fn:local-name", "xs:string", "A node's name, without its prefix.", |mut call| {
            if !is_stored(&call) {
                return each_name(call, |name| Atomic::string(name.local));
            }
            let nodes = call.nodes(0)?;
            Ok(name_parts(&call, &nodes, local_name).into())
        }),
        of_node("fn:namespace-uri", "xs:anyURI", "The namespace of a node's name.", namespace_uri),
        of_node("fn:node-name", "xs:QName?", "A node's name, as a QName.", |call| {
            call.each_node(None, |_, node| Ok(node.qname().map(|name| Atomic::QName(name).into())))
        }),
        Function::new(
            "fn:in-scope-prefixes",
            &["element()"],
            "xs:string*",
            "The prefixes that are in scope at an element.",
            |call| {
                call.each_row(|environment, arguments, out| {
                    let all = namespaces(environment, arguments[0])?;
                    out.extend(all.into_iter().map(|own| Item::from(Atomic::string(own.0))));
                    Ok(())
                })
            },
        ),
        Function::new(
            "fn:namespace-uri-for-prefix",
            &["xs:string?", "element()"],
            "xs:anyURI?",
            "The namespace that a prefix has at an element.",
            |call| {
                call.each_row(|environment, arguments, out| {
                    let prefix = arguments[0].first().and_then(Item::as_str).unwrap_or("");
                    let own = namespaces(environment, arguments[1])?
                        .into_iter()
                        .find(|own| own.0 == prefix);
                    out.extend(own.map(|own| Item::from(Atomic::uri(own.1))));
                    Ok(())
                })
            },
        ),
        Function::new(
            "fn:resolve-QName",
            &["xs:string?", "element()"],
            "xs:QName?",
            "The name that a text stands for at an element.",
            |call| call.each_row(resolve_qname),
        ),
    ]
}

fn namespaces<'a>(
    environment: &'a Environment,
    element: &'a [Item],
) -> Result<Vec<(&'a str, &'a str)>> {
    let element = element.first().and_then(|item| NodeRef::new(environment, item));
    element.map_or(Ok(Vec::new()), NodeRef::namespaces)
}

fn resolve_qname(
    environment: &Environment,
    arguments: &[&[Item]],
    out: &mut Vec<Item>,
) -> Result<()> {
    let Some(text) = arguments[0].first().and_then(Item::as_str) else { return Ok(()) };
    let refusal = |code, cause| Error::coded(code, format!("\"{}\" {cause}", excerpt(text)));
    let (prefix, local) =
        split_qname(trim(text)).ok_or_else(|| refusal("FOCA0002", "is not a name"))?;
    let uri = match namespaces(environment, arguments[1])?.into_iter().find(|own| own.0 == prefix) {
        None if !prefix.is_empty() => return Err(refusal("FONS0004", "has an undeclared prefix")),
        own => own.map_or("", |own| own.1),
    };
    out.push(Atomic::QName(QName::new(uri, prefix, local)).into());
    Ok(())
}

/// Whether the nodes are plainly all in the database.
fn is_stored(call: &Call<'_>) -> bool {
    match &call.arguments[0] {
        Sequences::Constant(item, _) => !matches!(item, Some(Item::Temporary(_))),
        Sequences::Packed(_, items) => matches!(items, Items::Nodes(_)) || items.is_empty(),
        Sequences::Sliced(pool, _) => matches!(pool.items, Items::Nodes(_)),
    }
}

fn each_name(call: Call<'_>, part: fn(Name<'_>) -> Atomic) -> Result<Sequences> {
    call.each_node(Some(part(Name::default())), |_, node| {
        Ok(Some(part(node.name().unwrap_or_default()).into()))
    })
}

fn namespace_uri(mut call: Call<'_>) -> Result<Sequences> {
    if !is_stored(&call) {
        return each_name(call, |name| Atomic::uri(name.namespace));
    }
    let (nodes, mut uris) = (call.nodes(0)?, Vec::with_capacity(call.rows));
    for run in column_runs(&nodes) {
        let uri = Atomic::uri(namespace(call.environment.data(), run[0]));
        uris.resize(uris.len() + run.len(), Item::from(uri));
    }
    Ok(Sequences::single(Items::Mixed(uris)))
}

fn name(mut call: Call<'_>) -> Result<Sequences> {
    if !is_stored(&call) {
        return each_name(call, |name| Atomic::string(name.to_string()));
    }
    let nodes = call.nodes(0)?;
    let locals = name_parts(&call, &nodes, local_name);
    let data = call.environment.data();
    if column_runs(&nodes).all(|run| prefix(data, run[0]).is_empty()) {
        return Ok(locals.into());
    }
    let write = |row: usize, out: &mut String| match prefix(data, nodes[row]) {
        "" => out.push_str(&locals[row]),
        prefix => out.extend([prefix, ":", &locals[row]]),
    };
    Ok(Texts::build(call.rows, write).into())
}

/// The nodes of a column share their name.
fn name_parts(call: &Call<'_>, nodes: &[Node], part: fn(&Collection, Node) -> &str) -> Texts {
    Texts::borrowed(&call.environment.corpus, |corpus| {
        let mut parts = Vec::with_capacity(nodes.len());
        for run in column_runs(nodes) {
            match run[0].is_labelled() {
                true => parts.resize(parts.len() + run.len(), part(&corpus.data, run[0])),
                false => parts.extend(run.iter().map(|&node| part(&corpus.data, node))),
            }
        }
        parts
    })
}

fn local_name(data: &Collection, node: Node) -> &str {
    match node {
        _ if node.is_labelled() => &data.name_of(node.column()).local,
        _ if node != Node::NULL && data.kind(node) == NodeKind::Instruction => data.target(node),
        _ => "",
    }
}

fn prefix(data: &Collection, node: Node) -> &str {
    if node.is_labelled() { &data.name_of(node.column()).prefix } else { "" }
}

fn namespace(data: &Collection, node: Node) -> &str {
    if node.is_labelled() { &data.name_of(node.column()).namespace } else { "" }
}
