//! Notes on declarations that have no effect.

use std::collections::BTreeMap;

use vertq_semantic::model::{DeclaredObject, DeclaredType, Property, elements_named, typed_pair};
use vertq_semantic::{Collection, Corpus, NameKind};
use vertq_values::{Profile, excerpt, nearest};

/// Names that occur nowhere, and the parts of an XSD that were not used.
pub(crate) fn notes(corpus: &Corpus) -> Vec<String> {
    let (data, declared) = (&corpus.data, corpus.model.declared());
    let occurs = |name: &str| !elements_named(data, name).is_empty();
    let mut notes = Vec::new();
    // A schema allows much that the data need not have.
    if let Some(unused) = &declared.unused_xsd {
        if !unused.is_empty() {
            notes.push(format!("not used from the XSD: {}", unused.join("; ")));
        }
        if !declared.entries().any(|(name, _)| occurs(name)) {
            notes.push("the XSD declares nothing for the elements of this data".to_owned());
        }
        notes.extend(kept_as_text(corpus));
        return notes;
    }
    let related = declared.relationships.iter();
    let names = declared.wrappers.iter().chain(related.clone().flat_map(|own| &own.objects));
    for name in names.map(String::as_str).chain(declared.entries().map(|entry| entry.0)) {
        if !occurs(name) {
            let hint = hint(nearest_element(data, name));
            notes.push(format!("the declared element `{}` occurs nowhere{hint}", excerpt(name)));
        }
    }
    let own = declared.entries().flat_map(|(name, entry)| entry.paths().map(move |p| (name, p)));
    let related = related.filter_map(|own| Some((own.objects.last()?.as_str(), &own.properties)));
    let related = related.flat_map(|(name, paths)| paths.iter().map(move |path| (name, path)));
    for (name, path) in own.chain(related).filter(|(name, _)| occurs(name)) {
        let has_type = |entry: &DeclaredObject| entry.types.contains_key(path);
        let property = format!("`{}` of `{}`", excerpt(path), excerpt(name));
        if Property::new(data, name, path).dead_end().is_some() {
            let hint = hint(nearest_step(data, name, path));
            notes.push(format!("the declared property {property} occurs nowhere{hint}"));
        } else if declared.entry(name).is_some_and(has_type)
            && typed_pair(data, name, path).is_none()
        {
            notes.push(format!(
                "the type of {property} is checked, but sets no column's type, because its wrapper \
                 also occurs elsewhere; declare it for the wrapper, under `elements`"
            ));
        }
    }
    let mut seen = hashbrown::HashSet::new();
    notes.retain(|note| seen.insert(note.clone()));
    notes
}

/// The properties that have a value which is valid in XSD and which their column's type cannot hold.
fn kept_as_text(Corpus { data, model, .. }: &Corpus) -> Vec<String> {
    let mut properties = BTreeMap::new();
    for column in data.column_ids() {
        if let Some(declared) = model.declared_type(data, column)
            && declared != DeclaredType::Text
            && let Some(parent) = data.parent_columns(column).next()
        {
            let names = [column, parent].map(|id| excerpt(&data.name_of(id).step()));
            let (_, profile) = properties.entry(names).or_insert((declared, Profile::default()));
            profile.merge(data.column(column).profile());
        }
    }
    properties.retain(|_, (declared, profile)| declared.or_text(profile) != *declared);
    let note = |([name, parent], (declared, profile)): ([String; 2], (DeclaredType, Profile))| {
        let wanted = declared.value_type(&profile).name();
        format!(
            "`{name}` of `{parent}` stays text, since the type {wanted} cannot hold all its values"
        )
    };
    properties.into_iter().map(note).collect()
}

fn hint(near: Option<String>) -> String {
    near.map(|near| format!("; the nearest name is `{near}`")).unwrap_or_default()
}

/// The element that `name` may be a misspelling of, if it occurs nowhere.
pub(super) fn nearest_element(data: &Collection, name: &str) -> Option<String> {
    let names = data.column_ids().map(|column| data.name_of(column));
    let elements = names.filter(|name| name.kind == NameKind::Element);
    let near = nearest(name, elements.map(|name| &*name.local))?;
    elements_named(data, name).is_empty().then(|| excerpt(near))
}

/// What the first step of `path` that occurs nowhere may be a misspelling of.
pub(super) fn nearest_step(data: &Collection, object: &str, path: &str) -> Option<String> {
    let at = Property::new(data, object, path).dead_end()?;
    let names: Vec<_> = [object].into_iter().chain(path.split('/')).collect();
    let parents = elements_named(data, names[at]);
    let edges = parents.iter().flat_map(|&parent| data.child_edges(parent));
    let steps: Vec<_> = edges.map(|edge| data.name_of(edge.column).step()).collect();
    nearest(names[at + 1], steps.iter().map(String::as_str)).map(excerpt)
}
