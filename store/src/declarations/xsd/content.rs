//! What an XSD lets an element hold: each child and attribute, how often, and of which type.

use std::collections::{BTreeMap, BTreeSet};

use vertq_semantic::model::DeclaredType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Simple {
    Typed(DeclaredType),
    Id,
    Reference,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Member {
    /// Its place among the members.
    pub rank: usize,
    pub repeats: bool,
    /// `None` if it has no simple type, or two that differ.
    pub simple: Option<Simple>,
    /// A decimal's `fractionDigits`.
    pub scale: Option<u8>,
    pub namespaces: BTreeSet<String>,
    /// Some declaration of it is an ID.
    pub may_be_id: bool,
    pub has_default: bool,
    pub is_undefined: bool,
}

/// The namespaces of the elements that a wildcard lets in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wildcard {
    Any,
    OtherThan(String),
    Only(String),
}

impl Wildcard {
    fn admits(&self, namespace: &str) -> bool {
        match self {
            Self::Any => true,
            Self::OtherThan(own) => !namespace.is_empty() && namespace != own,
            Self::Only(listed) => namespace == listed,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Content {
    /// By step: `title` or `@id`.
    pub members: BTreeMap<String, Member>,
    pub wildcards: BTreeSet<Wildcard>,
    /// Some wildcard has `processContents="skip"`.
    pub skips: bool,
    pub any_attribute: bool,
}

impl Content {
    /// That of `xs:anyType`, and of whatever is not known.
    pub fn open() -> Self {
        Self { wildcards: [Wildcard::Any].into(), any_attribute: true, ..Self::default() }
    }

    /// Whether a wildcard may bring more elements of this member's name, of any type.
    pub fn shadows(&self, step: &str, member: &Member) -> bool {
        let admits = |namespace: &String| self.wildcards.iter().any(|any| any.admits(namespace));
        !step.starts_with('@') && member.namespaces.iter().any(admits)
    }

    /// Takes in `other`, which occurs beside this content, or else in its place.
    pub fn add(&mut self, other: Self, beside: bool) {
        self.wildcards.extend(other.wildcards);
        self.skips |= other.skips;
        self.any_attribute |= other.any_attribute;
        let mut members: Vec<_> = other.members.into_iter().collect();
        members.sort_by_key(|(_, member)| member.rank);
        for (step, member) in members {
            let rank = self.members.len();
            let Some(known) = self.members.get_mut(&step) else {
                self.members.insert(step, Member { rank, ..member });
                continue;
            };
            known.repeats |= member.repeats || beside;
            known.simple = known.simple.filter(|_| known.simple == member.simple);
            known.scale = known.scale.zip(member.scale).map(|(own, other)| own.max(other));
            known.namespaces.extend(member.namespaces);
            known.may_be_id |= member.may_be_id;
            known.has_default |= member.has_default;
            known.is_undefined |= member.is_undefined;
        }
    }
}
