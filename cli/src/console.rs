//! Everything meant for a person: notes, errors, progress and reports.

use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::{BAD_USAGE, FAILED, Failure, Result};

pub(crate) const STANDARD_OUTPUT: &str = "standard output";

pub(crate) struct Console {
    quiet: bool,
}

impl Console {
    pub(crate) fn new(quiet: bool) -> Self {
        Self { quiet }
    }

    pub(crate) fn notes(&self, notes: &[String]) {
        if !self.quiet {
            notes.iter().for_each(|note| say(&format!("note: {note}")));
        }
    }

    /// A bar for the bytes of a load, if a person is watching.
    pub(crate) fn progress_bar(&self) -> Option<ProgressBar> {
        (!self.quiet && io::stderr().is_terminal()).then(|| {
            ProgressBar::no_length()
                .with_style(style("loading {bytes} ({bytes_per_sec})"))
                .with_finish(ProgressFinish::AndClear)
        })
    }
}

impl Failure {
    /// Prints the message, if there is one, and returns the exit status.
    pub(crate) fn report(self) -> u8 {
        match self {
            Self::Usage(message) => {
                say(&format!("error: {message}"));
                BAD_USAGE
            }
            // No prefix, so that editors find `file:line:column` at the start of the line.
            Self::Error(message) => {
                say(&message);
                FAILED
            }
            Self::ClosedPipe => 0,
            Self::Interrupted(signal) => 128 + signal,
        }
    }
}

pub(crate) fn show_progress(bar: &ProgressBar, done: u64, total: Option<u64>) {
    if let Some(total) = total.filter(|_| bar.length() != total) {
        bar.set_style(style("loading {wide_bar} {bytes}/{total_bytes} ({bytes_per_sec}, {eta})"));
        bar.set_length(total);
    }
    bar.set_position(done);
}

fn style(template: &'static str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are valid")
}

/// Prints a message on standard error. Unlike `eprintln!`, it survives a closed pipe.
pub(crate) fn say(message: &str) {
    let _ = io::stderr().write_all(printable(message).as_bytes());
}

/// Prints a report on standard output.
pub(crate) fn print(report: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(printable(report).as_bytes())
        .and_then(|()| out.flush())
        .map_err(|error| Failure::writing(STANDARD_OUTPUT, &error))
}

/// Whole lines, in which no file name or value can move the cursor or reorder the text.
fn printable(message: &str) -> String {
    let mut text = String::with_capacity(message.len() + 1);
    for c in message.trim_end_matches('\n').chars() {
        let reorders = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if reorders || (c.is_control() && !matches!(c, '\n' | '\t')) {
            text.extend(c.escape_default());
        } else {
            text.push(c);
        }
    }
    text.push('\n');
    text
}
