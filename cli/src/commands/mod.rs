//! The subcommands: one file and one variant each.

mod completions;
mod explain;
mod query;
mod schema;
mod store;
mod tables;
mod xquery;

use clap::Subcommand;

use crate::console::Console;
use crate::failure::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    Query(query::QueryCommand),
    #[command(name = "xquery")]
    XQuery(xquery::XQueryCommand),
    Explain(explain::ExplainCommand),
    Schema(schema::SchemaCommand),
    Tables(tables::TablesCommand),
    #[command(flatten)]
    Store(store::StoreCommand),
    Completions(completions::CompletionsCommand),
}

impl Command {
    /// `definition` gives the whole command line, of which this is a part.
    pub(crate) fn run(&self, console: &Console, definition: fn() -> clap::Command) -> Result<()> {
        match self {
            Self::Query(command) => command.run(console),
            Self::XQuery(command) => command.run(console),
            Self::Explain(command) => command.run(console),
            Self::Schema(command) => command.run(console),
            Self::Tables(command) => command.run(console),
            Self::Store(command) => command.run(console),
            Self::Completions(command) => command.run(definition()),
        }
    }
}
