//! Attributes, texts, comments, instructions and namespaces without a parent.

use vertq_values::namespace::{XML, XMLNS};
use vertq_values::{Error, QName, Result, collapse, excerpt, is_space, trim};

use super::names::is_xml_id;
use crate::call::string_values;
use crate::environment::Environment;
use crate::tree::{Copier, Event, Kind, Lazy, Mode};
use crate::typing::atomize;
use crate::vector::{Sequences, Texts};

pub struct Leaves {
    kind: Kind,
    /// None, one for all rows, or one for each.
    names: Vec<QName>,
    values: Texts,
}

/// For each row, its atomized items with a space between them.
pub fn join_atomized(environment: &Environment, value: Sequences) -> Result<Texts> {
    let (runs, items) = atomize(environment, value)?.packed(&environment.runtime)?;
    let texts = string_values(items);
    if !runs.has_several() {
        return Ok(if runs.rows() == texts.len() { texts } else { texts.take(&runs.firsts()) });
    }
    let bytes = texts.iter().map(|text| text.len() + 1).sum();
    environment.runtime.check_fits(bytes, 2, "bytes of text")?;
    Ok(Texts::build(runs.rows(), |row, out| {
        for (index, text) in texts.views()[runs.range(row)].iter().enumerate() {
            out.extend([if index > 0 { " " } else { "" }, text]);
        }
    }))
}

/// Normalises the space in the rows that are an `xml:id`.
pub fn with_ids_collapsed(values: Texts, is_id: impl Fn(usize) -> bool) -> Texts {
    Texts::build(values.len(), |row, out| match is_id(row) {
        true => out.push_str(&collapse(&values[row])),
        false => out.push_str(&values[row]),
    })
}

impl Leaves {
    pub fn new(kind: Kind, names: Vec<QName>, mut values: Texts) -> Result<Self> {
        let name = |row: usize| &names[row.min(names.len() - 1)];
        let refusal = |code, value, cause| {
            Err(Error::coded(code, format!("\"{}\" cannot be {cause}", excerpt(value))))
        };
        match kind {
            Kind::Attribute if names.iter().any(is_xml_id) => {
                values = with_ids_collapsed(values, |row| is_xml_id(name(row)));
            }
            Kind::Comment => {
                if let Some(value) = values.iter().find(|v| v.contains("--") || v.ends_with('-')) {
                    return refusal("XQDY0072", value, "a comment: it has `--`, or ends in `-`");
                }
            }
            Kind::Instruction => {
                let is_blank = |c: char| u8::try_from(c).is_ok_and(is_space);
                values = values.narrowed(|_, value| value.trim_start_matches(is_blank));
                if let Some(value) = values.iter().find(|value| value.contains("?>")) {
                    return refusal("XQDY0026", value, "in an instruction: it has `?>`");
                }
            }
            Kind::Namespace => {
                values = values.narrowed(|_, uri| trim(uri));
                for (row, uri) in values.iter().enumerate() {
                    let prefix = name(row).local();
                    if matches!(uri, "" | XMLNS)
                        || prefix == "xmlns"
                        || (prefix == "xml") != (uri == XML)
                    {
                        return refusal(
                            "XQDY0101",
                            uri,
                            &format!("bound to the prefix \"{prefix}\""),
                        );
                    }
                }
            }
            Kind::Attribute | Kind::Text | Kind::Element | Kind::Document => {}
        }
        Ok(Self { kind, names, values })
    }
}

impl Lazy for Leaves {
    fn name(&self, row: usize) -> Option<&QName> {
        self.names.get(row).or(self.names.first()).filter(|name| !name.local().is_empty())
    }

    fn value(&self, row: usize) -> Option<&str> {
        Some(&self.values[row])
    }

    fn send<'a>(&'a self, row: usize, _: Mode, copier: &mut Copier<'a, '_>) -> Result<()> {
        let (name, value) = (self.name(row).map(Into::into).unwrap_or_default(), &self.values[row]);
        match self.kind {
            Kind::Attribute => copier.send(Event::Attribute(name, value)),
            Kind::Comment => copier.send(Event::Comment(value)),
            Kind::Instruction => copier.send(Event::Instruction(name.local, value)),
            Kind::Namespace => copier.send(Event::Namespace(name.local, value)),
            Kind::Text | Kind::Element | Kind::Document => copier.text(value),
        }
    }
}
