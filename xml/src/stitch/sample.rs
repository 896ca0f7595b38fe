//! Where a sample of the input ends: after the first whole record past its size.
//!
//! The records are the children of the outermost open element in which a name has come twice in a row.

use crate::events::{EventKind, NameId};
use crate::scan::Tokens;

/// What goes on for this long past the size is a section, and has records of its own.
const SECTION_BYTES: u64 = 4 << 20;

#[derive(Default)]
struct Level {
    last_child: Option<NameId>,
    repeats: bool,
}

pub struct Sample {
    size: u64,
    section_at: u64,
    /// The bytes of the files that have ended.
    pub before: u64,
    open: Vec<Level>,
    has_document: bool,
    /// How many bytes it has, once it has ended.
    taken: Option<u64>,
}

impl Sample {
    pub fn new(size: u64) -> Self {
        let section_at = size.saturating_add(SECTION_BYTES);
        Self { size, section_at, before: 0, open: Vec::new(), has_document: false, taken: None }
    }

    pub fn has_ended(&self) -> bool {
        self.taken.is_some()
    }

    /// Whether a document whose root starts at this offset of its file belongs to it.
    pub fn takes_document(&mut self, offset: u64) -> bool {
        self.open.clear();
        if std::mem::replace(&mut self.has_document, true) && self.before + offset >= self.size {
            self.taken = Some(self.before + offset);
        }
        !self.has_ended()
    }

    /// If it ends among these tokens, drops the rest and closes the document. Their text starts at
    /// `offset` in its file.
    pub fn cut(&mut self, tokens: &mut Tokens, offset: u64) -> bool {
        for (index, (event, &place)) in tokens.events.iter().zip(&tokens.places).enumerate() {
            if event.kind == EventKind::Open {
                if let Some(parent) = self.open.last_mut() {
                    parent.repeats |= parent.last_child.replace(event.name) == Some(event.name);
                }
                self.open.push(Level::default());
            } else if event.kind == EventKind::Close {
                let (_, bytes) = (self.open.pop(), self.before + offset + u64::from(place));
                if bytes >= self.section_at {
                    self.section_at = bytes + SECTION_BYTES;
                    self.open
                        .iter_mut()
                        .filter(|it| it.repeats)
                        .take(1)
                        .for_each(|it| it.repeats = false);
                }
                let outermost = || self.open.iter().position(|level| level.repeats);
                if bytes >= self.size && outermost().is_some_and(|at| at + 1 == self.open.len()) {
                    tokens.truncate(index + 1, event.text_end as usize);
                    self.open
                        .drain(..)
                        .for_each(|_| tokens.push_misc(EventKind::Close, &[], place as usize));
                    self.taken = Some(bytes);
                    return true;
                }
            }
        }
        false
    }

    /// Forgets all but the outermost `depth` open elements.
    pub fn unwind(&mut self, depth: usize) {
        self.open.truncate(depth);
    }

    pub fn note(&self) -> Option<String> {
        let size = match self.taken? {
            bytes @ ..10_000 => format!("{bytes} bytes"),
            bytes @ ..10_000_000 => format!("{} KB", bytes / 1000),
            bytes => format!("{} MB", bytes / 1_000_000),
        };
        Some(format!("the sample is the first {size} of the XML, so the answer is partial"))
    }
}
