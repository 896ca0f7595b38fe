//! The sources of a command, and the options for reading them.

use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use vertq::{Database, LoadOptions, Query};

use crate::console::{self, Console};
use crate::failure::{Failure, Result};
use crate::size::size;

#[derive(Args, Clone)]
pub(crate) struct InputArgs {
    /// An XML file (compressed or not), archive, folder, glob, URL or store, or - for standard input
    #[arg(value_name = "SOURCE", required = true)]
    pub(crate) sources: Vec<PathBuf>,

    /// Follow XML 1.0 and XPath 1.0 exactly
    #[arg(long)]
    pub(crate) strict: bool,

    /// Use N threads; the answer is the same for any N [default: all cores]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,

    /// Bind a prefix, in a query and wherever the input does not declare it (repeatable)
    #[arg(long = "ns", value_name = "PREFIX=URI", value_parser = binding)]
    pub(crate) namespaces: Vec<(String, String)>,

    /// Read the external DTD from FILE
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    dtd: Option<PathBuf>,

    /// Do not read the DTD
    #[arg(long, conflicts_with = "dtd", help_heading = "Input")]
    no_dtd: bool,

    /// Decode the input as NAME, such as windows-1252
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    encoding: Option<String>,

    /// Repair bad characters and skip broken documents, with a note
    #[arg(long, help_heading = "Input")]
    recover: bool,

    /// Leave out each record that is not well-formed, with a note on how many and where
    #[arg(long, help_heading = "Input")]
    skip_bad_records: bool,

    /// Read only about the first SIZE of the unpacked XML, such as 50MB; the answer is then partial
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Input")]
    sample: Option<u64>,

    /// Hold about SIZE of the XML in memory and the rest in temporary files, and refuse a step of a
    /// query that needs more [default: 256MB of the XML; a query may use all that is free]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Input")]
    pub(crate) memory: Option<u64>,

    /// Make temporary files in DIR [default: the system's, such as $TMPDIR]
    #[arg(long, value_name = "DIR", help_heading = "Input")]
    temp_dir: Option<PathBuf>,

    /// Read declared objects, keys, relationships, references and types from a TOML file or an XSD
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    semantics: Option<PathBuf>,
}

pub(crate) fn binding(text: &str) -> std::result::Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("expected a name, then `=`, then a value"),
    }
}

impl InputArgs {
    pub(crate) fn require_sources(&self) -> Result<()> {
        let usage = || Failure::Usage("give at least one <SOURCE>; see --help".to_owned());
        self.sources.first().map(drop).ok_or_else(usage)
    }

    /// Loads the sources and prints their notes.
    ///
    /// The database is never dropped: exiting frees it far sooner.
    pub(crate) fn open(&self, console: &Console) -> Result<ManuallyDrop<Database>> {
        self.load(console, |options| Database::open_with(&self.sources, &options))
    }

    /// As [`Self::open`], keeping only what these queries can reach.
    pub(crate) fn open_for<'q>(
        &self,
        queries: impl IntoIterator<Item = &'q Query>,
        console: &Console,
    ) -> Result<ManuallyDrop<Database>> {
        self.load(console, |options| vertq::bindings::open_for(queries, &self.sources, &options))
    }

    fn load(
        &self,
        console: &Console,
        open: impl FnOnce(LoadOptions) -> vertq::Result<Database>,
    ) -> Result<ManuallyDrop<Database>> {
        let database = ManuallyDrop::new(self.with_progress(console, open)?);
        console.notes(database.notes());
        Ok(database)
    }

    /// Runs `load` with these options, and a progress bar if a person is watching.
    pub(crate) fn with_progress<T>(
        &self,
        console: &Console,
        load: impl FnOnce(LoadOptions) -> T,
    ) -> T {
        let mut options = self.load_options();
        let bar = console.progress_bar();
        if let Some(bar) = bar.clone() {
            options =
                options.progress(move |done, total| console::show_progress(&bar, done, total));
        }
        let outcome = load(options);
        if let Some(bar) = bar {
            bar.finish_and_clear();
        }
        outcome
    }

    fn load_options(&self) -> LoadOptions {
        let mut options = LoadOptions::new()
            .strict(self.strict)
            .recover(self.recover)
            .skip_bad_records(self.skip_bad_records)
            .no_dtd(self.no_dtd);
        for (prefix, uri) in &self.namespaces {
            options = options.namespace(prefix, uri);
        }
        if let Some(path) = &self.dtd {
            options = options.dtd(path);
        }
        if let Some(name) = &self.encoding {
            options = options.encoding(name);
        }
        if let Some(path) = &self.semantics {
            options = options.semantics(path);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads.get());
        }
        options = self.memory.into_iter().fold(options, LoadOptions::memory);
        options = self.temp_dir.iter().fold(options, LoadOptions::temp_dir);
        self.sample.into_iter().fold(options, LoadOptions::sample)
    }
}
