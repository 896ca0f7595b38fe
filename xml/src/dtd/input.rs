//! The text of a DTD, with parameter entities expanded as it is read.
//!
//! No token spans two entities, so each is read from the innermost one. Faults stand at the place
//! reached in the outermost text. `Halt::More` means that a declaration needs an unread entity.

use std::rc::Rc;

use hashbrown::HashMap;

use crate::entities::{Budget, illegal_reference};
use crate::error::{Fault, Halt, Parse, brief};
use crate::limits;
use crate::syntax::{self, Reference};

struct Frame {
    name: Rc<str>,
    text: Rc<str>,
    at: usize,
    /// For an entity referred to between declarations: the sections that were open there.
    sections: Option<usize>,
}

pub struct Input {
    frame: Frame,
    outer: Vec<Frame>,
    pub external: bool,
    /// How many INCLUDE sections are open.
    pub sections: usize,
    /// `None` for an external entity.
    pub parameters: HashMap<Rc<str>, Option<Rc<str>>>,
    /// The first entity that was referred to and not read.
    pub unread: Option<String>,
    pub budget: Budget,
}

impl Frame {
    fn outermost(text: &str, at: usize) -> Self {
        Self { name: "".into(), text: text.into(), at, sections: Some(0) }
    }
}

impl Input {
    pub fn new(budget: Budget) -> Self {
        Self {
            frame: Frame::outermost("", 0),
            outer: Vec::new(),
            external: false,
            sections: 0,
            parameters: HashMap::new(),
            unread: None,
            budget,
        }
    }

    pub fn start(&mut self, text: &str, at: usize, external: bool) {
        (self.frame, self.external) = (Frame::outermost(text, at), external);
    }

    pub fn in_entity(&self) -> bool {
        !self.outer.is_empty()
    }

    pub fn rest(&self) -> &str {
        &self.frame.text[self.frame.at..]
    }

    pub fn eat(&mut self, literal: &str) -> bool {
        let found = self.rest().starts_with(literal);
        self.frame.at += if found { literal.len() } else { 0 };
        found
    }

    pub fn fail<T>(&self, cause: impl Into<String>) -> Parse<T> {
        let mut cause = cause.into();
        if self.in_entity() {
            cause += &format!(" (in %{};)", brief(&self.frame.name));
        }
        Err(Fault::new(self.outer.first().unwrap_or(&self.frame).at, cause).into())
    }

    pub fn expected<T>(&self, what: &str) -> Parse<T> {
        match self.rest().chars().next() {
            Some(found) => self.fail(format!("expected {what}, found '{found}'")),
            None => self.fail(format!("expected {what}, found the end")),
        }
    }

    pub fn expect(&mut self, literal: &str) -> Parse<()> {
        if self.eat(literal) { Ok(()) } else { self.expected(&format!("'{literal}'")) }
    }

    /// Runs a parser on the innermost text, and moves past what it read.
    pub fn take<T>(&mut self, parser: impl FnOnce(&str, usize) -> Parse<(T, usize)>) -> Parse<T> {
        match parser(&self.frame.text, self.frame.at) {
            Ok((value, end)) => {
                self.frame.at = end;
                Ok(value)
            }
            Err(Halt::More) => self.fail("this is never closed"),
            Err(Halt::Fault(fault)) => {
                self.frame.at = fault.at;
                self.fail(fault.cause)
            }
        }
    }

    /// `Nmtoken`
    pub fn token(&mut self) -> Parse<String> {
        let length = syntax::token_end(self.rest(), 0);
        if length == 0 {
            return self.expected("a name");
        }
        self.take(|text, at| Ok((text[at..at + length].to_owned(), at + length)))
    }

    fn name(&mut self) -> Parse<String> {
        if self.rest().starts_with(syntax::is_name_start) {
            self.token()
        } else {
            self.expected("a name")
        }
    }

    /// The name of an element or attribute.
    pub fn qualified_name(&mut self) -> Parse<String> {
        let name = self.name()?;
        self.take(|_, at| syntax::check_qualified(&name, at - name.len()).map(|()| ((), at)))?;
        Ok(name)
    }

    /// The name of an entity or notation.
    pub fn plain_name(&mut self) -> Parse<String> {
        let name = self.name()?;
        if name.contains(':') {
            return self.fail(format!("the name '{}' cannot hold a colon", brief(&name)));
        }
        Ok(name)
    }

    fn at_reference(&self) -> bool {
        self.rest().strip_prefix('%').is_some_and(|rest| rest.starts_with(syntax::is_name_start))
    }

