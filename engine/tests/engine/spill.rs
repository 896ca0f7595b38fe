//! Past its memory budget a load goes to temporary files, and nothing else changes.

use vertq::{Database, ErrorKind, LoadOptions, Query, QueryOptions, Source, XQuery};
use vertq_reference::{Family, random_documents, random_query};

use crate::support::{json_lines, rows};

#[test]
fn answers_are_the_same_for_any_budget() {
    for seed in 0..24 {
        let owned = random_documents(seed);
        let documents: Vec<_> = owned.iter().map(|(name, xml)| (&**name, &**xml)).collect();
        let open = |options: LoadOptions| {
            let sources = documents.iter().map(|(name, xml)| Source::bytes(*name, *xml));
            Database::open_with(sources, &options.block_nodes(50)).unwrap()
        };
        let (folder, bytes) = (tempfile::tempdir().unwrap(), [1, 300, 3000][seed as usize % 3]);
        let (held, spilled) = (
            open(LoadOptions::new()),
            open(LoadOptions::new().memory(bytes).temp_dir(folder.path())),
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 0, "a temporary file has a name");
        assert_eq!(spilled.schema().unwrap().to_json(), held.schema().unwrap().to_json());
        let families = [Family::Paths, Family::Blocks, Family::Joins, Family::Groups];
        let random = families.map(|family| random_query(family, &documents, seed));
        for text in random.iter().map(String::as_str).chain(["/* { x: xml(.) }"]) {
            assert_eq!(rows(&spilled, text), rows(&held, text), "seed {seed}: {text}");
        }
    }
}

#[test]
fn a_copy_without_bad_records_spills_too() {
    let xml = "<r xmlns:p='urn:p'><a p:k='1'>x<!--c--></a><a>&</a><a>y</a></r>";
    let options = LoadOptions::new().memory(1).skip_bad_records(true);
    let database = Database::open_with([Source::bytes("in.xml", xml)], &options).unwrap();
    let answer = database.query("/r { x: xml(.) }").unwrap();
    assert!(json_lines(&answer).contains(r#"<a p:k=\"1\">x<!--c--></a><a>y</a></r>"#));
}

#[test]
fn a_folder_that_takes_no_files_is_an_error_at_once() {
    let options = LoadOptions::new().temp_dir("no/such/folder");
    let error = Database::open_with([Source::bytes("in.xml", "<r/>")], &options).unwrap_err();
    assert!(error.to_string().contains("temporary file in 'no/such/folder'"), "{error}");
}

#[test]
fn a_step_past_the_budget_is_refused() {
    let xml: String = (0..2000).map(|n| format!("<a k='{}'/>", n % 50)).collect();
    let database = Database::from_bytes("in.xml", format!("<r>{xml}</r>")).unwrap();
    let [small, large] = [40_000, 40_000_000].map(|bytes| QueryOptions::new().memory(bytes));
    for (text, what) in [
        ("//a join //a as $b on $b/@k = @k { @k }", "rows of a join"),
        ("//a group by @k return { count() }", "rows of a grouping"),
        ("//a { @k } order by @k", "rows of a sort"),
    ] {
        let query = Query::parse(text).unwrap();
        let error = database.run(&query, &small).unwrap_err();
        let says = |part| error.to_string().contains(part);
        assert!(
            error.kind() == ErrorKind::Limit && says(what) && says("allows 0.04 MB"),
            "{error}"
        );
        assert!(database.run(&query, &large).unwrap().rows() >= 50);
    }
    let query = XQuery::parse("reverse(1 to 100000)").unwrap();
    let text = |options| database.evaluate(&query, options).and_then(|items| items.to_text());
    assert!(text(&small).is_err() && text(&large).is_ok());
}
