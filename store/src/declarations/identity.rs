//! Checks that a key stands for one object, and that references lead to one.

use std::borrow::Cow;
use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use vertq_semantic::model::{
    ANY_OBJECT, Declared, DeclaredObject, Property, Standing, canonical_key,
};
use vertq_semantic::{Collection, Corpus, NameKind, Node};
use vertq_values::namespace::XSI;
use vertq_values::{Result, excerpt, trim};

use super::place::contradiction;
use super::scope::elements;

/// The scope of a key; that of an id is its document.
const EVERYWHERE: usize = usize::MAX;

pub(super) struct Identities<'a> {
    corpus: &'a Corpus,
    data: &'a Collection,
    declared: &'a Declared,
    /// The object, scope and value of each key of one property; also under [`ANY_OBJECT`].
    targets: HashSet<(&'a str, usize, Cow<'a, str>)>,
    single: HashMap<(&'a str, String), bool>,
}

impl<'a> Identities<'a> {
    pub fn checked(corpus: &'a Corpus) -> Result<Self> {
        let (data, declared) = (&corpus.data, corpus.model.declared());
        let mut identities =
            Self { corpus, data, declared, targets: HashSet::new(), single: HashMap::new() };
        for (name, object) in &declared.objects {
            if !object.identity().is_empty() {
                identities.add(name, object)?;
            }
        }
        Ok(identities)
    }

    fn add(&mut self, name: &'a str, object: &DeclaredObject) -> Result<()> {
        let (data, paths) = (self.data, object.identity());
        let parts: Vec<_> =
            paths.iter().map(|path| self.corpus.model.property(data, name, path)).collect();
        let targets = self.declared.entries().flat_map(|(_, entry)| entry.references.values());
        let mut targets: Vec<_> = targets.filter(|to| *to == name || *to == ANY_OBJECT).collect();
        targets.sort_unstable();
        targets.dedup();
        let shown = |key: &[&str]| excerpt(&key.join(", "));
        let mut seen = HashMap::new();
        for node in elements(self.corpus, name) {
            let field = |part: &Property<'_>| part.of(node).first().copied();
            let Some(fields) = parts.iter().map(field).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let key: Vec<_> = fields.iter().map(|&field| self.as_compared(field)).collect();
            let is_id = object.key.is_empty();
            let scope = if is_id { data.document_of(node) } else { EVERYWHERE };
            if let [only] = fields[..] {
                let spellings = self.spellings(trim(data.string_value(only)), only);
                for spelling in spellings.into_iter().flatten() {
                    let target = |target: &&'a String| (target.as_str(), scope, spelling.clone());
                    self.targets.extend(targets.iter().map(target));
                }
            }
            // An empty field may be nil.
            if self.is_xsd() && key.contains(&"") {
                continue;
            }
            let (first, known) = seen.entry((scope, key.clone())).or_insert((node, None));
            if *first == node {
                continue;
            } else if is_id {
                let cause = format!("another `{}` has the id '{}'", excerpt(name), shown(&key));
                return Err(contradiction(data, node, &cause, Some(*first)));
            }
            let known = known.get_or_insert_with(|| self.single_values(name, object, *first));
            for (path, own) in self.single_values(name, object, node) {
                let other = *known.entry(path.clone()).or_insert(own);
                let [own_value, other_value] = [own, other].map(|n| trim(data.string_value(n)));
                if own_value != other_value && self.is_single(name, &path) {
                    let cause = format!(
                        "two `{}` have the key '{}', but `{}` is '{}' here and '{}' in the other; \
                         correct the key, or declare the property as repeated or as a relationship's",
                        excerpt(name),
                        shown(&key),
                        excerpt(&path),
                        excerpt(own_value),
                        excerpt(other_value),
                    );
                    return Err(contradiction(data, own, &cause, Some(other)));
                }
            }
        }
        Ok(())
    }

    fn is_xsd(&self) -> bool {
        self.declared.unused_xsd.is_some()
    }

