//! xs:key, xs:unique and xs:keyref, where they speak of all the elements of a name in a document.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use roxmltree::Node;
use vertq_semantic::model::Declared;
use vertq_values::excerpt;

use super::content::Content;
use super::syntax::{local, parts};
use crate::declarations::toml_file::{is_local_name, is_path};

/// For each element's name, those that may hold it.
type Parents<'a> = HashMap<&'a str, Vec<&'a str>>;

/// Stands for the parent of a global element that a wildcard may let in.
const WILDCARD: &str = "*";

/// Adds what can be declared to `declared.elements`, and returns the rest for a note.
pub(super) fn apply(
    mut constraints: Vec<Node<'_, '_>>,
    contents: &BTreeMap<&str, Content>,
    declared: &mut Declared,
) -> Vec<String> {
    let mut parents = Parents::new();
    for (&parent, content) in contents {
        content.members.keys().for_each(|step| parents.entry(step).or_default().push(parent));
    }
    if contents.values().any(|content| !content.wildcards.is_empty()) {
        for (name, _) in declared.xsd.iter().filter(|(_, own)| !own.global_in.is_empty()) {
            let Some((&name, _)) = contents.get_key_value(name.as_str()) else { continue };
            parents.entry(name).or_default().push(WILDCARD);
        }
    }
    constraints.sort_by_key(|node| {
        ["key", "unique", "keyref"].iter().position(|kind| *kind == node.tag_name().name())
    });
    let mut keys = HashMap::new();
    let mut add = |constraint: Node<'_, '_>, name: &str| {
        let (object, fields) = (selected(constraint, &parents)?, fields(constraint)?);
        if fields.iter().any(|field| !is_always_as_written(contents, &object, field)) {
            return None;
        }
        let entry = declared.elements.entry(object.clone()).or_default();
        if let Some(key) = constraint.attribute("refer") {
            let ([field], target) = (&fields[..], keys.get(local(key))?) else { return None };
            entry.references.insert(field.clone(), String::clone(target));
        } else if entry.id.is_empty() || entry.id == fields {
            if constraint.tag_name().name() == "key" {
                entry.required.clone_from(&fields);
            }
            if fields.len() == 1 {
                keys.insert(name.to_owned(), object);
            }
            entry.id = fields;
        } else {
            return None;
        }
        Some(())
    };
    let unused = constraints.into_iter().filter_map(|constraint| {
        let (kind, name) =
            (constraint.tag_name().name(), constraint.attribute("name").unwrap_or(""));
        add(constraint, name).is_none().then(|| format!("the {kind} `{}`", excerpt(name)))
    });
    unused.collect()
}

/// Whether a field has no default, and no namesake that its path could also lead to.
fn is_always_as_written(contents: &BTreeMap<&str, Content>, object: &str, field: &str) -> bool {
    let names: Vec<_> = [object].into_iter().chain(field.split('/')).collect();
    names.windows(2).all(|pair| {
        let Some(content) = contents.get(pair[0]) else { return true };
        content.members.get(pair[1]).map_or(pair[1] == ".", |member| {
            !(member.has_default || member.is_undefined || content.shadows(pair[1], member))
        })
    })
}

/// A path's steps, without prefixes and `.`.
fn steps(path: &str) -> Vec<String> {
    let step = |step: &str| match step.strip_prefix('@').or(step.strip_prefix("attribute::")) {
        Some(name) => format!("@{}", local(name)),
        None => local(step).to_owned(),
    };
    path.split('/').map(str::trim).filter(|step| *step != ".").map(step).collect()
}

/// The name that the selector ends in, if it selects all the elements of that name.
fn selected(constraint: Node<'_, '_>, parents: &Parents<'_>) -> Option<String> {
    let root = constraint.parent_element()?.attribute("name")?;
    let path = parts(constraint).find(|part| part.0 == "selector")?.1.attribute("xpath")?.trim();
    let (start, rest) = path.strip_prefix(".//").map_or((Some(root), path), |rest| (None, rest));
    let steps = steps(rest);
    let names: Vec<_> = start.into_iter().chain(steps.iter().map(String::as_str)).collect();
    let is_only_way = |pair: &[&str]| parents.get(pair[1]).is_some_and(|own| own[..] == pair[..1]);
    let covers_all = parents.get(root).is_none_or(|own| own[..] == [WILDCARD])
        && !path.contains('|')
        && names.iter().all(|name| is_local_name(name))
        && names.windows(2).all(is_only_way);
    steps.last().filter(|_| covers_all).cloned()
}

fn fields(constraint: Node<'_, '_>) -> Option<Vec<String>> {
    let path = |(_, field): (&str, Node<'_, '_>)| {
        let steps = steps(field.attribute("xpath").filter(|path| !path.contains('|'))?);
        Some(if steps.is_empty() { ".".to_owned() } else { steps.join("/") }).filter(|p| is_path(p))
    };
    let fields: Option<Vec<_>> =
        parts(constraint).filter(|part| part.0 == "field").map(path).collect();
    fields.filter(|fields| !fields.is_empty())
}
