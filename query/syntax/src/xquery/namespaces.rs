//! The namespaces in scope at a place in a query.

use std::collections::BTreeMap;
use std::sync::Arc;

use vertq_values::namespace;

const PREDECLARED: [(&str, &str); 11] = [
    ("xs", namespace::XS),
    ("fn", namespace::FN),
    ("local", namespace::LOCAL),
    ("map", namespace::MAP),
    ("array", namespace::ARRAY),
    ("math", namespace::MATH),
    ("xml", namespace::XML),
    ("xsi", namespace::XSI),
    ("err", namespace::ERR),
    ("output", namespace::OUTPUT),
    ("vertq", namespace::VERTQ),
];

/// A shared list, cheap to clone. The default has the predeclared prefixes alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Namespaces(Option<Arc<Scope>>);

/// What the prolog or one start tag declares. The empty prefix is that of elements and types.
#[derive(Clone, Debug, Default, PartialEq)]
struct Scope {
    /// Each prefix's URI and its place among the declarations. An empty URI undeclares.
    bindings: BTreeMap<String, (String, usize)>,
    is_tag: bool,
    outer: Namespaces,
}

impl Namespaces {
    /// The namespace of `prefix`. The empty prefix always has one, the default for elements and
    /// types, which is empty for none.
    pub fn resolve(&self, prefix: &str) -> Option<&str> {
        let declared = self.scopes().find_map(|scope| Some(&*scope.bindings.get(prefix)?.0));
        let predeclared =
            || PREDECLARED.iter().find(|known| known.0 == prefix).map(|known| known.1);
        let uri = declared.or_else(predeclared).unwrap_or("");
        (prefix.is_empty() || !uri.is_empty()).then_some(uri)
    }

    /// The prefixes and URIs that the direct element constructors around this place declare, and so
    /// give to an element constructed here: outer ones first, without the overridden.
    pub fn of_constructors(&self) -> Vec<(&str, &str)> {
        let mut found = BTreeMap::new();
        for (level, scope) in self.scopes().take_while(|scope| scope.is_tag).enumerate() {
            for (prefix, (uri, place)) in &scope.bindings {
                found.entry(&**prefix).or_insert((std::cmp::Reverse(level), *place, &**uri));
            }
        }
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_unstable_by_key(|binding| binding.1);
        found.into_iter().map(|(prefix, (_, _, uri))| (prefix, uri)).collect()
    }

    fn scopes(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(self.0.as_deref(), |scope| scope.outer.0.as_deref())
    }

    /// The scope of a prolog, which may declare these prefixes again.
    pub(super) fn predeclaring(prefixes: &BTreeMap<String, String>) -> Self {
        let mut outer = Self::default();
        prefixes.iter().for_each(|(prefix, uri)| _ = outer.declare(prefix, uri));
        Self(Some(Arc::new(Scope { outer, ..Scope::default() })))
    }

    /// The scope of a start tag, to declare its namespaces in.
    pub(super) fn inside_tag(&self) -> Self {
        Self(Some(Arc::new(Scope { is_tag: true, outer: self.clone(), ..Scope::default() })))
    }

    /// Returns whether the prefix is new to the innermost scope.
    pub(super) fn declare(&mut self, prefix: &str, uri: &str) -> bool {
        let bindings = &mut Arc::make_mut(self.0.get_or_insert_default()).bindings;
        bindings.insert(prefix.to_owned(), (uri.to_owned(), bindings.len())).is_none()
    }
}
