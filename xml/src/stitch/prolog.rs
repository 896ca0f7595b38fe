//! What stands outside the root, and where one document ends and the next begins.
//!
//! `document ::= XMLDecl? Misc* (doctypedecl Misc*)? element Misc*`

use super::parser::{Failure, FileState, Parser, Phase, Prolog, Step, halted};
use crate::dtd::{self, Refusal, Request};
use crate::entities::Budget;
use crate::error::{Fault, Halt, Parse, brief, fail, help, printable};
use crate::events::{DocumentInfo, EventKind, Sink};
use crate::syntax::{self, looking_at};
use crate::{html, limits};

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

#[derive(PartialEq)]
enum Next {
    Space,
    Declaration,
    Misc,
    Doctype,
    Root,
}

fn classify(text: &str, at: usize, phase: Phase) -> Parse<Next> {
    let side = if phase == Phase::Epilog { "after" } else { "before" };
    Ok(if syntax::skip_space(text, at) > at {
        Next::Space
    } else if !text[at..].starts_with('<') {
        return fail(at, format!("there is text {side} the root element"));
    } else if syntax::at_declaration(text, at)? {
        Next::Declaration
    } else if looking_at(text, at, "<!--")? || looking_at(text, at, "<?")? {
        Next::Misc
    } else if looking_at(text, at, "<!DOCTYPE")? {
        Next::Doctype
    } else if looking_at(text, at, "</")? {
        return fail(at, format!("there is an end tag {side} the root element"));
    } else if looking_at(text, at, "<!")? {
        return fail(at, "expected '<!--' or '<!DOCTYPE'");
    } else {
        Next::Root
    })
}

