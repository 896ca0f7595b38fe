//! These lie inside the crate so that they can fail the disk and shrink the blocks.

mod changes;
mod damage;
mod faults;
mod formats;
mod same_answers;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;
use vertq::{Database, Format, Writer};
use vertq_values::Result;

use super::Store;
use super::disk::{Disk, Operation, Script};
use crate::{LoadOptions, Source};

/// A place for a store, which does not exist yet.
struct Place {
    parent: TempDir,
    path: PathBuf,
    store: Store,
}

impl Place {
    fn new() -> Self {
        let parent = tempfile::tempdir().unwrap();
        let path = parent.path().join("test.vq");
        Self { parent, store: Store::new(&path), path }
    }

    fn with(self, documents: &[(&str, &str)]) -> Self {
        self.store.load(sources(documents), &LoadOptions::new()).unwrap();
        self
    }

    fn copy_of(folder: &Path) -> Self {
        let copy = Self::new();
        for (name, bytes) in files_in(folder) {
            std::fs::create_dir_all(&copy.path).unwrap();
            std::fs::write(copy.path.join(name), bytes).unwrap();
        }
        copy
    }

    fn failing(&self, failing: Range<usize>) -> Store {
        self.on(Script { failing, ..Script::default() })
    }

    fn on(&self, script: Script) -> Store {
        Store { disk: Disk { script: Arc::new(script) }, ..self.store.clone() }
    }

    /// Options that declare these semantics.
    fn declaring(&self, toml: &str) -> LoadOptions {
        let path = self.parent.path().join("semantics.toml");
        std::fs::write(&path, toml).unwrap();
        LoadOptions::new().semantics(path)
    }

    fn files(&self) -> BTreeMap<String, Vec<u8>> {
        files_in(&self.path)
    }

    fn names(&self) -> Vec<String> {
        self.store.list().unwrap().iter().map(|each| each.name().to_owned()).collect()
    }

    fn answer(&self, query: &str) -> Result<String> {
        answer(&Database::open(&self.path)?, query)
    }

    fn export(&self, name: &str) -> Result<String> {
        let mut out = Vec::new();
        self.store.export(name, &mut out)?;
        Ok(String::from_utf8(out).unwrap())
    }
}

fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().map(Result::unwrap);
    let file = |entry: std::fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())
    };
    entries.map(file).collect()
}

fn sources(documents: &[(&str, &str)]) -> Vec<Source> {
    documents.iter().map(|(name, xml)| Source::bytes(*name, *xml)).collect()
}

/// `vertq` is built with a copy of this crate, so it takes only its own options and sources.
fn in_memory(documents: &[(&str, &str)], block_nodes: u32) -> Database {
    let sources = documents.iter().map(|(name, xml)| vertq::Source::bytes(*name, *xml));
    Database::open_with(sources, &vertq::LoadOptions::new().block_nodes(block_nodes)).unwrap()
}

/// The rows as JSON, one to a line.
fn answer(database: &Database, query: &str) -> Result<String> {
    let (answer, mut out) = (database.query(query)?, Vec::new());
    let mut writer = Writer::new(&mut out, Format::JsonLines, answer.schema().clone()).unwrap();
    answer.batches().iter().for_each(|batch| writer.write(batch).unwrap());
    writer.finish().unwrap();
    Ok(String::from_utf8(out).unwrap().replace('"', "'"))
}

/// Orders with each kind of column, mark and aid that a segment can hold.
fn orders(numbers: Range<usize>) -> String {
    let order = |n: usize| {
        let (day, colour) = (1 + n % 28, ["red", "green", "blue"][n % 3]);
        let items = format!("<item>{colour} <b>ink</b></item>").repeat(n % 3);
        format!(
            "<order id='o{n}' xmlns:x='urn:x'><!--{n}--><total>{n}.50</total>\
             <day>2024-02-{day:02}</day><x:at>08:{day:02}:00</x:at>{items}</order>\n"
        )
    };
    format!("<orders>\n{}</orders>", numbers.map(order).collect::<String>())
}
