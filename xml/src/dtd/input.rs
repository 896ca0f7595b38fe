//! The text of a DTD, with parameter entities expanded as it is read.
//!
//! No token spans two entities, so each is read from the innermost one. Faults stand at the place
//! reached in the outermost text. `Halt::More` means that a declaration needs an unread entity.

use std::rc::Rc;

use hashbrown::HashMap;

use super::shelf::{Base, Shelf};
use crate::entities::{Budget, illegal_reference};
use crate::error::{Fault, Halt, Parse, brief};
use crate::limits;
use crate::source::Home;
use crate::syntax::{self, Reference};

struct Frame {
    name: Rc<str>,
    text: Rc<str>,
    at: usize,
    /// For an entity referred to between declarations: the sections that were open there.
    sections: Option<usize>,
    /// The file's name, if this is a module.
    file: Option<Rc<str>>,
    base: Rc<Base>,
    /// In the external subset or a module, where the rules are wider.
    external: bool,
}

#[derive(Clone)]
pub enum Parameter {
    Text(Rc<str>),
    /// A system identifier that is not yet looked up.
    External(String, Rc<Base>),
    Module {
        file: Rc<str>,
        text: Rc<str>,
        base: Rc<Base>,
    },
    Absent,
}

/// What reading modules takes.
pub struct Modules<'m> {
    pub shelf: &'m mut Shelf,
    pub encoding: Option<&'m str>,
}

pub struct Input<'m> {
    frame: Frame,
    outer: Vec<Frame>,
    /// `None` under `--strict`, which takes no liberty.
    modules: Option<Modules<'m>>,
    pub has_modules: bool,
    /// How many INCLUDE sections are open.
    pub sections: usize,
    pub parameters: HashMap<Rc<str>, Parameter>,
    /// The first entity that was referred to and not read.
    pub unread: Option<String>,
    pub budget: Budget,
}

impl Frame {
    fn outermost(text: &str, external: bool, home: &Home) -> Self {
        let (name, text) = ("".into(), text.into());
        let base = Rc::new(Base { root: home.clone(), below: Vec::new() });
        Self { name, text, at: 0, sections: Some(0), file: None, base, external }
    }
}

impl<'m> Input<'m> {
    pub fn new(budget: Budget, modules: Option<Modules<'m>>) -> Self {
        Self {
            frame: Frame::outermost("", false, &Home::Nowhere),
            outer: Vec::new(),
            modules,
            has_modules: false,
            sections: 0,
            parameters: HashMap::new(),
            unread: None,
            budget,
        }
    }

    pub fn start(&mut self, text: &str, external: bool, home: &Home) -> Parse<()> {
        self.frame = Frame::outermost(text, external, home);
        if external { self.skip_text_declaration() } else { Ok(()) }
    }

    fn skip_text_declaration(&mut self) -> Parse<()> {
        if syntax::at_declaration(self.rest(), 0).unwrap_or(false) {
            self.take(|text, at| Ok(((), syntax::declaration(text, at, true)?.1)))?;
        }
        Ok(())
    }

    pub fn is_external(&self) -> bool {
        self.frame.external
    }

    /// An external parameter entity that is declared here.
    pub fn external_parameter(&self, system_id: String) -> Parameter {
        Parameter::External(system_id, self.frame.base.clone())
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
        if self.in_entity() && self.frame.file.is_none() {
            cause += &format!(" (in %{};)", brief(&self.frame.name));
        }
        let mut frames = self.outer.iter().chain([&self.frame]);
        if let Some(Frame { file: Some(file), text, at, .. }) = frames.rfind(|it| it.file.is_some())
        {
            cause += &format!(" (in {file}:{})", text[..*at].matches('\n').count() + 1);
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
        if sections.is_none() && !self.is_external() {
            return self
                .fail("in an internal subset, parameter entities only go between declarations");
        }
        self.expect("%")?;
        let name = self.name()?;
        self.expect(";")?;
        // Inside a declaration, a module could carry a file's text into the document.
        if sections.is_some() {
            self.look_up(&name)?;
        }
        let (name, text, file, base) = match self.parameters.get_key_value(name.as_str()) {
            Some((name, Parameter::Text(text))) => (name, text, None, &self.frame.base),
            Some((name, Parameter::Module { file, text, base })) if sections.is_some() => {
                (name, text, Some(file.clone()), base)
            }
            _ => {
                self.unread.get_or_insert(name);
                return Ok(false);
            }
        };
        if self.outer.iter().chain([&self.frame]).any(|frame| frame.name == *name) {
            return self.fail(format!("the entity %{}; refers to itself", brief(name)));
        } else if self.outer.len() == limits::ENTITY_DEPTH {
            return self.fail(format!("entities nest past the limit of {}", limits::ENTITY_DEPTH));
        }
        if let Err(Halt::Fault(fault)) = self.budget.charge(text.len().max(1) as u64, 0) {
            return self.fail(fault.cause);
        }
        let (name, text, base) = (name.clone(), text.clone(), base.clone());
        let external = self.frame.external || file.is_some();
        let frame = Frame { name, text, at: 0, sections, file, base, external };
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        if self.frame.file.is_some() {
            self.skip_text_declaration()?;
        }
        Ok(true)
    }

    /// Reads the module that a parameter entity names, if there is one.
    fn look_up(&mut self, name: &str) -> Parse<()> {
        let (Some(Parameter::External(system_id, base)), Some(Modules { shelf, encoding })) =
            (self.parameters.get(name), &mut self.modules)
        else {
            return Ok(());
        };
        let found = shelf.module(base, system_id).and_then(|found| {
            found.map(|(file, base)| Ok((file.text(*encoding)?, file.name, base))).transpose()
        });
        let parameter = match found {
            Ok(Some((text, file, base))) => {
                self.budget.add_input(text.len());
                self.has_modules = true;
                Parameter::Module { file: file.into(), text: text.into(), base: base.into() }
            }
            Ok(None) => Parameter::Absent,
            Err(error) => return self.fail(error.headline().replacen("broken DTD: ", "", 1)),
        };
        self.parameters.insert(name.into(), parameter);
        Ok(())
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
                    let strict = self.modules.is_none();
                    self.take(|text, at| Ok(((), value_reference(text, at, strict, &mut value)?)))?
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
fn value_reference(text: &str, at: usize, strict: bool, value: &mut String) -> Parse<usize> {
    let (reference, end) = syntax::reference(text, at)?;
    match reference {
        Reference::Char(c) => value.push(c),
        Reference::Entity(_) => value.push_str(&text[at..end]),
        Reference::IllegalChar(number) => match syntax::surrogate_pair(number, text, end)? {
            // Joined where the value is used, which makes the note.
            Some((_, end)) if !strict => {
                value.push_str(&text[at..end]);
                return Ok(end);
            }
            _ => return Err(illegal_reference(text, at, end).into()),
        },
        Reference::Bare => return Err(Fault::new(at, "this '&' does not start a reference").into()),
    }
    Ok(end)
}
