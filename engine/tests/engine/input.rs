//! XML as people have it, from the bytes to the rows.

mod forms;
mod large;
mod long_queries;
mod values;

use vertq::{Database, LoadOptions, Source};

use crate::support::json_lines;

fn load(xml: impl Into<Vec<u8>>) -> Database {
    Database::from_bytes("in.xml", xml).unwrap()
}

fn load_all(files: &[&str], options: &LoadOptions) -> vertq::Result<Database> {
    let named = |(index, xml): (usize, &&str)| Source::bytes(format!("{index}.xml"), *xml);
    Database::open_with(files.iter().enumerate().map(named), options)
}

/// The rows as JSON, with single quotes and with a space between two rows.
#[track_caller]
fn rows(db: &Database, query: &str) -> String {
    json_lines(&db.query(query).unwrap()).trim_end().replace('\n', " ").replace('"', "'")
}
