//! XPath's regular expressions, compiled.
//!
//! A search takes time linear in the text, unless the pattern has back-references. Then it
//! backtracks, up to a limit.

mod classes;
mod replacement;
mod translation;

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem::Finder;
use regex::{CaptureLocations, Regex, RegexBuilder};
use vertq_values::{Error, Result, excerpt};

pub use replacement::Replacement;
use translation::{Flags, LINE_END, LINE_START, Translation, too_large, translate};

const MOST_COMPILED_BYTES: usize = 32 << 20;
/// A pattern within this size is cheap to keep.
const SMALL_BYTES: usize = 1 << 20;
const MOST_BACKTRACKS: usize = 10_000_000;

pub struct Pattern {
    source: String,
    flags: Flags,
    /// For each group from the first, the number of the group around it, or zero.
    parents: Vec<usize>,
    engine: Engine,
    is_large: bool,
    matches_empty: bool,
}

enum Engine {
    Literal(Box<Finder<'static>>),
    /// The second is there if the pattern has anchors of lines, and is compiled when needed.
    Linear(Regex, Option<OnceLock<Result<fancy_regex::Regex>>>),
    Backtracking(fancy_regex::Regex),
}

/// Where the groups of a match are, by their numbers from 1. It serves one pattern's searches.
#[derive(Default)]
pub struct Groups {
    spans: Vec<Option<Range<usize>>>,
    locations: Option<CaptureLocations>,
}

impl Groups {
    pub fn get(&self, number: usize) -> Option<Range<usize>> {
        self.spans.get(number)?.clone()
    }

    fn set(&mut self, spans: impl Iterator<Item = Option<Range<usize>>>) {
        self.spans.clear();
        self.spans.extend(spans);
    }
}

/// A search can need room for every group in every state, so more groups allow fewer states.
fn size_limit(groups: usize) -> usize {
    MOST_COMPILED_BYTES / (1 + groups / 8)
}

/// In XPath no line starts or ends after a final line feed. Only this engine can be told so.
fn backtracking(source: &str, regex: &str, groups: usize) -> Result<fancy_regex::Regex> {
    let regex = regex.replace(LINE_START, r"(?:^|(?m:^)(?!\z))");
    fancy_regex::RegexBuilder::new(&regex.replace(LINE_END, r"(?:(?=\n)|$(?<!\n))"))
        .backtrack_limit(MOST_BACKTRACKS)
        // This limit is for each piece, and counts are what makes a piece large.
        .delegate_size_limit(size_limit(groups) / (1 + source.matches('{').count()))
        .build()
        .map_err(|error| too_large(source, &error.to_string()))
}

impl Pattern {
    /// It may be used on texts of up to `longest_text` bytes.
    pub fn compile(source: &str, flags: &str, longest_text: usize) -> Result<Self> {
        let flags = Flags::parse(flags)?;
        let Translation { regex, literal, parents, has_back_references } =
            translate(source, flags, longest_text)?;
        let (limit, mut is_large) = (size_limit(parents.len()), source.len() > SMALL_BYTES / 64);
        let engine = if let Some(literal) = &literal {
            Engine::Literal(Box::new(Finder::new(literal).into_owned()))
        } else if has_back_references {
            is_large |= source.contains('{');
            Engine::Backtracking(backtracking(source, &regex, parents.len())?)
        } else {
            let within = |limit| RegexBuilder::new(&regex).size_limit(limit).build();
            let compiled = within(limit.min(SMALL_BYTES)).or_else(|_| {
                is_large = true;
                let cause = format!("it compiles to more than {} kB", limit >> 10);
                within(limit).map_err(|_| too_large(source, &cause))
            })?;
            let has_lines = regex.contains(LINE_START) || regex.contains(LINE_END);
            Engine::Linear(compiled, has_lines.then(OnceLock::new))
        };
        let source = source.to_owned();
        let pattern = Self { source, flags, parents, engine, is_large, matches_empty: false };
        Ok(Self { matches_empty: pattern.is_match("")?, ..pattern })
    }

    /// It may take megabytes.
    pub fn is_large(&self) -> bool {
        self.is_large
    }

    /// For each group from the first, the number of the group around it, or zero.
    pub fn parents(&self) -> &[usize] {
        &self.parents
    }

    pub fn replacement(&self, text: &str) -> Result<Replacement> {
        match self.flags.is_quoted {
            true => Ok(Replacement::literal(text)),
            false => Replacement::parse(text, self.parents.len()),
        }
    }

    #[inline]
    pub fn is_match(&self, text: &str) -> Result<bool> {
        match &self.engine {
            Engine::Linear(regex, None) => Ok(regex.is_match(text)),
            _ => Ok(self.find(text, 0, None)?.is_some()),
        }
    }

    /// A pattern that matches the empty string cannot split a text.
    pub fn refuse_empty_matches(&self) -> Result<()> {
        if self.matches_empty {
            let message =
                format!("the pattern \"{}\" matches an empty text", excerpt(&self.source));
            return Err(Error::coded("FORX0003", message));
        }
        Ok(())
    }

    /// The first match from the byte `from` on. Finding its `groups` too takes longer.
    #[inline]
    pub fn find(
        &self,
        text: &str,
        from: usize,
        mut groups: Option<&mut Groups>,
    ) -> Result<Option<Range<usize>>> {
        let (regex, exact) = match &self.engine {
            Engine::Literal(finder) => {
                let start = finder.find(&text.as_bytes()[from..]);
                return Ok(start.map(|at| from + at..from + at + finder.needle().len()));
            }
            Engine::Backtracking(regex) => return self.backtrack(regex, text, from, groups),
            Engine::Linear(regex, exact) => (regex, exact),
        };
        let found = match groups.as_deref_mut() {
            None => regex.find_at(text, from),
            Some(groups) => {
                let mut places =
                    groups.locations.take().unwrap_or_else(|| regex.capture_locations());
                let found = regex.captures_read_at(&mut places, text, from);
                groups
                    .set((0..places.len()).map(|at| places.get(at).map(|(start, end)| start..end)));
                groups.locations = Some(places);
                found
            }
        };
        match (found, exact) {
            // Only such a match can have taken the place after a final line feed for a line.
            (Some(found), Some(exact)) if found.end() == text.len() && text.ends_with('\n') => {
                let exact = exact
                    .get_or_init(|| backtracking(&self.source, regex.as_str(), self.parents.len()));
                self.backtrack(exact.as_ref().map_err(Error::clone)?, text, found.start(), groups)
            }
            _ => Ok(found.map(|found| found.range())),
        }
    }

    fn backtrack(
        &self,
        regex: &fancy_regex::Regex,
        text: &str,
        from: usize,
        groups: Option<&mut Groups>,
    ) -> Result<Option<Range<usize>>> {
        let found = regex.captures_from_pos(text, from).map_err(|_| {
            too_large(&self.source, &format!("it backtracks too much on \"{}\"", excerpt(text)))
        })?;
        let Some(found) = found else { return Ok(None) };
        if let Some(groups) = groups {
            groups.set(found.iter().map(|group| group.map(|group| group.range())));
        }
        Ok(found.get(0).map(|whole| whole.range()))
    }
}
