//! The schema and the tables do not depend on how the nodes are split into blocks and segments.

use arrow_array::RecordBatch;
use vertq_reference::random_documents;
use vertq_store::into_memory;

use crate::{Database, LoadOptions, Source};

fn everything(database: &Database) -> (String, Vec<(String, Vec<RecordBatch>)>) {
    let tables = database.tables().unwrap().into_iter();
    let tables =
        tables.map(|own| (own.name().to_owned(), own.batches().map(Result::unwrap).collect()));
    (database.schema().unwrap().to_json(), tables.collect())
}

#[test]
fn blocks_and_segments_change_nothing() {
    for seed in 0..30 {
        let documents = random_documents(seed);
        let sources = || documents.iter().map(|(name, xml)| Source::bytes(name, xml.as_str()));
        let whole = Database::open_with(sources(), &LoadOptions::new()).unwrap();
        let options = LoadOptions::new().block_nodes(3 + seed as u32);
        let segments = sources().flat_map(|one| into_memory(vec![one], &options, None).unwrap().0);
        let split = Database::from_segments(segments.collect());
        let (split, whole) = (everything(&split), everything(&whole));
        assert_eq!(split.0, whole.0, "seed {seed}");
        assert_eq!(split.1, whole.1, "seed {seed}");
    }
}
