//! `vertq tables`

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use vertq::{Format, Table, Writer};

use crate::console::{self, Console};
use crate::failure::{Failure, Result};
use crate::input::InputArgs;
use crate::interrupt;
use crate::output::{CsvArgs, check_destination};

const EXAMPLES: &str = "\
Examples:
  vertq tables books.xml -o tables
  vertq tables books.xml -o tables -f csv --semantics books.toml";

/// Write every object, multi-valued property and relationship as a table, linked by keys
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct TablesCommand {
    #[command(flatten)]
    input: InputArgs,

    /// Write one file for each table into DIR, which is made if it is missing
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,

    /// The format
    #[arg(short, long, value_parser = format(), default_value = "parquet", help_heading = "Output")]
    format: Format,

    #[command(flatten)]
    csv: CsvArgs,
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["parquet", "csv", "tsv", "jsonl", "json", "xml", "arrow"])
        .try_map(|name| name.parse::<Format>())
}

impl TablesCommand {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        let failed = |error| Failure::writing(self.output.display(), &error);
        self.csv.check(self.format)?;
        if self.output.exists() && !self.output.is_dir() {
            return Err(failed(io::Error::other("it is not a folder")));
        }
        let tables = self.input.open(console)?.tables()?;
        let path = |table: &Table| {
            self.output.join(format!("{}.{}", table.name(), self.format.extension()))
        };
        std::fs::create_dir_all(&self.output).map_err(failed)?;
        tables.iter().try_for_each(|table| check_destination(&path(table), &self.input.sources))?;
        let mut report = String::new();
        for table in &tables {
            let path = path(table);
            let notes = self.write(table, &path)?.into_iter();
            console.notes(
                &notes.map(|note| format!("{}: {note}", path.display())).collect::<Vec<_>>(),
            );
            report += &format!("{}\t{}\n", table.rows(), path.display());
        }
        // Printed last, so that a reader that closes the pipe cannot stop the export.
        console::print(&report)
    }

    fn write(&self, table: &Table, path: &Path) -> Result<Vec<String>> {
        // Declared before the writer, so that a signal takes effect after the writer's clean-up.
        let signals = interrupt::defer();
        let failed = |error| Failure::writing(path.display(), &error);
        let writer = Writer::create(path, self.format, table.schema().clone()).map_err(failed)?;
        let mut writer = self.csv.apply(writer);
        for batch in table.batches() {
            writer.write(&batch?).map_err(failed)?;
            signals.check()?;
        }
        writer.finish().map_err(failed)
    }
}
