//! The ordered stage: joins chunks into documents and hands them to the sink.

mod file;
mod liberties;
mod namespaces;
mod parser;
mod prolog;
mod records;
mod salvage;
mod sample;
mod tree;

use std::sync::Arc;

use crate::dtd::Dtd;
use crate::error::Error;
use crate::events::Sink;
use crate::options::Options;
use crate::qnames::QNames;
use crate::scan::{self, Speculation};
use crate::source::{Chunk, Item};
use crate::text::{self, Clean};
use file::File;
use parser::Parser;

/// A chunk that is cleaned, and perhaps scanned, ahead of its turn.
pub struct Prepared {
    pub clean: Clean,
    /// The text before this is left to the in-order scan; `speculation` counts from here.
    pub split: usize,
    pub speculation: Speculation,
    pub starts_file: bool,
    done: u64,
}

impl Prepared {
    pub fn new(chunk: Chunk, options: &Options, mut speculation: Speculation) -> Self {
        let mends = options.recover || options.skip_bad_records;
        let clean = text::clean(chunk.bytes, chunk.charset, mends);
        let split = if chunk.starts_file { 0 } else { scan::split_point(&clean.text) };
        speculation.clear();
        Self { clean, split, speculation, starts_file: chunk.starts_file, done: chunk.done }
    }
}

pub struct Stitcher<'r, S> {
    parser: Parser<'r, S>,
    file: Option<File>,
    total: Option<u64>,
    reported: u64,
}

impl<'r, S: Sink> Stitcher<'r, S> {
    pub fn new(
        options: &'r Options,
        qnames: &'r QNames,
        total: Option<u64>,
        sink: &'r mut S,
    ) -> Result<Self, Error> {
        Ok(Self { parser: Parser::new(options, qnames, sink)?, file: None, total, reported: 0 })
    }

    /// The DTD in force, which is the best guess for the chunks to come.
    pub fn dtd(&self) -> &Arc<Dtd> {
        &self.parser.dtd
    }

    pub fn into_notes(self) -> Vec<String> {
        let sample = self.parser.sample.and_then(|sample| sample.note());
        self.parser
            .notes
            .into_iter()
            .chain(self.parser.liberties.into_notes())
            .chain(sample)
            .collect()
    }

    /// Whether the sample is complete, so that nothing more is wanted.
    pub fn is_done(&self) -> bool {
        self.parser.is_done()
    }

    pub fn item(&mut self, item: Item) -> Result<(), S::Error> {
        let parser = &mut self.parser;
        match item {
            Item::Begin(info) => self.file = Some(File::new(*info, parser.options)),
            Item::Chunk(chunk) => {
                let options = parser.options;
                self.chunk(&mut Prepared::new(chunk, options, Speculation::default()))?;
            }
            Item::End(failure) => {
                if let Some(file) = self.file.take() {
                    file.end(parser, failure)?;
                }
            }
            Item::Dtd(dtd) => parser.catalog.add(dtd)?,
            Item::Broken(error) if parser.options.recover => {
                parser.notes.push(format!("{}; skipped the rest of it", error.headline()));
            }
            Item::Broken(error) | Item::Fatal(error) => return Err(error.into()),
            Item::Note(note) => parser.notes.push(note),
            Item::Retract(files) => parser.sink.retract_files(files),
            Item::EndInput(done) => {
                parser.catalog.end_input();
                self.progress(done)?;
            }
        }
        Ok(())
    }

    pub fn chunk(&mut self, chunk: &mut Prepared) -> Result<(), S::Error> {
        let Some(file) = &mut self.file else { return Ok(()) };
        let (head, body) = chunk.clean.text.split_at(chunk.split);
        file.expect_replaced(&chunk.clean.replaced, self.parser.options);
        file.feed(&mut self.parser, head, body, &mut Speculation::default())?;
        file.feed(&mut self.parser, body, "", &mut chunk.speculation)?;
        if self.parser.is_done() {
            return self.item(Item::End(None));
        } else if let Some((fault, after)) = chunk.clean.fault.take() {
            return Err(file.illegal_text(&mut self.parser, fault, &after));
        }
        self.progress(chunk.done)
    }

    fn progress(&mut self, done: u64) -> Result<(), S::Error> {
        // Parts of a zip archive are read twice.
        self.reported = done.clamp(self.reported, self.total.unwrap_or(u64::MAX));
        self.parser.sink.progress(self.reported, self.total)
    }
}
