//! A query, or a batch of them. What parses runs on two small documents, with and without the
//! rewrite rules, which must not change the answer.

#![no_main]

use std::error::Error;
use std::sync::LazyLock;

use vertq::{Database, Format, Query, QueryOptions, Rule, Writer};

const DOCUMENTS: &str = "<r xmlns:p='urn:p'><!--c--><?i d?>
    <a id='x' k='1'><n>007</n><v>1.5</v><v>-2</v><d>2020-02-29</d><a id='y'><n> é </n></a></a>
    <a id='z' k='9223372036854775807'><n>A <b>b</b>c</n><v/><p:v>3e2</p:v></a>
    <b to='x'>true</b></r><r><b to='z'>false</b></r>";

static DATABASE: LazyLock<Database> =
    LazyLock::new(|| Database::from_bytes("in.xml", DOCUMENTS).unwrap());

fn rows(query: &Query, options: &QueryOptions, format: Format) -> Result<Vec<u8>, Box<dyn Error>> {
    let answer = DATABASE.run(query, options)?;
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, format, answer.schema().clone())?;
    answer.batches().iter().try_for_each(|batch| writer.write(batch))?;
    writer.finish()?;
    Ok(out)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let queries = match Query::parse(text) {
        Ok(query) => vec![(String::new(), query)],
        Err(_) => Query::parse_batch("batch", text).unwrap_or_default(),
    };
    let format = [Format::JsonLines, Format::Csv, Format::Xml, Format::Table][text.len() % 4];
    let options = QueryOptions::new().threads(1).param("t", 1).strict(text.len() % 5 == 0);
    let plain = Rule::ALL.iter().fold(options.clone(), |options, rule| options.without_rule(*rule));
    for (_, query) in queries {
        if let Ok(rewritten) = rows(&query, &options, format)
            && let Ok(unchanged) = rows(&query, &plain, format)
        {
            assert_eq!(
                String::from_utf8(rewritten).unwrap(),
                String::from_utf8(unchanged).unwrap()
            );
        }
    }
});
