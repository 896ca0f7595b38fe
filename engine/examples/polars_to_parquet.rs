//! XML to a Polars frame, which is filtered and sorted there and saved as Parquet.
//!
//! ```sh
//! cargo run --release -p vertq --features polars --example polars_to_parquet -- \
//!     bench-data/samples/bookstore.xml books.parquet
//! ```

use std::error::Error;
use std::fs::File;

use vertq::Database;
use vertq::polars::core::prelude::*;
use vertq::polars::io::prelude::ParquetWriter;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [source, target] = &arguments[..] else {
        return Err("usage: polars_to_parquet BOOKSTORE.xml OUT.parquet".into());
    };

    let database = Database::open(source)?;
    let answer = database.query("//book { title, author?, year, price }")?;
    database.notes().iter().chain(answer.notes()).for_each(|note| eprintln!("note: {note}"));

    let books = answer.to_polars()?;
    let recent = books.filter(&books["year"].i64()?.gt_eq(2005))?;
    let mut sorted = recent.sort(["price", "title"], SortMultipleOptions::new())?;
    println!("{sorted}");

    ParquetWriter::new(File::create(target)?).finish(&mut sorted)?;
    Ok(())
}
