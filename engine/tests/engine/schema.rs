//! What is inferred from the data and its DTD, and the tables that follow from it.

use serde_json::Value;
use vertq::Database;

use crate::support::{document, rows, table_rows};

/// The line of the tree for each name, without the drawing and the padding.
#[track_caller]
fn assert_lines(database: &Database, wanted: &[&str]) {
    let tree = database.schema().unwrap().to_string();
    let plain = |line: &str| {
        let words = line.trim_start_matches(['│', '├', '└', '─', ' ']).split_whitespace();
        words.collect::<Vec<_>>().join(" ")
    };
    let lines: Vec<_> = tree.lines().map(plain).collect();
    for line in wanted {
        assert!(lines.iter().any(|own| own == line), "no line `{line}` in\n{tree}");
    }
}

fn table_names(database: &Database) -> Vec<String> {
    database.tables().unwrap().iter().map(|table| table.name().to_owned()).collect()
}

const WRAPPED: &str = "<r>
    <book><info><title>T</title></info><authors><author>A</author><author>B</author></authors></book>
    <book><info><title>U</title><year>2005</year></info></book>
</r>";

#[test]
fn a_namespace_is_shown_where_only_it_tells_names_apart() {
    let versions = [1, 2].map(|v| {
        let xml = format!("<r xmlns='urn:v{v}'><n>{v}</n><m>3</m><m xmlns='urn:x'>4</m></r>");
        vertq::Source::bytes(v.to_string(), xml)
    });
    assert_lines(
        &Database::open_with(versions, &vertq::LoadOptions::new()).unwrap(),
        &["r 1 object in urn:v1", "r 1 object in urn:v2", "n 1 int 2", "m 1 int in urn:x; 4"],
    );
}

#[test]
fn properties_behind_wrappers_belong_to_the_object() {
    let books = document(WRAPPED);
    assert_lines(
        &books,
        &["book+ 2 object", "info 2", "year? 1 int 2005", "authors? 1", "author+ 2 text 'A', 'B'"],
    );
    assert_eq!(table_names(&books), ["r", "book", "book_authors_author"]);
    assert_eq!(
        table_rows(&books, "book")[1],
        "{'_id':2,'_parent_table':'r','_parent_id':1,'_ordinal':2,'info_title':'U','info_year':2005}"
    );
    assert_eq!(
        table_rows(&books, "book_authors_author")[1],
        "{'_id':2,'_parent_table':'book','_parent_id':1,'_ordinal':2,'author':'B'}"
    );
}

#[test]
fn a_row_names_the_wrappers_that_tell_its_place() {
    let account = |n| format!("<account><no>{n}</no><no>0</no></account>");
    let [one, two, three] = [1, 2, 3].map(account);
    let data = document(&format!(
        "<r><tx><from>{one}</from><to><bank>{two}{three}</bank></to></tx><tx><n>1</n></tx></r>"
    ));
    let row = |id, ordinal, path| {
        format!(
            "{{'_id':{id},'_parent_table':'tx','_parent_id':1,'_ordinal':{ordinal},'_path':'{path}'}}"
        )
    };
    assert_eq!(
        table_rows(&data, "account"),
        [row(1, 1, "from/account"), row(2, 1, "to/bank/account"), row(3, 2, "to/bank/account")]
    );
    assert!(!table_rows(&data, "tx")[0].contains("_path"));
}

#[test]
fn the_json_has_what_the_tree_shows() {
    let json: Value = serde_json::from_str(&document(WRAPPED).schema().unwrap().to_json()).unwrap();
    let book =
        &json["objects"][json["objects"][0]["members"][0]["object"].as_u64().unwrap() as usize];
    assert_eq!((&book["name"], &book["count"]), (&"book".into(), &2.into()));
    let wanted = serde_json::json!({
        "name": "author", "kind": "property", "count": 2, "optional": false, "repeated": true,
        "rare": false, "most": 2, "may_repeat": true, "type": "text", "examples": ["A", "B"]
    });
    assert_eq!(book["members"][1]["kind"], "wrapper");
    assert_eq!(book["members"][1]["members"][0], wanted);
}

#[test]
fn a_property_is_rare_below_one_in_twenty() {
    let with = |others| document(&format!("<r><o><x>1</x></o>{}</r>", "<o/>".repeat(others)));
    assert_lines(&with(19), &["x? 1 int 1"]);
    assert_lines(&with(20), &["x? 1 int rare; 1"]);
}

#[test]
fn keys_and_references_come_from_the_values() {
    let firm = document(
        "<r><dept id='1' code='x'/><dept id='2' code='x'/>
            <person id='p1' dept_id='2' age='1' knows='p2'/>
            <person id='p2' dept_id='1' age='2' knows='p1 p2'/>
            <note id='n'/><note id='n'/></r>",
    );
    assert_lines(
        &firm,
        &[
            "dept+ 2 object key @id",
            "@dept_id 2 int → dept; 2, 1",
            "@knows 2 text → person; 'p2', 'p1 p2'",
            // Small numbers match by chance, and a value that repeats is no key.
            "@age 2 int 1, 2",
            "note+ 2 object",
        ],
    );
}

