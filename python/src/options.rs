//! The engine's options, from the dictionaries that `vertq/_options.py` describes.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use vertq::{LoadOptions, QueryOptions};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    strict: bool,
    recover: bool,
    skip_bad_records: bool,
    namespaces: HashMap<String, String>,
    dtd: Option<PathBuf>,
    no_dtd: bool,
    encoding: Option<String>,
    semantics: Option<PathBuf>,
    sample: Option<u64>,
    memory: Option<u64>,
    temp_dir: Option<PathBuf>,
    threads: usize,
}

impl Reading {
    pub fn options(self) -> LoadOptions {
        let mut options = LoadOptions::new()
            .strict(self.strict)
            .recover(self.recover)
            .skip_bad_records(self.skip_bad_records)
            .no_dtd(self.no_dtd)
            .threads(self.threads);
        for (prefix, uri) in self.namespaces {
            options = options.namespace(prefix, uri);
        }
        options = self.dtd.into_iter().fold(options, LoadOptions::dtd);
        options = self.encoding.into_iter().fold(options, LoadOptions::encoding);
        options = self.sample.into_iter().fold(options, LoadOptions::sample);
        options = self.memory.into_iter().fold(options, LoadOptions::memory);
        options = self.temp_dir.into_iter().fold(options, LoadOptions::temp_dir);
        self.semantics.into_iter().fold(options, LoadOptions::semantics)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Querying {
    strict: bool,
    flat: bool,
    local_access: bool,
    memory: Option<u64>,
    threads: usize,
    namespaces: HashMap<String, String>,
    params: HashMap<String, String>,
}

impl Querying {
    pub fn options(self) -> QueryOptions {
        let mut options = QueryOptions::new()
            .strict(self.strict)
            .flat(self.flat)
            .local_access(self.local_access)
            .threads(self.threads);
        for (prefix, uri) in self.namespaces {
            options = options.namespace(prefix, uri);
        }
        for (name, value) in self.params {
            options = options.param(name, value);
        }
        self.memory.into_iter().fold(options, QueryOptions::memory)
    }
}