impl<S: Sink> Parser<'_, S> {
    pub(super) fn outside_root(
        &mut self,
        file: &mut FileState,
        text: &str,
        at: usize,
    ) -> Step<S::Error> {
        let strict = self.options.strict;
        // Files that were joined keep their byte order marks.
        if !strict && file.phase != Phase::Prolog && text[at..].starts_with(BYTE_ORDER_MARK) {
            return Ok(Some(at + BYTE_ORDER_MARK.len()));
        }
        let next = match classify(text, at, file.phase) {
            Ok(next) => next,
            Err(halt) => return halted(halt),
        };
        match (next, file.phase) {
            (Next::Space, _) => Ok(Some(syntax::skip_space(text, at))),
            (Next::Misc, _) => self.misc(file, text, at),
            (_, Phase::Epilog) if strict => {
                Err(Fault::new(at, "a second document follows the root element")
                    .help(help::STRICT)
                    .into())
            }
            (_, Phase::Epilog) => {
                self.sink.end_document().map_err(Failure::Sink)?;
                (file.phase, file.prolog) = (Phase::Fresh, Prolog::default());
                Ok(Some(at))
            }
            (Next::Declaration, _) => {
                self.declaration(file, text, at).map_or_else(halted, |end| Ok(Some(end)))
            }
            (Next::Doctype, _) => self.doctype(file, text, at),
            (Next::Root, _) => self.start_document(file, at),
        }
    }

    fn declaration(&mut self, file: &mut FileState, text: &str, at: usize) -> Parse<usize> {
        let misplaced =
            || Fault::new(at, "an XML declaration can only come at the very start of a document");
        if file.phase != Phase::Fresh {
            return Err(misplaced().into());
        } else if self.options.strict && file.offset + at as u64 > 0 {
            return Err(misplaced().help(help::STRICT).into());
        }
        let (declaration, end) = syntax::declaration(text, at, false)?;
        self.check_encoding(file, declaration.encoding, at)?;
        file.phase = Phase::Prolog;
        file.prolog =
            Prolog { declared: true, standalone: declaration.standalone, has_doctype: false };
        Ok(end)
    }

    fn check_encoding(
        &self,
        file: &FileState,
        label: Option<&str>,
        at: usize,
    ) -> Result<(), Fault> {
        let checked = file.info.encoding.check(label, self.options.strict);
        checked.map_err(|cause| Fault::new(at, cause).help(help::ENCODING))
    }

    fn misc(&mut self, file: &mut FileState, text: &str, at: usize) -> Step<S::Error> {
        let parsed = if text[at..].starts_with("<?") {
            syntax::instruction(text, at, self.options.strict).map(|(instruction, end)| {
                self.misc.push_misc(EventKind::Instruction, &instruction.parts(), at);
                end
            })
        } else {
            syntax::comment(text, at).map(|(comment, end)| {
                self.misc.push_misc(EventKind::Comment, &[comment], at);
                end
            })
        };
        let end = match parsed {
            Ok(end) => end,
            Err(halt) => return halted(halt),
        };
        if file.phase == Phase::Epilog {
            self.flush_misc()?;
        } else if self.misc.value_bytes() >= limits::MARKUP_BYTES {
            let limit = limits::MARKUP_BYTES >> 30;
            return Err(Fault::new(
                at,
                format!("the prolog is longer than the limit of {limit} GB"),
            )
            .into());
        } else {
            file.phase = Phase::Prolog;
        }
        Ok(Some(end))
    }

    fn flush_misc(&mut self) -> Result<(), Failure<S::Error>> {
        if !self.misc.is_empty() {
            self.sink.batch(self.misc.batch(self.tree.names())).map_err(Failure::Sink)?;
            self.misc.reset(0, false);
        }
        Ok(())
    }

    fn doctype(&mut self, file: &mut FileState, text: &str, at: usize) -> Step<S::Error> {
        if file.prolog.has_doctype {
            return Err(Fault::new(at, "a document can have only one DOCTYPE").into());
        }
        let doctype = match dtd::doctype(text, at, self.options.no_dtd) {
            Ok(doctype) => doctype,
            Err(halt) => return halted(halt),
        };
        let (system_id, subset) = (doctype.system_id, &text[doctype.subset.clone()]);
        let has_dtd =
            system_id.is_some() || !subset.trim_ascii().is_empty() || self.options.dtd.is_some();
        let mut identifiers = doctype.public_id.into_iter().chain(system_id);
        let html = !has_dtd || identifiers.any(html::is_declared_by);
        let request = match self.options.no_dtd {
            true => Request { html, ..Request::default() },
            false => Request { system_id, subset, standalone: file.prolog.standalone, html },
        };
        self.load_dtd(file, &request, doctype.subset.start)?;
        // Many small documents must not each get the allowance of a whole file.
        let mut budget = Budget::new(file.expanded, file.offset);
        if let Err(Halt::Fault(fault)) =
            budget.charge(std::mem::take(&mut self.catalog.expanded), doctype.end)
        {
            return Err(Fault { at, ..*fault }.help(help::NO_DTD).into());
        }
        file.expanded = budget.spent;
        (file.phase, file.prolog.has_doctype) = (Phase::Prolog, true);
        Ok(Some(doctype.end))
    }

    fn load_dtd(
        &mut self,
        file: &FileState,
        request: &Request<'_>,
        subset_start: usize,
    ) -> Result<(), Failure<S::Error>> {
        self.dtd =
            self.catalog.load(request, &file.info.home).map_err(|refusal| match refusal {
                Refusal::Internal(fault) => Fault { at: subset_start + fault.at, ..fault }.into(),
                Refusal::External(error) => Failure::Placed(error),
            })?;
        if self.dtd.has_modules {
            self.liberties.take(&file.info.name, "read the modules of its DTD");
        }
        if let Some(name) = self.dtd.unread.as_ref().filter(|&name| self.noted.insert(name.clone()))
        {
            self.notes.push(printable(&format!(
                "{}: the DTD's %{}; is not read, so the entities and defaults after it do not apply",
                file.info.name,
                brief(name),
            )));
        }
        Ok(())
    }

    fn start_document(&mut self, file: &mut FileState, at: usize) -> Step<S::Error> {
        if self.sample.as_mut().is_some_and(|it| !it.takes_document(file.offset + at as u64)) {
            file.phase = Phase::Skipping;
            return Ok(Some(at));
        } else if !file.prolog.declared && file.documents == 0 {
            self.check_encoding(file, None, at)?;
        }
        if !file.prolog.has_doctype {
            let request = Request { html: self.options.dtd.is_none(), ..Request::default() };
            self.load_dtd(file, &request, at)?;
        }
        let info = DocumentInfo {
            source: file.info.name.clone(),
            file: file.info.number,
            starts_file: file.documents == 0,
            source_bytes: file.info.size,
            declarations: self.dtd.declarations.clone(),
        };
        self.sink.start_document(&info).map_err(Failure::Sink)?;
        (file.phase, file.documents) = (Phase::Content, file.documents + 1);
        self.flush_misc()?;
        Ok(Some(at))
    }
}
