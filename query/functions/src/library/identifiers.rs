//! Identifiers of nodes, and references to them.

use hashbrown::HashMap;
use vertq_semantic::{Collection, Corpus, NameKind, Node};
use vertq_values::{Atomic, Error, Result, is_ncname, trim};

use crate::call::Call;
use crate::environment::Environment;
use crate::function::{Focus, Function};
use crate::item::Item;
use crate::node::NodeRef;
use crate::order::document_order;
use crate::tree::Kind;
use crate::vector::Sequences;

/// For each identifier, the attributes that refer to it.
type References = HashMap<String, Vec<Node>>;

pub fn functions() -> Vec<Function> {
    let finder = |name, result, help, kernel| {
        Function::new(name, &["xs:string*", "node()"], result, help, kernel).focus(Focus::Item)
    };
    let by_id = "The elements of a document that have these identifiers.";
    vec![
        finder("fn:id", "element()*", by_id, id),
        finder("fn:element-with-id", "element()*", by_id, id),
        finder("fn:idref", "node()*", "The attributes that refer to these identifiers.", idref),
        Function::new(
            "fn:generate-id",
            &["node()?"],
            "xs:string",
            "A name that only this node has.",
            |call| {
                call.each_node(Some(Atomic::string("")), |_, node| {
                    let (tree, row, Node(node)) = node.identity();
                    let name = format!("t{tree}r{row}n{:x}", node.wrapping_add(1));
                    Ok(Some(Atomic::string(name).into()))
                })
            },
        )
        .focus(Focus::Item),
    ]
}

/// A document, with the corpus that holds it and its index there.
struct Searched<'a> {
    root: NodeRef<'a>,
    corpus: &'a Corpus,
    index: usize,
}

/// Lifts a kernel that appends what one string finds in a document.
fn search(
    call: Call<'_>,
    find: fn(&Environment, &Searched<'_>, &str, &mut Vec<Node>) -> Result<()>,
) -> Result<Sequences> {
    let (environment, mut found) = (call.environment, Vec::new());
    let nodes = call.each_row(|environment, arguments, out| {
        let root = arguments[1].first().and_then(|item| NodeRef::new(environment, item));
        let root = root.map(NodeRef::root).filter(|root| root.kind() == Kind::Document);
        let outside = || Error::coded("FODC0001", "the node is not in a document");
        let root = root.ok_or_else(outside)?;
        let (data, node) = root.in_block()?.ok_or_else(outside)?;
        let searched = Searched { root, corpus: root.corpus()?, index: data.document_of(node) };
        for text in arguments[0].iter().filter_map(Item::as_str) {
            find(environment, &searched, text, &mut found)?;
        }
        out.extend(found.drain(..).filter_map(|node| root.relative(node)).map(NodeRef::to_item));
        Ok(())
    })?;
    document_order(environment, nodes)
}

fn id(call: Call<'_>) -> Result<Sequences> {
    search(call, |_, document, text, found| {
        let (ids, declared) = (text.split_ascii_whitespace(), &document.corpus.id_index().declared);
        let first = |id| declared.find(document.index, id).next();
        found.extend(ids.filter(|id| is_ncname(id)).filter_map(first));
        Ok(())
    })
}

fn idref(call: Call<'_>) -> Result<Sequences> {
    search(call, |environment, document, text, found| {
        let (data, tree) = (&document.corpus.data, document.root.identity().0);
        let all = environment.read.get_or_build(tree.to_string(), || Ok(references(data)))?;
        let nodes = all.get(trim(text)).into_iter().flatten();
        found.extend(nodes.filter(|node| data.document_of(**node) == document.index));
        Ok(())
    })
}

/// From the attributes that a DTD declares as `IDREF` or `IDREFS`.
fn references(data: &Collection) -> References {
    let mut all = References::new();
    for column in data.column_ids().filter(|&id| data.name_of(id).kind == NameKind::Attribute) {
        let owner = data.parent_columns(column).next().map(|owner| data.name_of(owner).qualified());
        let pair = (owner.unwrap_or_default(), data.name_of(column).qualified());
        for node in (0..data.column(column).rows).map(|row| Node::new(column, row)) {
            let hints = &data.documents()[data.document_of(node)].hints;
            if hints.as_ref().is_some_and(|hints| hints.references.contains(&pair)) {
                let ids = data.string_value(node).split_ascii_whitespace();
                ids.filter(|id| is_ncname(id))
                    .for_each(|id| all.entry_ref(id).or_default().push(node));
            }
        }
    }
    all
}
