//! `vertq load`, `list`, `remove`, `export`, `check` and `compact`

use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Subcommand;
use vertq::arrow::array::{ArrayRef, Int64Array, RecordBatch, StringViewArray};
use vertq::{Store, StoredDocument};

use crate::console::{self, Console, STANDARD_OUTPUT};
use crate::failure::{Failure, Result};
use crate::input::InputArgs;
use crate::interrupt;
use crate::output::{OutputArgs, check_destination};

const LOAD_EXAMPLES: &str = "\
Examples:
  vertq load pubmed.vq baseline/
  vertq load pubmed.vq 'updates/*.xml.gz'
  vertq load pubmed.vq --semantics pubmed.toml";

#[derive(Subcommand)]
pub(crate) enum StoreCommand {
    /// Make a store, or add to one; a document replaces any of the same name
    #[command(
        after_help = LOAD_EXAMPLES,
        mut_arg("sources", |sources| sources.required(false).required_unless_present("semantics")),
    )]
    Load {
        /// The store's folder
        store: PathBuf,

        #[command(flatten)]
        input: InputArgs,
    },

    /// List a store's documents
    #[command(after_help = "Example:\n  vertq list pubmed.vq")]
    List {
        /// The store's folder
        store: PathBuf,

        #[command(flatten)]
        output: OutputArgs,
    },

    /// Remove documents from a store
    #[command(after_help = "Example:\n  vertq remove pubmed.vq update-0042.xml.gz")]
    Remove {
        /// The store's folder
        store: PathBuf,

        /// A document's name, or an end of it that no other has
        #[arg(value_name = "NAME", required = true)]
        names: Vec<String>,
    },

    /// Write a stored document as XML
    #[command(after_help = "Example:\n  vertq export pubmed.vq update-0042.xml.gz -o update.xml")]
    Export {
        /// The store's folder
        store: PathBuf,

        /// The document's name, or an end of it that no other has
        name: String,

        /// Write to FILE, which is replaced only by a complete document
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },

    /// Read all of a store, and name any file that is damaged
    #[command(after_help = "Example:\n  vertq check pubmed.vq")]
    Check {
        /// The store's folder
        store: PathBuf,
    },

    /// Merge a store's small segments
    #[command(after_help = "Example:\n  vertq compact pubmed.vq")]
    Compact {
        /// The store's folder
        store: PathBuf,
    },
}

impl StoreCommand {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        match self {
            Self::Load { store, input } => load(&Store::new(store), input, console),
            Self::List { store, output } => list(&Store::new(store), output, console),
            Self::Remove { store, names } => Ok(Store::new(store).remove(names)?),
            Self::Export { store, name, output } => {
                export(&Store::new(store), name, output.as_deref())
            }
            Self::Check { store } => {
                Store::new(store).check()?;
                console::print(&format!("{}: no damage found", store.display()))
            }
            Self::Compact { store } => Ok(Store::new(store).compact()?),
        }
    }
}

fn load(store: &Store, input: &InputArgs, console: &Console) -> Result<()> {
    // A read from a pipe can block, so there Ctrl-C acts at once, and the next writer clears up.
    let may_block = |source: &PathBuf| {
        source == Path::new("-") || source.exists() && !source.is_file() && !source.is_dir()
    };
    let notes =
        input.with_progress(console, |options| match input.sources.iter().any(may_block) {
            true => store.load(&input.sources, &options),
            false => {
                interrupt::cancelling(|cancel| store.load(&input.sources, &options.cancel(cancel)))
            }
        })?;
    console.notes(&notes);
    Ok(())
}

fn list(store: &Store, output: &OutputArgs, console: &Console) -> Result<()> {
    let (output, documents) = (output.resolve(&[], console)?, store.list()?);
    let names = StringViewArray::from_iter_values(documents.iter().map(StoredDocument::name));
    let counts = |count: fn(&StoredDocument) -> u64| -> ArrayRef {
        Arc::new(Int64Array::from_iter_values(documents.iter().map(|each| count(each) as i64)))
    };
    let columns = [
        ("name", Arc::new(names) as ArrayRef),
        ("documents", counts(StoredDocument::documents)),
        ("nodes", counts(StoredDocument::nodes)),
    ];
    let batch = RecordBatch::try_from_iter(columns).expect("the columns have one length");
    let (schema, mut batch) = (batch.schema(), Some(batch));
    console.notes(&output.write(schema, || Ok(batch.take()))?);
    Ok(())
}

fn export(store: &Store, name: &str, file: Option<&Path>) -> Result<()> {
    if let Some(path) = file.filter(|path| *path != Path::new("-")) {
        check_destination(path, &[])?;
        return Ok(store.export_to_file(name, path)?);
    }
    store.export(name, io::stdout().lock()).map_err(|error| {
        match error.source().and_then(|source| source.downcast_ref()) {
            Some(cause) => Failure::writing(STANDARD_OUTPUT, cause),
            None => error.into(),
        }
    })
}
