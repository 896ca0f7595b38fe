//! Where rows go and in which format, settled before anything is loaded.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args};
use vertq::arrow::array::RecordBatch;
use vertq::arrow::schema::SchemaRef;
use vertq::{Answer, Delimiter, Format, Writer};

use crate::console::{Console, STANDARD_OUTPUT};
use crate::failure::{Failure, Result};
use crate::interrupt;

#[derive(Args)]
pub(crate) struct OutputArgs {
    /// The format [default: from the extension of -o; table on a terminal; else csv]
    #[arg(short, long = "format", value_name = "FORMAT", value_parser = form(&[]), help_heading = "Output")]
    form: Option<Form>,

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

/// A format of rows, or `None` for the items of an XQuery.
#[derive(Clone, Copy)]
struct Form(Option<Format>);

fn form(more: &'static [&'static str]) -> impl TypedValueParser<Value = Form> {
    let formats = ["table", "csv", "tsv", "jsonl", "json", "xml", "arrow", "parquet"];
    PossibleValuesParser::new(formats.iter().chain(more)).map(|name| Form(name.parse().ok()))
}

/// `-f` as an XQuery takes it.
pub(crate) fn with_items(format: Arg) -> Arg {
    format
        .value_parser(form(&["items"]))
        .help("The format [default: from the extension of -o; else xml]")
}

impl OutputArgs {
    fn format(&self) -> Option<Format> {
        self.form?.0
    }

    /// For a batch: one file for each name, in the folder that `-o` gives.
    pub(crate) fn resolve_files<'n>(
        &self,
        names: impl Iterator<Item = &'n str>,
        sources: &[PathBuf],
    ) -> Result<Vec<Output>> {
        let usage = || Failure::Usage("--file needs -o DIR, the folder for the answers".to_owned());
        let folder =
            self.output.as_ref().filter(|path| *path != Path::new("-")).ok_or_else(usage)?;
        let format = self.format().unwrap_or(Format::Csv);
        self.csv.check(format)?;
        std::fs::create_dir_all(folder)
            .map_err(|error| Failure::writing(folder.display(), &error))?;
        let output = |name| {
            let file = folder.join(format!("{name}.{}", format.extension()));
            check_destination(&file, sources)?;
            Ok(Output { file: Some(file), format, is_items: false, csv: self.csv })
        };
        names.map(output).collect()
    }

    /// The file, the format that `-f` or its name asks for, and whether a person is reading.
    fn destination(&self, sources: &[PathBuf]) -> Result<(Option<PathBuf>, Option<Format>, bool)> {
        let file = self.output.clone().filter(|path| path != Path::new("-"));
        if let Some(path) = &file {
            check_destination(path, sources)?;
        }
        let on_terminal = file.is_none() && io::stdout().is_terminal();
        let chosen = self.format().or_else(|| Format::from_extension(file.as_ref()?));
        if on_terminal && matches!(chosen, Some(Format::Arrow | Format::Parquet)) {
            let message = "this format is binary; use -o FILE, or redirect the output";
            return Err(Failure::Usage(message.to_owned()));
        }
        Ok((file, chosen, on_terminal))
    }

    /// A query that `sets_output` options says itself what its file holds, whatever the extension.
    pub(crate) fn resolve_xquery(&self, sources: &[PathBuf], sets_output: bool) -> Result<Output> {
        let (file, chosen, _) = self.destination(sources)?;
        let is_items = matches!(self.form, Some(Form(None)));
        let chosen = chosen.filter(|_| !is_items && (self.form.is_some() || !sets_output));
        let format = chosen.unwrap_or(Format::Xml);
        self.csv.check(format)?;
        Ok(Output { file, format, is_items, csv: self.csv })
    }

    pub(crate) fn resolve(&self, sources: &[PathBuf], console: &Console) -> Result<Output> {
        let (file, chosen, on_terminal) = self.destination(sources)?;
        if let (None, Some(extension)) = (chosen, file.as_deref().and_then(Path::extension)) {
            let extension = extension.display();
            console.notes(&[format!("`.{extension}` names no format, so this is CSV; see -f")]);
        }
        let is_for_reading = on_terminal && !self.csv.shapes_a_file();
        let format = chosen.unwrap_or(if is_for_reading { Format::Table } else { Format::Csv });
        self.csv.check(format)?;
        Ok(Output { file, format, is_items: false, csv: self.csv })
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
    is_items: bool,
    csv: CsvArgs,
}

impl Output {
    pub(crate) fn is_xml(&self) -> bool {
        self.format == Format::Xml && !self.is_items
    }

    /// Whether the items of an XQuery are to become rows.
    pub(crate) fn is_table(&self) -> bool {
        self.format != Format::Xml
    }

    /// Writes all rows, and prints the notes.
    pub(crate) fn write_answer(&self, answer: &Answer, console: &Console) -> Result<()> {
        let mut batches = answer.batches().iter().cloned();
        let writer_notes = self.write(answer.schema().clone(), || Ok(batches.next()))?;
        console.notes(answer.notes());
        console.notes(&writer_notes);
        Ok(())
    }

    /// Lets `write` fill the file, or standard output.
    pub(crate) fn write_text(
        &self,
        write: impl FnOnce(&mut dyn Write) -> vertq::Result<()>,
    ) -> Result<()> {
        let signals = self.uses_temporary_file().then(interrupt::defer);
        let (mut out, pending): (Box<dyn Write>, _) = match &self.file {
            Some(path) => {
                let (file, pending) =
                    vertq::bindings::create(path).map_err(|it| self.failed(&it))?;
                (Box::new(file), pending)
            }
            None => (Box::new(io::stdout().lock()), None),
        };
        let written = write(&mut Interruptible { out: &mut out, signals: signals.as_ref() });
        signals.as_ref().map_or(Ok(()), interrupt::Deferral::check)?;
        written.map_err(|error| {
            match std::error::Error::source(&error).and_then(|it| it.downcast_ref()) {
                Some(cause) => self.failed(cause),
                None => error.into(),
            }
        })?;
        out.flush()
            .and_then(|()| pending.map_or(Ok(()), |it| it.commit()))
            .map_err(|it| self.failed(&it))
    }

    fn failed(&self, error: &io::Error) -> Failure {
        match &self.file {
            Some(path) => Failure::writing(path.display(), error),
            None => Failure::writing(STANDARD_OUTPUT, error),
        }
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
        let failed = |error: io::Error| self.failed(&error);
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

/// Fails once a deferred signal has arrived.
struct Interruptible<'a> {
    out: &'a mut dyn Write,
    signals: Option<&'a interrupt::Deferral>,
}

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.signals.map(interrupt::Deferral::check) {
            Some(Err(_)) => Err(io::Error::other("interrupted")),
            _ => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
