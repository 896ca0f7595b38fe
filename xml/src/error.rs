//! Why an input was refused, and where.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// An input that cannot be read. It shows the place, the cause, the line and a flag that helps.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    file: String,
    place: Option<Place>,
    cause: String,
    help: Vec<&'static str>,
}

/// A position, and the text of its line on either side.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub line: u64,
    pub column: u64,
    pub before: String,
    pub after: String,
}

impl Error {
    pub(crate) fn new(file: &str, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            file: file.to_owned(),
            place: None,
            cause: cause.into(),
            help: Vec::new(),
        }))
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    pub(crate) fn help(mut self, help: Option<&'static str>) -> Self {
        self.0.help.extend(help);
        self
    }

    /// The first line: place and cause.
    pub(crate) fn headline(&self) -> String {
        let Details { file, place, cause, .. } = &*self.0;
        printable(&match place {
            Some(place) => format!("{file}:{}:{}: {cause}", place.line, place.column),
            None => format!("{file}: {cause}"),
        })
    }

    /// The path as given; for an archive member, `archive/member`.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// Counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.place.as_ref().map(|place| place.line)
    }

    /// Counted from 1, in characters.
    pub fn column(&self) -> Option<u64> {
        self.0.place.as_ref().map(|place| place.column)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        if let Some(place) = &self.0.place {
            let before = printable(place.before.trim_start_matches([' ', '\t']));
            let after = printable(&place.after);
            if !(before.is_empty() && after.is_empty()) {
                write!(f, "\n  {before}{after}\n  {}^", " ".repeat(before.width()))?;
            }
        }
        self.0.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

impl std::error::Error for Error {}

/// Escapes whatever a terminal would act on.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Cuts a name from the input to a length that suits a message.
pub(crate) fn brief(text: &str) -> String {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `1 link`, `2 links`
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A count of things for a note, with the first few of them.
#[derive(Default)]
pub(crate) struct Examples {
    pub count: u64,
    first: Vec<String>,
}

impl Examples {
    pub fn add(&mut self, example: impl fmt::Display) {
        self.count += 1;
        if self.first.len() < 5 {
            self.first.push(example.to_string());
        }
    }
}

impl fmt::Display for Examples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let more = if self.count > self.first.len() as u64 { ", …" } else { "" };
        write!(f, "{}{more}", self.first.join(", "))
    }
}

/// An error at an offset in some text, before its line and column are known.
#[derive(Debug)]
pub(crate) struct Fault {
    pub at: usize,
    pub cause: String,
    pub help: Option<&'static str>,
}

/// Why a piece of text could not be parsed.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The text ends too soon to tell.
    More,
    Fault(Box<Fault>),
}

pub(crate) type Parse<T> = Result<T, Halt>;

impl Fault {
    pub fn new(at: usize, cause: impl Into<String>) -> Self {
        Self { at, cause: cause.into(), help: None }
    }

    pub fn help(mut self, help: &'static str) -> Self {
        self.help = Some(help);
        self
    }
}

impl From<Fault> for Halt {
    #[cold]
    fn from(fault: Fault) -> Self {
        Halt::Fault(Box::new(fault))
    }
}

#[cold]
pub(crate) fn fail<T>(at: usize, cause: impl Into<String>) -> Parse<T> {
    Err(Fault::new(at, cause).into())
}

pub(crate) mod help {
    pub const CHARACTER: &str = "--recover replaces illegal characters with U+FFFD";
    pub const AMPERSAND: &str = "write it as &amp;, or keep it as text with --recover";
    pub const SKIP: &str =
        "--recover skips broken documents, and reads on at the next `<?xml` or file";
    pub const ENCODING: &str = "give the encoding with --encoding, such as --encoding windows-1252";
    pub const DTD: &str = "give the DTD that declares it with --dtd FILE";
    pub const PREFIX: &str = "bind it with --ns PREFIX=URI, or accept any prefix with --recover";
    pub const RECORD: &str = "--skip-bad-records leaves out only the record that holds this";
    pub const NO_DTD: &str = "--no-dtd reads the document without its DTD";
    pub const STRICT: &str = "this is accepted without --strict";
}
