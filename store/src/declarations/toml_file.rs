//! Declarations in TOML, and the mistakes that can be told without the data.

use std::ops::Range;

use toml::de::{DeTable, DeValue};
use vertq_semantic::model::{ANY_OBJECT, Declared, DeclaredObject, Relationship};
use vertq_values::{Error, Result, escape_for_terminal, excerpt, nearest};

use super::error::invalid;

/// The keys and indices that lead to a value in the file, and what is wrong with it.
type Mistake = (Vec<String>, String);

pub(super) fn parse(origin: &str, text: &str) -> Result<Declared> {
    let at = |span: Range<usize>, message: &str| {
        let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
        invalid(Error::query(&span, escape_for_terminal(message)).located(origin, text).to_string())
    };
    let declared: Declared = toml::from_str(text)
        .map_err(|error| at(error.span().unwrap_or_default(), error.message()))?;
    match validate(&declared) {
        Ok(()) => Ok(declared),
        Err((keys, message)) => Err(at(span_of(text, &keys), &message)),
    }
}

/// Where the last of `keys` that the file has is written.
fn span_of(text: &str, keys: &[String]) -> Range<usize> {
    let Ok(root) = DeTable::parse(text) else { return 0..0 };
    let root = DeValue::Table(root.into_inner());
    let (mut value, mut span) = (&root, 0..0);
    for key in keys {
        let next = match value {
            DeValue::Array(items) => key.parse::<usize>().ok().and_then(|index| items.get(index)),
            _ => value.get(key.as_str()),
        };
        let Some(next) = next else { break };
        (value, span) = (next.get_ref(), next.span());
    }
    span
}

fn mistake(keys: &[&str], message: impl Into<String>) -> Result<(), Mistake> {
    Err((keys.iter().map(|&key| key.to_owned()).collect(), message.into()))
}

fn validate(declared: &Declared) -> Result<(), Mistake> {
    if declared.unused_xsd.is_some() {
        return mistake(&["unused_xsd"], "unknown field `unused_xsd`");
    } else if !declared.xsd.is_empty() {
        return mistake(&["xsd"], "unknown field `xsd`");
    }
    for (index, name) in declared.wrappers.iter().enumerate() {
        let keys = ["wrappers", &index.to_string()];
        validate_name(&keys, name)?;
        if declared.objects.contains_key(name) || declared.is_participant(name) {
            mistake(&keys, format!("`{}` is also declared as an object", excerpt(name)))?;
        }
    }
    for (name, entry) in &declared.objects {
        validate_entry(declared, ["objects", name], entry)?;
    }
    for (name, entry) in &declared.elements {
        if declared.objects.contains_key(name) {
            mistake(&["elements", name], format!("`{}` is also under `objects`", excerpt(name)))?;
        } else if !entry.identity().is_empty() {
            mistake(&["elements", name], "only an entry of `objects` can have a key or an id")?;
        }
        validate_entry(declared, ["elements", name], entry)?;
    }
    let mut relationships = declared.relationships.iter().enumerate();
    relationships
        .try_for_each(|(index, related)| validate_relationship(&index.to_string(), related))
}

fn validate_relationship(index: &str, relationship: &Relationship) -> Result<(), Mistake> {
    if relationship.objects.len() < 2 {
        mistake(&["relationships", index, "objects"], "a relationship needs two objects or more")?;
    }
    for (at, name) in relationship.objects.iter().enumerate() {
        validate_name(&["relationships", index, "objects", &at.to_string()], name)?;
    }
    relationship.properties.iter().enumerate().try_for_each(|(at, path)| {
        validate_path(&["relationships", index, "properties", &at.to_string()], path)
    })
}

fn validate_entry(
    declared: &Declared,
    [table, name]: [&str; 2],
    entry: &DeclaredObject,
) -> Result<(), Mistake> {
    validate_name(&[table, name], name)?;
    if !entry.key.is_empty() && !entry.id.is_empty() {
        mistake(&[table, name, "id"], "an object has a `key` or an `id`, not both")?;
    }
    let DeclaredObject { key, id, required, single, repeated, types, references } = entry;
    let lists = ["key", "id", "required", "single", "repeated"];
    for (list, paths) in lists.into_iter().zip([key, id, required, single, repeated]) {
        for (index, path) in paths.iter().enumerate() {
            let keys = [table, name, list, &index.to_string()];
            validate_path(&keys, path)?;
            if list == "repeated" && (single.contains(path) || entry.identity().contains(path)) {
                mistake(&keys, format!("`{}` is also declared to occur once", excerpt(path)))?;
            }
        }
    }
    types.keys().try_for_each(|path| validate_path(&[table, name, "types", path], path))?;
    for (path, target) in references {
        let keys = [table, name, "references", path];
        validate_path(&keys, path)?;
        let keyed = declared.objects.iter().filter(|(_, object)| object.identity().len() == 1);
        let mut keyed = keyed.map(|(name, _)| name.as_str());
        let near = nearest(target, keyed.clone());
        if !keyed.any(|name| name == target || target == ANY_OBJECT) {
            let hint = near.map(|near| format!("; the nearest that has is `{}`", excerpt(near)));
            let (target, hint) = (excerpt(target), hint.unwrap_or_default());
            mistake(&keys, format!("`{target}` has no declared key of one property{hint}"))?;
        }
    }
    Ok(())
}

pub(super) fn is_local_name(name: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c) || !c.is_ascii();
    name.starts_with(|c: char| !c.is_ascii_digit() && !"-.".contains(c))
        && name.chars().all(is_allowed)
}

/// `.`, or local names joined by `/`, of which the last may be an attribute's.
pub(super) fn is_path(path: &str) -> bool {
    let mut steps = path.rsplit('/');
    let last = steps.next().unwrap_or(path);
    path == "." || is_local_name(last.strip_prefix('@').unwrap_or(last)) && steps.all(is_local_name)
}

fn validate_name(keys: &[&str], name: &str) -> Result<(), Mistake> {
    if is_local_name(name) {
        return Ok(());
    }
    mistake(keys, format!("`{}` is not an element's name without its prefix", excerpt(name)))
}

fn validate_path(keys: &[&str], path: &str) -> Result<(), Mistake> {
    if is_path(path) {
        return Ok(());
    }
    let expected = "write names without prefixes, as in `title`, `@id` or `authors/author`";
    mistake(keys, format!("`{}` is not a property; {expected}", excerpt(path)))
}
