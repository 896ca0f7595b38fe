//! The names of the rewrites that can be switched off.

use std::str::FromStr;

use vertq_values::{Error, ErrorKind, excerpt};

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
    /// A comparison between a row and the items of a list that rows share becomes the key of a join.
    JoinKeys,
    /// Groups take their aggregates from each row's range of partners, and no pairs are made.
    PushAggregates,
    /// A predicate on the position takes its items directly, without testing the others.
    GatherPositions,
    /// Nodes are not put in document order where nothing depends on it.
    SkipOrdering,
}

impl Rule {
    /// Every rule: the thesis's first, in the order in which they apply.
    pub const ALL: &'static [Self] = &[
        Self::PathSummary,
        Self::PropertyTables,
        Self::ObjectPropertyTables,
        Self::ObjectTables,
        Self::RelationshipTables,
        Self::FeedJoins,
        Self::EarlyPruning,
        Self::JoinKeys,
        Self::PushAggregates,
        Self::GatherPositions,
        Self::SkipOrdering,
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
            Self::JoinKeys => "join-keys",
            Self::PushAggregates => "push-aggregates",
            Self::GatherPositions => "gather-positions",
            Self::SkipOrdering => "skip-ordering",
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
