//! Where rows go and in which format, settled before anything is loaded.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use vertq::arrow::array::RecordBatch;
use vertq::arrow::schema::SchemaRef;
use vertq::{Delimiter, Format, Writer};

use crate::console::{Console, STANDARD_OUTPUT};
use crate::failure::{Failure, Result};
use crate::interrupt;

#[derive(Args)]
pub(crate) struct OutputArgs {
    /// The format [default: from the extension of -o; table on a terminal; else csv]
    #[arg(short, long, value_parser = format(), help_heading = "Output")]
    format: Option<Format>,

    /// Write to FILE, which is replaced only by a complete answer; with --file, a folder
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    #[command(flatten)]
    csv: CsvArgs,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct CsvArgs {
    /// In CSV, put CHAR between fields, such as ';', '|' or tab
    #[arg(long, value_name = "CHAR", help_heading = "Output")]
    delimiter: Option<Delimiter>,

    /// Start CSV with a byte order mark, which tells Excel that it is UTF-8
    #[arg(long, help_heading = "Output")]
    bom: bool,

    /// In CSV, put no apostrophe before text that a spreadsheet would run as a formula
    #[arg(long, help_heading = "Output")]
    no_formula_guard: bool,
}

impl CsvArgs {
    fn shapes_a_file(self) -> bool {
        self.bom || self.delimiter.is_some()
    }

    pub(crate) fn check(self, format: Format) -> Result<()> {
        if self.shapes_a_file() && !matches!(format, Format::Csv | Format::Tsv) {
            return Err(Failure::Usage("--delimiter and --bom need -f csv or -f tsv".to_owned()));
        }
        Ok(())
    }

    pub(crate) fn apply(self, writer: Writer<'_>) -> Writer<'_> {
        let writer = writer.guard_formulas(!self.no_formula_guard).byte_order_mark(self.bom);
        self.delimiter.into_iter().fold(writer, Writer::delimiter)
    }
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["table", "csv", "tsv", "jsonl", "json", "xml", "arrow", "parquet"])
        .try_map(|name| name.parse::<Format>())
}

impl OutputArgs {
    /// For a batch: one file for each name, in the folder that `-o` gives.
    pub(crate) fn resolve_files<'n>(
        &self,
        names: impl Iterator<Item = &'n str>,
        sources: &[PathBuf],
    ) -> Result<Vec<Output>> {
        let usage = || Failure::Usage("--file needs -o DIR, the folder for the answers".to_owned());
        let folder =
            self.output.as_ref().filter(|path| *path != Path::new("-")).ok_or_else(usage)?;
        let format = self.format.unwrap_or(Format::Csv);
        self.csv.check(format)?;
        std::fs::create_dir_all(folder)
            .map_err(|error| Failure::writing(folder.display(), &error))?;
        let output = |name| {
            let file = folder.join(format!("{name}.{}", format.extension()));
            check_destination(&file, sources)?;
            Ok(Output { file: Some(file), format, csv: self.csv })
        };
        names.map(output).collect()
    }

    pub(crate) fn resolve(&self, sources: &[PathBuf], console: &Console) -> Result<Output> {
        let file = self.output.clone().filter(|path| path != Path::new("-"));
        if let Some(path) = &file {
            check_destination(path, sources)?;
        }
        let on_terminal = file.is_none() && io::stdout().is_terminal();
        let chosen = self.format.or_else(|| Format::from_extension(file.as_ref()?));
        if on_terminal && matches!(chosen, Some(Format::Arrow | Format::Parquet)) {
            let message = "this format is binary; use -o FILE, or redirect the output";
            return Err(Failure::Usage(message.to_owned()));
        }
        if let (None, Some(extension)) = (chosen, file.as_deref().and_then(Path::extension)) {
            let extension = extension.display();
            console.notes(&[format!("`.{extension}` names no format, so this is CSV; see -f")]);
        }
        let is_for_reading = on_terminal && !self.csv.shapes_a_file();
        let format = chosen.unwrap_or(if is_for_reading { Format::Table } else { Format::Csv });
        self.csv.check(format)?;
        Ok(Output { file, format, csv: self.csv })
    }
}

/// Catches the usual mistakes now, not after a long load.
pub(crate) fn check_destination(path: &Path, sources: &[PathBuf]) -> Result<()> {
    let refuse = |reason: &str| Err(Failure::writing(path.display(), &io::Error::other(reason)));
    if path.is_dir() {
        return refuse("it is a folder");
    }
    if path.parent().is_some_and(|folder| folder != Path::new("") && !folder.is_dir()) {
        return refuse("its folder does not exist");
    }
    if vertq::bindings::reads(sources, path) {
        let path = path.display();
        return Err(Failure::Usage(format!("-o {path} would replace a source")));
    }
    if path.is_file() && path.parent().is_some_and(|folder| vertq::Store::new(folder).exists()) {
        return refuse("it would replace a file in a store");
    }
    Ok(())
}

pub(crate) struct Output {
    /// `None` for standard output.
    file: Option<PathBuf>,
    format: Format,
    csv: CsvArgs,
}

impl Output {
    pub(crate) fn is_xml(&self) -> bool {
        self.format == Format::Xml
    }

    /// Writes every batch that `next` gives, and returns the writer's notes.
    pub(crate) fn write(
        &self,
        schema: SchemaRef,
        mut next: impl FnMut() -> vertq::Result<Option<RecordBatch>>,
    ) -> Result<Vec<String>> {
        // Most queries that fail do so by now, and must print nothing, not even a header.
        let mut batch = next()?;
        // Declared before the writer, so that a signal takes effect after the writer's clean-up.
        let signals = self.uses_temporary_file().then(interrupt::defer);
        let check_signals = || signals.as_ref().map_or(Ok(()), interrupt::Deferral::check);
        let failed = |error: io::Error| match &self.file {
            Some(path) => Failure::writing(path.display(), &error),
            None => Failure::writing(STANDARD_OUTPUT, &error),
        };
        let writer = match &self.file {
            Some(path) => Writer::create(path, self.format, schema),
            None => Writer::new(io::stdout(), self.format, schema),
        };
        let mut writer = self.csv.apply(writer.map_err(failed)?);
        while let Some(rows) = batch {
            writer.write(&rows).map_err(failed)?;
            check_signals()?;
            batch = next()?;
        }
        check_signals()?;
        writer.finish().map_err(failed)
    }

    /// A write to a pipe or a device can block, so there Ctrl-C must act at once.
    fn uses_temporary_file(&self) -> bool {
        self.file.as_ref().is_some_and(|path| path.is_file() || !path.exists())
    }
}
