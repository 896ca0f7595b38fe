//! General entities, and the expansion of references and attribute values.

use hashbrown::HashMap;

use crate::error::{Fault, Halt, Parse, brief, fail, help};
use crate::syntax::{self, Reference};
use crate::{limits, simd};

pub enum Entity {
    Text(Box<str>),
    External,
    Unparsed,
    /// Declared in a place that a standalone document may not rely on.
    NotStandalone,
}

#[derive(Default)]
pub struct Entities {
    pub table: HashMap<Box<str>, Entity>,
    /// Why some declarations may be missing.
    pub gap: Option<String>,
}

/// How much text entities and attribute defaults may add.
#[derive(Clone, Copy)]
pub struct Budget {
    pub spent: u64,
    floor: u64,
    ratio: u64,
    /// Bytes of input before the text at hand.
    input: u64,
    /// What was spent before the current reference or tag.
    pub settled: u64,
}

impl Budget {
    pub fn new(spent: u64, input: u64) -> Self {
        let (floor, ratio) = (limits::EXPANSION_FLOOR, limits::EXPANSION_RATIO);
        Self { spent, floor, ratio, input, settled: spent }
    }

    pub fn fixed(bytes: u64) -> Self {
        Self { floor: bytes, ratio: 0, ..Self::new(0, 0) }
    }

    /// Whether `bytes` more can be spent at `at`.
    pub fn allows(mut self, bytes: u64, at: usize) -> bool {
        self.charge(bytes, at).is_ok()
    }

    pub fn charge(&mut self, bytes: u64, at: usize) -> Parse<()> {
        self.spent += bytes;
        let cause = if self.spent > self.floor.max(self.ratio * (self.input + at as u64)) {
            format!("to more than {} times the input", limits::EXPANSION_RATIO)
        } else if self.spent - self.settled > limits::EXPANSION_AT_ONCE {
            format!("to more than {} MB in one place", limits::EXPANSION_AT_ONCE >> 20)
        } else {
            return Ok(());
        };
        fail(at, format!("entities and defaults expand {cause}, which is the limit"))
    }
}

/// What `--recover` has mended.
#[derive(Clone, Copy, Default)]
pub struct Repairs {
    pub characters: u64,
    pub ampersands: u64,
}

impl std::ops::AddAssign for Repairs {
    fn add_assign(&mut self, more: Self) {
        self.characters += more.characters;
        self.ampersands += more.ampersands;
    }
}

pub struct Expander<'d> {
    entities: &'d Entities,
    recover: bool,
    /// The entities being expanded, outermost first.
    open: Vec<&'d str>,
    /// Where the outermost reference stands.
    origin: usize,
    pub budget: Budget,
    pub repairs: Repairs,
    /// Set when the budget or the repairs change.
    pub changed: bool,
}

impl<'d> Expander<'d> {
    pub fn new(entities: &'d Entities, budget: Budget, recover: bool) -> Self {
        let repairs = Repairs::default();
        Self { entities, recover, open: Vec::new(), origin: 0, budget, repairs, changed: false }
    }

    pub fn in_entity(&self) -> bool {
        !self.open.is_empty()
    }

    /// The offset in the document that stands for `at` in the text at hand.
    #[inline(always)]
    pub fn place(&self, at: usize) -> usize {
        if self.open.is_empty() { at } else { self.origin }
    }

    pub fn charge(&mut self, bytes: usize, at: usize) -> Parse<()> {
        self.changed = true;
        self.budget.charge(bytes as u64, self.place(at))
    }

    /// Reads the reference at `at`. A character goes to `out`. An entity is entered and its text
    /// returned, for the caller to parse and then [`leave`](Self::leave).
    pub fn reference(
        &mut self,
        text: &str,
        at: usize,
        out: &mut Vec<u8>,
    ) -> Parse<(Option<&'d str>, usize)> {
        let (byte, length) = match &text.as_bytes()[at + 1..] {
            [b'l', b't', b';', ..] => (b'<', 4),
            [b'g', b't', b';', ..] => (b'>', 4),
            [b'a', b'm', b'p', b';', ..] => (b'&', 5),
            [b'q', b'u', b'o', b't', b';', ..] => (b'"', 6),
            [b'a', b'p', b'o', b's', b';', ..] => (b'\'', 6),
            _ => return self.other_reference(text, at, out),
        };
        out.push(byte);
        Ok((None, at + length))
    }

