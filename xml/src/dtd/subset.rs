//! Reads the subsets of a DTD: the run of declarations and conditional sections.

use std::sync::Arc;

use hashbrown::HashSet;

use super::Dtd;
use super::input::{Input, Modules};
use crate::entities::{Budget, Entity};
use crate::error::{Fault, Halt, Parse, brief, help};
use crate::events::Declarations;
use crate::qnames::{QName, QNames};
use crate::source::Home;
use crate::syntax;

pub struct Builder<'q> {
    pub(super) input: Input<'q>,
    pub(super) qnames: &'q QNames,
    pub(super) dtd: Dtd,
    pub(super) meaning: Declarations,
    /// What has been declared, since the first declaration binds.
    pub(super) elements: HashSet<String>,
    pub(super) attributes: HashSet<(QName, QName)>,
    /// General entities declared in the external subset or inside a parameter entity.
    pub(super) outside: Vec<String>,
    pub(super) strict: bool,
    standalone: bool,
}

impl<'q> Builder<'q> {
    pub fn new(
        qnames: &'q QNames,
        input_bytes: usize,
        strict: bool,
        standalone: bool,
        modules: Option<Modules<'q>>,
    ) -> Self {
        Self {
            input: Input::new(Budget::new(0, input_bytes as u64), modules),
            qnames,
            dtd: Dtd::default(),
            meaning: Declarations::default(),
            elements: HashSet::new(),
            attributes: HashSet::new(),
            outside: Vec::new(),
            strict,
            standalone,
        }
    }

    /// Reads a subset; the internal one goes first.
    pub fn read(&mut self, text: &str, external: bool, home: &Home) -> Result<(), Fault> {
        let fault = match self.input.start(text, external, home).and_then(|()| self.subset()) {
            Ok(()) => return Ok(()),
            Err(Halt::Fault(fault)) => *fault,
            Err(Halt::More) => Fault::new(text.len(), "it ends too soon"),
        };
        Err(Fault::new(fault.at, format!("broken DTD: {}", fault.cause)).help(help::NO_DTD))
    }

    /// What the DTD read so far expanded to.
    pub fn expanded(&self) -> u64 {
        self.input.budget.spent
    }

    pub fn finish(mut self) -> Dtd {
        if self.strict && self.standalone {
            for name in self.outside {
                self.dtd.entities.table.insert(name.into(), Entity::NotStandalone);
            }
        }
        let unread = self.input.unread.as_deref();
        self.dtd.entities.gap =
            unread.map(|name| format!("the DTD's %{}; is not read", brief(name)));
        self.dtd.has_modules = self.input.has_modules;
        self.dtd.declarations = Some(Arc::new(self.meaning));
        self.dtd
    }

    /// Whether an entity or attribute declaration counts. After an unread entity it may not, since
    /// that entity could have declared the same name first (XML 1.0, section 5.1).
    pub(super) fn applies(&mut self) -> bool {
        let applies = self.standalone || self.input.unread.is_none();
        if !applies && self.dtd.unread.is_none() {
            self.dtd.unread = self.input.unread.clone();
        }
        applies
    }

    /// `extSubset ::= TextDecl? (markupdecl | conditionalSect | DeclSep)*`
    fn subset(&mut self) -> Parse<()> {
        while self.input.next_declaration()? {
            match self.markup() {
                Err(Halt::More) => self.input.skip_past('>')?,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn markup(&mut self) -> Parse<()> {
        let (input, strict) = (&mut self.input, self.strict);
        if input.rest().starts_with("<!--") {
            return input.take(|text, at| Ok(((), syntax::comment(text, at)?.1)));
        } else if input.rest().starts_with("<?") {
            return input.take(|text, at| Ok(((), syntax::instruction(text, at, strict)?.1)));
        } else if input.is_external() && input.eat("<![") {
            return self.conditional_section();
        } else if input.sections > 0 && input.eat("]]>") {
            input.sections -= 1;
            return Ok(());
        } else if input.eat("<!ELEMENT") {
            self.element()?;
        } else if input.eat("<!ATTLIST") {
            self.attribute_list()?;
        } else if input.eat("<!ENTITY") {
            self.entity()?;
        } else if input.eat("<!NOTATION") {
            self.notation()?;
        } else if input.rest().starts_with("<![") {
            return input.fail("conditional sections only go in an external DTD");
        } else {
            return input.expected("a declaration");
        }
        self.input.space()?;
        self.input.expect(">")
    }

    /// `'<![' S? ('INCLUDE' | 'IGNORE') S? '['`
    fn conditional_section(&mut self) -> Parse<()> {
        let input = &mut self.input;
        match input.space() {
            Err(Halt::More) => input.skip_past('[')?,
            outcome => {
                outcome?;
                let include = input.eat("INCLUDE");
                if !include && !input.eat("IGNORE") {
                    return input.expected("INCLUDE or IGNORE");
                }
                input.space()?;
                input.expect("[")?;
                if include {
                    input.sections += 1;
                    return Ok(());
                }
            }
        }
        while input.rest().is_empty() && input.space()? {}
        input.take(|text, at| Ok(((), ignored_section_end(text, at)?)))
    }
}

fn ignored_section_end(text: &str, mut at: usize) -> Parse<usize> {
    let mut open = 1usize;
    while open > 0 {
        match text.as_bytes()[at..] {
            [b'<', b'!', b'[', ..] => (open, at) = (open + 1, at + 3),
            [b']', b']', b'>', ..] => (open, at) = (open - 1, at + 3),
            [_, ..] => at += 1,
            [] => return Err(Halt::More),
        }
    }
    Ok(at)
}
