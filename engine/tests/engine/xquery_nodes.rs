//! XQuery's nodes outside the database, and its results as text and as tables.

use vertq::{Database, LoadOptions, QueryOptions, Source, XQuery};

use crate::support::{document, json_lines};

const XML: &str = r#"<r xmlns:p="u"><a id="1" p:k="v">x<b/>y</a><!--c--><a id="02"> 7 </a></r>"#;

/// The text with spaces for its newlines, or the error's code.
fn run(database: &Database, query: &str, options: &QueryOptions) -> String {
    let text = XQuery::parse(query).and_then(|query| database.evaluate(&query, options)?.to_text());
    text.map_or_else(|error| error.code().unwrap_or("none").into(), |text| text.replace('\n', " "))
}

/// Checks each line `query => expected`.
#[track_caller]
pub fn check(table: &str) {
    let (database, mut failures) = (document(XML), Vec::new());
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (query, expected) = line.rsplit_once(" => ").expect(line);
        for options in [QueryOptions::new(), QueryOptions::new().tiny_thresholds().threads(3)] {
            let found = run(&database, query, &options);
            failures.extend((found != expected).then(|| format!("{line}, but found {found}")));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn content_follows_the_rules() {
    check(
        r#"
        <e a="{1, 2}x">{1, 2}{3}t{[4, [5]], <f/>, "", ""}</e> => <e a="1 2x">1 23t4 5<f/> </e>
        //a ! <e>{"", @id, document { text() }}</e> => <e id="1">xy</e> <e id="02"> 7 </e>
        <e>{ (//a)[1] }</e> => <e><a xmlns:p="u" id="1" p:k="v">x<b/>y</a></e>
        (1 to 3) ! count(text { .[. != 2] }) => 1 0 1
        (1, 2) ! element { "e" || . } { attribute xml:id { " a  b" } } => <e1 xml:id="a b"/> <e2 xml:id="a b"/>
        <e>{ <f/>, //@id }</e> => XQTY0024
        <e>{ //@id }</e> => XQDY0025
        <e>{ map {} }</e> => XQTY0105
        document { //@id } => XPTY0004
        element { "q:e" } {} => XQDY0074
        attribute xmlns {} => XQDY0044
        comment { "a-" } => XQDY0072
        processing-instruction t { "?>" } => XQDY0026
        <e xmlns:p="a">{ namespace p { "b" } }</e> => XQDY0102"#,
    );
}

#[test]
fn namespaces_are_fixed_up_and_copied() {
    check(
        r#"
        <p:e xmlns:p="w">{ //@*:k }</p:e> => <p:e xmlns:p="w" xmlns:p_1="u" p_1:k="v"/>
        <e xmlns="d">{ //*:b }</e> => <e xmlns="d"><b xmlns:p="u" xmlns=""/></e>
        declare default element namespace "d"; <e><xs:f/></e>/*/namespace-uri-for-prefix("", .) => d
        declare copy-namespaces no-preserve, inherit; <e>{ //b }</e> => <e><b/></e>
        let $f := <f/> return <e xmlns:q="w">{ $f }</e>/f/in-scope-prefixes(.) => xml q
        declare copy-namespaces preserve, no-inherit; let $f := <f/> return <e xmlns:q="w">{ $f }</e>/f/in-scope-prefixes(.) => xml"#,
    );
}

#[test]
fn temporary_trees_are_navigated_as_the_database_is() {
    let database = document(XML);
    let axes = "self child attribute parent ancestor ancestor-or-self descendant descendant-or-self \
                following following-sibling preceding preceding-sibling";
    for axis in axes.split(' ') {
        for test in ["node()", "*", "text()", "attribute()", "a", "node()[1]", "node()[last()]"] {
            let query = |root| {
                format!(
                    "for $n in {root}/(., .//node(), .//@*) return string-join($n/{axis}::{test}/path(), ',') || ';'"
                )
            };
            let [stored, copied] = ["(/)", "document { / }"]
                .map(|root| run(&database, &query(root), &QueryOptions::new()));
            assert!(stored.ends_with(';'), "{stored}");
            assert_eq!(stored, copied, "{axis}::{test}");
        }
    }
}

#[test]
fn each_constructed_node_is_a_tree_of_its_own() {
    check(
        r#"
        count((<e/>, attribute a {}, text { 1 })/(.., ancestor::node(), following::node())) => 0
        count((<e/>, comment { 1 })/ancestor-or-self::node()) => 2
        <e/>/(/) => XPDY0050
        let $e := <e><f/></e> return ($e/f/.. is $e, root($e/f) is $e, $e << $e/f) => true true true
        count(((1 to 3) ! <e/>) | ()) => 3
        ((1 to 3) ! (<e>{ . }</e>, <f>{ -. }</f>))/text() => 1 -1 2 -2 3 -3
        let $e := <e>{ //b }</e> return ($e/b is //b, deep-equal($e/b, //b), count(($e/b, //b) except //b)) => false true 1
        <e xml:base="x://h/a/"><f xml:base="../b"/></e>/f/base-uri() => x://h/b
        id("k", document { <e><f xml:id="k"/></e> }) => <f xml:id="k"/>
        parse-xml-fragment("a<b/>")/node() => a <b/>
        parse-xml-fragment("</fragment><fragment>") => FODC0006
        doc("test.xml") is / => true"#,
    );
}

#[test]
fn a_library_reads_nothing_local_unless_asked() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("d.xml"), "<d/>").unwrap();
    let (database, file) = (document(XML), folder.path().join("q.xq"));
    for (query, refused, allowed) in [
        ("doc('d.xml')", "FODC0002", "<d/>"),
        ("collection('.')", "FODC0002", "<d/>"),
        ("string-length(unparsed-text('d.xml'))", "FOUT1170", "4"),
        ("doc-available('d.xml')", "false", "true"),
        ("exists(available-environment-variables())", "false", "true"),
        ("doc('other:d.xml')", "FODC0002", "FODC0002"),
    ] {
        std::fs::write(&file, query).unwrap();
        let found = [false, true].map(|is_allowed| {
            let items = database.evaluate(
                &XQuery::read(&file).unwrap(),
                &QueryOptions::new().local_access(is_allowed),
            );
            items.map_or_else(|error| error.code().unwrap().into(), |it| it.to_text().unwrap())
        });
        assert_eq!(found, [refused, allowed], "{query}");
    }
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    check(
        "let $e := fold-left(1 to 20000, <a/>, function($inner, $i) { <a>{ $inner }</a> }) \
         return (string-length(serialize($e)), count($e//a), deep-equal($e, $e)) => 140004 20000 true",
    );
}

#[test]
fn many_siblings_are_written_the_same_on_any_number_of_threads() {
    let items = "(1 to 5000) ! (if (. mod 7 = 0) then <p:e xmlns:p='u'>{ . }</p:e> else .)";
    let wrapped = format!("<r xmlns:p='u'>{{ {items} }}</r>");
    for query in [items, &wrapped, "<r>{ (1 to 5000) ! text { '' } }</r>"] {
        let on = |threads| run(&document(XML), query, &QueryOptions::new().threads(threads));
        assert!(on(1).contains('<'));
        assert_eq!(on(1), on(4), "{query}");
    }
}

#[test]
fn each_method_writes_its_own_syntax() {
    let with = |method: &str, more: &str, items: &str, expected: &str| {
        let options = format!("map {{ 'method': '{method}' {more} }}");
        let query = format!("declare option output:method 'text'; serialize(({items}), {options})");
        check(&format!("{query} => {expected}"));
    };
    with(
        "xml",
        "",
        "1, 2, <e a='&#9;\"'>&lt;&#13;&#x85;é</e>",
        r#"1 2<e a="&#x9;&quot;">&lt;&#xD;&#x85;é</e>"#,
    );
    with("xml", ", 'indent': true()", "<e><f>a<g/></f><f/></e>", "<e>   <f>a<g/></f>   <f/> </e>");
    with(
        "xml",
        ", 'cdata-section-elements': xs:QName('e')",
        "<e>]]&gt;</e>",
        "<e><![CDATA[]]]]><![CDATA[>]]></e>",
    );
    with("xml", ", 'encoding': 'US-ASCII'", "<é/>", "SERE0008");
    with("xml", ", 'doctype-system': 'd'", "<e/>, <e/>", "SEPM0004");
    with(
        "html",
        "",
        "<p><br/><a href='é'/><script>&lt;</script></p>",
        r#"<p><br><a href="%C3%A9"></a><script><</script></p>"#,
    );
    with("xhtml", ", 'html-version': 5", "<p><br/><b/></p>", "<p><br /><b></b></p>");
    with("text", ", 'use-character-maps': map { 'x': '&lt;' }", "(//a)[1]", "<y");
    with("json", "", "map { 'a': [1.5, (), true(), <e/>] }", r#"{"a":[1.5,null,true,"<e\/>"]}"#);
    with("json", "", "[(1, 2)]", "SERE0023");
    with(
        "adaptive",
        "",
        "1e0, 'a\"', map { 1: ((//@id)[1], not#1) }",
        r#"1.0e0 "a""" map{1:(id="1",fn:not#1)}"#,
    );
}

#[test]
fn items_become_typed_rows() {
    let database = document(XML);
    for (query, expected) in [
        ("()", ""),
        ("1, 2.5", "{'value':1.0} {'value':2.5}"),
        ("1, 'a'", "{'value':'1'} {'value':'a'}"),
        ("xs:float(0.1), 2", "{'value':0.1} {'value':2.0}"),
        ("xs:date('2020-02-29'), xs:gYear('2020')", "{'value':'2020-02-29'} {'value':'2020'}"),
        ("(//@id)[1]", "{'value':'1'}"),
        ("<e> 7 </e>", "{'value':7}"),
        (
            "map { 'b': true() }, map { 'a': 1 }, 2",
            "{'b':true,'a':null,'value':null} {'b':null,'a':1,'value':null} {'b':null,'a':null,'value':2}",
        ),
        ("(0 to 2) ! map { 'n': 1 to . }", "{'n':null} {'n':[1]} {'n':[1,2]}"),
        ("map { 'a': [map { 'k': [] }, ()] }", "{'a':[{'k':[]},null]}"),
    ] {
        let rows = json_lines(&database.xquery(query).unwrap());
        assert_eq!(rows.trim_end().replace('\n', " ").replace('"', "'"), expected, "{query}");
    }
    assert!(database.xquery("map { 1: 1, '1': 2 }").is_err());
    assert!(database.xquery("fold-left(1 to 99, 1, function($a, $i) { [$a] })").is_err());
}

#[test]
fn a_nodes_type_does_not_depend_on_its_block() {
    let xml = format!("<r>{}<z>007</z></r>", "<z>1</z>".repeat(20));
    let options = LoadOptions::new().block_nodes(4);
    let database = Database::open_with([Source::bytes("z.xml", xml)], &options).unwrap();
    assert_eq!(json_lines(&database.xquery("(//z)[1]").unwrap()), "{\"value\":\"1\"}\n");
}
