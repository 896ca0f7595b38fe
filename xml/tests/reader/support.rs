//! A sink that writes events as text and checks the interface's promises.

use std::ops::Range;
use std::path::Path;

use vertq_xml::{Batch, DocumentInfo, Error, EventKind, Input, Name, Options, Sink};

/// Writes `(name @attribute=value; #prefix=uri; text !comment; ?instruction;)` for each document.
#[derive(Default)]
pub struct Recorder {
    pub documents: Vec<String>,
    pub infos: Vec<DocumentInfo>,
    pub names: Vec<Name>,
    pub abandoned: usize,
    pub progress: (u64, Option<u64>),
    pub largest_batch: usize,
    pub notes: Vec<String>,
    current: Option<String>,
    depth: usize,
    /// The file of each document.
    files: Vec<u64>,
}

pub fn expanded(namespace: &str, local: &str) -> String {
    if namespace.is_empty() { local.to_owned() } else { format!("{{{namespace}}}{local}") }
}

impl Sink for Recorder {
    type Error = Error;

    fn start_document(&mut self, info: &DocumentInfo) -> Result<(), Error> {
        assert!(self.current.replace(String::new()).is_none(), "documents overlap");
        self.infos.push(info.clone());
        self.depth = 0;
        Ok(())
    }

    fn batch(&mut self, batch: Batch<'_>) -> Result<(), Error> {
        let out = self.current.as_mut().expect("a document is open");
        assert!(str::from_utf8(batch.text.as_bytes()).is_ok());
        assert!(str::from_utf8(batch.values.as_bytes()).is_ok());
        assert_eq!(batch.names[..self.names.len()].last(), self.names.last(), "ids change");
        self.names.extend_from_slice(&batch.names[self.names.len()..]);
        self.largest_batch = self.largest_batch.max(batch.text.len());
        let (mut text, mut values, mut in_tag) = (0, 0, false);
        for event in batch.events {
            let before = &batch.text[text..event.text_end as usize];
            let value = &batch.values[values..event.value_end as usize];
            (text, values) = (event.text_end as usize, event.value_end as usize);
            assert!(before.is_empty() || self.depth > 0, "text outside the root");
            let of_tag = matches!(event.kind, EventKind::Attribute | EventKind::Namespace);
            assert!(!of_tag || (in_tag && before.is_empty()), "an attribute away from its tag");
            in_tag = of_tag || event.kind == EventKind::Open;
            let name = || {
                let name = &batch.names[event.name as usize];
                expanded(&name.namespace, &name.local)
            };
            out.push_str(before);
            out.push_str(&match event.kind {
                EventKind::Open => format!("({} {value}", name()),
                EventKind::Close => format!("{value})"),
                EventKind::Attribute => format!("@{}={value};", name()),
                EventKind::Namespace => format!("#{value};"),
                EventKind::Comment => format!("!{value};"),
                EventKind::Instruction => format!("?{value};"),
            });
            self.depth += usize::from(event.kind == EventKind::Open);
            self.depth -= usize::from(event.kind == EventKind::Close);
        }
        assert!(text == batch.text.len() || self.depth > 0, "text after the root");
        assert_eq!(values, batch.values.len());
        out.push_str(&batch.text[text..]);
        Ok(())
    }

    fn end_document(&mut self) -> Result<(), Error> {
        assert_eq!(self.depth, 0);
        self.files.push(self.infos.last().unwrap().file);
        self.documents.push(self.current.take().expect("a document is open"));
        Ok(())
    }

    fn abandon_document(&mut self) -> Result<(), Error> {
        assert!(self.current.take().is_some());
        self.abandoned += 1;
        Ok(())
    }

    /// For documents whose text has no brackets.
    fn omit_elements(&mut self, elements: Vec<Range<u64>>) {
        assert!(elements.is_sorted_by(|a, b| a.end <= b.start), "{elements:?}");
        let (mut numbers, mut open) = (0.., Vec::new());
        self.current.as_mut().unwrap().retain(|c| {
            if c == '(' {
                let number = numbers.next().unwrap();
                open.push(!elements.iter().any(|range| range.contains(&number)));
            }
            if c == ')' { open.pop() } else { open.last().copied() }.unwrap_or(true)
        });
    }

    fn retract_files(&mut self, files: Range<u64>) {
        let mut numbers = self.files.iter();
        self.documents.retain(|_| !files.contains(numbers.next().unwrap()));
        self.files.retain(|file| !files.contains(file));
    }

    fn progress(&mut self, done: u64, total: Option<u64>) -> Result<(), Error> {
        assert!(done >= self.progress.0 && total.is_none_or(|total| done <= total));
        self.progress = (done, total);
        Ok(())
    }
}

pub fn strict() -> Options {
    Options { strict: true, ..Options::default() }
}

pub fn recover() -> Options {
    Options { recover: true, ..Options::default() }
}

pub fn split(options: &Options, chunk_bytes: usize, threads: usize) -> Options {
    Options { chunk_bytes: Some(chunk_bytes), threads, ..options.clone() }
}

pub fn read(input: Input, options: &Options) -> Result<Recorder, Error> {
    let mut recorder = Recorder::default();
    recorder.notes = vertq_xml::read(vec![input], options, &mut recorder)?;
    assert!(recorder.current.is_none(), "a document is left open");
    Ok(recorder)
}

pub fn read_path(path: impl AsRef<Path>, options: &Options) -> Result<Recorder, Error> {
    read(Input::Path(path.as_ref().to_owned()), options)
}

pub fn read_once(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Recorder, Error> {
    read(Input::Bytes { name: "in.xml".into(), bytes: bytes.as_ref().to_vec() }, options)
}

pub fn headline(error: &Error) -> String {
    error.to_string().lines().next().unwrap().to_owned()
}

/// The documents and notes, or the place and cause of the error.
pub fn outcome(result: &Result<Recorder, Error>) -> Result<(Vec<String>, Vec<String>), String> {
    result.as_ref().map(|read| (read.documents.clone(), read.notes.clone())).map_err(headline)
}

/// Reads the bytes whole, and checks that other chunk sizes and thread counts agree.
#[track_caller]
pub fn read_bytes(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Recorder, Error> {
    let whole = read_once(&bytes, options);
    for (chunk_bytes, threads) in [(1, 1), (7, 2), (64, 3), (1 << 16, 2)] {
        assert_eq!(
            outcome(&read_once(&bytes, &split(options, chunk_bytes, threads))),
            outcome(&whole),
            "chunks of {chunk_bytes} on {threads} threads: {:?}",
            String::from_utf8_lossy(bytes.as_ref()),
        );
    }
    whole
}

#[track_caller]
pub fn events(bytes: impl AsRef<[u8]>, options: &Options) -> String {
    match read_bytes(&bytes, options) {
        Ok(read) => read.documents.join(" | "),
        Err(error) => panic!("{:?} is refused: {error}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
pub fn assert_says(result: Result<Recorder, Error>, parts: &[&str]) {
    match result {
        Ok(read) => panic!("expected an error with {parts:?}, read {:.200?}", read.documents),
        Err(error) => {
            assert!(
                parts.iter().all(|part| error.to_string().contains(part)),
                "{parts:?} in: {error}"
            );
        }
    }
}

pub fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}
