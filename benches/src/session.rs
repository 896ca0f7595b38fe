//! What the experiments share: the cases, their documents and the budget.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use vertq::{Database, LoadOptions};
use vertq_bench_data::Kind;

use crate::data::Document;
use crate::peers::Peer;
use crate::workload::{self, Case};
use crate::{Result, about};

pub struct Session {
    pub cases: Vec<Case>,
    /// Whole XQueries, which run on XMark.
    pub xqueries: Vec<Case>,
    /// By the name that the cases give them.
    pub documents: BTreeMap<String, Document>,
    /// The size of generated documents.
    pub scale: f64,
    /// For timing one query on one engine.
    pub seconds: f64,
    /// For one run of one query on a peer.
    pub patience: f64,
    /// The least size of the `huge` experiment's document.
    pub huge_bytes: f64,
    pub python: PathBuf,
    pub basex_jar: PathBuf,
    pub peers: Vec<Peer>,
    /// The source of an earlier release.
    pub release: Option<PathBuf>,
    /// Removed when the session ends.
    pub scratch: tempfile::TempDir,
}

impl Session {
    /// Adds the cases that `wanted` accepts and makes their documents. Without `workloads`, the
    /// cases are our own. A case's file is in `data`, else beside its workload or in `../data`.
    pub fn add_cases(
        &mut self,
        workloads: &[PathBuf],
        data: Option<&Path>,
        wanted: impl Fn(&Case) -> bool,
    ) -> Result<()> {
        if workloads.is_empty() {
            for case in workload::own()?.into_iter().filter(&wanted) {
                self.documents.insert(case.data.clone(), self.document_like(case.data.parse()?)?);
                self.cases.push(case);
            }
        }
        for path in workloads {
            for case in workload::read(path)?.into_iter().filter(&wanted) {
                if !self.documents.contains_key(&case.data) {
                    let beside = path.with_file_name(&case.data);
                    let source = match data {
                        Some(folder) => folder.join(&case.data),
                        None if beside.exists() => beside,
                        None => path.with_file_name("../data").join(&case.data),
                    };
                    let document = Document::unpack(&source, self.scratch.path())?;
                    self.documents.insert(case.data.clone(), document);
                }
                if case.is_xquery { &mut self.xqueries } else { &mut self.cases }.push(case);
            }
        }
        Ok(())
    }

    /// Each document with its cases.
    pub fn files(&self) -> Vec<(&Document, Vec<&Case>)> {
        let groups = workload::by_data(&self.cases).into_iter();
        groups.map(|(data, cases)| (&self.documents[data], cases)).collect()
    }

    /// Three of [`files`](Self::files): XMark, on which some targets are set, then the largest.
    pub fn large_files(&self) -> Vec<(&Document, Vec<&Case>)> {
        let mut files = self.files();
        files.sort_by_key(|(document, _)| (document.name != "xmark", u64::MAX - document.bytes));
        files.truncate(3);
        files
    }

    /// The workload's document that is named after `kind`, or else a generated one.
    pub fn document_like(&self, kind: Kind) -> Result<Document> {
        match self.documents.values().find(|document| document.name == kind.name()) {
            Some(document) => Ok(document.clone()),
            None => Document::generate(kind, self.scale, self.scratch.path()),
        }
    }

    /// `document` with its content `copies` times over, which is written at the first call.
    pub fn enlarged(&self, document: &Document, copies: usize) -> Result<Document> {
        let place = self.documents.values().position(|other| other.path == document.path);
        let name = format!("{}.{}.x{copies}.xml", document.name, place.unwrap_or_default());
        let path = self.scratch.path().join(name);
        if !path.exists() {
            let xml = fs::read_to_string(document.self_contained(self.scratch.path())?)?;
            let file = tempfile::NamedTempFile::new_in(self.scratch.path())?;
            let out = BufWriter::with_capacity(1 << 20, &file);
            about(&document.path, crate::copies::write(&xml, copies, out))?;
            File::sync_all(&file.persist(&path)?)?;
        }
        Document::at(path, document.generated)
    }
}

/// All of it in memory, as the peers have it.
pub fn open(document: &Document) -> Result<Database> {
    Ok(Database::open_with([document.path.as_path()], &LoadOptions::new().memory(u64::MAX))?)
}
