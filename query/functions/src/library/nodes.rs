//! Functions on nodes.

use vertq_semantic::{Collection, Node, NodeKind, column_runs};
use vertq_values::Result;

use crate::call::Call;
use crate::function::{Focus, Function};
use crate::vector::{Sequences, Texts};

pub fn functions() -> Vec<Function> {
    let of_node = |name, result, help, kernel| {
        Function::new(name, &["node()?"], result, help, kernel).focus(Focus::Item)
    };
    vec![
        of_node("fn:name", "xs:string", "A node's name, with its prefix.", name),
        of_node("fn:local-name", "xs:string", "A node's name, without its prefix.", |mut call| {
            let nodes = call.nodes(0)?;
            Ok(name_parts(&call, &nodes, local_name).into())
        }),
        of_node("fn:namespace-uri", "xs:anyURI", "The namespace of a node's name.", |mut call| {
            let nodes = call.nodes(0)?;
            Ok(name_parts(&call, &nodes, namespace).into())
        }),
    ]
}

fn name(mut call: Call<'_>) -> Result<Sequences> {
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
