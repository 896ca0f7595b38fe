//! `vertq query --file`: many named queries over one load.

use std::path::Path;

use vertq::{Query, QueryOptions};

use crate::console::{self, Console};
use crate::failure::{Failure, Result};
use crate::input::InputArgs;
use crate::output::OutputArgs;

pub(crate) fn run(
    file: &Path,
    input: &InputArgs,
    output: &OutputArgs,
    options: &QueryOptions,
    console: &Console,
) -> Result<()> {
    input.require_sources()?;
    let origin = file.display().to_string();
    let text = std::fs::read_to_string(file)
        .map_err(|error| Failure::Error(format!("{origin}: cannot read: {error}")))?;
    let queries = Query::parse_batch(&origin, &text)?;
    let outputs =
        output.resolve_files(queries.iter().map(|(name, _)| name.as_str()), &input.sources)?;
    let options = options.clone().nodes_as_xml(outputs.iter().any(|output| output.is_xml()));

    let database = input.open_for(queries.iter().map(|(_, query)| query), console)?;
    let results = database.run_batch(
        queries.iter().map(|(_, query)| query),
        &options,
        |index, mut stream| {
            let written = outputs[index].write(stream.schema(), || stream.next_batch());
            Ok(written.map(|notes| [stream.notes(), notes].concat()))
        },
    );

    let mut failed = Vec::new();
    for ((name, _), result) in queries.iter().zip(results) {
        match result.map_err(Failure::from).flatten() {
            Ok(notes) => console
                .notes(&notes.iter().map(|note| format!("{name}: {note}")).collect::<Vec<_>>()),
            Err(Failure::Error(message)) => {
                console::say(&message);
                failed.push(name.as_str());
            }
            Err(other) => return Err(other),
        }
    }
    match failed.len() {
        0 => Ok(()),
        count => Err(Failure::Error(format!(
            "{count} of {} queries failed: {}",
            queries.len(),
            failed.join(", ")
        ))),
    }
}
