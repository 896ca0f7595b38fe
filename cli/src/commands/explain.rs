//! `vertq explain`

use clap::Args;
use vertq::{Database, Query, XQuery, bindings};

use crate::console::{self, Console};
use crate::failure::Result;
use crate::input::InputArgs;
use crate::query_options::QueryArgs;

const EXAMPLES: &str = "\
Examples:
  vertq explain '//book[price < 50]/title' books.xml
  vertq explain '//book[year = $y]/title' books.xml --param y=2005
  vertq explain --no-run '//a join //b as $b on $b/@k < @k' big.xml
  vertq explain --xquery 'for $b in //book where $b/price < 50 return $b/title' books.xml";

/// Run a query and show each rewrite, the plan, and the rows and time of each step
#[derive(Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("sources", |sources| sources.required(false).required_unless_present("xquery")),
)]
pub(crate) struct ExplainCommand {
    /// The query
    query: String,

    /// The query is in XQuery
    #[arg(long)]
    xquery: bool,

    /// Show the rewrites and the plan, without running it
    #[arg(long)]
    no_run: bool,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    options: QueryArgs,
}

impl ExplainCommand {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        let options = self.options.resolve(&self.input);
        if self.xquery {
            let query = XQuery::parse(&self.query)?;
            let database = self.input.open(console)?;
            let explain =
                if self.no_run { bindings::xquery_plan } else { Database::explain_xquery };
            return console::print(&explain(&database, &query, &options.local_access(true))?);
        }
        let query = Query::parse(&self.query)?;
        let database = self.input.open(console)?;
        let explain = if self.no_run { Database::explain_plan } else { Database::explain };
        console::print(&explain(&database, &query, &options)?)
    }
}
