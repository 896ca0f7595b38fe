//! `vertq xquery`

use crate::{BOOKSTORE, Folder, vertq};

#[test]
fn the_format_comes_from_the_flag_then_the_query_then_the_extension() {
    let (folder, row) = (Folder::new(), "map { 'a': 1 }");
    let as_json = format!("declare option output:method 'json'; {row}");
    for (query, file, flags, expected) in [
        ("<a/>, 1", "out.html", &[][..], "<a/>\n1\n"),
        (row, "out.csv", &[], "a\n1\n"),
        (&as_json, "out.json", &[], "{\"a\":1}\n"),
        (&as_json, "out.json", &["-f", "csv"], "a\n1\n"),
        ("1", "out.csv", &["-f", "items"], "{\"type\":\"xs:integer\",\"value\":\"1\"}\n"),
    ] {
        folder.run(&[&["xquery", query, "-o", file], flags].concat()).rows();
        assert_eq!(folder.read(file), expected.as_bytes(), "{query} {flags:?}");
    }
    vertq(&["query", "/*", BOOKSTORE, "-f", "items"]).failure(2);
}

#[test]
fn a_failure_leaves_the_file_as_it_was() {
    let folder = Folder::new().with("out.xml", "old").with("q.xq", "1");
    let run = folder.run(&["xquery", "<a/>, attribute b { 1 }", "-o", "out.xml"]);
    assert!(run.failure(1).starts_with("query:1:1: SENR0001: the attribute() `b`"));
    folder.run(&["xquery", "--file", "q.xq", "-o", "q.xq"]).failure(2);
    assert_eq!(folder.read("out.xml"), b"old");
    assert_eq!(folder.names(), ["out.xml", "q.xq"]);
}

#[test]
fn a_file_finds_what_lies_beside_it() {
    let folder = Folder::new();
    std::fs::create_dir(folder.0.path().join("a b")).unwrap();
    let query = "doc('d.xml')/*/text(), unparsed-text-lines('t.txt'), count(//book), count(collection('.'))";
    let folder =
        folder.with("a b/q.xq", query).with("a b/d.xml", "<d>1</d>").with("a b/t.txt", "x\r\ny\n");
    assert_eq!(folder.run(&["xquery", "--file", "a b/q.xq", BOOKSTORE]).rows(), "1\nx\ny\n12\n1\n");
    let folder = folder.with("bad.xq", "1,\n  2 div 0");
    assert!(
        folder.run(&["xquery", "--file", "bad.xq"]).failure(1).starts_with("bad.xq:2:3: FOAR0001")
    );
}

#[test]
fn the_options_of_a_query_apply() {
    let folder = Folder::new().with("n.xml", "<r xmlns='u'><a>1</a><a>2</a></r>");
    let query = "declare variable $n external; //p:a[. = $n]";
    let run =
        folder.run(&["xquery", query, "n.xml", "--ns", "p=u", "--param", "n=2", "--repeat", "2"]);
    assert_eq!(run.rows(), "<a xmlns=\"u\">2</a>\n");
    assert!(run.err.contains("\"rows\":1,"), "{}", run.err);
    assert!(folder.run(&["xquery", query, "n.xml"]).failure(1).contains("XPST0081"));
    assert!(folder.run(&["xquery", "//a", "n.xml"]).err.contains("other namespaces"));
    assert!(vertq(&["explain", "--xquery", "1 to 3"]).rows().ends_with("Answer: 3 items\n"));
    assert!(!vertq(&["explain", "--xquery", "--no-run", "1 to 3"]).rows().contains("Answer"));
}

#[test]
fn output_has_the_encoding_that_the_query_names() {
    let folder = Folder::new();
    for (encoding, expected) in
        [("ISO-8859-1", &b"\xE9&#x20AC;\n"[..]), ("UTF-16", b"\xFE\xFF\0\xE9\x20\xAC\0\n")]
    {
        let query = format!("declare option output:encoding '{encoding}'; 'é€'");
        folder.run(&["xquery", &query, "-o", "out"]).rows();
        assert_eq!(folder.read("out"), expected);
    }
}
