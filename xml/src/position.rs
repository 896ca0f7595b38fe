//! Lines and columns, counted a chunk at a time.

use crate::error::{Error, Fault, Place};

/// How many characters an error shows on each side of its place.
const CONTEXT: usize = 50;

/// The place reached in a file whose line ends are all `\n`.
#[derive(Clone, Default)]
pub struct Cursor {
    lines: u64,
    columns: u64,
    pub bytes: u64,
    /// The last characters of the current line.
    tail: String,
}

impl Cursor {
    pub fn advance(&mut self, mut text: &str) {
        self.bytes += text.len() as u64;
        if let Some(last) = memchr::memrchr(b'\n', text.as_bytes()) {
            self.lines += memchr::memchr_iter(b'\n', &text.as_bytes()[..=last]).count() as u64;
            self.columns = 0;
            self.tail.clear();
            text = &text[last + 1..];
        }
        self.columns += text.chars().count() as u64;
        self.tail.push_str(&text[context_start(text)..]);
        self.tail.drain(..context_start(&self.tail));
    }

    pub fn line_and_column(&self) -> (u64, u64) {
        (self.lines + 1, self.columns + 1)
    }

    /// Places a fault in `text`, which starts at the cursor.
    pub fn locate(&self, file: &str, text: &str, fault: Fault) -> Error {
        let (before, after) = text.split_at(text.floor_char_boundary(fault.at));
        let mut there = self.clone();
        there.advance(before);
        let mut rest = after.chars().take_while(|&c| c != '\n');
        let mut after: String = rest.by_ref().take(CONTEXT).collect();
        if rest.next().is_some() {
            after.push('…');
        }
        let cut = if there.columns > CONTEXT as u64 { "…" } else { "" };
        let (line, column) = there.line_and_column();
        Error::new(file, fault.cause).help(fault.help).at(Place {
            line,
            column,
            before: format!("{cut}{}", there.tail),
            after,
        })
    }
}

fn context_start(text: &str) -> usize {
    text.char_indices().nth_back(CONTEXT - 1).map_or(0, |(start, _)| start)
}
