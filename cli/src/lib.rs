//! The `vertq` command as a function, for the executable and for other hosts to call.
//!
//! Each subcommand is one file in `commands`, built from the option groups beside it:
//! `input` loads sources, `query_options` sets up a query, and `output` writes rows.

mod batch;
mod commands;
mod console;
mod failure;
mod input;
mod interrupt;
mod output;
mod query_options;
mod size;
mod stats;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

use crate::commands::Command;
use crate::console::Console;

const EXAMPLES: &str = "\
Examples:
  vertq query '//book[price < 50]/title' books.xml
  vertq query '//book { title, year, author? }' dump.xml.gz -o books.parquet
  vertq xquery 'for $b in //book return <t>{ $b/title/text() }</t>' books.xml
  vertq explain '//book[price < 50]/title' books.xml
  vertq load books.vq dump.xml.gz && vertq query 'count(//book)' books.vq

Exit status: 0 for an answer, 1 for a bad query, input, store or output, 2 for bad usage.";

/// Query big XML, and get typed rows.
#[derive(Parser)]
#[command(name = "vertq", bin_name = "vertq", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Print no notes and no progress bar
    #[arg(short, long, global = true, display_order = 100)]
    quiet: bool,
}

/// Runs the command line `args`, the program's name first, and returns the exit status.
///
/// The caller should then exit: loaded data is left for the operating system to free.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments = match Arguments::try_parse_from(args.into_iter().map(Into::<OsString>::into)) {
        Ok(arguments) => arguments,
        Err(error) => {
            // There is nowhere to report that a message could not be printed.
            let _ = error.print();
            return if error.use_stderr() { failure::BAD_USAGE } else { 0 };
        }
    };
    match arguments.command.run(&Console::new(arguments.quiet), Arguments::command) {
        Ok(()) => 0,
        Err(failure) => failure.report(),
    }
}
