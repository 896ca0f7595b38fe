use vertq::{
    Answer, Database, Format, LoadOptions, Query, QueryOptions, Rule, Source, Table, Writer,
};

pub fn json_lines(answer: &Answer) -> String {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, Format::JsonLines, answer.schema().clone()).unwrap();
    answer.batches().iter().for_each(|batch| writer.write(batch).unwrap());
    writer.finish().unwrap();
    String::from_utf8(out).unwrap()
}

pub fn table_lines(table: &Table) -> String {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, Format::JsonLines, table.schema().clone()).unwrap();
    table.batches().for_each(|batch| writer.write(&batch.unwrap()).unwrap());
    writer.finish().unwrap();
    String::from_utf8(out).unwrap()
}

/// As [`rows`], for one of the database's tables.
#[track_caller]
pub fn table_rows(database: &Database, name: &str) -> Vec<String> {
    let table = database.tables().unwrap().into_iter().find(|table| table.name() == name);
    table_lines(&table.expect(name)).lines().map(|line| line.replace('"', "'")).collect()
}

/// `declarations` is TOML or an XSD.
pub fn declared(
    sources: impl IntoIterator<Item = Source>,
    declarations: &str,
) -> vertq::Result<Database> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, declarations).unwrap();
    Database::open_with(sources, &LoadOptions::new().semantics(file.path()))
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

/// The twig as the last rule left it.
pub fn last_rewrite(plan: &str) -> String {
    let (rewrites, _) = plan.split_once("\n\nPlan\n").unwrap();
    rewrites.rsplit("\n\n").next().unwrap().to_owned()
}

/// All rules, none, thresholds that reach every parallel path, and each rule left out.
pub fn rule_settings() -> Vec<QueryOptions> {
    let none =
        Rule::ALL.iter().fold(QueryOptions::new(), |options, &rule| options.without_rule(rule));
    let each = Rule::ALL.iter().map(|&rule| QueryOptions::new().without_rule(rule));
    let tiny = QueryOptions::new().tiny_thresholds();
    [QueryOptions::new(), none, tiny.clone(), tiny].into_iter().chain(each).collect()
}
