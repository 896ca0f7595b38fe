//! `vertq schema`

use std::io::{self, Write};

use clap::{Args, ValueEnum};

use crate::console::{self, Console, STANDARD_OUTPUT};
use crate::failure::{Failure, Result};
use crate::input::InputArgs;

const EXAMPLES: &str = "\
Examples:
  vertq schema books.xml
  vertq schema 'dumps/*.xml.gz' -f json";

/// Show the objects, with their properties, types, counts, keys and references
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct SchemaCommand {
    #[command(flatten)]
    input: InputArgs,

    /// The format
    #[arg(short, long, value_enum, default_value_t = Layout::Tree, help_heading = "Output")]
    format: Layout,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    Tree,
    Json,
}

impl SchemaCommand {
    pub(super) fn run(&self, console: &Console) -> Result<()> {
        let schema = self.input.open(console)?.schema()?;
        match self.format {
            Layout::Tree => console::print(&schema.to_string()),
            // The console's own escapes are not JSON's.
            Layout::Json => writeln!(io::stdout(), "{}", schema.to_json())
                .map_err(|error| Failure::writing(STANDARD_OUTPUT, &error)),
        }
    }
}
