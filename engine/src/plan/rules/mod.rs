//! The rewrites, each of which can be switched off. None changes an answer.

mod merge_object_table;
pub mod prune_groups;
mod prune_paths;
mod search_object_properties;
mod search_properties;
mod search_relationships;

use std::str::FromStr;

use vertq_semantic::Collection;
use vertq_semantic::model::Model;
use vertq_values::excerpt;

use super::Settings;
use super::twig::Twig;
use crate::{Error, ErrorKind};

/// A step of planning that can be switched off, to measure what it gains.
///
/// No rule changes an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// The path summary drops impossible paths, and turns `//` into `/` where they mean the same.
    PathSummary,
    /// A value predicate is answered on the property's table, and shrinks the property's list.
    PropertyTables,
    /// An answered property leaves the twig, and its object's list shrinks.
    ObjectPropertyTables,
    /// The predicates on an object's single-valued properties become one selection.
    ObjectTables,
    /// The inner object of a declared relationship leaves the twig.
    RelationshipTables,
    /// The more selective side of a join feeds its values into the other's list.
    FeedJoins,
    /// A group is dropped as soon as it breaks an anti-monotonic `having` condition.
    EarlyPruning,
}

impl Rule {
    /// Every rule, in the order in which they apply.
    pub const ALL: &'static [Self] = &[
        Self::PathSummary,
        Self::PropertyTables,
        Self::ObjectPropertyTables,
        Self::ObjectTables,
        Self::RelationshipTables,
        Self::FeedJoins,
        Self::EarlyPruning,
    ];

    /// The name that `explain` shows and that parses back into the rule.
    pub fn name(self) -> &'static str {
        match self {
            Self::PathSummary => "path-summary",
            Self::PropertyTables => "property-tables",
            Self::ObjectPropertyTables => "object-property-tables",
            Self::ObjectTables => "object-tables",
            Self::RelationshipTables => "relationship-tables",
            Self::FeedJoins => "feed-joins",
            Self::EarlyPruning => "early-pruning",
        }
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|rule| rule.name() == name).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|rule| rule.name()).collect();
            let (name, known) = (excerpt(name), known.join(", "));
            Error::new(ErrorKind::Query, format!("there is no rule `{name}`; there are {known}"))
        })
    }
}

/// What the rules may ask about the data.
#[derive(Clone, Copy)]
pub struct Knowledge<'a> {
    pub data: &'a Collection,
    pub model: &'a Model,
}

impl<'a> Knowledge<'a> {
    pub fn of(corpus: &'a vertq_semantic::Corpus) -> Self {
        Self { data: &corpus.data, model: &corpus.model }
    }
}

/// Applies the twig rules until none applies, and reports each change.
pub fn rewrite<'p>(
    twig: &mut Twig<'p>,
    knowledge: Knowledge<'_>,
    settings: &Settings,
    mut changed: impl FnMut(Rule, &Twig<'p>),
) {
    let mut apply =
        |rule, twig: &mut Twig<'p>, rewrite: fn(&mut Twig<'p>, Knowledge<'_>) -> bool| {
            let applied = settings.allows(rule) && rewrite(twig, knowledge);
            if applied {
                changed(rule, twig);
            }
            applied
        };
    apply(Rule::PathSummary, twig, prune_paths::apply);
    apply(Rule::PropertyTables, twig, search_properties::apply);
    // An object that leaves the twig can leave a wrapper above it with nothing else to match.
    loop {
        apply(Rule::ObjectPropertyTables, twig, search_object_properties::apply);
        apply(Rule::ObjectTables, twig, merge_object_table::apply);
        if !apply(Rule::RelationshipTables, twig, search_relationships::apply) {
            break;
        }
    }
}
