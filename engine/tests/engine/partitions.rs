//! A collection in partitions, as Spark reads it, against one load of it all.

use std::sync::Arc;

use vertq::arrow::schema::{DataType, Field, Schema, SchemaRef};
use vertq::bindings::{self, Facts, Typing};
use vertq::{Database, Format, LoadOptions, Query, QueryOptions, Result, Source, Writer};
use vertq_reference::{Family, random_documents, random_query};

use crate::support::{document, json_lines};

fn open(documents: &[(&str, &str)]) -> Database {
    let sources = documents.iter().map(|(name, xml)| Source::bytes(*name, *xml));
    Database::open_with(sources, &LoadOptions::new()).unwrap()
}

fn pooled(parts: &[Database], query: &Query, options: &QueryOptions) -> Result<Typing> {
    bindings::schema(query, options, Typing::Facts(Arc::default()))?;
    let mut facts = Facts::default();
    for part in parts {
        facts.merge(Facts::from_json(&bindings::survey(part, query, options)?.to_json())?);
    }
    Ok(Typing::Facts(facts.into()))
}

/// The schema, and the rows of all parts as JSON, which must fit it.
fn read(
    parts: &[Database],
    query: &Query,
    options: &QueryOptions,
    typing: Typing,
) -> Result<(SchemaRef, String)> {
    let (schema, mut out) = (bindings::schema(query, options, typing.clone())?, Vec::new());
    let mut writer = Writer::new(&mut out, Format::JsonLines, schema.clone()).unwrap();
    for part in parts {
        let mut stream = bindings::rows(part, query, options, typing.clone())?;
        assert_eq!(stream.schema(), schema);
        while let Some(batch) = stream.next_batch()? {
            writer.write(&batch).unwrap();
        }
    }
    writer.finish().unwrap();
    Ok((schema, String::from_utf8(out).unwrap()))
}

/// Whether the query can be split. If so, the columns and rows must be those of one load.
#[track_caller]
fn agrees(documents: &[(&str, &str)], text: &str, strict: bool) -> bool {
    let (query, options) = (Query::parse(text).unwrap(), QueryOptions::new().strict(strict));
    let parts: Vec<_> = documents.chunks(1).map(open).collect();
    let typing = match pooled(&parts, &query, &options) {
        Err(error) if error.to_string().contains("partition") => return false,
        typing => typing.unwrap(),
    };
    let whole = open(documents).run(&query, &options).unwrap();
    let (schema, rows) = read(&parts, &query, &options, typing).unwrap();
    // Times are text in partitions, which a test of its own shows.
    if !format!("{:?}", whole.schema()).contains("Time") {
        assert_eq!(&schema, whole.schema(), "{text}\n{documents:?}");
        assert_eq!(rows, json_lines(&whole), "{text}\n{documents:?}");
    }
    true
}

