//! `vertq query`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use vertq::Query;

use crate::batch;
use crate::console::Console;
use crate::failure::Result;
use crate::input::InputArgs;
use crate::output::OutputArgs;
use crate::query_options::QueryArgs;
use crate::stats::StatsArgs;

const EXAMPLES: &str = "\
Examples:
  vertq query '//book[price < 50]/title' books.xml
  vertq query '//book { title, year, author? }' dump.xml.gz -o books.parquet
  vertq query '//book[author = $who]/title' books.xml --param 'who=Author A'
  vertq query '//book group by year return { count(), avg(price) }' books.xml
  vertq query --file report.vq books.xml -o report -f parquet
  vertq query '//page { title }' huge.xml.bz2 --sample 50MB
  cat books.xml | vertq query '//title' - -f jsonl";

/// Answer a query, as a table or in a file format
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("sources", |sources| sources.required(false)))]
pub(crate) struct QueryCommand {
    /// The query: an XPath, which a block of fields or a grouping may follow
    #[arg(required_unless_present = "file")]
    query: Option<String>,

    /// Run the named queries in BATCH over one load, each to its own file in the folder -o
    #[arg(long, value_name = "BATCH", conflicts_with_all = ["stats", "repeat"])]
    file: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    output: OutputArgs,

    /// Turn nested groups into one table, with a `level` column
    #[arg(long, help_heading = "Output")]
    flat: bool,

    #[command(flatten)]
    options: QueryArgs,

    #[command(flatten)]
    stats: StatsArgs,
}

impl QueryCommand {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        if let Some(file) = &self.file {
            // With no query on the command line, what stands in its place is the first source.
            let mut input = self.input.clone();
            input.sources.splice(0..0, self.query.iter().map(PathBuf::from));
            let options = self.options.resolve(&input).flat(self.flat);
            return batch::run(file, &input, &self.output, &options, console);
        }
        self.input.require_sources()?;
        // A mistake in either should not cost a load.
        let output = self.output.resolve(&self.input.sources, console)?;
        let query = Query::parse(self.text())?;

        let options =
            self.options.resolve(&self.input).flat(self.flat).nodes_as_xml(output.is_xml());
        let started = Instant::now();
        let database = self.input.open_for([&query], console)?;
        let load = started.elapsed();

        if !self.stats.is_wanted() {
            let mut stream = database.stream(&query, &options)?;
            let writer_notes = output.write(stream.schema().clone(), || stream.next_batch())?;
            console.notes(&stream.notes());
            console.notes(&writer_notes);
            return Ok(());
        }

        let (answer, runs) =
            self.stats.timed(|| database.run(&Query::parse(self.text())?, &options))?;
        output.write_answer(&answer, console)?;
        self.stats.report(&database, load, runs, answer.rows());
        Ok(())
    }

    fn text(&self) -> &str {
        self.query.as_deref().unwrap_or_default()
    }
}
