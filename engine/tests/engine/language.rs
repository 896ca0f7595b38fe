//! What the random tests do not reach: errors, notes, parameters, namespaces and rare types.

use vertq::{Cancel, Database, ErrorKind, LoadOptions, Query, QueryOptions, Source};

use crate::support::{document, json_lines, plan, refusal, rows, sample};

#[test]
fn a_bad_query_points_at_its_place() {
    let books = sample("bookstore.xml");
    for (query, start) in [
        ("//book[price >", "query:1:15: expected a path"),
        ("//book\n  { titel(.) }", "query:2:5: there is no function `titel`"),
        ("//book { title, title }", "query:1:17: two columns are named `title`"),
        (
            "//book group by year return { title }",
            "query:1:31: `title` is neither a key nor an aggregate",
        ),
        ("//book group by year window 2 step 0", "query:1:36: a window's step must be above zero"),
        ("//book[title = $t]", "query:1:16: `$t` has no value"),
        ("//x:book", "query:1:3: no document binds the prefix `x`"),
        ("//book[matches(title, '(')]", "query:1:23: '(' is not a valid pattern"),
        ("//book { title as int }", "query:1:10: the value 'Networks in Outline' does not fit"),
        ("//book { count() }", "query:1:10: `count()` counts the rows of a group"),
        ("//book aggregate { sum(price) as float }", "query:1:31: a total takes no `as`"),
        ("//book aggregate { n: count(), n + 1 }", "query:1:32: `n` is a column"),
        ("//book[title = 'a]", "query:1:16: this quote is never closed"),
    ] {
        assert!(refusal(&books, query).starts_with(start), "{}", refusal(&books, query));
    }
    assert!(refusal(&books, "//book[年 >]").ends_with("\n  //book[年 >]\n             ^"));
}

#[test]
fn a_name_that_is_both_a_step_and_a_child_is_refused() {
    let nested = document("<r><p n='1'><p n='2'/></p></r>");
    let message = refusal(&nested, "//p { p/@n }");
    assert!(message.contains("`./p`") && message.contains("`$p`"), "{message}");
    assert_eq!(
        rows(&nested, "//p { own: $p/@n, child: ./p/@n? }"),
        ["{'own':1,'child':2}", "{'own':2,'child':null}"]
    );
}

#[test]
fn notes_say_what_was_left_out() {
    let data = document("<r><a><n>1</n><m>x</m></a><a><n>1,5</n></a><a><n/></a></r>");
    let notes = |query| data.query(query).unwrap().notes().join("\n");
    assert!(
        notes("//a[n > 0]").contains("has 1 value in the data")
            && notes("sum(//n)").contains("'1,5'")
    );
    assert!(notes("//a { m }").contains("dropped 2 rows; write `m?`"));
    assert!(notes("//a[//m]").contains("`[.//m]` was probably meant"));
    assert!(notes("//a/@n").contains("`@n` occurs nowhere in the data; the nearest name is `n`"));
    assert_eq!(notes("//a[m = //m] { n, m? }"), "");
}

#[test]
fn notes_warn_of_what_the_rules_make_surprising() {
    let data = document(
        "<r><e><t>2024-02-02T23:30:00-02:00</t><d/><ok>false</ok><n>001</n></e>
            <e><t>2024-02-03T09:00:00Z</t><d>2024-01-01</d><n>002</n></e></r>",
    );
    for (query, wanted) in [
        ("//e[t >= '2024-02-03T00:00:00Z']/n", "for 1 value in the data the instant"),
        ("//e['2024-03-01' > d]/n", "`d` has 1 empty value"),
        ("//e[ok = true()]/n", "write `ok = 'true'`"),
        ("//e aggregate { max(n) }", "leading zeros are lost"),
        ("//e group by n return { count(//e) }", "taken again for every row"),
    ] {
        let notes = data.query(query).unwrap().notes().join("\n");
        assert!(notes.contains(wanted), "{query}: {notes}");
    }
    let plain = "//e[t >= '2024-02-01T00:00:00Z'][d > '2020-01'] aggregate { n: max(string(n)) }";
    assert_eq!(data.query(plain).unwrap().notes(), [""; 0]);
    assert_eq!(rows(&data, plain), ["{'n':'002'}"]);
}