    /// Enters the entity referred to here, and tells whether it can be read.
    fn enter(&mut self, sections: Option<usize>) -> Parse<bool> {
        if sections.is_none() && !self.external {
            return self
                .fail("in an internal subset, parameter entities only go between declarations");
        }
        self.expect("%")?;
        let name = self.name()?;
        self.expect(";")?;
        let Some((name, Some(text))) = self.parameters.get_key_value(name.as_str()) else {
            self.unread.get_or_insert(name);
            return Ok(false);
        };
        if self.outer.iter().chain([&self.frame]).any(|frame| frame.name == *name) {
            return self.fail(format!("the entity %{}; refers to itself", brief(name)));
        } else if self.outer.len() == limits::ENTITY_DEPTH {
            return self.fail(format!("entities nest past the limit of {}", limits::ENTITY_DEPTH));
        }
        if let Err(Halt::Fault(fault)) = self.budget.charge(text.len().max(1) as u64, 0) {
            return self.fail(fault.cause);
        }
        let frame = Frame { name: name.clone(), text: text.clone(), at: 0, sections };
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        Ok(true)
    }

    fn leave(&mut self) -> bool {
        self.outer.pop().map(|frame| self.frame = frame).is_some()
    }

    fn skip_blanks(&mut self) -> bool {
        let start = self.frame.at;
        self.frame.at = syntax::skip_space(&self.frame.text, start);
        self.frame.at > start
    }

    /// Moves to the next declaration, and tells whether there is one.
    pub fn next_declaration(&mut self) -> Parse<bool> {
        loop {
            self.skip_blanks();
            if self.at_reference() {
                self.enter(Some(self.sections))?;
            } else if !self.rest().is_empty() {
                return Ok(true);
            } else if self.frame.sections.is_some_and(|open| open != self.sections) {
                return self.fail("a conditional section is not closed where it was opened");
            } else if !self.leave() {
                return Ok(false);
            }
        }
    }

    /// Skips space inside a declaration, where the edges of an entity count as space.
    pub fn space(&mut self) -> Parse<bool> {
        let mut found = false;
        loop {
            found |= self.skip_blanks();
            if self.at_reference() {
                if !self.enter(None)? {
                    return Err(Halt::More);
                }
            } else if !(self.rest().is_empty() && self.frame.sections.is_none() && self.leave()) {
                return Ok(found);
            }
            found = true;
        }
    }

    pub fn required_space(&mut self) -> Parse<()> {
        if self.space()? { Ok(()) } else { self.expected("a space") }
    }

    /// Gives up on a declaration, moving past the next `stop` outside quotes.
    pub fn skip_past(&mut self, stop: char) -> Parse<()> {
        loop {
            match self.rest().find([stop, '"', '\'']) {
                Some(offset) => {
                    self.frame.at += offset;
                    if self.eat(stop.encode_utf8(&mut [0; 4])) {
                        return Ok(());
                    }
                    self.take(|text, at| Ok(((), syntax::quoted(text, at)?.1)))?;
                }
                None if self.frame.sections.is_none() && self.leave() => {}
                None => return self.fail("this is never closed"),
            }
        }
    }

    /// `EntityValue`, after its opening quote: gives the replacement text.
    pub fn entity_value(&mut self, quote: char) -> Parse<String> {
        let depth = self.outer.len();
        let mut value = String::new();
        loop {
            let included = self.outer.len() > depth;
            let rest = self.rest();
            let length =
                rest.find(['%', '&', if included { '%' } else { quote }]).unwrap_or(rest.len());
            value.push_str(&rest[..length]);
            self.frame.at += length;
            match self.rest().bytes().next() {
                Some(b'%') => drop(self.enter(None)?),
                Some(b'&') => {
                    self.take(|text, at| Ok(((), value_reference(text, at, &mut value)?)))?
                }
                Some(_) => break,
                None if included => drop(self.leave()),
                None => return self.fail("an entity's value is never closed"),
            }
        }
        self.frame.at += 1;
        Ok(value)
    }
}

/// Characters are resolved at once, and general entities where the value is used.
fn value_reference(text: &str, at: usize, value: &mut String) -> Parse<usize> {
    let (reference, end) = syntax::reference(text, at)?;
    match reference {
        Reference::Char(c) => value.push(c),
        Reference::Entity(_) => value.push_str(&text[at..end]),
        Reference::IllegalChar => return Err(illegal_reference(text, at, end).into()),
        Reference::Bare => return Err(Fault::new(at, "this '&' does not start a reference").into()),
    }
    Ok(end)
}