    fn other_reference(
        &mut self,
        text: &str,
        at: usize,
        out: &mut Vec<u8>,
    ) -> Parse<(Option<&'d str>, usize)> {
        let (reference, end) = syntax::reference(text, at)?;
        let (c, end) = match reference {
            Reference::Char(c) => (c, end),
            Reference::Entity(name) if !self.recover || self.entities.table.contains_key(name) => {
                return Ok((Some(self.enter(name, at)?), end));
            }
            Reference::IllegalChar if self.recover => {
                self.repairs.characters += 1;
                self.changed = true;
                (char::REPLACEMENT_CHARACTER, end)
            }
            Reference::IllegalChar => return Err(illegal_reference(text, at, end).into()),
            _ if self.recover => {
                self.repairs.ampersands += 1;
                self.changed = true;
                ('&', at + 1)
            }
            _ => {
                let cause = "this '&' does not start a reference";
                return Err(Fault::new(at, cause).help(help::AMPERSAND).into());
            }
        };
        out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        Ok((None, end))
    }

    fn enter(&mut self, name: &str, at: usize) -> Parse<&'d str> {
        let refuse = |why: &str| Fault::new(at, format!("the entity '{}' {why}", brief(name)));
        let fault = match self.entities.table.get_key_value(name) {
            Some(_) if self.open.contains(&name) => refuse("refers to itself"),
            Some(_) if self.open.len() == limits::ENTITY_DEPTH => {
                refuse(&format!("is nested past the limit of {} entities", limits::ENTITY_DEPTH))
            }
            Some((name, Entity::Text(text))) => {
                self.origin = self.place(at);
                self.charge(text.len().max(1), at)?;
                self.open.push(name);
                return Ok(text);
            }
            Some((_, Entity::External)) => refuse("is external, and those are never read"),
            Some((_, Entity::Unparsed)) => refuse("is unparsed data, which cannot be referred to"),
            Some((_, Entity::NotStandalone)) => {
                refuse("is declared outside a document that says standalone=\"yes\"")
                    .help(help::STRICT)
            }
            None => match &self.entities.gap {
                Some(gap) => refuse(&format!("is not declared, and {gap}")).help(help::DTD),
                None => refuse("is not declared").help(help::DTD),
            },
        };
        Err(fault.into())
    }

    /// Ends the innermost entity. A fault inside it moves to the reference in the document.
    pub fn leave<T>(&mut self, outcome: Parse<T>) -> Parse<()> {
        let name = self.open.pop().unwrap_or_default();
        let mut fault = match outcome {
            Ok(_) => return Ok(()),
            Err(Halt::More) => Box::new(Fault::new(0, "the text ends inside markup")),
            Err(Halt::Fault(fault)) => fault,
        };
        fault.at = self.origin;
        if self.open.is_empty() {
            fault.cause += &format!(" (in &{};)", brief(name));
        }
        Err(Halt::Fault(fault))
    }

    /// Normalises an attribute value into `out`, from `at` to `quote`, and returns the offset
    /// after the quote. A `quote` of 0 stands for the end of the text.
    #[inline(always)]
    pub fn attribute_value(
        &mut self,
        text: &str,
        mut at: usize,
        quote: u8,
        out: &mut Vec<u8>,
    ) -> Parse<usize> {
        loop {
            at = simd::copy_until(text.as_bytes(), at, [quote, b'&', b'<'], 0x1F, out);
            match text.as_bytes().get(at) {
                Some(&byte) if byte == quote => return Ok(at + 1),
                Some(b'&') => at = self.attribute_reference(text, at, out)?,
                Some(b'<') => return fail(at, "'<' is not allowed in an attribute value"),
                Some(_) => {
                    out.push(b' ');
                    at += 1;
                }
                None if quote == 0 => return Ok(at),
                None => return Err(Halt::More),
            }
        }
    }

    fn attribute_reference(&mut self, text: &str, at: usize, out: &mut Vec<u8>) -> Parse<usize> {
        let (entity, end) = self.reference(text, at, out)?;
        if let Some(entity) = entity {
            let outcome = self.attribute_value(entity, 0, 0, out);
            self.leave(outcome)?;
        }
        Ok(end)
    }
}

pub fn illegal_reference(text: &str, at: usize, end: usize) -> Fault {
    let cause = format!("{} is not a legal XML character", brief(&text[at..end]));
    Fault::new(at, cause).help(help::CHARACTER)
}

/// Trims and collapses the spaces in `out[start..]`, as for attributes that are not CDATA.
pub fn collapse_spaces(out: &mut Vec<u8>, start: usize) {
    let mut end = start;
    for read in start..out.len() {
        if out[read] != b' ' || (end > start && out[end - 1] != b' ') {
            out[end] = out[read];
            end += 1;
        }
    }
    out.truncate(end - usize::from(end > start && out[end - 1] == b' '));
}
