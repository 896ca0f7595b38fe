//! The elements `map`, `array`, `string`, `number`, `boolean` and `null` as JSON.

use hashbrown::HashSet;
use vertq_values::{Atomic, AtomicType, Error, Result, excerpt, namespace, trim};

use super::escapes::{code_points, escape};
use super::reader::escape_length;
use crate::containers::deeper;
use crate::node::NodeRef;
use crate::tree::Kind;

/// Deeper levels are indented no further, or the text could grow with the square of the depth.
const MOST_INDENTED: usize = 64;

pub fn from_xml(node: NodeRef<'_>, indents: bool) -> Result<String> {
    let element = match node.kind() {
        Kind::Element => node,
        Kind::Document if let [only] = elements(node)?[..] => only,
        _ => return Err(invalid("expected an element, or a document with one")),
    };
    let mut writer = Writer { out: String::new(), indents };
    writer.value(element, &Attributes::of(element, Place::Outermost)?, 0)?;
    Ok(writer.out)
}

fn invalid(cause: impl std::fmt::Display) -> Error {
    Error::coded("FOJS0006", format!("not the XML form of JSON: {cause}"))
}

/// The children of what cannot have text.
fn elements(parent: NodeRef<'_>) -> Result<Vec<NodeRef<'_>>> {
    let mut children = parent.children()?;
    for child in children.iter().filter(|child| child.kind() == Kind::Text) {
        match trim(&child.string_value()?) {
            "" => {}
            text => return Err(invalid(format_args!("the text \"{}\" is astray", excerpt(text)))),
        }
    }
    children.retain(|child| child.kind() == Kind::Element);
    Ok(children)
}

fn parse(text: &str, kind: AtomicType) -> Result<Atomic> {
    Atomic::parse(text, kind).map_err(invalid)
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Outermost,
    InMap,
    InArray,
}

#[derive(Default)]
struct Attributes {
    key: Option<String>,
    is_key_escaped: bool,
    is_escaped: bool,
}

impl Attributes {
    /// Only the outermost element may have attributes that mean nothing where it is.
    fn of(element: NodeRef<'_>, place: Place) -> Result<Self> {
        let mut own = Self::default();
        let is_string = element.name().is_some_and(|name| name.local == "string");
        for attribute in element.attributes()? {
            let (name, value) = (attribute.name().unwrap_or_default(), attribute.string_value()?);
            let flag = || parse(&value, AtomicType::Boolean)?.effective_boolean();
            match (name.namespace, name.local) {
                ("", "key") if place != Place::InArray => own.key = Some(value.into_owned()),
                ("", "escaped-key") if place != Place::InArray => own.is_key_escaped = flag()?,
                ("", "escaped") if is_string || place == Place::Outermost => {
                    own.is_escaped = flag()?
                }
                ("" | namespace::FN, _) => {
                    return Err(invalid(format_args!("the attribute {name} is astray")));
                }
                _ => {}
            }
        }
        Ok(own)
    }
}

struct Writer {
    out: String,
    indents: bool,
}

impl Writer {
    fn value(&mut self, element: NodeRef<'_>, attributes: &Attributes, depth: usize) -> Result<()> {
        let name = element.name().unwrap_or_default();
        let text = || match element.children()?.iter().any(|child| child.kind() == Kind::Element) {
            true => Err(invalid(format_args!("{name} cannot hold an element"))),
            false => element.string_value(),
        };
        match if name.namespace == namespace::FN { name.local } else { "" } {
            "map" => deeper(|| self.members(element, true, depth))?,
            "array" => deeper(|| self.members(element, false, depth))?,
            "string" => self.string(&text()?, attributes.is_escaped)?,
            "boolean" => parse(&text()?, AtomicType::Boolean)?.write(&mut self.out),
            "number" => match parse(&text()?, AtomicType::Double)? {
                number if number.to_f64().is_some_and(f64::is_finite) => {
                    number.write(&mut self.out)
                }
                number => return Err(invalid(format_args!("it has no number {number}"))),
            },
            "null" if elements(element)?.is_empty() => self.out.push_str("null"),
            "null" => return Err(invalid("null cannot hold an element")),
            _ => {
                return Err(invalid(format_args!(
                    "it has no element {}",
                    name.to_qname().expanded()
                )));
            }
        }
        Ok(())
    }

    fn members(&mut self, parent: NodeRef<'_>, is_map: bool, depth: usize) -> Result<()> {
        let (members, mut keys) = (elements(parent)?, HashSet::new());
        self.out.push(if is_map { '{' } else { '[' });
        for (index, &member) in members.iter().enumerate() {
            self.out.push_str(if index > 0 { "," } else { "" });
            self.new_line(depth + 1);
            let attributes =
                Attributes::of(member, if is_map { Place::InMap } else { Place::InArray })?;
            match (&attributes.key, is_map) {
                (Some(key), true) => {
                    let start = self.out.len();
                    self.string(key, attributes.is_key_escaped)?;
                    let codes: Vec<_> = code_points(&self.out[start..]).map(|it| it.0).collect();
                    if !keys.insert(codes) {
                        return Err(invalid(format_args!(
                            "a map has the key \"{}\" twice",
                            excerpt(key)
                        )));
                    }
                    self.out.push_str(if self.indents { ": " } else { ":" });
                }
                (None, true) => return Err(invalid("an entry of a map has no key")),
                (_, false) => {}
            }
            self.value(member, &attributes, depth + 1)?;
        }
        if !members.is_empty() {
            self.new_line(depth);
        }
        self.out.push(if is_map { '}' } else { ']' });
        Ok(())
    }

    fn new_line(&mut self, depth: usize) {
        if self.indents {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", depth.min(MOST_INDENTED)));
        }
    }

    fn string(&mut self, mut rest: &str, is_escaped: bool) -> Result<()> {
        self.out.push('"');
        while let Some(c) = rest.chars().next() {
            let mut length = c.len_utf8();
            match c {
                '\\' if is_escaped => {
                    length = escape_length(rest).ok_or_else(|| {
                        let message = format!("\"{}\" starts with no JSON escape", excerpt(rest));
                        Error::coded("FOJS0007", message)
                    })?;
                    self.out.push_str(&rest[..length]);
                }
                _ if c.is_control() || matches!(c, '"' | '\\' | '/') => {
                    escape(c.into(), &mut self.out)
                }
                _ => self.out.push(c),
            }
            rest = &rest[length..];
        }
        self.out.push('"');
        Ok(())
    }
}
