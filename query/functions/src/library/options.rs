//! The maps of options that functions take.

use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, Error, Result, excerpt};

use crate::environment::Environment;
use crate::item::{Item, Map};
use crate::typing::coerce;
use crate::vector::Sequences;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    environment: &'a Environment,
    map: Option<&'a Map>,
}

impl<'a> Options<'a> {
    /// From one row's argument, if it was given.
    pub fn new(environment: &'a Environment, argument: Option<&&'a [Item]>) -> Self {
        Self { environment, map: argument.and_then(|items| items.first()?.as_map()) }
    }

    /// An option, converted to one item of a type.
    pub fn get(self, name: &str, wanted: impl FnOnce() -> ItemType) -> Result<Option<Item>> {
        let Some(value) = self.map.and_then(|map| map.get(&Atomic::string(name))) else {
            return Ok(None);
        };
        let wanted = SequenceType::Of(wanted(), Occurrence::One);
        match coerce(self.environment, Sequences::from_value(value, 1), &wanted) {
            Ok(value) => Ok(value.item(0, 0)),
            Err(error) => match error.code() {
                Some(code) => Err(Error::coded(code, format!("the option \"{name}\": {error}"))),
                None => Err(error),
            },
        }
    }

    /// False unless it is set.
    pub fn flag(self, name: &str) -> Result<bool> {
        let value = self.get(name, || ItemType::Atomic(AtomicType::Boolean))?;
        Ok(matches!(value, Some(Item::Atomic(Atomic::Boolean(true)))))
    }

    /// The first choice is the default.
    pub fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let value = self.get(name, || ItemType::Atomic(AtomicType::String))?;
        let value = value.as_ref().and_then(Item::as_str).unwrap_or(choices[0].0);
        choices.iter().find(|choice| choice.0 == value).map(|choice| choice.1).ok_or_else(|| {
            let known = choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
            let message =
                format!("the option \"{name}\" is \"{}\", not one of {known}", excerpt(value));
            Error::coded("FOJS0005", message)
        })
    }
}
