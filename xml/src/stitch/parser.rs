//! The in-order parser: which part of a document comes next, and the content of its root.

use std::sync::Arc;

use super::tree::Tree;
use crate::dtd::{Catalog, Dtd};
use crate::entities::{Budget, Repairs};
use crate::error::{Error, Fault, Halt, help};
use crate::events::Sink;
use crate::options::Options;
use crate::qnames::QNames;
use crate::scan::{Context, Scanner, Speculation, Stop, Tokens};
use crate::source::FileInfo;
use crate::syntax;

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Where an XML declaration may come.
    Fresh,
    Prolog,
    /// From here the sink knows of the document.
    Content,
    Epilog,
    /// Looking for the next declaration, after a broken document.
    Skipping,
}

pub enum Failure<E> {
    Fault(Fault),
    /// An error in another file.
    Placed(Error),
    Sink(E),
}

impl<E> From<Fault> for Failure<E> {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// The offset after a step, or `None` if the text ends too soon to take it.
pub type Step<E> = Result<Option<usize>, Failure<E>>;

pub fn halted<E>(halt: Halt) -> Step<E> {
    match halt {
        Halt::More => Ok(None),
        Halt::Fault(fault) => Err(Failure::Fault(*fault)),
    }
}

/// What the current document's prolog has said.
#[derive(Default)]
pub struct Prolog {
    pub declared: bool,
    pub standalone: bool,
    pub has_doctype: bool,
}

pub struct FileState {
    pub info: FileInfo,
    pub phase: Phase,
    pub prolog: Prolog,
    pub documents: u64,
    /// Where the text at hand starts in the file.
    pub offset: u64,
    pub expanded: u64,
    pub repairs: Repairs,
    /// Those in the open root, which count only if it closes.
    root_repairs: Repairs,
    in_cdata: bool,
}

impl FileState {
    pub fn new(info: FileInfo) -> Self {
        Self {
            info,
            phase: Phase::Fresh,
            prolog: Prolog::default(),
            documents: 0,
            offset: 0,
            expanded: 0,
            repairs: Repairs::default(),
            root_repairs: Repairs::default(),
            in_cdata: false,
        }
    }
}

pub struct Parser<'r, S> {
    pub options: &'r Options,
    pub sink: &'r mut S,
    pub catalog: Catalog<'r>,
    pub dtd: Arc<Dtd>,
    pub notes: Vec<String>,
    pub tree: Tree<'r>,
    /// Comments and instructions outside the root. A prolog's wait until the DTD is known.
    pub misc: Tokens,
    /// The unread parameter entities that a note has named.
    pub noted: hashbrown::HashSet<String>,
    scanner: Scanner<'r>,
    tokens: Tokens,
}

impl<'r, S: Sink> Parser<'r, S> {
    pub fn new(options: &'r Options, qnames: &'r QNames, sink: &'r mut S) -> Result<Self, Error> {
        Ok(Self {
            options,
            sink,
            catalog: Catalog::new(qnames, options)?,
            dtd: Arc::default(),
            notes: Vec::new(),
            tree: Tree::new(qnames),
            misc: Tokens::default(),
            noted: hashbrown::HashSet::new(),
            scanner: Scanner::new(qnames, options.strict),
            tokens: Tokens::default(),
        })
    }

    /// Moves `at` over everything that is whole.
    pub fn parse(
        &mut self,
        file: &mut FileState,
        text: &str,
        at: &mut usize,
        speculation: &mut Speculation,
    ) -> Result<(), Failure<S::Error>> {
        while *at < text.len() {
            let step = match file.phase {
                Phase::Content => self.content(file, text, at, speculation)?,
                Phase::Skipping => skip(file, text, at),
                _ => self.outside_root(file, text, *at)?,
            };
            let Some(next) = step else { break };
            *at = next;
        }
        Ok(())
    }