#[test]
fn the_latest_time_equals_its_node_however_it_is_spelt() {
    for [early, late] in [
        ["2024-01-02T10:30:00+02:00", "2024-01-02T10:00:00+01:00"],
        ["2024-01-01T10:00:00.250", "2024-01-01T10:00:00.500"],
        ["2024-01-01T10:00:00.000Z", "2024-01-02T10:00:00.000Z"],
        ["09:00:00.10", "10:00:00.50"],
    ] {
        let data =
            document(&format!("<r><e n='1'><t>{late}</t></e><e n='2'><t>{early}</t></e></r>"));
        assert_eq!(rows(&data, "//e[t = max(//e/t)]/@n"), ["{'n':1}"], "{late}");
        assert_eq!(rows(&data, "//e[t = min(../e/t)]/@n"), ["{'n':2}"], "{early}");
        assert_eq!(rows(&data, "//e[t = mode(t)]/@n").len(), 2);
    }
}

/// Row by row, these would need billions of pairs.
#[test]
fn an_aggregate_that_rows_share_is_not_computed_for_each() {
    let data = document(&format!("<r>{}<e><v>9</v></e></r>", "<e><v>2</v></e>".repeat(59_999)));
    assert_eq!(rows(&data, "//e[v = max(../e/v)][count(../e) = 60000]/v"), ["{'v':9}"]);
    assert_eq!(rows(&data, "//e/v[. > avg(../../e/v)]"), ["{'v':9}"]);
    assert_eq!(
        rows(
            &data,
            "//e group by v having avg(v) < avg(//v) return { n: count(//e), s: sum(//v) }"
        ),
        [format!("{{'v':2,'n':{},'s':{}}}", 59_999 * 60_000_u64, 59_999 * 120_007_u64)]
    );
    assert_eq!(
        rows(
            &data,
            "//e group by v return { top: max(//v), low: min(../e/v), no: max(//v[. > 9]) }"
        ),
        ["{'v':2,'top':9,'low':2,'no':null}", "{'v':9,'top':9,'low':2,'no':null}"]
    );
}

#[test]
fn keywords_are_names_where_a_name_fits() {
    let words = document(
        "<r><order><all>1</all><distinct>2</distinct><as>3</as><and>4</and><group>5</group></order></r>",
    );
    assert_eq!(
        rows(
            &words,
            "order { all, distinct, a: all as text, b: all as, c: and and and, group } order by group"
        ),
        ["{'all':1,'distinct':2,'a':'1','b':3,'c':true,'group':5}"]
    );
    assert_eq!(rows(&words, "distinct"), rows(&words, "distinct distinct"));
}

#[test]
fn a_parameter_is_a_value() {
    let data = document("<r><a zip='012'>1.50</a><a zip='12'>2</a></r>");
    let run = |query, value: &str| {
        json_lines(
            &data
                .run(&Query::parse(query).unwrap(), &QueryOptions::new().param("p", value))
                .unwrap(),
        )
    };
    assert_eq!(run("//a[. = $p]/@zip", "1.5"), "{\"zip\":\"012\"}\n");
    assert_eq!(run("//a[@zip = $p]", "012"), "{\"a\":1.50}\n");
    assert_eq!(run("//a[@zip = $p]", "x' or '1'='1"), "");
    assert_eq!(run("//a[$p]", "2"), run("//a order by . desc limit $p", "1"));
}

#[test]
fn namespaces_match_by_uri_and_survive_in_xml() {
    let data = document(
        "<r xmlns='urn:d' xmlns:a='urn:x'><a:n k='&quot;&#10;'>1 &lt; 2</a:n><s xmlns:a='urn:y'><a:n/></s></r>",
    );
    assert!(refusal(&data, "//a:n").contains("to both 'urn:x' and 'urn:y'"));
    let options = QueryOptions::new().namespace("a", "urn:x").nodes_as_xml(true);
    let markup = json_lines(&data.run(&Query::parse("//a:n").unwrap(), &options).unwrap())
        .replace("\\\"", "'");
    assert_eq!(
        markup,
        "{\"n\":\"<a:n xmlns='urn:d' xmlns:a='urn:x' k='&quot;&#10;'>1 &lt; 2</a:n>\"}\n"
    );
    assert_eq!(rows(&data, "//n { c: count(.), u: namespace-uri() }").len(), 2);
}

#[test]
fn versions_of_a_format_share_the_columns_of_a_star() {
    let entry = |version| {
        format!(
            "<e xmlns='urn:v{version}'><sum><n>{version}</n></sum><sum xmlns='urn:x'>x</sum></e>"
        )
    };
    let data = document(&format!("<r>{}{}</r>", entry(1), entry(2)));
    assert_eq!(
        rows(&data, "//e { * }"),
        ["{'sum':{'n':1},'sum_2':'x'}", "{'sum':{'n':2},'sum_2':'x'}"]
    );
}

