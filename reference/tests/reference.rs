use vertq_reference::{Family, Settings, difference, evaluate, random_documents, random_query};

const COMPANY: &str = include_str!("../../bench-data/samples/company.xml");
const BOOKSTORE: &str = include_str!("../../bench-data/samples/bookstore.xml");

fn run(xml: &[&str], query: &str, strict: bool) -> Result<String, String> {
    let documents: Vec<_> = xml.iter().map(|&xml| ("d.xml", xml)).collect();
    let rows = evaluate(&documents, query, &Settings { strict, ..Settings::default() })?;
    Ok(rows.iter().map(|row| row.to_string().replace('"', "'")).collect::<Vec<_>>().join(" "))
}

#[track_caller]
fn check(xml: &str, query: &str, want: &str) {
    assert_eq!(run(&[xml], query, false).unwrap(), want, "{query}");
}

#[test]
fn strict_switches_off_the_four_defaults() {
    let xml = r#"<r><s> x </s><n xmlns="urn:d">1</n></r>"#;
    for query in
        ["//s = 'x'", "boolean(//n)", "'a' < 'b'", "0.1 + 0.2 = 0.3", "'+7' = 7", "not('x' != 1)"]
    {
        assert!(run(&[xml], query, false).unwrap().ends_with(":true}"), "{query}");
        assert!(run(&[xml], query, true).unwrap().ends_with(":false}"), "{query}");
    }
}

#[test]
fn positions_count_along_the_axis() {
    let xml = "<r><n>1</n><a><n>2</n><n>3</n></a><n>4</n></r>";
    check(xml, "//n[1]", "{'n':1} {'n':2}");
    check(xml, "/r/n[last()]/preceding::n[position() < 3]", "{'n':2} {'n':3}");
    check(xml, "(//n)[3] { v: ., up: name(ancestor::*[1]) }", "{'v':3,'up':'a'}");
}

#[test]
fn a_slash_in_a_predicate_is_the_own_document() {
    let documents = ["<r><n>1</n><k>2</k></r>", "<r><n>2</n><k>2</k></r>", "<r><n>2</n></r>"];
    assert_eq!(run(&documents, "n[. = //k]", false).unwrap(), "{'n':2}");
}

#[test]
fn types_and_shapes_ignore_filters_but_not_selectors() {
    let xml = r#"<r><a><t k="n">1</t><t k="s">x</t></a><a><t k="n">2</t></a></r>"#;
    check(xml, "//a[2] { t, n: t[@k = 'n'], first: t[1] }", "{'t':['2'],'n':2,'first':'2'}");
    check(
        "<r><t>2020-01-01T01:00:00+02:00</t><t/></r>",
        "//t",
        "{'t':'2019-12-31T23:00:00Z'} {'t':null}",
    );
    check("<r><t>2021-02-29</t><t/></r>", "//t", "{'t':'2021-02-29'} {'t':''}");
}

#[test]
fn the_kinds_of_output_node_differ() {
    let ask = |field: &str, want| {
        check(COMPANY, &format!("//employee[age = 34 or age = 39] {{ age, {field} }}"), want)
    };
    ask("hobby[. = 'football']", "{'age':34,'hobby':['football']}");
    ask("all hobby[. = 'football']", "{'age':34,'hobby':['football','movie']}");
    ask("hobby[. = 'chess']?", "{'age':34,'hobby':[]} {'age':39,'hobby':['chess']}");
    ask("training[title = 'First aid'] { grade }", "{'age':39,'training':{'grade':'A'}}");
}

#[test]
fn a_step_binds_the_nearest_ancestor_that_it_matched() {
    let xml = r#"<a n="1" k=""><a n="2"><b/></a></a>"#;
    check(xml, "//a//b { a/@n }", "{'n':2}");
    check(xml, "//a[@k]//b { $a/@n }", "{'n':1}");
    assert!(run(&[xml], "//a { a/@n }", false).unwrap_err().contains("./a or $a"));
}

#[test]
fn a_left_join_keeps_unmatched_rows() {
    let xml = r#"<r><a k="1"/><a k="2"/><b k="2">y</b><b k="2">x</b></r>"#;
    let query = "//a left join //b as $b on $b/@k = @k { @k, v: $b? } order by v desc";
    check(xml, query, "{'k':2,'v':'y'} {'k':2,'v':'x'} {'k':1,'v':null}");
}

#[test]
fn groupings_nest() {
    let query =
        "PATTERN: subject[name='computer']//book GROUP BY: publisher HAVING: avg(price) > 45
        RETURN: { count(book) GROUP BY: year RETURN: { sum(quantity) } }";
    let years = "[{'year':2003,'sum(quantity)':30},{'year':2005,'sum(quantity)':35}]";
    check(
        BOOKSTORE,
        query,
        &format!("{{'publisher':'Hillside','count(book)':3,'by_year':{years}}}"),
    );
}

#[test]
fn windows_overlap_and_dirty_values_are_left_out() {
    let xml = "<r><n>-1</n><n>2</n><n>10</n><n>n/a</n></r>";
    let starts = "{'w':-2} {'w':0} {'w':2} {'w':8} {'w':10} {'w':null}";
    check(xml, "//n group by w: . window 3 step 2", starts);
    check(xml, "//n group by w: . window 5 from 1", "{'w':1} {'w':6} {'w':null}");
    check(
        xml,
        "//n aggregate { a: maxN(., 2), b: median(.), c: sum(.) }",
        "{'a':[10,2],'b':2.0,'c':11}",
    );
}

#[test]
fn bad_queries_are_errors() {
    for query in [
        "//a[",
        "//a {",
        "nope()",
        "count(1)",
        "//u:a",
        "$x",
        "//a { n, n }",
        "//a { n as int }",
        "'é",
    ] {
        assert!(run(&["<a><n>x</n></a>"], query, false).is_err(), "{query}");
    }
    assert!(run(&["<a/>"], &"(".repeat(10_000), false).is_err());
}

#[test]
fn difference_allows_only_the_spelling_of_numbers() {
    let want = [serde_json::json!({"a": 9007199254740993_i64, "b": [1.5, 2]})];
    assert_eq!(difference("{\"a\":9007199254740993,\"b\":[1.5000000000001,2.00]}\n", &want), None);
    let right = r#"{"a":9007199254740993,"b":[1.5,2]}"#;
    for wrong in [
        right.replace("993", "992"),
        right.replace("1.5", "1.50001"),
        right.replace(",2]", ",\"2\"]"),
        right.replace(",2]", "]"),
        r#"{"b":[1.5,2],"a":9007199254740993}"#.into(),
        format!("{right}\n{right}"),
        String::new(),
        "{".into(),
    ] {
        assert!(difference(&wrong, &want).is_some(), "{wrong}");
    }
}

#[test]
fn random_queries_are_valid_and_mostly_have_rows() {
    const SEEDS: u64 = 60;
    for (family, strict) in
        Family::ALL.map(|family| (family, false)).into_iter().chain([(Family::Paths, true)])
    {
        let mut with_rows = 0;
        for seed in 0..SEEDS {
            let documents = random_documents(seed);
            let xml: Vec<_> =
                documents.iter().map(|(name, xml)| (name.as_str(), xml.as_str())).collect();
            let query = random_query(family, &xml, seed);
            let rows = evaluate(&xml, &query, &Settings { strict, ..Settings::default() });
            with_rows +=
                u64::from(!rows.unwrap_or_else(|error| panic!("{query}: {error}")).is_empty());
        }
        assert!(with_rows > SEEDS / 2, "{family:?}: {with_rows}");
    }
}
