//! Documents that are very deep, wide or long. Quadratic work would keep these from ending soon.

use vertq::{Database, ErrorKind};

use super::{load, rows};

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[track_caller]
fn assert_value(db: &Database, expression: &str, value: usize) {
    let found = rows(db, expression);
    assert!(found.ends_with(&format!(":{value}}}")) && !found.contains("} {"), "{found:.200}");
}

#[test]
fn nine_thousand_levels() {
    let text = each(9000, |level| format!("<n k='{}'>", level % 3)) + "x" + &"</n>".repeat(9000);
    let db = load(text.as_str());
    assert_value(&db, "count(//n//n//n)", 8998);
    assert_value(&db, "count(//n/ancestor::n)", 8999);
    assert_value(&db, "//n aggregate { s: sum(count(ancestor::n)) }", 8999 * 9000 / 2);
    assert_value(&db, "count(//n[ancestor::n[@k = 2]])", 8997);
    assert_value(&db, "count(//n[ancestor::n[@k != 0][last()]/@k = 1])", 8998);
    assert_value(&db, "//n aggregate { s: sum(ancestor::n[1]/@k) }", 8998);
    assert_value(&db, "string-length(xml(/n))", text.len());
    assert_eq!(
        rows(&db, "//n group by @k return { c: count() }"),
        "{'k':0,'c':3000} {'k':1,'c':3000} {'k':2,'c':3000}"
    );
    assert_eq!(rows(&db, "/n { * }").matches("<n k").count(), 8999);
}

#[test]
fn nine_thousand_levels_of_distinct_names() {
    let ends = each(9000, |level| format!("</n{}>", 8999 - level));
    let db = load(each(9000, |level| format!("<n{level}>")) + "x" + &ends);
    assert_value(&db, "count(//*/ancestor::*)", 8999);
    assert_value(&db, "count(//*[.//n8999])", 8999);
    assert!(rows(&db, "/n0 { * }").contains("<n8999>x</n8999>"));
}

#[test]
fn too_many_levels_are_refused() {
    let error = Database::from_bytes("in.xml", "<n>".repeat(20_000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("depth limit of 10000"), "{error}");
}

#[test]
fn many_attributes_on_one_element() {
    let text = format!("<e{}/>", each(20_000, |n| format!(" a{n}='{n}'")));
    let db = load(text.as_str());
    assert_value(&db, "count(/e/@*[. >= 5])", 19_995);
    assert_value(&db, "/e { @a19999 }", 19_999);
    assert_value(&db, "string-length(xml(/e))", text.len());
    assert!(rows(&db, "/e { * }").ends_with(",'a19999':19999}"));
}

#[test]
fn one_name_in_many_namespaces() {
    let db = load(format!("<r>{}</r>", each(10_000, |n| format!("<n xmlns='u{n}'>{n}</n>"))));
    assert!(rows(&db, "/r { * }").ends_with(",'n_10000':9999}"));
}

#[test]
fn many_distinct_names() {
    let db = load(format!("<r>{}</r>", each(20_000, |n| format!("<n{n}>{n}</n{n}>"))));
    assert_value(&db, "//n19999", 19_999);
    assert_value(&db, "count(/r/*/following-sibling::*[1])", 19_999);
    assert_eq!(db.query("/r/* group by name()").unwrap().rows(), 20_000);
}

#[test]
fn each_of_many_siblings_finds_its_neighbours() {
    let db = load(format!("<r>{}</r>", each(30_000, |n| format!("<n>{n}</n>"))));
    assert_value(&db, "count(//n[following-sibling::n[1] = . + 1])", 29_999);
    assert_value(&db, "count(//n[preceding::n[. mod 2 = 0][1] = . - 1])", 15_000);
}

#[test]
fn a_text_of_many_chunks_is_one_value() {
    let db = load(format!("<t>{}z</t>", "é&lt;<![CDATA[&]]> 0123456789".repeat(100_000)));
    assert_value(&db, "string-length(/t)", 1_400_001);
    assert_value(&db, "count(/t/text())", 1);
}

#[test]
fn many_small_files() {
    let folder = tempfile::tempdir().unwrap();
    for n in 0..2000 {
        std::fs::write(folder.path().join(format!("{n:04}.xml")), format!("<d>{n}</d>")).unwrap();
    }
    let db = Database::open(folder.path()).unwrap();
    assert_eq!(rows(&db, "/d") + " ", each(2000, |n| format!("{{'d':{n}}} ")));
    assert_value(&db, "//d[ends-with(source(), '1234.xml')]", 1234);
}
