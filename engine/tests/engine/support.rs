use vertq::{Answer, Database, Format, Query, QueryOptions, Writer};

pub fn json_lines(answer: &Answer) -> String {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, Format::JsonLines, answer.schema().clone()).unwrap();
    answer.batches().iter().for_each(|batch| writer.write(batch).unwrap());
    writer.finish().unwrap();
    String::from_utf8(out).unwrap()
}

pub fn sample(name: &str) -> Database {
    Database::open(format!("{}/../bench-data/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn document(xml: &str) -> Database {
    Database::from_bytes("test.xml", xml).unwrap()
}

/// Each row's JSON, with `'` for `"` so that tests can quote it.
#[track_caller]
pub fn rows(database: &Database, query: &str) -> Vec<String> {
    let answer = database.query(query).unwrap_or_else(|error| panic!("{error}"));
    json_lines(&answer).lines().map(|line| line.replace('"', "'")).collect()
}

#[track_caller]
pub fn plan(database: &Database, query: &str) -> String {
    database.explain(&Query::parse(query).unwrap(), &QueryOptions::new()).unwrap()
}

#[track_caller]
pub fn refusal(database: &Database, query: &str) -> String {
    database.query(query).expect_err(query).to_string()
}
