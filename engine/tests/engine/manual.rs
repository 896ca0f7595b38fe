//! The examples of docs/rust.md. Each is an excerpt of this file, or of a program in examples/.

use std::error::Error;

use vertq::arrow::array::cast::AsArray;
use vertq::arrow::array::types::Int64Type;
use vertq::{Cancel, Database, ErrorKind, LoadOptions, Query, QueryOptions, Store};

const BOOKSTORE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../bench-data/samples/bookstore.xml");

#[test]
fn the_examples_run() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let (path, store_path) = (BOOKSTORE, folder.path().join("shop.vq"));

    let db = Database::open(path)?;
    let answer = db.query("//book[price < 30] { title, year, author? }")?;
    assert_eq!(answer.rows(), 4);
    for batch in answer.batches() {
        let titles = batch["title"].as_string_view();
        let years = batch["year"].as_primitive::<Int64Type>();
        println!("{}, {}", titles.value(0), years.value(0));
    }

    let cheap = Query::parse("//book[price < $most]/title")?;
    assert_eq!(db.run(&cheap, &QueryOptions::new().param("most", 25))?.rows(), 2);
    assert_eq!(db.run(&cheap, &QueryOptions::new().param("most", "0 or true()"))?.rows(), 0);

    let titles = Query::parse("//book/title")?;
    assert_eq!(titles.run_on([path], &LoadOptions::new(), &QueryOptions::new())?.rows(), 12);

    let cancel = Cancel::new();
    let options = LoadOptions::new()
        .progress(|done, total| eprintln!("{done} of {total:?} bytes"))
        .cancel(cancel.clone());
    cancel.cancel(); // from any thread, at any time
    let error = Database::open_with([path], &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);

    Store::new(&store_path).load([path], &LoadOptions::new())?;
    assert_eq!(Database::open(&store_path)?.query("//book")?.rows(), 12);
    Ok(())
}

#[test]
fn the_page_shows_only_code_that_runs() {
    let unindented = |code: &str| code.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let programs = [
        include_str!("manual.rs"),
        include_str!("../../examples/polars_to_parquet.rs"),
        include_str!("../../examples/stream_to_parquet.rs"),
    ]
    .map(unindented);
    let page = unindented(include_str!("../../../docs/rust.md"));
    let blocks: Vec<_> = page.split("```").filter_map(|part| part.strip_prefix("rust\n")).collect();
    assert!(blocks.len() > 3);
    for block in blocks {
        assert!(programs.iter().any(|program| program.contains(block)), "{block}");
    }
}
