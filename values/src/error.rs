//! The one error type, and how it shows its place in a query.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::namespace;
use crate::qname::QName;
use crate::terminal::escape_for_terminal;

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
pub struct Error(Box<Details>);

/// Boxed, so that a `Result` is hardly larger than its value.
#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    code: Option<String>,
    message: String,
    /// The part of the query at fault, until the message shows it.
    span: Option<Range<usize>>,
    source: Option<Arc<std::io::Error>>,
    raised: Option<Raised>,
    /// No `try` catches it.
    is_final: bool,
    is_located: bool,
}

/// The arguments of `fn:error`.
#[derive(Clone)]
struct Raised {
    name: QName,
    description: String,
    value: Arc<dyn Any + Send + Sync>,
}

impl Error {
    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The code that the XQuery standards give the error, such as `XPTY0004`.
    pub fn code(&self) -> Option<&str> {
        self.0.code.as_deref()
    }

    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            kind,
            code: None,
            message,
            span: None,
            source: None,
            raised: None,
            is_final: false,
            is_located: false,
        }))
    }

    #[doc(hidden)]
    pub fn output(destination: &str, error: std::io::Error) -> Self {
        let mut failure =
            Self::new(ErrorKind::Output, format!("{destination}: cannot write: {error}"));
        failure.0.source = Some(Arc::new(error));
        failure
    }

    #[doc(hidden)]
    pub fn query(span: &Range<usize>, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Query, message).at(span)
    }

    #[doc(hidden)]
    #[cold]
    pub fn coded(code: &str, message: impl Into<String>) -> Self {
        let mut error = Self::new(ErrorKind::Query, message);
        error.0.code = Some(code.to_owned());
        error
    }

    /// What `fn:error` raises. A name outside the standards' namespace has the code `Q{uri}local`.
    #[doc(hidden)]
    pub fn raised(name: QName, description: &str, value: Arc<dyn Any + Send + Sync>) -> Self {
        let is_standard = name.namespace() == namespace::ERR;
        let code = if is_standard { name.local().to_owned() } else { name.expanded() };
        let mut error = Self::coded(&escape_for_terminal(&code), escape_for_terminal(description));
        error.0.raised = Some(Raised { name, description: description.to_owned(), value });
        error
    }

    /// `$err:code`
    #[doc(hidden)]
    pub fn name(&self) -> Option<QName> {
        let raised = self.0.raised.as_ref().map(|raised| raised.name.clone());
        raised.or_else(|| Some(QName::new(namespace::ERR, "err", self.code()?)))
    }

    /// `$err:description`
    #[doc(hidden)]
    pub fn description(&self) -> &str {
        self.0.raised.as_ref().map_or(&self.0.message, |raised| &raised.description)
    }

    /// What `fn:error` made `$err:value` of.
    #[doc(hidden)]
    pub fn value(&self) -> Option<&(dyn Any + Send + Sync)> {
        self.0.raised.as_ref().map(|raised| &*raised.value)
    }

    /// The part of the query at fault, until [`Self::located`].
    #[doc(hidden)]
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    /// Gives an error of the query a place, unless it has a nearer one.
    #[doc(hidden)]
    pub fn at(mut self, span: &Range<usize>) -> Self {
        if self.0.kind == ErrorKind::Query && self.0.span.is_none() {
            self.0.span = Some(span.clone());
        }
        self
    }

    /// Gives it another place.
    #[doc(hidden)]
    pub fn moved_to(mut self, span: Range<usize>) -> Self {
        self.0.span = Some(span);
        self
    }

    /// Lets it pass every `try`.
    #[doc(hidden)]
    pub fn made_final(mut self) -> Self {
        self.0.is_final = true;
        self
    }

    /// Whether `try` can catch it.
    #[doc(hidden)]
    pub fn is_catchable(&self) -> bool {
        self.0.kind == ErrorKind::Query && !self.0.is_final
    }

    /// Puts the place in `text`, which `origin` names, into the message.
    #[doc(hidden)]
    pub fn located(mut self, origin: &str, text: &str) -> Self {
        const AROUND: usize = 60;
        let Some(span) = self.0.span.take() else { return self };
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
        // An error in a library has its place there, and its code, already.
        let code = self.code().filter(|_| !self.0.is_located);
        let code = code.map(|code| format!("{code}: ")).unwrap_or_default();
        self.0.is_located = true;
        let (cause, excerpt) = (&self.0.message, shown(from..to));
        self.0.message =
            format!("{origin}:{line}:{column}: {code}{cause}\n  {excerpt}\n  {indent}{carets}");
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// `main` and `unwrap` print this, so it keeps the message's lines, and the carets under a query.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:?})", self.0.message, self.0.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|error| error as _)
    }
}

#[doc(hidden)]
impl From<vertq_xml::Error> for Error {
    fn from(error: vertq_xml::Error) -> Self {
        Self::new(ErrorKind::Input, error.to_string())
    }
}
