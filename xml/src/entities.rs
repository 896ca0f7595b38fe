//! General entities, and the expansion of references and attribute values.

use hashbrown::HashMap;

use crate::error::{Fault, Halt, Parse, brief, fail, help};
use crate::options::Tolerance;
use crate::syntax::{self, Reference};
use crate::{html, limits, simd};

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
    /// The document has no DTD, or one that is known to declare HTML's entities.
    pub html: bool,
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

    /// Counts another file as input.
    pub fn add_input(&mut self, bytes: usize) {
        self.input += bytes as u64;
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

/// A reference that is not well-formed, and was read all the same.
#[derive(Clone, Copy)]
pub enum Repair {
    Character,
    Ampersand,
    SurrogatePair,
    HtmlEntity,
}

/// How many repairs of each kind were made.
#[derive(Clone, Copy, Default)]
pub struct Repairs([u64; 4]);

impl Repairs {
    pub fn add(&mut self, repair: Repair, count: u64) {
        self.0[repair as usize] += count;
    }

    pub fn count(&self, repair: Repair) -> u64 {
        self.0[repair as usize]
    }
}

impl std::ops::AddAssign for Repairs {
    fn add_assign(&mut self, more: Self) {
        self.0.iter_mut().zip(more.0).for_each(|(count, more)| *count += more);
    }
}

pub struct Expander<'d> {
    entities: &'d Entities,
    tolerance: Tolerance,
    /// The entities being expanded, outermost first.
    open: Vec<&'d str>,
    /// Where the outermost reference stands.
    origin: usize,
    pub budget: Budget,
    /// Each with its offset in the document.
    pub repairs: Vec<(u32, Repair)>,
    /// Set when the budget changes.
    pub changed: bool,
}

impl<'d> Expander<'d> {
    pub fn new(entities: &'d Entities, budget: Budget, tolerance: Tolerance) -> Self {
        let (open, repairs) = Default::default();
        Self { entities, tolerance, open, origin: 0, budget, repairs, changed: false }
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
        let recover = self.tolerance.recover;
        let (c, end) = match reference {
            Reference::Char(c) => (c, end),
            Reference::IllegalChar(number) => self.illegal_character(number, text, at, end)?,
            Reference::Entity(name) if let Some(characters) = self.html_entity(name) => {
                self.repaired(Repair::HtmlEntity, at);
                out.extend_from_slice(characters.as_bytes());
                return Ok((None, end));
            }
            Reference::Entity(name) if !recover || self.entities.table.contains_key(name) => {
                return Ok((Some(self.enter(name, at)?), end));
            }
            _ if recover => {
                self.repaired(Repair::Ampersand, at);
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

    fn repaired(&mut self, repair: Repair, at: usize) {
        self.repairs.push((self.place(at) as u32, repair));
    }

    fn html_entity(&self, name: &str) -> Option<&'static str> {
        let allowed = self.tolerance.recover || (self.entities.html && !self.tolerance.strict);
        (allowed && !self.entities.table.contains_key(name)).then(|| html::entity(name))?
    }

    #[cold]
    fn illegal_character(
        &mut self,
        number: u32,
        text: &str,
        at: usize,
        end: usize,
    ) -> Parse<(char, usize)> {
        let pair = match syntax::surrogate_pair(number, text, end) {
            // An entity's text is whole.
            Err(Halt::More) if self.in_entity() => None,
            pair => pair?,
        };
        let (repair, read) = match pair {
            Some(pair) if self.tolerance.takes_liberties() => (Repair::SurrogatePair, pair),
            Some(_) => return Err(illegal_reference(text, at, end).help(help::STRICT).into()),
            None if self.tolerance.recover => {
                (Repair::Character, (char::REPLACEMENT_CHARACTER, end))
            }
            None => return Err(illegal_reference(text, at, end).into()),
        };
        self.repaired(repair, at);
        Ok(read)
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
            None if self.entities.html && html::entity(name).is_some() => {
                refuse("is not declared, and only HTML defines it").help(help::STRICT)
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