#[test]
fn a_dtd_gives_objects_keys_and_references() {
    let dtd = "<!DOCTYPE r [<!ELEMENT r (town*, road*)>
        <!ATTLIST town name ID #REQUIRED> <!ATTLIST road to IDREFS #IMPLIED>]>";
    let xml = "<r><town name='t'/><road to='t'/></r>";
    assert_eq!(table_names(&document(xml)), ["r"]);
    let map = document(&format!("{dtd}{xml}"));
    assert_lines(&map, &["town 1 object key @name (DTD)", "@to 1 text → town (DTD); 't'"]);
    assert_eq!(table_names(&map), ["r", "town", "road"]);
    assert_eq!(rows(&map, "//road { to: id(@to)/@name }"), ["{'to':'t'}"]);
}

#[test]
fn the_data_wins_over_a_dtd_that_it_breaks() {
    let invalid = document("<!DOCTYPE r [<!ELEMENT r (a)>]><r><a>1</a><a>2</a></r>");
    assert_eq!(rows(&invalid, "/r { a }"), ["{'a':[1,2]}"]);
    assert_eq!(table_rows(&invalid, "r_a").len(), 2);
}

#[test]
fn recursion_folds_into_one_object() {
    let deep = document(&format!("{}{}", "<part n='1'>".repeat(5000), "</part>".repeat(5000)));
    assert_lines(&deep, &["part 1 object 5,000 in all", "part? … 4,999 object"]);
    assert_eq!(table_names(&deep), ["part"]);
    assert_eq!(
        table_rows(&deep, "part")[4999],
        "{'_id':5000,'_parent_table':'part','_parent_id':4999,'_ordinal':1,'_source':null,'n':1}"
    );
}

#[test]
fn the_terms_of_a_grammar_are_objects_but_a_list_stays_a_wrapper() {
    let grammar =
        "<r><a><c><b><x>1</x></b></c></a><b><c><a><x>2</x></a></c></b><c><x>3</x></c></r>";
    assert!(table_names(&document(grammar)).contains(&"c".to_owned()));
    let item = "<item><list><item n='1'/><item n='2'/></list></item>";
    assert_eq!(table_names(&document(&format!("<r><list>{item}</list></r>"))), ["r", "item"]);
}

#[test]
fn a_long_tree_folds_what_is_rare() {
    let object = |o| {
        let rows = (0..150).map(|n| format!("<o{o} all='x' p{n}='y'/>"));
        rows.collect::<String>()
    };
    let wide = document(&format!("<r>{}</r>", (0..4).map(object).collect::<String>()));
    assert_lines(&wide, &["@all 150 text 'x'", "and 150 more @p0, @p1, @p2, @p3, @p4, @p5, …"]);
    assert_eq!(wide.schema().unwrap().to_string().lines().count(), 15);
    assert!(wide.schema().unwrap().to_json().contains("@p149"));
}

#[test]
fn running_text_is_one_value_and_keeps_its_markup() {
    let text = document("<r><p>H<sub n='1'>2</sub>O</p></r>");
    assert_lines(&text, &["p 1 mixed with sub; 'H2O'"]);
    assert_eq!(
        table_rows(&text, "r"),
        [r"{'_id':1,'_source':'test.xml','p':'H2O','p_xml':'<p>H<sub n=\'1\'>2</sub>O</p>'}"]
    );
}

#[test]
fn markup_is_kept_where_running_text_has_no_text() {
    let text =
        document("<r><x><w><p>a<i/>b</p></w></x><y><w><p k='1'><i n='kept'/></p></w></y></r>");
    assert!(table_rows(&text, "r")[0].contains("kept"));
}

#[test]
fn a_nil_is_a_null_unless_it_has_a_value() {
    let nils = |second: &str| {
        let xsi = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
        let xml = format!("<r {xsi}><v>1</v><v xsi:nil='true'>{second}</v></r>");
        table_rows(&document(&xml), "r_v").remove(1)
    };
    assert!(nils("").ends_with("'v':null}"), "{}", nils(""));
    assert!(nils("2").ends_with("'v':'2','nil':true}"), "{}", nils("2"));
}

#[test]
fn table_names_are_safe_for_files_and_differ_in_more_than_case() {
    let long = "é".repeat(200);
    let names = ["a", "A", "a_2", "con", "COM1", "x..y", "x__y", &long, &format!("{long}z")];
    let objects: String = names.iter().map(|name| format!("<{name} k='1'/>").repeat(2)).collect();
    let (cut, tables) = ("é".repeat(60), table_names(&document(&format!("<r>{objects}</r>"))));
    let wanted =
        ["r", "a", "A_2", "a_2_2", "con_", "COM1_", "x__y", "x__y_2", &cut, &format!("{cut}_2")];
    assert_eq!(tables, wanted);
}

#[test]
fn a_long_table_comes_in_batches() {
    let objects: String = (1..=20_000).map(|n| format!("<o n='{n}'/>")).collect();
    let database = document(&format!("<r>{objects}</r>"));
    let batches = database.tables().unwrap().remove(1).batches();
    assert_eq!(
        batches.map(|batch| batch.unwrap().num_rows()).collect::<Vec<_>>(),
        [8192, 8192, 3616]
    );
    assert_eq!(
        table_rows(&database, "o")[19_999],
        "{'_id':20000,'_parent_table':'r','_parent_id':1,'_ordinal':20000,'n':20000}"
    );
}

#[test]
fn examples_cannot_steer_a_terminal() {
    let tree = document("<r>a&#x9B;31m&#x202E;b</r>").schema().unwrap().to_string();
    assert!(tree.contains(r"'a\u{9b}31m\u{202e}b'"), "{tree}");
}
