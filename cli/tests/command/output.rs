use super::*;

#[test]
fn a_pipe_gets_csv_and_nothing_else_is_said() {
    let run = vertq(&["query", CHEAP, BOOKSTORE]);
    assert_eq!((run.rows(), run.err.as_str()), (CHEAP_CSV, ""));
    assert_eq!(vertq(&["query", CHEAP, BOOKSTORE, "-o", "-"]).rows(), CHEAP_CSV);
}

#[test]
fn each_text_format_is_chosen_by_name() {
    let xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rows>\n\
               <row><title>Mosses &amp; Ferns</title></row>\n</rows>\n";
    for (format, expected) in [
        ("table", "title\n--------------\nMosses & Ferns\n(1 row)\n"),
        ("csv", "title\nMosses & Ferns\n"),
        ("jsonl", "{\"title\":\"Mosses & Ferns\"}\n"),
        ("json", "[\n{\"title\":\"Mosses & Ferns\"}\n]\n"),
        ("xml", xml),
    ] {
        let run = vertq(&["query", "//book[year = 2004]/title", BOOKSTORE, "-f", format]);
        assert_eq!(run.rows(), expected);
    }
}

#[test]
fn an_empty_answer_is_an_answer() {
    assert_eq!(vertq(&["query", "//book[price < 0]/title", BOOKSTORE]).rows(), "title\n");
}

#[test]
fn the_extension_picks_the_format_unless_it_is_given() {
    let folder = Folder::new();
    for name in ["a.parquet", "b.arrow"] {
        assert_eq!(folder.run(&["query", CHEAP, BOOKSTORE, "-o", name]).rows(), "");
    }
    folder.run(&["query", CHEAP, BOOKSTORE, "-o", "c.json", "-f", "csv"]).rows();
    assert!(folder.run(&["query", CHEAP, BOOKSTORE, "-o", "d.xlsx"]).err.contains("CSV"));

    assert_eq!(folder.names(), ["a.parquet", "b.arrow", "c.json", "d.xlsx"]);
    assert!(folder.read("a.parquet").ends_with(b"PAR1"));
    assert!(folder.read("b.arrow").ends_with(b"ARROW1"));
    assert_eq!(folder.read("c.json"), CHEAP_CSV.as_bytes());
    assert_eq!(folder.read("d.xlsx"), CHEAP_CSV.as_bytes());
}

#[test]
fn formulas_are_guarded_with_a_note_unless_switched_off() {
    let folder = Folder::new().with("in.xml", "<r><a>=1+1</a></r>");
    let guarded = folder.run(&["query", "//a", "in.xml"]);
    assert_eq!(guarded.rows(), "a\n'=1+1\n");
    assert!(guarded.err.starts_with("note: ") && guarded.err.contains("--no-formula-guard"));

    let quiet = folder.run(&["query", "//a", "in.xml", "--quiet"]);
    assert_eq!((quiet.rows(), quiet.err.as_str()), ("a\n'=1+1\n", ""));

    let bare = folder.run(&["query", "//a", "in.xml", "--no-formula-guard"]);
    assert_eq!((bare.rows(), bare.err.as_str()), ("a\n=1+1\n", ""));
}

#[test]
fn csv_takes_a_delimiter_and_a_mark_and_tsv_has_tabs() {
    let folder = Folder::new().with("in.xml", "<r><p ID='a;b' id='1'/></r>");
    let query = |more: &[&str]| folder.run(&[&["query", "//p { * }", "in.xml"], more].concat());
    assert_eq!(query(&["--delimiter", ";", "--bom"]).rows(), "\u{FEFF}ID;id\n\"a;b\";1\n");
    assert!(query(&["-o", "out.tsv"]).err.contains("`ID` and `id` differ only in case"));
    assert_eq!(folder.read("out.tsv"), b"ID\tid\n\"a;b\"\t1\n");
    assert!(query(&["--delimiter", "."]).failure(2).contains("not a delimiter"));
    assert!(query(&["--bom", "-f", "json"]).failure(2).contains("-f csv"));

    folder.run(&["tables", "in.xml", "-o", "t", "-f", "tsv", "--bom"]).rows();
    assert!(folder.read("t/r.tsv").starts_with("\u{FEFF}_id\t".as_bytes()));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new().with_many_rows();
    let formats = ["table", "csv", "arrow", "parquet"];
    let queries = formats.map(|format| vec!["query", "//a", "many.xml", "-f", format]);
    for args in queries.into_iter().chain([vec!["explain", "//a", "many.xml"]]) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(folder.command(&args).stdout(writer));
        assert_eq!((run.status, run.err.as_str()), (Some(0), ""), "{args:?}");
    }
}

#[cfg(unix)]
#[test]
fn standard_output_can_be_named() {
    assert_eq!(vertq(&["query", CHEAP, BOOKSTORE, "-o", "/dev/stdout"]).rows(), CHEAP_CSV);
}

#[test]
fn no_output_replaces_a_source_in_a_folder_or_a_glob() {
    let xml = "<r><a><v>9</v></a></r>";
    let folder = Folder::new().with("r.xml", xml).with("old.csv", "v").with("b.vq", "r: //v;");
    for args in [
        &["query", "//v", "*.xml", "-o", "r.xml"][..],
        &["query", "//v", ".", "-o", "r.xml"],
        &["query", "--file", "b.vq", ".", "-o", ".", "-f", "xml"],
        &["tables", ".", "-o", ".", "-f", "xml"],
    ] {
        assert!(folder.run(args).failure(2).contains("would replace a source"), "{args:?}");
    }
    assert_eq!(folder.read("r.xml"), xml.as_bytes());
    folder.run(&["query", "//v", ".", "-o", "old.csv"]);
    assert_eq!(folder.read("old.csv"), b"v\n9\n");
}