    /// To an XSD, strings that differ in their padding are two keys.
    fn as_compared(&self, field: Node) -> &'a str {
        let text = self.data.string_value(field);
        if self.is_xsd() && !trim(text).is_empty() { text } else { trim(text) }
    }

    /// A key or reference as it is written, and under an XSD as its type compares it.
    fn spellings(&self, text: &'a str, node: Node) -> [Option<Cow<'a, str>>; 2] {
        let by_type =
            || canonical_key(text, self.corpus.model.declared_type(self.data, node.column()));
        [Some(text.into()), self.is_xsd().then(by_type).map(Cow::Owned)]
    }

    /// The values that `node` has once, behind wrappers too, that belong to the object itself.
    fn single_values(
        &self,
        name: &str,
        object: &DeclaredObject,
        node: Node,
    ) -> BTreeMap<String, Node> {
        const DEEPEST: usize = 8;
        let data = self.data;
        let related = self.declared.relationships.iter();
        let related = related.filter(|own| own.objects.last().is_some_and(|last| last == name));
        let exempt: Vec<_> =
            related.flat_map(|own| &own.properties).chain(&object.repeated).collect();
        let (mut values, mut children) = (BTreeMap::new(), Vec::new());
        let mut pending = vec![(String::new(), node, 0)];
        while let Some((path, parent, depth)) = pending.pop() {
            data.labelled_children(parent, &mut children);
            let name_of = |node: Node| data.name_of(node.column());
            if children.iter().all(|&child| name_of(child).kind == NameKind::Attribute) {
                let own = if path.is_empty() { "." } else { &path };
                if !exempt.iter().any(|exempt| *exempt == own) {
                    values.insert(own.to_owned(), parent);
                }
            }
            let mut once = HashMap::new();
            for child in children.drain(..) {
                once.entry(name_of(child).step())
                    .and_modify(|own| *own = None)
                    .or_insert(Some(child));
            }
            for (step, child) in once.into_iter().filter(|_| depth < DEEPEST) {
                let is_object = self.declared.objects.contains_key(&step)
                    || self.declared.is_participant(&step);
                let path = if path.is_empty() { step } else { format!("{path}/{step}") };
                if let Some(child) = child.filter(|_| !is_object && !exempt.contains(&&path)) {
                    pending.push((path, child, depth + 1));
                }
            }
        }
        values
    }

    /// Whether no object has the property twice. That reads them all, so the answer is kept.
    fn is_single(&mut self, name: &'a str, path: &str) -> bool {
        let (data, corpus) = (self.data, self.corpus);
        *self.single.entry((name, path.to_owned())).or_insert_with(|| {
            let ends = path.match_indices('/').map(|(at, _)| at).chain([path.len()]);
            let ways: Vec<_> = ends.map(|end| Property::new(data, name, &path[..end])).collect();
            elements(corpus, name).iter().all(|&node| ways.iter().all(|way| way.of(node).len() < 2))
        })
    }

    pub fn check_references(&self) -> Result<()> {
        let (data, model) = (self.data, &self.corpus.model);
        // An ID may lie in what a wildcard lets in, or come with an `xsi:type`.
        let may_hide_ids = data.column_ids().any(|column| {
            let name = data.name_of(column);
            let is_harmless = &*name.namespace == XSI && &*name.local != "type";
            model.standing(column) >= Standing::Lax && !is_harmless
        });
        for (name, entry) in self.declared.entries() {
            for (path, target) in &entry.references {
                if may_hide_ids && target == ANY_OBJECT {
                    continue;
                }
                let property = model.property(data, name, path);
                let objects = elements(self.corpus, name).into_iter();
                let nodes = objects.flat_map(|object| property.of(object));
                for node in nodes.filter(|it| model.standing(it.column()) != Standing::Shadowed) {
                    self.check_reference(node, target)?;
                }
            }
        }
        Ok(())
    }

    /// As in `id()`, a value is tried whole, and then as a list.
    fn check_reference(&self, node: Node, target: &str) -> Result<()> {
        let (value, document) = (trim(self.data.string_value(node)), self.data.document_of(node));
        let exists = |key: &'a str| {
            self.spellings(key, node).into_iter().flatten().any(|key| {
                let is_in = |scope| self.targets.contains(&(target, scope, key.clone()));
                is_in(EVERYWHERE) || is_in(document)
            })
        };
        match value.split_ascii_whitespace().find(|key| !exists(key)) {
            Some(key) if !exists(value) => {
                let target = match target {
                    ANY_OBJECT => "object".to_owned(),
                    name => format!("`{}`", excerpt(name)),
                };
                let cause =
                    format!("this refers to '{}', but no {target} has that key", excerpt(key));
                Err(contradiction(self.data, node, &cause, None))
            }
            _ => Ok(()),
        }
    }
}