#[test]
fn an_extension_does_not_take_a_plain_name_under_a_star() {
    let item = "<e i:k='1' k='2'><i:t>a</i:t><t xmlns='urn:x'>b</t><t>c</t><i:only>d</i:only></e>";
    assert_eq!(
        rows(&document(&format!("<r xmlns:i='urn:i'>{item}</r>")), "//e { * }"),
        ["{'i_k':1,'k':2,'t':'c','i_t':'a','t_2':'b','only':'d'}"]
    );
}

#[test]
fn dates_times_and_long_numbers_keep_their_values() {
    let data = document(
        "<r><v d='2020-02-29' t='10:00:00.5' z='2020-01-01T01:00:00+01:00' big='99999999999999999999' i='9223372036854775807'/>
            <v d='1999-12-31' t='09:00:00' z='2019-06-01T00:00:00Z' big='1' i='9223372036854775807'/></r>",
    );
    assert_eq!(
        rows(
            &data,
            "//v aggregate { d: min(@d), z: max(@z), big: sum(@big), i: sum(@i), late: max(@t) > '10:00:00' }"
        ),
        [
            "{'d':'1999-12-31','z':'2020-01-01T00:00:00Z','big':100000000000000000000,'i':18446744073709551614,'late':true}"
        ]
    );
    assert_eq!(
        rows(&data, "//v group by @d window 7 from '2020-02-24' return { n: count() }"),
        ["{'d':'2020-02-24','n':1}"]
    );
    let nines = "9".repeat(38);
    assert!(
        refusal(&document(&format!("<r><v>{nines}</v><v>{nines}</v></r>")), "sum(//v)")
            .contains("more digits")
    );
}

#[test]
fn joins_cross_documents_and_lookups_use_a_hash() {
    let sources = [
        Source::bytes("in/orders.xml", "<r><order by='c2'/><order by='c1'/><order by='c9'/></r>"),
        Source::bytes("in/customers.xml", "<r><c id='c1'>One</c><c id='c2'>Two</c></r>"),
    ];
    let data = Database::open_with(sources, &LoadOptions::new()).unwrap();
    let wanted = ["{'c':'Two'}", "{'c':'One'}", "{'c':null}"];
    let joined = "//order left join doc('customers.xml')//c as $c on $c/@id = @by { c: $c? }";
    assert_eq!(rows(&data, joined), wanted);
    assert!(plan(&data, joined).contains("hash join"));
    assert_eq!(rows(&data, "//order { (doc('customers.xml')//c[@id = $order/@by])[1]? }"), wanted);
    assert_eq!(rows(&data, "//order[@by = //c/@id]"), [""; 0]);
    assert!(refusal(&data, "doc('customer.xml')").contains("the nearest is 'in/customers.xml'"));
}

#[test]
fn a_join_too_large_for_memory_is_refused() {
    let data = document(&format!("<r>{}</r>", "<a/>".repeat(70_000)));
    let error = data.query("//a join //a as $b on $b = . { . }").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(
        error.to_string().starts_with("4900000000 or more rows of a join cannot fit in memory")
    );
}

#[test]
fn many_rows_give_the_same_answer_on_any_number_of_threads() {
    let mut xml = Vec::new();
    vertq_bench_data::generate(vertq_bench_data::Kind::Dblp, 0.08, 1, &mut xml).unwrap();
    let data = Database::from_bytes("dblp.xml", xml).unwrap();
    for query in [
        "/dblp/*[contains(title, 'e') or count(author) > 2] { @key, author?, year } order by year desc limit 9000",
        "//author group by ../year return { a: avg(string-length(.) div 7), n: count(distinct .), group by name(..) return { count() } }",
    ] {
        let run = |threads| {
            json_lines(
                &data
                    .run(&Query::parse(query).unwrap(), &QueryOptions::new().threads(threads))
                    .unwrap(),
            )
        };
        assert!(run(1).lines().count() > 10 && run(1) == run(3), "{query}");
    }
}

#[test]
fn a_cancelled_query_is_an_error() {
    let cancel = Cancel::new();
    cancel.cancel();
    let query = Query::parse("//book[price > 1]").unwrap();
    let error =
        sample("bookstore.xml").run(&query, &QueryOptions::new().cancel(cancel)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}
