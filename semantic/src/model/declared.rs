//! Semantics that the user declares. Names are local names; a property is a path of child steps
//! from its object, such as `@id` or `authors/author`.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};
use vertq_values::{MAX_DIGITS, Number, Profile, TimeUnit, ValueType, power_of_ten, temporal};

use super::xsd::XsdElement;

/// As the target of a reference: any object that has a key of one property.
pub const ANY_OBJECT: &str = "*";

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Declared {
    /// Elements that only group properties, whatever the data suggests.
    pub wrappers: Vec<String>,
    pub objects: BTreeMap<String, DeclaredObject>,
    /// What is declared of elements that the data decides to be objects or not.
    pub elements: BTreeMap<String, DeclaredObject>,
    pub relationships: Vec<Relationship>,
    /// Present if all this comes from an XSD: the parts of it that were not used.
    pub unused_xsd: Option<Vec<String>>,
    /// The rest of what an XSD says, by local name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub xsd: BTreeMap<String, XsdElement>,
}

impl Declared {
    /// The entries of `objects`, then those of `elements`.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &DeclaredObject)> {
        self.objects.iter().chain(&self.elements).map(|(name, entry)| (name.as_str(), entry))
    }

    pub fn entry(&self, name: &str) -> Option<&DeclaredObject> {
        self.objects.get(name).or_else(|| self.elements.get(name))
    }

    /// Whether `name` under `parent` is declared to refer to the object of its own name.
    pub fn refers_to_namesake(&self, parent: &str, name: &str) -> bool {
        self.entries().any(|(owner, entry)| {
            entry.references.iter().filter(|(_, target)| *target == name).any(|(path, _)| {
                let mut names = path.rsplit('/').chain([owner]);
                names.next() == Some(name) && names.next() == Some(parent)
            })
        })
    }

    pub fn is_participant(&self, name: &str) -> bool {
        self.relationships.iter().any(|related| related.objects.iter().any(|own| own == name))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct DeclaredObject {
    /// The properties that together identify an object, which may occur in several places.
    #[serde(deserialize_with = "one_or_many")]
    pub key: Vec<String>,
    /// The properties that, where present, together occur once in a document, as an ID does.
    #[serde(deserialize_with = "one_or_many")]
    pub id: Vec<String>,
    /// Properties that occur at least once.
    pub required: Vec<String>,
    /// Properties that occur at most once.
    pub single: Vec<String>,
    /// Properties that may occur more than once.
    pub repeated: Vec<String>,
    pub types: BTreeMap<String, DeclaredType>,
    /// Properties that hold the key of another object, and that object.
    pub references: BTreeMap<String, String>,
}

impl DeclaredObject {
    /// The key, else the id.
    pub fn identity(&self) -> &[String] {
        if self.key.is_empty() { &self.id } else { &self.key }
    }

    /// Every property that is named, some more than once.
    pub fn paths(&self) -> impl Iterator<Item = &String> {
        let listed = [&self.key, &self.id, &self.required, &self.single, &self.repeated];
        listed.into_iter().flatten().chain(self.types.keys()).chain(self.references.keys())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Relationship {
    /// Outermost first; each lies inside the one before.
    pub objects: Vec<String>,
    /// Properties of the innermost element that belong to the relationship and not to that object.
    #[serde(default)]
    pub properties: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DeclaredType {
    Text,
    Int,
    Decimal,
    Float,
    Bool,
    Date,
    Time,
    Timestamp,
}

impl DeclaredType {
    pub const ALL: [(&str, Self); 8] = [
        ("text", Self::Text),
        ("int", Self::Int),
        ("decimal", Self::Decimal),
        ("float", Self::Float),
        ("bool", Self::Bool),
        ("date", Self::Date),
        ("time", Self::Time),
        ("timestamp", Self::Timestamp),
    ];

    /// The type for values with these declarations. What is declared text must not become a number.
    pub fn common(types: &[Option<Self>]) -> Option<Self> {
        if types.contains(&Some(Self::Text)) {
            return Some(Self::Text);
        }
        types.first().copied().flatten().filter(|_| types.iter().all(|one| *one == types[0]))
    }

    /// Text in place of a type that cannot hold these values, such as an XSD's dates with a zone.
    pub fn or_text(self, profile: &Profile) -> Self {
        let only = |kinds: u32| profile.kinds() & !kinds == 0;
        let has_exponents = profile.has(Profile::EXPONENT);
        let holds = match self {
            Self::Text | Self::Bool => true,
            Self::Int => {
                !profile.has(Profile::BEYOND_INT64)
                    && (has_exponents || !profile.has(Profile::INEXACT))
            }
            Self::Decimal => has_exponents || profile.number_type() != ValueType::Float,
            Self::Float => profile.others == 0,
            Self::Date => only(Profile::DATE),
            Self::Time => only(Profile::TIME),
            Self::Timestamp => {
                (only(Profile::DATE | Profile::TIMESTAMP) || only(Profile::ZONED_TIMESTAMP))
                    && !(profile.has(Profile::NANOSECONDS)
                        && profile.has(Profile::BEYOND_NANOSECONDS))
            }
        };
        if holds { self } else { Self::Text }
    }

    /// Whether every value of this profile is sure to be one of this type.
    pub(super) fn surely_holds(self, profile: &Profile) -> bool {
        let is_exact = profile.others == 0 && !profile.has(Profile::INEXACT);
        match self {
            Self::Bool => profile.kinds() & !Profile::BOOLEAN == 0,
            Self::Int => is_exact && profile.scale == 0,
            Self::Decimal => is_exact,
            _ => self.or_text(profile) == self,
        }
    }

    /// This type, with the precision that values of this profile need.
    pub fn value_type(self, profile: &Profile) -> ValueType {
        // Enough for the seventeen digits of a double, down to a thousandth.
        const SCALE_FOR_FLOATS: u8 = 20;
        let nanoseconds = profile.has(Profile::NANOSECONDS);
        let unit = if nanoseconds { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
        match (self, profile.number_type()) {
            (Self::Text, _) => ValueType::Text,
            (Self::Int, _) => ValueType::Integer,
            (Self::Float, _) => ValueType::Float,
            (Self::Bool, _) => ValueType::Boolean,
            (Self::Date, _) => ValueType::Date,
            (Self::Time, _) => ValueType::Time(unit),
            (Self::Timestamp, _) => {
                ValueType::Timestamp { unit, zoned: profile.has(Profile::ZONED_TIMESTAMP) }
            }
            (Self::Decimal, ValueType::Integer) => ValueType::Decimal { scale: 0 },
            (Self::Decimal, decimal @ ValueType::Decimal { .. }) => decimal,
            (Self::Decimal, _) => ValueType::Decimal { scale: SCALE_FOR_FLOATS },
        }
    }
}

/// Whether a column of this type can hold a trimmed value. An empty one is a null.
pub fn fits(value_type: ValueType, text: &str) -> bool {
    let units = |scale| Number::parse(text).units_at(scale);
    text.is_empty()
        || match value_type {
            ValueType::Text => true,
            ValueType::Integer => units(0).is_some_and(|units| i64::try_from(units).is_ok()),
            ValueType::Decimal { scale } => {
                units(scale).is_some_and(|units| Some(units.abs()) < power_of_ten(MAX_DIGITS))
            }
            ValueType::Float => Number::parse(text).to_f64().is_finite(),
            ValueType::Boolean => matches!(text, "true" | "false" | "1" | "0"),
            ValueType::Date => temporal::date(text).is_some(),
            ValueType::Time(_) => temporal::time(text).is_some(),
            ValueType::Timestamp { unit, zoned } => match temporal::date(text) {
                Some(days) => {
                    let per_day = temporal::SECONDS_PER_DAY * unit.per_second();
                    !zoned && days.checked_mul(per_day).is_some()
                }
                None => temporal::timestamp(text).is_some_and(|moment| {
                    moment.zoned == zoned && moment.ticks(unit.per_second()).is_some()
                }),
            },
        }
}

fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a property, or a list of properties")]
    enum Paths {
        One(String),
        Many(Vec<String>),
    }
    Ok(match Paths::deserialize(deserializer)? {
        Paths::One(path) => vec![path],
        Paths::Many(paths) => paths,
    })
}
