//! What the XML and DTD targets check of any input.

use std::fmt::Write;
use std::ops::Range;

use vertq_xml::{Batch, DocumentInfo, Error, EventKind, Input, Options, Sink};

/// Writes events as text in which the borders of batches leave no mark.
#[derive(Default)]
struct Transcript {
    documents: Vec<String>,
    open: Option<String>,
    depth: usize,
}

impl Sink for Transcript {
    type Error = Error;

    fn start_document(&mut self, info: &DocumentInfo) -> Result<(), Error> {
        self.depth = 0;
        assert!(self.open.replace(info.source.clone()).is_none(), "documents overlap");
        Ok(())
    }

    fn batch(&mut self, batch: Batch<'_>) -> Result<(), Error> {
        // The reader makes strings without checking them again.
        for part in [batch.text, batch.values] {
            let part = str::from_utf8(part.as_bytes()).expect("text is UTF-8");
            assert!(part.chars().all(is_legal), "an illegal character in {part:?}");
        }
        let out = self.open.as_mut().expect("a document is open");
        let (mut text, mut values) = (0, 0);
        for event in batch.events {
            let before = &batch.text[text..event.text_end as usize];
            let value = &batch.values[values..event.value_end as usize];
            (text, values) = (event.text_end as usize, event.value_end as usize);
            assert!(before.is_empty() || self.depth > 0, "text outside the root");
            out.extend([before, "\0", &char::from(b'0' + event.kind as u8).to_string(), value]);
            if matches!(event.kind, EventKind::Open | EventKind::Attribute) {
                let name = &batch.names[event.name as usize];
                write!(out, "\0{{{}}}{}:{}", name.namespace, name.prefix, name.local).unwrap();
            }
            out.push('\0');
            self.depth += usize::from(event.kind == EventKind::Open);
            self.depth -= usize::from(event.kind == EventKind::Close);
        }
        out.push_str(&batch.text[text..]);
        Ok(())
    }

    fn end_document(&mut self) -> Result<(), Error> {
        assert_eq!(self.depth, 0, "an element is left open");
        self.documents.push(self.open.take().expect("a document is open"));
        Ok(())
    }

    fn abandon_document(&mut self) -> Result<(), Error> {
        self.open.take().expect("a document is open");
        Ok(())
    }

    fn omit_elements(&mut self, elements: Vec<Range<u64>>) {
        assert!(elements[0].start > 0, "the root is left out");
        assert!(elements.is_sorted_by(|a, b| a.end <= b.start), "{elements:?}");
        write!(self.open.as_mut().expect("a document is open"), "{elements:?}").unwrap();
    }

    fn retract_files(&mut self, files: Range<u64>) {
        self.documents.push(format!("{files:?}"));
    }

    fn progress(&mut self, _: u64, _: Option<u64>) -> Result<(), Error> {
        Ok(())
    }
}

fn is_legal(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The documents and notes, or the place and cause of the error.
pub fn read(bytes: &[u8], options: &Options) -> Result<(Vec<String>, Vec<String>), String> {
    let input = Input::Bytes { name: "in".into(), bytes: bytes.to_vec() };
    let mut transcript = Transcript::default();
    match vertq_xml::read(vec![input], options, &mut transcript) {
        Ok(notes) => Ok((transcript.documents, notes)),
        Err(error) => {
            let message = error.to_string();
            assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
            Err(message.lines().next().expect("an error has a message").to_owned())
        }
    }
}

/// Reads the bytes whole and in chunks, which must agree. `setting` picks the flags, the size of
/// a chunk and the number of threads.
pub fn check(bytes: &[u8], setting: u8) {
    let (mode, size) = (setting % 4, usize::from(setting / 4));
    let options = Options {
        strict: mode == 1,
        recover: mode == 2,
        no_dtd: mode == 3,
        skip_bad_records: size % 3 == 2,
        chunk_bytes: Some(1 << 14),
        ..Options::default()
    };
    let whole = read(bytes, &options);
    let threads = if size % 16 == 15 { 2 } else { 1 };
    let split = Options { chunk_bytes: Some(size + 1), threads, ..options.clone() };
    assert_eq!(read(bytes, &split), whole, "chunks of {} in mode {mode}", size + 1);

    if let (true, Ok((documents, _))) = (options.strict && !options.skip_bad_records, whole) {
        let lenient = Options { strict: false, recover: true, ..options };
        assert_eq!(read(bytes, &lenient).map(|read| read.0), Ok(documents), "needless recovery");
    }
}
