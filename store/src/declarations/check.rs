//! Holds the data to its declarations. Each test reports its first offender in document order.

use vertq_semantic::model::{
    DeclaredObject, DeclaredType, Relationship, Standing, enclosing, fits,
};
use vertq_semantic::{Corpus, Node, guarded};
use vertq_values::{Number, Profile, Result, excerpt, trim};

use super::identity::Identities;
use super::place::contradiction;
use super::scope::elements;
use super::xsd::forms;

/// Fails, showing the node, if the data contradicts a declaration.
pub(crate) fn check(corpus: &Corpus) -> Result<()> {
    guarded(|| checked_objects(corpus)?.check_references())
}

/// The same for a part of a collection, whose references may lead into other parts.
pub(crate) fn check_part(corpus: &Corpus) -> Result<()> {
    guarded(|| checked_objects(corpus).map(drop))
}

fn checked_objects(corpus: &Corpus) -> Result<Identities<'_>> {
    let declared = corpus.model.declared();
    for (name, entry) in declared.entries() {
        let elements = elements(corpus, name);
        check_counts(corpus, name, entry, &elements)?;
        for (path, &wanted) in &entry.types {
            check_type(corpus, name, path, wanted, &elements)?;
        }
    }
    declared.relationships.iter().try_for_each(|related| check_nesting(corpus, related))?;
    Identities::checked(corpus)
}

fn check_counts(
    Corpus { data, model, .. }: &Corpus,
    name: &str,
    entry: &DeclaredObject,
    elements: &[Node],
) -> Result<()> {
    let rules = [
        (&entry.key, "its key", 1..=1),
        (&entry.id, "its id", 0..=1),
        (&entry.single, "single", 0..=1),
        (&entry.required, "required", 1..=usize::MAX),
    ];
    for (paths, role, allowed) in rules.into_iter().filter(|_| !elements.is_empty()) {
        for path in paths {
            let property = model.property(data, name, path);
            if property.dead_end().is_some() && allowed.contains(&0) {
                continue;
            }
            let certain =
                elements.iter().filter(|it| model.standing(it.column()) != Standing::Shadowed);
            let mut counts = certain.map(|&node| (node, property.of(node).len()));
            if let Some((node, count)) = counts.find(|(_, count)| !allowed.contains(count)) {
                let hint = super::notes::nearest_step(data, name, path)
                    .map(|near| format!("; the nearest name is `{near}`"));
                let (name, path, hint) = (excerpt(name), excerpt(path), hint.unwrap_or_default());
                let count = if count == 0 { "no".to_owned() } else { count.to_string() };
                let cause =
                    format!("this `{name}` has {count} `{path}`, which is declared {role}{hint}");
                return Err(contradiction(data, node, &cause, None));
            }
        }
    }
    Ok(())
}

fn check_type(
    Corpus { data, model, .. }: &Corpus,
    name: &str,
    path: &str,
    declared: DeclaredType,
    elements: &[Node],
) -> Result<()> {
    if declared == DeclaredType::Text || elements.is_empty() {
        return Ok(());
    }
    let property = model.property(data, name, path);
    if property.dead_end().is_some() {
        return Ok(());
    }
    let mut nodes: Vec<_> = elements.iter().flat_map(|&element| property.of(element)).collect();
    nodes.retain(|node| model.standing(node.column()) != Standing::Shadowed);
    let value = |node: Node| data.column(node.column()).value_for_typing(node.row());
    let mut profile = Profile::default();
    for &node in &nodes {
        profile.add(value(node));
    }
    let value_type = declared.value_type(&profile);
    let is_xsd = model.declared().unused_xsd.is_some();
    let may_stay_text = is_xsd && declared.or_text(&profile) != declared;
    // In XSD, what is too large for a float is infinite.
    let overflows =
        |text| is_xsd && declared == DeclaredType::Float && !Number::parse(text).is_nan();
    let is_allowed = |text| {
        fits(value_type, text)
            || overflows(text)
            || may_stay_text && forms::is_valid(declared, text)
    };
    let misfits = nodes.into_iter().filter(|&node| !is_allowed(value(node)));
    let Some(node) = misfits.min_by_key(|&node| data.position(node)) else { return Ok(()) };
    let zoned = declared == DeclaredType::Timestamp && profile.has(Profile::ZONED_TIMESTAMP);
    let cause = format!(
        "the value '{}' does not fit the type {}{}, which is declared for `{}` of `{}`",
        excerpt(trim(data.string_value(node))),
        value_type.name(),
        if zoned { " with a zone" } else { "" },
        excerpt(path),
        excerpt(name),
    );
    Err(contradiction(data, node, &cause, None))
}

fn check_nesting(corpus: &Corpus, relationship: &Relationship) -> Result<()> {
    let data = &corpus.data;
    for pair in relationship.objects.windows(2) {
        let (outer, inner) = (elements(corpus, &pair[0]), elements(corpus, &pair[1]));
        let around = enclosing(data, &outer, &inner);
        // An object that is related to its own kind has outermost members.
        let stray = around.iter().position(Option::is_none).filter(|_| pair[0] != pair[1]);
        if let Some(stray) = stray {
            let hint = super::notes::nearest_element(data, &pair[0])
                .map(|near| format!("; the nearest name is `{near}`"));
            let cause = format!(
                "this `{}` lies in no `{}`, but the relationship of {} says that it does{}",
                excerpt(&pair[1]),
                excerpt(&pair[0]),
                excerpt(&relationship.objects.join(", ")),
                hint.unwrap_or_default(),
            );
            return Err(contradiction(data, inner[stray], &cause, None));
        }
    }
    Ok(())
}