    fn content(
        &mut self,
        file: &mut FileState,
        text: &str,
        at: &mut usize,
        speculation: &mut Speculation,
    ) -> Step<S::Error> {
        let budget = Budget::new(file.expanded, file.offset);
        let guessed = speculation
            .take(*at, &self.dtd)
            .filter(|run| !file.in_cdata && budget.allows(run.expanded, run.start));
        let (tokens, stop) = match guessed {
            Some(run) => (run, Stop::Pause),
            None => {
                let context = Context {
                    dtd: &self.dtd,
                    depth: self.tree.depth(),
                    in_cdata: file.in_cdata,
                    budget,
                    recover: self.options.recover,
                };
                let stop = self.scanner.scan(text, *at, context, &mut self.tokens);
                (&mut self.tokens, stop)
            }
        };
        let closed = self.tree.resolve(tokens).inspect_err(|fault| *at = fault.at)?;
        file.expanded += tokens.expanded;
        file.root_repairs += tokens.repairs;
        if !tokens.is_empty() {
            self.sink.batch(tokens.batch(self.tree.names())).map_err(Failure::Sink)?;
        }
        if closed {
            file.repairs += std::mem::take(&mut file.root_repairs);
            (file.phase, file.in_cdata) = (Phase::Epilog, false);
            let close = tokens.places.last().map_or(*at, |&place| place as usize);
            return syntax::find(text, close, ">").map_or_else(halted, |end| Ok(Some(end + 1)));
        }
        (*at, file.in_cdata) = (tokens.end, tokens.in_cdata);
        match stop {
            Stop::Halt(halt) => halted(halt),
            _ => Ok(Some(*at)),
        }
    }

    /// What is wrong if the file ends here, with `text[at..]` unparsed.
    pub fn unfinished(&self, file: &FileState, text: &str, at: usize) -> Option<Fault> {
        let rest = &text[at..];
        let starts = [
            ("<!--", "this comment"),
            ("<![", "this CDATA section"),
            ("<!D", "this DOCTYPE"),
            ("<?", "this processing instruction"),
            ("<", "this tag"),
            ("&", "this reference"),
        ];
        let inside = starts.iter().find(|(start, _)| rest.starts_with(start));
        let cause = match (file.phase, inside, self.tree.innermost()) {
            (Phase::Skipping, ..) | (Phase::Epilog, None, _) => return None,
            (_, Some((_, what)), _) => {
                let fault = Fault::new(at, format!("the file ends inside {what}"));
                let skippable = rest.starts_with("<!D") && !self.options.no_dtd;
                return Some(if skippable { fault.help(help::NO_DTD) } else { fault });
            }
            _ if file.in_cdata => "the file ends inside a CDATA section".to_owned(),
            (_, _, Some(name)) => format!("the file ends before </{name}>; it may be cut off"),
            (Phase::Fresh, ..) => "the file is empty".to_owned(),
            _ => "the document has no root element".to_owned(),
        };
        Some(Fault::new(text.len(), cause))
    }

    /// Leaves a broken document. One whose root has closed is whole, and is kept.
    pub fn drop_document(&mut self, file: &mut FileState) -> Result<(), S::Error> {
        self.tree.reset();
        self.misc.reset(0, false);
        (file.prolog, file.in_cdata, file.root_repairs) = Default::default();
        match file.phase {
            Phase::Content => self.sink.abandon_document(),
            Phase::Epilog => self.sink.end_document(),
            _ => Ok(()),
        }
    }
}

fn skip(file: &mut FileState, text: &str, at: &mut usize) -> Option<usize> {
    let Ok(found) = syntax::find(text, *at, "<?xml") else {
        *at = text.floor_char_boundary(text.len().saturating_sub(4)).max(*at);
        return None;
    };
    *at = found;
    if !syntax::at_declaration(text, found).ok()? {
        return Some(found + 1);
    }
    file.phase = Phase::Fresh;
    Some(found)
}
