//! `vertq explain`

use clap::Args;
use vertq::Query;

use crate::console::{self, Console};
use crate::failure::Result;
use crate::input::InputArgs;
use crate::query_options::QueryArgs;

const EXAMPLES: &str = "\
Examples:
  vertq explain '//book[price < 50]/title' books.xml
  vertq explain '//book[year = $y]/title' books.xml --param y=2005";

/// Run a query and show its twig before and after each rewrite, with rows and time per step
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct ExplainCommand {
    /// The query
    query: String,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    options: QueryArgs,
}

impl ExplainCommand {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        let query = Query::parse(&self.query)?;
        let database = self.input.open(console)?;
        console::print(&database.explain(&query, &self.options.resolve(&self.input))?)
    }
}
