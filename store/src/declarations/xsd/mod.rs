//! Declarations from an XSD. They go by local name, so where a schema declares one name in
//! several ways, only what holds for all of them is kept.

mod constraints;
mod content;
mod files;
pub(super) mod forms;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use roxmltree::Node;
use vertq_semantic::model::{ANY_OBJECT, Declared, DeclaredObject, DeclaredType};
use vertq_values::{Result, excerpt};

use self::content::{Content, Definitions, Simple};
use super::invalid;

const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
const MOST_NOTED: usize = 12;

pub(super) fn read(path: &Path, bytes: Vec<u8>) -> Result<Declared> {
    let files = files::gather(path, bytes)?;
    let documents: Result<Vec<_>, _> = files.texts.iter().map(|text| files::parse(text)).collect();
    let documents = documents.map_err(|error| invalid(error.to_string()))?;
    let mut definitions = Definitions::default();
    let mut pending: Vec<_> = documents.iter().map(|document| document.root_element()).collect();
    pending.iter().for_each(|&schema| definitions.add_schema(schema));

    let mut contents = BTreeMap::<&str, Content>::new();
    let (mut constraints, mut ignored) = (Vec::new(), BTreeSet::new());
    while let Some(node) = pending.pop() {
        match (node.tag_name().name(), node.attribute("name")) {
            ("annotation" | "redefine" | "override", _) => continue,
            ("element", Some(name)) => {
                contents.entry(name).or_default().add(definitions.of_element(node), false);
            }
            ("key" | "unique" | "keyref", _) => constraints.push(node),
            _ => {}
        }
        ignored.extend(ignored_in(node));
        pending.extend(parts(node).rev().map(|part| part.1));
    }

    let mut unused = files.skipped;
    let mut knows_all_ids = unused.is_empty() && definitions.missing.is_empty();
    unused.extend(definitions.missing);
    let mut declared = Declared::default();
    for (&name, content) in &contents {
        let mut entry = entry(content);
        for extra in entry.id.split_off(entry.id.len().min(1)) {
            unused.push(format!("the second ID `{}` of `{}`", excerpt(&extra), excerpt(name)));
            knows_all_ids = false;
        }
        declared.elements.insert(name.to_owned(), entry);
    }
    knows_all_ids &= declared.entries().any(|(_, entry)| !entry.id.is_empty());
    for entry in declared.elements.values_mut().filter(|_| !knows_all_ids) {
        if !std::mem::take(&mut entry.references).is_empty() {
            ignored.insert("IDREFs, since not every ID is known");
        }
    }
    unused.extend(constraints::apply(constraints, &contents, &mut declared));
    unused.splice(..0, ignored.into_iter().map(str::to_owned));
    if unused.len() > MOST_NOTED {
        let more = format!("and {} more", unused.len() - MOST_NOTED);
        unused.splice(MOST_NOTED.., [more]);
    }
    declared.elements.retain(|_, entry| *entry != DeclaredObject::default());
    declared.objects = declared.elements.extract_if(.., |_, entry| !entry.id.is_empty()).collect();
    Ok(Declared { unused_xsd: Some(unused), ..declared })
}

fn entry(content: &Content) -> DeclaredObject {
    let mut entry = DeclaredObject::default();
    for (step, member) in &content.members {
        let is_element = !step.starts_with('@');
        if is_element && member.repeats {
            entry.repeated.push(step.clone());
        } else if is_element && !content.is_open {
            entry.single.push(step.clone());
        }
        let Some(simple) = member.simple else { continue };
        match simple {
            Simple::Id if !member.repeats => entry.id.push(step.clone()),
            Simple::Reference => _ = entry.references.insert(step.clone(), ANY_OBJECT.to_owned()),
            _ => {}
        }
        let declared =
            if let Simple::Typed(declared) = simple { declared } else { DeclaredType::Text };
        entry.types.insert(step.clone(), declared);
    }
    entry
}

/// What a part of a schema says that has no counterpart in the declarations.
fn ignored_in(node: Node<'_, '_>) -> impl Iterator<Item = &'static str> {
    let kind = match node.tag_name().name() {
        "any" | "anyAttribute" | "openContent" => Some("wildcards"),
        "union" | "list" => Some("unions and lists"),
        "assert" | "assertion" | "alternative" => Some("assertions"),
        _ if node.has_attribute("value") => Some("facets"),
        _ => None,
    };
    let attributes = [
        ("default", "default and fixed values"),
        ("fixed", "default and fixed values"),
        ("substitutionGroup", "substitution groups"),
    ];
    let present = attributes.into_iter().filter(move |(name, _)| node.has_attribute(*name));
    present.map(|(_, what)| what).chain(kind)
}

/// The children of a part of a schema, with their local names.
fn parts<'a, 'i>(node: Node<'a, 'i>) -> impl DoubleEndedIterator<Item = (&'a str, Node<'a, 'i>)> {
    let own = node.children().filter(|child| child.tag_name().namespace() == Some(XSD_NAMESPACE));
    own.map(|child| (child.tag_name().name(), child))
}

fn local(name: &str) -> &str {
    name.trim().rsplit(':').next().unwrap_or(name)
}
