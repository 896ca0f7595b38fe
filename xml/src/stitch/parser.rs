//! The in-order parser: which part of a document comes next, and the content of its root.

use std::sync::Arc;

use super::liberties::{self, Liberties};
use super::salvage::Salvage;
use super::sample::Sample;
use super::tree::Tree;
use crate::dtd::{Catalog, Dtd};
use crate::entities::{Budget, Repair, Repairs};
use crate::error::{Error, Fault, Halt, brief, help};
use crate::events::{EventKind, Sink};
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
    /// The `prefix=uri` that it lacks.
    root_bindings: Vec<String>,
    in_cdata: bool,
    /// Only if bad records are skipped.
    pub salvage: Option<Box<Salvage>>,
}

impl FileState {
    pub fn new(info: FileInfo, options: &Options) -> Self {
        Self {
            info,
            phase: Phase::Fresh,
            prolog: Prolog::default(),
            documents: 0,
            offset: 0,
            expanded: 0,
            repairs: Repairs::default(),
            root_repairs: Repairs::default(),
            root_bindings: Vec::new(),
            in_cdata: false,
            salvage: options.skip_bad_records.then(Box::default),
        }
    }
}

pub struct Parser<'r, S> {
    pub options: &'r Options,
    pub sink: &'r mut S,
    pub catalog: Catalog<'r>,
    pub dtd: Arc<Dtd>,
    pub notes: Vec<String>,
    pub liberties: Liberties,
    pub tree: Tree<'r>,
    /// Comments and instructions outside the root. A prolog's wait until the DTD is known.
    pub misc: Tokens,
    /// The unread parameter entities that a note has named.
    pub noted: hashbrown::HashSet<String>,
    pub sample: Option<Sample>,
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
            liberties: Liberties::default(),
            tree: Tree::new(qnames, options),
            misc: Tokens::default(),
            noted: hashbrown::HashSet::new(),
            sample: options.sample.map(Sample::new),
            scanner: Scanner::new(qnames, options.tolerance()),
            tokens: Tokens::default(),
        })
    }

    pub fn is_done(&self) -> bool {
        self.sample.as_ref().is_some_and(Sample::has_ended)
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
                _ if self.is_done() => Some(text.len()),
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
        if let Some(salvage) = &mut file.salvage {
            let passed = salvage.pass(&self.tree, text, at);
            let flaws = salvage.pass_flaws(*at);
            file.repairs.add(Repair::Character, if salvage.depth() == 0 { flaws } else { 0 });
            if passed.is_err() {
                return Ok(None);
            }
        }
        self.sample.iter_mut().for_each(|sample| sample.unwind(self.tree.depth()));
        let budget = Budget::new(file.expanded, file.offset);
        let guessed = speculation
            .take(*at, &self.dtd)
            .filter(|run| !file.in_cdata && budget.allows(run.expanded, run.start));
        let (tokens, mut stop) = match guessed {
            Some(run) => (run, Stop::Pause),
            None => {
                let depth = self.tree.depth();
                let context = Context { dtd: &self.dtd, depth, in_cdata: file.in_cdata, budget };
                let window = file.salvage.as_mut().map_or(text, |it| it.window(text, *at));
                let stop = match self.scanner.scan(window, *at, context, &mut self.tokens) {
                    Stop::Halt(Halt::More) if window.len() < text.len() => Stop::Pause,
                    stop => stop,
                };
                (&mut self.tokens, stop)
            }
        };
        let closed = match self.tree.resolve(tokens) {
            Ok(closed) => closed,
            Err(fault) if file.salvage.is_some() => {
                tokens.cut_before_tag(fault.at);
                stop = Stop::Halt(fault.into());
                false
            }
            Err(fault) => {
                *at = fault.at;
                return Err(fault.into());
            }
        };
        self.tree.declare_implied(tokens, |binding| {
            let known = &mut file.root_bindings;
            if known.len() < liberties::MOST_KINDS && !known.iter().any(|known| known == binding) {
                known.push(binding.to_owned());
            }
        });
        let is_cut = self.sample.as_mut().is_some_and(|sample| sample.cut(tokens, file.offset));
        let closed = closed || is_cut;
        let close = tokens.places.last().map_or(*at, |&place| place as usize);
        let end = if closed { close } else { tokens.end };
        file.expanded += tokens.expanded;
        file.root_repairs += tokens.repairs(end);
        if !tokens.is_empty() {
            self.sink.batch(tokens.batch(self.tree.names())).map_err(Failure::Sink)?;
        }
        file.salvage.iter_mut().for_each(|salvage| salvage.follow(tokens, text, end));
        if closed {
            self.end_root(file);
            return syntax::find(text, close, ">").map_or_else(halted, |end| Ok(Some(end + 1)));
        }
        (*at, file.in_cdata) = (tokens.end, tokens.in_cdata);
        match (stop, &mut file.salvage) {
            (Stop::Halt(Halt::Fault(fault)), Some(salvage)) if salvage.depth() > 0 => {
                self.tree.unwind(salvage.depth());
                // Otherwise every bad record could expand entities up to the limit.
                file.expanded += tokens.wasted;
                match salvage.step_over(&self.tree, text, *at, *fault) {
                    Ok((next, unended)) => self.close_unended(unended).map(|()| Some(next)),
                    Err(halt) => halted(halt),
                }
            }
            (Stop::Halt(halt), _) => halted(halt),
            _ => Ok(Some(*at)),
        }
    }

    fn end_root(&mut self, file: &mut FileState) {
        file.repairs += std::mem::take(&mut file.root_repairs);
        (file.phase, file.in_cdata) = (Phase::Epilog, false);
        for binding in file.root_bindings.drain(..) {
            let (prefix, uri) = binding.split_once('=').unwrap_or_default();
            let what = format!("bound the undeclared prefix '{}' to {}", brief(prefix), brief(uri));
            self.liberties.take(&file.info.name, &what);
        }
        let omitted = file.salvage.as_mut().map(|salvage| salvage.end_document());
        if let Some(omitted) = omitted.filter(|omitted| !omitted.is_empty()) {
            self.sink.omit_elements(omitted);
        }
    }

    /// Makes up the end tags of the innermost `count` elements.
    fn close_unended(&mut self, count: usize) -> Result<(), Failure<S::Error>> {
        self.tree.unwind(self.tree.depth() - count);
        self.tokens.reset(0, false);
        (0..count).for_each(|_| self.tokens.push_misc(EventKind::Close, &[], 0));
        self.sink.batch(self.tokens.batch(self.tree.names())).map_err(Failure::Sink)
    }

    /// If bad records are skipped, keeps the whole ones of a document that ends too soon, with
    /// `text[at..]` unparsed. An open comment or section may hide any number of records.
    pub fn keep_cut_off(
        &mut self,
        file: &mut FileState,
        text: &str,
        at: usize,
        fault: Fault,
    ) -> Result<(), Failure<S::Error>> {
        let hides = file.in_cdata || ["<!", "<?"].iter().any(|it| text[at..].starts_with(it));
        match &mut file.salvage {
            Some(salvage) if salvage.depth() > 0 && !hides && !salvage.is_in_section() => {
                let unended = salvage.close_unended(0, text, fault);
                self.close_unended(unended)?;
                self.end_root(file);
                Ok(())
            }
            _ => Err(fault.into()),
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
        self.tree.unwind(0);
        file.salvage.iter_mut().for_each(|salvage| salvage.abandon_document());
        self.misc.reset(0, false);
        (file.prolog, file.in_cdata, file.root_repairs, file.root_bindings) = Default::default();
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
