//! What the reader hands on: batches of checked events.

use std::ops::Range;

/// Index of a [`Name`] in the table that comes with each batch. Ids stay the same for a whole read.
pub type NameId = u32;

/// An element or attribute name with its namespace resolved. Empty means none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name {
    pub prefix: Box<str>,
    pub local: Box<str>,
    pub namespace: Box<str>,
}

impl Name {
    pub(crate) fn is_spelled(&self, spelling: &str) -> bool {
        spelling.split_once(':').unwrap_or(("", spelling)) == (&self.prefix, &self.local)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum EventKind {
    /// A start tag. Its `Namespace` and `Attribute` events follow in the same batch.
    Open,
    /// An end tag, or the end of an empty-element tag. `name` is unused.
    Close,
    /// An attribute, written or defaulted; the value is normalised. Never `xmlns`.
    Attribute,
    /// A namespace declaration; the value is `prefix=uri`, or `=uri` for the default namespace.
    Namespace,
    /// The value is the comment's text.
    Comment,
    /// The value is the target, then a space and the data if there is any.
    Instruction,
}

/// One piece of markup. Character data lies between events, in [`Batch::text`].
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub kind: EventKind,
    /// For `Open` and `Attribute`.
    pub name: NameId,
    /// How much of [`Batch::text`] comes before this event.
    pub text_end: u32,
    /// Where this event's value ends in [`Batch::values`]; it starts where the last event's ended.
    pub value_end: u32,
}

/// A run of events from one document.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    pub events: &'a [Event],
    /// Character data inside the root, with references, CDATA and line ends resolved.
    /// It may go on past the last event, and a text may go on in the next batch.
    pub text: &'a str,
    pub values: &'a str,
    pub names: &'a [Name],
}

/// Where a document came from, and what its DTD declares.
#[derive(Clone, Debug, Default)]
pub struct DocumentInfo {
    /// The path as given; for an archive member, `archive/member`.
    pub source: String,
    /// Counts the files of a read from 0.
    pub file: u64,
    /// No document of this file came before it.
    pub starts_file: bool,
    /// The size of the file on disk, where there is one.
    pub source_bytes: Option<u64>,
    /// The same `Arc` for documents that share one external DTD and have no internal subset.
    pub declarations: Option<std::sync::Arc<Declarations>>,
}

/// What a DTD says about meaning. Names are spelled as in the DTD, prefix included.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declarations {
    /// (element, attribute) pairs of type ID.
    pub ids: Vec<(String, String)>,
    /// (element, attribute) pairs of type IDREF or IDREFS.
    pub references: Vec<(String, String)>,
    /// (element, child) pairs where the content model lets the child occur more than once.
    pub repeated: Vec<(String, String)>,
    /// (element, child) pairs where the content model allows the child at most once.
    pub single: Vec<(String, String)>,
}

/// Takes the documents of a read, in order. Calls never overlap, but may come from any thread.
pub trait Sink: Send {
    type Error: From<crate::Error> + Send;

    /// Comes before any event of the document, those of its prolog included.
    fn start_document(&mut self, info: &DocumentInfo) -> Result<(), Self::Error>;
    fn batch(&mut self, batch: Batch<'_>) -> Result<(), Self::Error>;
    fn end_document(&mut self) -> Result<(), Self::Error>;
    /// Replaces `end_document` when recovery gives up on a started document.
    fn abandon_document(&mut self) -> Result<(), Self::Error>;
    /// Comes before `end_document` if it has bad records. Its elements are counted from 0, and
    /// those in these sorted ranges are to be left out, with their attributes and own text. An
    /// element inside one of them that is in no range moves up.
    fn omit_elements(&mut self, elements: Vec<Range<u64>>);
    /// Takes back the documents of these files, which a later member of their archive replaces.
    fn retract_files(&mut self, files: Range<u64>);
    /// Bytes of input read so far, and in all if that is known. An error stops the read.
    fn progress(&mut self, done: u64, total: Option<u64>) -> Result<(), Self::Error>;
}
