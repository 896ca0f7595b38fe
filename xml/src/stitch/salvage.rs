//! Reads on after a fault inside the root, for `--skip-bad-records`.

use std::collections::VecDeque;
use std::ops::Range;

use super::records::{Point, Records};
use super::tree::Tree;
use crate::error::{Examples, Fault, Halt, Parse, counted};
use crate::events::EventKind;
use crate::position::Cursor;
use crate::scan::Tokens;
use crate::syntax::{self, looking_at};

/// How much is scanned at once after a fault, since the next fault wastes all that follows it.
const FIRST_WINDOW: usize = 256;
/// How deep the content of a broken tag is followed.
const DEEPEST_PASSED: usize = 256;

/// What is being passed over.
enum Passing {
    /// All up to the next `<`.
    Text,
    /// All up to the end of this.
    Through(&'static str),
    /// An element with a broken start tag, and the elements that are open inside it.
    Element { name: String, has_content: bool, inner: Vec<String> },
}

/// One file's state.
#[derive(Default)]
pub struct Salvage {
    records: Records,
    passing: Option<Passing>,
    /// Stands at or after `start`, the start of the text at hand.
    cursor: Cursor,
    start: u64,
    window: Option<usize>,
    /// The illegal characters ahead, by their offset in the file.
    pub flaws: VecDeque<(u64, String)>,
    places: Examples,
    first_cause: Option<String>,
    /// A bad record held elements that are named like records.
    held_others: bool,
    /// The most elements that one of them had.
    largest: u64,
}

impl Salvage {
    /// Moves on to the text that starts at `cursor`.
    pub fn start_text(&mut self, cursor: &Cursor) {
        (self.cursor, self.start) = (cursor.clone(), cursor.bytes);
    }

    fn place(&mut self, text: &str, at: usize) -> Point {
        let reached = (self.cursor.bytes - self.start) as usize;
        self.cursor.advance(&text[reached..at.max(reached)]);
        self.cursor.line_and_column()
    }

