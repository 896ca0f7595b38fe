//! Any query's answer to Parquet, a few batches at a time, so that it may be larger than memory.
//!
//! ```sh
//! cargo run --release -p vertq --example stream_to_parquet -- \
//!     '//book { * }' bench-data/samples/bookstore.xml books.parquet
//! ```

use std::error::Error;

use vertq::{Database, Format, Query, QueryOptions, Writer};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [query, source, target] = &arguments[..] else {
        return Err("usage: stream_to_parquet QUERY SOURCE OUT.parquet".into());
    };

    // A mistake in the query should not cost a load.
    let query = Query::parse(query.to_str().ok_or("the query is not UTF-8")?)?;
    let database = Database::open(source)?;
    let mut stream = database.stream(&query, &QueryOptions::new())?;

    let mut writer = Writer::create(target, Format::Parquet, stream.schema())?;
    while let Some(batch) = stream.next_batch()? {
        writer.write(&batch)?;
    }
    let written = writer.finish()?;
    for note in database.notes().iter().chain(&stream.notes()).chain(&written) {
        eprintln!("note: {note}");
    }
    Ok(())
}
