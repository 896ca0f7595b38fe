//! Semantics that the user declares. Names are local names; a property is a path of child steps
//! from its object, such as `@id` or `authors/author`.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Declared {
    /// Elements that only group properties, whatever the data suggests.
    pub wrappers: Vec<String>,
    pub objects: BTreeMap<String, DeclaredObject>,
    pub relationships: Vec<Relationship>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct DeclaredObject {
    /// The properties that together identify an object, which may occur in several places.
    #[serde(deserialize_with = "one_or_many")]
    pub key: Vec<String>,
    /// Properties that occur at most once.
    pub single: Vec<String>,
    /// Properties that may occur more than once.
    pub repeated: Vec<String>,
    pub types: BTreeMap<String, DeclaredType>,
    /// Properties that hold the key of another object, and that object.
    pub references: BTreeMap<String, String>,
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