    /// The start of `text` that the next scan from `at` should look at.
    pub fn window<'t>(&mut self, text: &'t str, at: usize) -> &'t str {
        let Some(window) = self.window else { return text };
        self.window = Some(window * 2).filter(|_| window < text.len());
        &text[..text.ceil_char_boundary(at + window)]
    }

    /// Follows resolved tokens, which end at `end`.
    pub fn follow(&mut self, tokens: &Tokens, text: &str, end: usize) {
        let mut starts = Vec::new();
        for (event, &at) in tokens.events.iter().zip(&tokens.places) {
            if !self.flaws.is_empty() {
                self.meet_flaws(text, at as usize, &mut starts);
            }
            match event.kind {
                EventKind::Open => {
                    self.records.open(event.name);
                    starts.push(at);
                }
                EventKind::Close => {
                    self.records.close();
                    starts.pop();
                }
                _ => {}
            }
        }
        self.meet_flaws(text, end, &mut starts);
        self.place_open_elements(text, &mut starts);
    }

    /// `starts` has the offsets of the innermost open elements, which have no place yet.
    fn place_open_elements(&mut self, text: &str, starts: &mut Vec<u32>) {
        let first = self.records.levels.len() - starts.len();
        for (depth, at) in (first..).zip(starts.drain(..)) {
            self.records.levels[depth].place = Some(self.place(text, at as usize));
        }
    }

    fn meet_flaws(&mut self, text: &str, end: usize, starts: &mut Vec<u32>) {
        let limit = self.start + end as u64;
        while let Some((offset, cause)) = self.flaws.pop_front_if(|flaw| flaw.0 < limit) {
            self.place_open_elements(text, starts);
            let place = self.place(text, offset.saturating_sub(self.start) as usize);
            self.records.fault(place, cause);
        }
    }

    /// Drops the illegal characters before `at`, which are in no record that is kept.
    pub fn pass_flaws(&mut self, at: usize) -> u64 {
        let passed = self.flaws.partition_point(|flaw| flaw.0 < self.start + at as u64);
        self.flaws.drain(..passed).len() as u64
    }

    pub fn depth(&self) -> usize {
        self.records.levels.len()
    }

    /// Gets past the token at `at`, which has the fault. Returns where to go on, and how many
    /// elements end there without their end tags.
    pub fn step_over(
        &mut self,
        tree: &Tree<'_>,
        text: &str,
        at: usize,
        fault: Fault,
    ) -> Parse<(usize, usize)> {
        let rest = &text[at..];
        let name = tag_name(text, at)?;
        let mut shown = fault.at;
        let (next, passing) = match name {
            Some(name) if rest.starts_with("</") => {
                let outer = tree.find_open(name).filter(|depth| depth + 1 < tree.depth());
                if let Some(depth) = outer {
                    return Ok((at, self.close_unended(depth + 1, text, fault)));
                }
                (at + 1, Passing::Text)
            }
            Some(name) => {
                let next = syntax::find(text, at + 1, "<")?;
                // A tag that is cut off shows its fault only in the next one.
                shown = if fault.at < next { fault.at } else { at };
                let has_content = text[shown..next].contains('>') && fault.at < next;
                let (name, inner) = (name.to_owned(), Vec::new());
                match text[..next].trim_ascii_end().ends_with("/>") {
                    true => (next, Passing::Text),
                    false => (next, Passing::Element { name, has_content, inner }),
                }
            }
            None if rest.starts_with("<!--") => (at + 4, Passing::Through("-->")),
            None => (at + 1, Passing::Text),
        };
        let place = self.place(text, shown);
        self.records.fault(place, fault.cause);
        (self.passing, self.window) = (Some(passing), Some(FIRST_WINDOW));
        Ok((next, 0))
    }

    /// Ends all but `depth` elements, and returns how many that is.
    pub fn close_unended(&mut self, depth: usize, text: &str, fault: Fault) -> usize {
        let (count, place) = (self.depth() - depth, self.place(text, fault.at));
        (0..count).for_each(|_| self.records.close_unended(place, fault.cause.clone()));
        (self.passing, self.window) = (None, Some(FIRST_WINDOW));
        count
    }

    /// Whether what is being passed over may hold any number of records.
    pub fn is_in_section(&self) -> bool {
        matches!(self.passing, Some(Passing::Through(_)))
    }

    /// Moves `at` over the rest of a broken token or element.
    pub fn pass(&mut self, tree: &Tree<'_>, text: &str, at: &mut usize) -> Parse<()> {
        while let Some(passing) = &mut self.passing {
            let wanted = if let Passing::Through(end) = passing { *end } else { "<" };
            let Ok(found) = syntax::find(text, *at, wanted) else {
                *at =
                    text.floor_char_boundary(text.len().saturating_sub(wanted.len() - 1)).max(*at);
                return Err(Halt::More);
            };
            *at = found;
            let Passing::Element { name, has_content, inner } = passing else {
                *at += if wanted == "<" { 0 } else { wanted.len() };
                break;
            };
            for (start, end) in [("<![CDATA[", "]]>"), ("<!--", "-->")] {
                if looking_at(text, found, start)? {
                    *at = syntax::find(text, found, end)?;
                }
            }
            let Some(tag) = tag_name(text, found)? else {
                *at += 1;
                continue;
            };
            if !text[found..].starts_with("</") {
                let names = tree.names();
                let mut records = self.records.record_names();
                if records.any(|id| names[id as usize].is_spelled(tag))
                    || !*has_content && (tag == name || tree.find_open(tag).is_some())
                {
                    break;
                }
                let written = &text[..syntax::find(text, found + 1, "<")?];
                if !written.trim_ascii_end().ends_with("/>") && inner.len() < DEEPEST_PASSED {
                    inner.push(tag.to_owned());
                }
            } else if let Some(depth) = inner.iter().rposition(|open| open == tag) {
                inner.truncate(depth);
            } else if tag == name {
                *passing = Passing::Text;
            } else if tree.find_open(tag).is_some() {
                break;
            }
            *at += 1;
        }
        self.passing = None;
        Ok(())
    }

    /// Ends a document, and gives the elements to leave out of it.
    pub fn end_document(&mut self) -> Vec<Range<u64>> {
        let cuts = self.records.finish().into_iter().map(|cut| {
            self.places.add(format_args!("{}:{}", cut.place.0, cut.place.1));
            self.first_cause.get_or_insert(cut.cause);
            self.held_others |= cut.holds_others;
            self.largest = self.largest.max(cut.elements.end - cut.elements.start);
            cut.elements
        });
        cuts.filter(|elements| !elements.is_empty()).collect()
    }

    pub fn abandon_document(&mut self) {
        self.records.finish();
        self.passing = None;
    }

    pub fn note(&self) -> Option<String> {
        let (records, places) = (counted(self.places.count, "bad record"), &self.places);
        let which = if places.count == 1 { "" } else { "; the first" };
        let others = if self.held_others { ", with the records nested there" } else { "" };
        // A whole section passes for a record where the names of sections repeat.
        let size = match self.largest {
            ..1000 => String::new(),
            elements => format!(", with up to {elements} elements in one"),
        };
        Some(format!(
            "skipped {records}, at {places}{others}{size}{which}: {}",
            self.first_cause.as_ref()?
        ))
    }
}

/// The name in the start or end tag at `at`, if that is one.
fn tag_name(text: &str, at: usize) -> Parse<Option<&str>> {
    if !text[at..].starts_with('<') {
        return Ok(None);
    }
    let start = at + 1 + usize::from(syntax::byte_at(text, at + 1)? == b'/');
    match syntax::name(text, start) {
        Ok(end) => Ok(Some(&text[start..end])),
        Err(Halt::Fault(_)) => Ok(None),
        Err(Halt::More) => Err(Halt::More),
    }
}
