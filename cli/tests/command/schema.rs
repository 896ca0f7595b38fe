//! `vertq schema` and `vertq tables`.

use crate::{BOOKSTORE, Folder, vertq};

const XML: &str = "<r><o k='1'><t>=A1</t></o><o k='2'><t>b, c</t></o></r>";

#[test]
fn the_schema_is_a_tree_or_json() {
    assert!(vertq(&["schema", BOOKSTORE]).rows().contains("└─ book+"));
    let run = vertq(&["schema", BOOKSTORE, "-f", "json"]);
    let json: serde_json::Value = serde_json::from_str(run.rows()).unwrap();
    assert_eq!(json["objects"][2]["count"], 12);
}

#[test]
fn tables_are_parquet_by_default() {
    let folder = Folder::new().with("a.xml", XML);
    assert_eq!(folder.run(&["tables", "a.xml", "-o", "new/out"]).rows().lines().count(), 2);
    let file = folder.read("new/out/o.parquet");
    assert!(file.starts_with(b"PAR1") && file.ends_with(b"PAR1"));
}

#[test]
fn csv_tables_keep_text_as_text() {
    let folder = Folder::new().with("a.xml", XML);
    let run = folder.run(&["tables", "a.xml", "-o", "out", "-f", "csv"]);
    assert!(run.err.contains("o.csv: "), "{}", run.err);
    assert_eq!(
        String::from_utf8(folder.read("out/o.csv")).unwrap(),
        "_id,_parent_table,_parent_id,_ordinal,k,t\n1,r,1,1,1,'=A1\n2,r,1,2,2,\"b, c\"\n"
    );
}

#[test]
fn tables_replace_no_source_and_leave_nothing_after_bad_input() {
    let folder = Folder::new().with("r.csv", XML).with("bad.xml", "<r>");
    let run = folder.run(&["tables", "r.csv", "-o", ".", "-f", "csv"]);
    assert!(run.failure(2).contains("would replace a source"));
    assert!(folder.run(&["tables", "r.csv", "-o", "bad.xml"]).failure(1).contains("not a folder"));
    assert!(folder.run(&["tables", "bad.xml", "-o", "out"]).failure(1).contains("bad.xml:1:"));
    assert_eq!(folder.names(), ["bad.xml", "r.csv"]);
    assert_eq!(folder.read("r.csv"), XML.as_bytes());
}
