//! `vertq xquery`

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use vertq::{Answer, Sequence, XQuery};

use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::input::InputArgs;
use crate::output::{Output, OutputArgs, with_items};
use crate::query_options::QueryArgs;
use crate::stats::StatsArgs;

const EXAMPLES: &str = "\
Examples:
  vertq xquery 'for $b in //book order by $b/title return <t>{ $b/title/text() }</t>' books.xml
  vertq xquery '//book ! map { \"title\": title, \"authors\": author }' books.xml -o books.parquet
  vertq xquery --file report.xq books.xml --param year=2005 -o report.xml
  vertq xquery 'json-doc(\"data.json\")?*' -f items

With -f xml, items are written as the query's `output:` options say. With -f items, each is a line
of JSON with its type. The other formats make a table, in which a map is a row.";

/// Run an XQuery 3.1 query, for XML, a table or a file format
#[derive(Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("sources", |sources| sources.required(false)),
    mut_arg("form", with_items),
    mut_arg("output", |output| output.help("Write to FILE, which is replaced only by a complete answer")),
)]
pub(crate) struct XQueryCommand {
    /// The query
    #[arg(required_unless_present = "file", allow_negative_numbers = true)]
    query: Option<String>,

    /// Read the query from FILE, beside which it finds its modules and other files
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    options: QueryArgs,

    #[command(flatten)]
    stats: StatsArgs,
}

/// A result that is ready to be written.
enum Finished {
    Text(Vec<u8>),
    Table(Answer),
}

impl XQueryCommand {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        let mut input = self.input.clone();
        if self.file.is_some() {
            // With no query on the command line, what stands in its place is the first source.
            input.sources.splice(0..0, self.query.iter().map(PathBuf::from));
        }
        // A mistake in either should not cost a load.
        let query = self.parse()?;
        let read: Vec<_> = input.sources.iter().chain(&self.file).cloned().collect();
        let output = self.output.resolve_xquery(&read, vertq::bindings::sets_output(&query))?;

        let options = self.options.resolve(&input).local_access(true);
        let started = Instant::now();
        let database = input.open(console)?;
        let load = started.elapsed();

        if !self.stats.is_wanted() {
            let items = ManuallyDrop::new(database.evaluate(&query, &options)?);
            if output.is_table() {
                return output.write_answer(&items.to_answer()?, console);
            }
            output.write_text(|out| write_text(&items, &output, out))?;
            console.notes(&items.notes());
            return Ok(());
        }

        // Constructed XML is only a template until it is written, so the time includes that.
        let ((items, finished), runs) = self.stats.timed(|| {
            let (items, mut text) = (database.evaluate(&self.parse()?, &options)?, Vec::new());
            let finished = match output.is_table() {
                true => Finished::Table(items.to_answer()?),
                false => write_text(&items, &output, &mut text).map(|()| Finished::Text(text))?,
            };
            Ok::<_, Failure>((items, finished))
        })?;
        match finished {
            Finished::Table(answer) => output.write_answer(&answer, console)?,
            Finished::Text(text) => {
                output.write_text(|out| {
                    out.write_all(&text).map_err(|it| vertq::Error::output("", it))
                })?;
                console.notes(&items.notes());
            }
        }
        self.stats.report(&database, load, runs, items.len());
        Ok(())
    }

    fn parse(&self) -> vertq::Result<XQuery> {
        match &self.file {
            Some(file) => XQuery::read(file),
            None => XQuery::parse(self.query.as_deref().unwrap_or_default()),
        }
    }
}

fn write_text(items: &Sequence, output: &Output, out: &mut dyn Write) -> vertq::Result<()> {
    if output.is_xml() { items.serialize(out) } else { items.write_items(out) }
}
