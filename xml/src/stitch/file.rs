//! One file's text: carries unfinished markup between chunks, places errors, and recovers.

use super::parser::{Failure, FileState, Parser, Phase};
use crate::entities::Repair;
use crate::error::{Error, Fault, counted, help, printable};
use crate::events::Sink;
use crate::limits;
use crate::options::Options;
use crate::position::Cursor;
use crate::scan::Speculation;
use crate::source::FileInfo;
use crate::text;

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
    /// A dropped document could have been saved by leaving out a record.
    had_bad_record: bool,
}

impl File {
    pub fn new(info: FileInfo, options: &Options) -> Self {
        Self {
            state: FileState::new(info, options),
            cursor: Cursor::default(),
            carry: String::new(),
            retry_at: 0,
            skipped: 0,
            first_skip: None,
            had_bad_record: false,
        }
    }

    /// Takes the characters that were replaced in the text to be fed next.
    pub fn expect_replaced(&mut self, replaced: &[(usize, Option<char>)], options: &Options) {
        let FileState { salvage, repairs, info, .. } = &mut self.state;
        let Some(salvage) = salvage.as_mut().filter(|_| !options.recover) else {
            return repairs.add(Repair::Character, replaced.len() as u64);
        };
        let start = self.cursor.bytes + self.carry.len() as u64;
        salvage.flaws.extend(replaced.iter().map(|&(at, found)| {
            (start + at as u64, text::illegal(found, info.encoding.charset, at).cause)
        }));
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
        self.state.salvage.iter_mut().for_each(|salvage| salvage.start_text(&self.cursor));
        let mut at = 0;
        loop {
            let parsed = parser.parse(&mut self.state, text, &mut at, speculation);
            let in_record = parsed.is_err() && parser.tree.depth() > 0;
            let failure = match parsed {
                Err(failure) => failure,
                Ok(()) if text.len() - at >= limits::MARKUP_BYTES => {
                    let limit = limits::MARKUP_BYTES >> 30;
                    Fault::new(at, format!("this markup is longer than the limit of {limit} GB"))
                        .into()
                }
                Ok(()) => match last.then(|| parser.unfinished(&self.state, text, at)).flatten() {
                    Some(fault) => match parser.keep_cut_off(&mut self.state, text, at, fault) {
                        Ok(()) => return Ok(text.len()),
                        Err(failure) => failure,
                    },
                    None => break,
                },
            };
            let error = match failure {
                Failure::Sink(error) => return Err(error),
                Failure::Placed(error) => Some(error),
                Failure::Fault(_) if self.first_skip.is_some() => None,
                Failure::Fault(fault) => Some(self.locate(text, following, fault)),
            };
            let in_record = in_record && self.state.salvage.is_none();
            self.had_bad_record |= in_record;
            self.give_up(parser, error.map(|error| error.help(in_record.then_some(help::RECORD))))?;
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
                let fault = Fault { at: self.carry.len(), ..fault };
                let record = (parser.tree.depth() > 0).then_some(help::RECORD);
                self.locate(&self.carry, after, fault).help(record).into()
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
        if let Some(salvage) = &self.state.salvage {
            self.state.repairs.add(Repair::Character, salvage.flaws.len() as u64);
        }
        parser.notes.extend(self.note());
        parser.sample.iter_mut().for_each(|sample| sample.before += self.cursor.bytes);
        let liberties = [
            (Repair::SurrogatePair, "read each surrogate pair of references as one character"),
            (Repair::HtmlEntity, "decoded HTML's named entities, which are not declared"),
        ];
        for (_, what) in liberties.iter().filter(|it| self.state.repairs.count(it.0) > 0) {
            parser.liberties.take(&self.state.info.name, what);
        }
        Ok(())
    }

    fn note(&self) -> Option<String> {
        let [characters, ampersands] =
            [Repair::Character, Repair::Ampersand].map(|kind| self.state.repairs.count(kind));
        let mut parts = Vec::new();
        if characters > 0 {
            parts
                .push(format!("replaced {} with U+FFFD", counted(characters, "illegal character")));
        }
        if ampersands > 0 {
            parts.push(format!("kept {} as text", counted(ampersands, "bare ampersand")));
        }
        parts.extend(self.state.salvage.as_ref().and_then(|salvage| salvage.note()));
        if let Some(first) = &self.first_skip {
            let documents = counted(self.skipped, "broken document");
            parts.push(format!("skipped {documents}, each with all after it up to the next `<?xml` or the end of the file; the first at {}", first.headline()));
        }
        if self.had_bad_record {
            parts.push("--skip-bad-records would keep the good records".to_owned());
        }
        (!parts.is_empty())
            .then(|| printable(&format!("{}: {}", self.state.info.name, parts.join("; "))))
    }
}
