//! The one error type, and how messages show places and users' text.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;
use vertq_semantic::Interrupt;

use crate::output::escape_for_terminal;

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The query is not valid, or a value does not fit the type that it asks for.
    Query,
    /// An input cannot be read, or is not well-formed XML.
    Input,
    /// The declared semantics are not valid, or the data contradicts them.
    Semantics,
    /// A store is damaged, busy, too new, or cannot be written.
    Store,
    /// A result could not be written.
    Output,
    /// The work needs more memory than there is, or passes a limit.
    Limit,
    /// The work was cancelled.
    Cancelled,
}

/// Why something failed. It displays as a whole message for a person, with the place and cause.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The part of the query at fault, until the message shows it.
    span: Option<Range<usize>>,
    source: Option<Arc<std::io::Error>>,
}

impl Error {
    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), span: None, source: None }
    }

    pub(crate) fn output(destination: &str, error: std::io::Error) -> Self {
        let failure = Self::new(ErrorKind::Output, format!("{destination}: cannot write: {error}"));
        Self { source: Some(Arc::new(error)), ..failure }
    }

    pub(crate) fn query(span: &Range<usize>, message: impl Into<String>) -> Self {
        Self { span: Some(span.clone()), ..Self::new(ErrorKind::Query, message) }
    }

    /// Puts the place in `text`, which `origin` names, into the message.
    pub(crate) fn located(mut self, origin: &str, text: &str) -> Self {
        const AROUND: usize = 60;
        let Some(span) = self.span.take() else { return self };
        let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        let line_end =
            text[span.start..].find(['\r', '\n']).map_or(text.len(), |at| span.start + at);
        let line = text[..line_start].matches('\n').count() + 1;
        let column = text[line_start..span.start].chars().count() + 1;

        let from = text.ceil_char_boundary(line_start.max(span.start.saturating_sub(AROUND)));
        let to = text.floor_char_boundary(line_end.min(span.start + AROUND));
        let shown =
            |range: Range<usize>| escape_for_terminal(&text[range].replace('\t', " ")).into_owned();
        let indent = " ".repeat(shown(from..span.start).width());
        let carets = "^".repeat(shown(span.start..span.end.min(to)).width().max(1));
        let (cause, excerpt) = (&self.message, shown(from..to));
        self.message =
            format!("{origin}:{line}:{column}: {cause}\n  {excerpt}\n  {indent}{carets}");
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// `main` and `unwrap` print this, so it keeps the message's lines, and the carets under a query.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:?})", self.message, self.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|error| error as _)
    }
}

#[doc(hidden)]
impl From<vertq_xml::Error> for Error {
    fn from(error: vertq_xml::Error) -> Self {
        Self::new(ErrorKind::Input, error.to_string())
    }
}

#[doc(hidden)]
impl From<Interrupt> for Error {
    fn from(interrupt: Interrupt) -> Self {
        match interrupt {
            Interrupt::Cancelled => Self::new(ErrorKind::Cancelled, "cancelled"),
            Interrupt::Damaged { file, offset } => {
                let file = shown_path(&file);
                let cause = format!("the bytes from {offset} on do not match their checksum");
                Self::new(ErrorKind::Store, format!("{file}: the store is damaged: {cause}"))
            }
        }
    }
}

/// Runs work that reads columns, which may find damage or be cancelled.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    Interrupt::catch(work)?
}

/// A user's text for a message: on one line, harmless to a terminal, and cut if it is long.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let cut = text.floor_char_boundary(LONGEST);
    let more = if cut < text.len() { "…" } else { "" };
    format!("{}{more}", escape_for_terminal(&text[..cut]))
}

pub(crate) fn shown_path(path: &std::path::Path) -> String {
    escape_for_terminal(&path.to_string_lossy()).into_owned()
}

/// The candidate that `wanted` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    wanted: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    candidates.min_by_key(|name| (strsim::osa_distance(&wanted, &name.to_lowercase()), *name))
}

/// `1 row`, `2 rows`.
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
