//! One file's text: carries unfinished markup between chunks, places errors, and recovers.

use super::parser::{Failure, FileState, Parser, Phase};
use crate::error::{Error, Fault, help, printable};
use crate::events::Sink;
use crate::limits;
use crate::position::Cursor;
use crate::scan::Speculation;
use crate::source::FileInfo;

/// Unfinished markup longer than this is tried again only when it has doubled, to stay linear.
const RETRY_ALWAYS: usize = 4096;

pub struct File {
    pub state: FileState,
    /// Stands at the start of `carry`.
    cursor: Cursor,
    carry: String,
    retry_at: usize,
    skipped: u64,
    first_skip: Option<Error>,
}

impl File {
    pub fn new(info: FileInfo) -> Self {
        Self {
            state: FileState::new(info),
            cursor: Cursor::default(),
            carry: String::new(),
            retry_at: 0,
            skipped: 0,
            first_skip: None,
        }
    }

    /// `following` is the text after this, if it is at hand, for an error to show.
    pub fn feed<S: Sink>(
        &mut self,
        parser: &mut Parser<'_, S>,
        text: &str,
        following: &str,
        speculation: &mut Speculation,
    ) -> Result<(), S::Error> {
        if text.is_empty() {
            return Ok(());
        } else if !self.carry.is_empty() {
            self.carry.push_str(text);
            return match self.carry.len() >= self.retry_at {
                true => self.parse_carry(parser, following, false),
                false => Ok(()),
            };
        }
        let used = self.parse(parser, text, following, speculation, false)?;
        self.carry.push_str(&text[used..]);
        Ok(())
    }

    fn parse_carry<S: Sink>(
        &mut self,
        parser: &mut Parser<'_, S>,
        following: &str,
        last: bool,
    ) -> Result<(), S::Error> {
        let mut text = std::mem::take(&mut self.carry);
        let used = self.parse(parser, &text, following, &mut Speculation::default(), last)?;
        text.drain(..used);
        if used > 0 {
            text.shrink_to(1 << 20);
        }
        self.carry = text;
        Ok(())
    }

    /// Parses as much as is whole, and returns how much that is.
    fn parse<S: Sink>(
        &mut self,
        parser: &mut Parser<'_, S>,
        text: &str,
        following: &str,
        speculation: &mut Speculation,
        last: bool,
    ) -> Result<usize, S::Error> {
        self.state.offset = self.cursor.bytes;
        let mut at = 0;
        loop {
            let failure = match parser.parse(&mut self.state, text, &mut at, speculation) {
                Err(failure) => failure,
                Ok(()) if text.len() - at >= limits::MARKUP_BYTES => {
                    let limit = limits::MARKUP_BYTES >> 30;
                    Fault::new(at, format!("this markup is longer than the limit of {limit} GB"))
                        .into()
                }
                Ok(()) => match last.then(|| parser.unfinished(&self.state, text, at)).flatten() {
                    Some(fault) => fault.into(),
                    None => break,
                },
            };
            let error = match failure {
                Failure::Sink(error) => return Err(error),
                Failure::Placed(error) => Some(error),
                Failure::Fault(_) if self.first_skip.is_some() => None,
                Failure::Fault(fault) => Some(self.locate(text, following, fault)),
            };
            self.give_up(parser, error)?;
            if std::mem::replace(&mut self.state.phase, Phase::Skipping) == Phase::Fresh {
                // Step over the declaration that may be the broken part.
                at = text.ceil_char_boundary(at + 1);
            }
        }
        self.cursor.advance(&text[..at]);
        let rest = text.len() - at;
        self.retry_at = if rest < RETRY_ALWAYS { 0 } else { limits::MARKUP_BYTES.min(rest * 2) };
        Ok(at)
    }

    fn locate(&self, text: &str, following: &str, mut fault: Fault) -> Error {
        if self.state.info.looks_like_html {
            fault.cause = format!("this looks like HTML, not XML: {}", fault.cause);
        }
        fault.help = fault.help.or(Some(help::SKIP));
        let (before, after) = text.split_at(text.floor_char_boundary(fault.at));
        let mut cursor = self.cursor.clone();
        cursor.advance(before);
        let shown: String = after.chars().chain(following.chars()).take(256).collect();
        cursor.locate(&self.state.info.name, &shown, Fault { at: 0, ..fault })
    }

    /// Fails, or under recovery drops the current document. Only the first error is kept.
    fn give_up<S: Sink>(
        &mut self,
        parser: &mut Parser<'_, S>,
        error: Option<Error>,
    ) -> Result<(), S::Error> {
        match error {
            Some(error) if !parser.options.recover => return Err(error.into()),
            _ => self.first_skip = self.first_skip.take().or(error),
        }
        self.skipped += 1;
        parser.drop_document(&mut self.state)
    }

    /// Reports a fault right after the text fed so far, unless that text has one of its own.
    pub fn illegal_text<S: Sink>(
        &mut self,
        parser: &mut Parser<'_, S>,
        fault: Fault,
        after: &str,
    ) -> S::Error {
        match self.parse_carry(parser, after, false) {
            Err(earlier) => earlier,
            Ok(()) => {
                self.locate(&self.carry, after, Fault { at: self.carry.len(), ..fault }).into()
            }
        }
    }

    pub fn end<S: Sink>(
        mut self,
        parser: &mut Parser<'_, S>,
        failure: Option<String>,
    ) -> Result<(), S::Error> {
        self.parse_carry(parser, "", failure.is_none())?;
        if let Some(cause) = failure {
            self.state.info.looks_like_html = false;
            let error = self.locate(&self.carry, "", Fault::new(self.carry.len(), cause));
            if self.first_skip.is_some() {
                parser.notes.push(format!("{}; skipped the rest of it", error.headline()));
            }
            // A failed checksum puts even a document that looks whole in doubt.
            if self.state.phase == Phase::Epilog {
                self.state.phase = Phase::Content;
            }
            self.give_up(parser, Some(error))?;
        } else if self.state.phase == Phase::Epilog {
            parser.sink.end_document()?;
        }
        parser.notes.extend(self.note());
        Ok(())
    }

    fn note(&self) -> Option<String> {
        let count = |n: u64, noun: &str| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
        let repairs = self.state.repairs;
        let mut parts = Vec::new();
        if repairs.characters > 0 {
            parts.push(format!(
                "replaced {} with U+FFFD",
                count(repairs.characters, "illegal character")
            ));
        }
        if repairs.ampersands > 0 {
            parts.push(format!("kept {} as text", count(repairs.ampersands, "bare ampersand")));
        }
        if let Some(first) = &self.first_skip {
            let documents = count(self.skipped, "broken document");
            parts.push(format!("skipped {documents}, each with all after it up to the next `<?xml` or the end of the file; the first at {}", first.headline()));
        }
        (!parts.is_empty())
            .then(|| format!("{}: {}", printable(&self.state.info.name), parts.join("; ")))
    }
}