#[test]
fn random_queries_agree_or_are_refused() {
    let seeds = std::env::var("VERTQ_SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    let mut split = 0;
    for seed in 0..seeds {
        let mut owned = random_documents(seed);
        owned.extend(random_documents(seed + 10_000).into_iter().map(|(n, xml)| (n + "2", xml)));
        let documents: Vec<_> = owned.iter().map(|(name, xml)| (&**name, &**xml)).collect();
        let random = |family, number| random_query(family, &documents, seed * 12 + number);
        let blocks = (0..12).map(|number| random(Family::Blocks, number));
        let paths = (0..6).map(|number| random(Family::Paths, number));
        let stars = ["/* { * }", "/*/* { * }", "/*/*/* { * }"].map(str::to_owned);
        split += blocks.chain(paths).chain(stars).filter(|q| agrees(&documents, q, false)).count();
    }
    assert!(split as u64 > seeds * 8, "only {split} were split");
}

#[test]
fn any_two_shapes_of_a_row_agree() {
    let rows = [
        "",
        "<b/>",
        "<b>7</b>",
        "<b x='1'>a<!-- -->b</b>",
        "<b><x>1.50</x></b>",
        "<b><x>007</x><x>8</x></b>",
        "<b><y>2020-01-01</y><x k='1'>2</x></b>",
        "<b><x><z>1</z><z>2</z></x></b>",
        "<b>1<x>a <i>b</i></x><text>2</text></b>",
        "<b><b><b>1</b></b><x xmlns='urn:n'>3</x></b>",
        "<b xmlns='urn:n'><x>4.5</x><y xmlns=''>5</y></b>",
    ];
    let queries = [
        "//b { * }",
        "/r/b { x?, * }",
        "/r/b { @x?, * }",
        "/r { b? { * } }",
        "/r/b { x?, n: max(x), m: sum(x) * 2, k: count(distinct x), v: x[@k = '1']? }",
    ];
    for first in rows.map(|row| format!("<r>{row}</r>")) {
        for second in rows.map(|row| format!("<r>{row}</r>")) {
            let documents = [("1", &*first), ("2", &*second)];
            assert!(queries.iter().all(|query| agrees(&documents, query, false)));
            assert!(agrees(&documents, queries[0], true));
        }
    }
}

#[test]
fn times_and_nanoseconds_stay_as_written() {
    let parts = [document("<r t='09:30:00.50' s='2020-01-01T00:00:00.000000001+01:00'/>")];
    let (query, options) = (Query::parse("/r { * }").unwrap(), QueryOptions::new());
    let typing = pooled(&parts, &query, &options).unwrap();
    assert_eq!(
        read(&parts, &query, &options, typing).unwrap().1,
        "{\"t\":\"09:30:00.50\",\"s\":\"2020-01-01T00:00:00.000000001+01:00\"}\n"
    );
}

#[test]
fn what_needs_all_documents_is_refused_with_advice() {
    for (query, advice) in [
        (
            "//b group by x return { count(), sum(y) }",
            "read `//b { x?, y? }` and use the DataFrame's `groupBy`",
        ),
        ("//b aggregate { count() }", "`agg`"),
        ("count(//b)", "`count`"),
        ("//b join //c as $c on x = $c/x { x }", "two DataFrames"),
        ("distinct //b", "DataFrame's `distinct`"),
        ("//b { x } order by x", "`orderBy`"),
        ("//b limit 3", "DataFrame's `limit`"),
        ("(//b)[1]/x | //c", "this position"),
        ("id(//b/@to)", "`id(.)`"),
        ("//b[x = doc('c.xml')//x]", "DataFrame of its own"),
        ("//p:b", r#".option("namespaces", '{"p": "URI"}')"#),
    ] {
        let typing = Typing::Facts(Arc::default());
        let refused = bindings::schema(&Query::parse(query).unwrap(), &QueryOptions::new(), typing);
        let message = refused.expect_err(query).to_string();
        assert!(message.contains(advice), "{message}");
    }
}

fn fields(columns: &[(&str, DataType)]) -> Vec<Field> {
    columns.iter().map(|(name, of)| Field::new(*name, of.clone(), true)).collect()
}

fn given(xml: &[&str], query: &str, columns: &[(&str, DataType)]) -> Result<String> {
    let parts: Vec<_> = xml.iter().map(|xml| document(xml)).collect();
    let typing = Typing::Schema(Schema::new(fields(columns)).into());
    Ok(read(&parts, &Query::parse(query)?, &QueryOptions::new(), typing)?.1.replace('"', "'"))
}

#[test]
fn a_given_schema_sets_order_types_and_shapes() {
    let columns = [
        ("y", DataType::new_list(DataType::Decimal128(9, 3), true)),
        ("x", DataType::Utf8),
        ("n", DataType::Int32),
    ];
    let rows =
        given(&["<b><x>1.50</x><y>2</y></b>", "<b/>"], "/b { x?, y?, n: count(*) }", &columns);
    assert_eq!(rows.unwrap(), "{'y':[2.000],'x':'1.50','n':2}\n{'y':[],'x':null,'n':0}\n");
}

#[test]
fn a_given_schema_names_the_columns_of_a_star() {
    use DataType::{Int64, Struct, Utf8};
    let columns = [
        ("@x", Int64),
        ("x", Struct(fields(&[("unit", Utf8), ("text", Int64)]).into())),
        ("t", Utf8),
        ("t_xml", Utf8),
        ("text", Utf8),
    ];
    let parts = ["<b x='1'><x>2</x><other/></b>", "<b>c<x unit='m'>3</x><t>a<i>b</i></t></b>"];
    assert_eq!(
        given(&parts, "/b { * }", &columns).unwrap(),
        "{'@x':1,'x':{'unit':null,'text':2},'t':null,'t_xml':null,'text':null}\n\
         {'@x':null,'x':{'unit':'m','text':3},'t':'ab','t_xml':'<t>a<i>b</i></t>','text':'c'}\n"
    );
}

#[test]
fn what_does_not_fit_a_given_schema_is_an_error() {
    use DataType::{Binary, Decimal128, Int64, Utf8};
    let xml = ["<b><x>1.25</x><y>1</y><y>2</y></b>"];
    for (query, column, words) in [
        ("/b { x }", ("x", Int64), "'1.25' does not fit"),
        ("/b { * }", ("x", Decimal128(9, 1)), "'1.25' does not fit"),
        ("/b { y }", ("y", Int64), "several `y`"),
        ("/b { x, y }", ("x", Utf8), "no column `y`"),
        ("/b { x }", ("x", Binary), "cannot have the schema's type"),
        ("/b { x { y } }", ("x", Utf8), "cannot have the schema's type"),
    ] {
        let message = given(&xml, query, &[column]).expect_err(query).to_string();
        assert!(message.contains(words), "{message}");
    }
    let unknown = given(&xml, "/b { x }", &[("x", Utf8), ("z", Utf8)]).unwrap_err();
    assert!(unknown.to_string().contains("`z`, which no field gives"));
}

#[test]
fn computed_columns_take_their_types_from_all_partitions() {
    let documents = [
        ("a", "<r><e p='1,000' n='1' t='a b' d='2020-01-01'><w>1</w></e></r>"),
        ("b", "<r><e p='0.125' m='2.5' d='2020-01-01 12:00'><w>2</w><w>3.5</w></e></r>"),
    ];
    for field in [
        "xs:decimal(translate(@p, ',', ''))",
        "coalesce(@n, @m, 0)",
        "coalesce(@m, xs:integer(@n))",
        "tokenize(@t)",
        "w/xs:decimal(.)",
        "days-between('2019-12-31', @d)",
    ] {
        assert!(agrees(&documents, &format!("//e {{ x: {field} }}"), false), "{field}");
    }
    assert!(!agrees(&documents, "//e { row-number() }", false));
}
