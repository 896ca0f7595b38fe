//! Where a node is in its tree.

use hashbrown::{HashMap, HashSet};
use vertq_semantic::Node;
use vertq_values::{Atomic, Result, namespace};

use crate::call::Call;
use crate::documents::{base_uri, document_uri};
use crate::environment::Environment;
use crate::function::{Focus, Function};
use crate::item::Item;
use crate::node::NodeRef;
use crate::order::document_order;
use crate::tree::Kind;
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    let of_node = |name, result, help, kernel| {
        Function::new(name, &["node()?"], result, help, kernel).focus(Focus::Item)
    };
    let of_nodes = |name, help, kernel| Function::new(name, &["node()*"], "node()*", help, kernel);
    vec![
        of_node("fn:root", "node()?", "The root of a node's tree.", |call| {
            call.each_node(None, |_, node| Ok(Some(node.root().to_item())))
        }),
        of_node("fn:path", "xs:string?", "A path from the root that selects a node.", |call| {
            let mut positions = HashMap::new();
            call.each_node(None, |_, node| {
                Ok(Some(Atomic::string(path(node, &mut positions)?).into()))
            })
        }),
        of_node("fn:has-children", "xs:boolean", "Whether a node has children.", |call| {
            call.each_node(Some(Atomic::Boolean(false)), |_, node| {
                Ok(Some(Atomic::Boolean(!node.children()?.is_empty()).into()))
            })
        }),
        of_node("fn:nilled", "xs:boolean?", "False for an element: none is validated.", |call| {
            call.each_node(None, |_, node| {
                Ok((node.kind() == Kind::Element).then(|| Atomic::Boolean(false).into()))
            })
        }),
        of_node("fn:base-uri", "xs:anyURI?", "The base URI of a node.", |call| {
            call.each_node(None, |environment, node| {
                Ok(base_uri(environment, node)?.map(|uri| Atomic::uri(uri).into()))
            })
        }),
        of_node("fn:document-uri", "xs:anyURI?", "Where a document was read from.", |call| {
            call.each_node(None, |environment, node| {
                Ok(document_uri(environment, node).map(|uri| Atomic::uri(uri).into()))
            })
        }),
        of_nodes("fn:innermost", "The nodes that hold none of the others.", innermost),
        of_nodes("fn:outermost", "The nodes that are inside none of the others.", outermost),
        Function::new(
            "fn:lang",
            &["xs:string?", "node()"],
            "xs:boolean",
            "Whether the nearest `xml:lang` is this language, or a form of it.",
            |call| call.each_row(lang),
        )
        .focus(Focus::Item),
    ]
}

/// `positions` has each node's place among its like, for all the children of the parents so far.
fn path(node: NodeRef<'_>, positions: &mut HashMap<(u64, u32, Node), u32>) -> Result<String> {
    let mut steps = Vec::new();
    for (node, parent) in node.ancestors_or_self().zip(node.ancestors_or_self().skip(1)) {
        let (kind, name) = (node.kind(), node.name().unwrap_or_default());
        let (uri, local) = (name.namespace, name.local);
        let test = match kind {
            Kind::Attribute if uri.is_empty() => format!("/@{local}"),
            Kind::Attribute => format!("/@Q{{{uri}}}{local}"),
            Kind::Element => format!("/Q{{{uri}}}{local}"),
            Kind::Instruction => format!("/processing-instruction({local})"),
            _ => format!("/{kind}"),
        };
        if kind == Kind::Attribute {
            steps.push(test);
            continue;
        }
        if !positions.contains_key(&node.identity()) {
            let mut counts = HashMap::new();
            for child in parent.children()? {
                let name = child.name().unwrap_or_default();
                let count = counts.entry((child.kind(), name.namespace, name.local)).or_insert(0);
                *count += 1;
                positions.insert(child.identity(), *count);
            }
        }
        steps.push(format!("{test}[{}]", positions[&node.identity()]));
    }
    if node.root().kind() != Kind::Document {
        steps.push(format!("Q{{{}}}root()", namespace::FN));
    }
    Ok(if steps.is_empty() { "/".into() } else { steps.into_iter().rev().collect() })
}

/// Keeps the nodes of each row, in document order, that pass a test which sees them all.
fn filter_nodes(mut call: Call<'_>, keep: fn(&[NodeRef<'_>]) -> Vec<bool>) -> Result<Sequences> {
    call.arguments = vec![document_order(call.environment, call.take(0))?];
    call.each_row(|environment, arguments, out| {
        let nodes = arguments[0].iter().filter_map(|item| NodeRef::new(environment, item));
        let kept = arguments[0].iter().zip(keep(&nodes.collect::<Vec<_>>()));
        out.extend(kept.filter(|pair| pair.1).map(|pair| pair.0.clone()));
        Ok(())
    })
}

fn innermost(call: Call<'_>) -> Result<Sequences> {
    filter_nodes(call, |nodes| {
        let mut ancestors = HashSet::new();
        for node in nodes {
            // What is above a known ancestor is known too.
            node.ancestors_or_self().skip(1).all(|above| ancestors.insert(above.identity()));
        }
        nodes.iter().map(|node| !ancestors.contains(&node.identity())).collect()
    })
}

fn outermost(call: Call<'_>) -> Result<Sequences> {
    filter_nodes(call, |nodes| {
        let all: HashSet<_> = nodes.iter().map(|node| node.identity()).collect();
        let is_given = |above: NodeRef<'_>| all.contains(&above.identity());
        nodes.iter().map(|node| !node.ancestors_or_self().skip(1).any(is_given)).collect()
    })
}

fn lang(environment: &Environment, arguments: &[&[Item]], out: &mut Vec<Item>) -> Result<()> {
    let wanted = arguments[0].first().and_then(Item::as_str).unwrap_or("").to_lowercase();
    let nodes = arguments[1].iter().filter_map(|item| NodeRef::new(environment, item));
    let mut declared = nodes
        .flat_map(NodeRef::ancestors_or_self)
        .filter_map(|node| node.attribute(namespace::XML, "lang").transpose());
    let is_wanted = declared.next().transpose()?.is_some_and(|language| {
        let language = language.to_lowercase();
        language.strip_prefix(&wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
    });
    out.push(Atomic::Boolean(is_wanted).into());
    Ok(())
}
