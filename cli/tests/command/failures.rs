use super::*;

#[test]
fn bad_usage_is_status_two() {
    assert!(vertq(&[]).failure(2).contains("Usage"));
    assert!(vertq(&["query", CHEAP]).failure(2).contains("SOURCE"));
    for flags in [
        &["-f", "xls"][..],
        &["--threads", "0"],
        &["--repeat", "0"],
        &["--param", "name"],
        &["--ns", "=uri"],
        &["--disable-rule", "nonsense"],
        &["--dtd", "a.dtd", "--no-dtd"],
    ] {
        let run = vertq(&[&["query", CHEAP, BOOKSTORE], flags].concat());
        assert!(run.failure(2).contains(flags[0]), "{}", run.err);
    }
}

#[test]
fn a_bad_query_is_reported_before_any_source_is_opened() {
    for command in ["query", "explain"] {
        let run = vertq(&[command, "//book[price <", "missing.xml"]);
        assert!(run.failure(1).contains('^') && !run.err.contains("missing.xml"), "{}", run.err);
    }
}

#[test]
fn a_missing_or_broken_source_is_named() {
    let folder = Folder::new().with("broken.xml", "<r>\n<a></b>\n</r>");
    assert!(folder.run(&["query", "//a", "missing.xml"]).failure(1).contains("missing.xml"));
    let run = folder.run(&["query", "//title", BOOKSTORE, "broken.xml"]);
    assert!(run.failure(1).starts_with("broken.xml:2:"), "{}", run.err);
}

#[test]
fn a_failed_query_prints_no_header_and_keeps_the_old_file() {
    let folder = Folder::new().with("out.csv", "old");
    let unbound = ["query", "//book[year = $unbound]/title", BOOKSTORE];
    assert!(folder.run(&unbound).failure(1).contains("unbound"));
    folder.run(&[&unbound[..], &["-o", "out.csv"]].concat()).failure(1);
    assert_eq!((folder.names().len(), folder.read("out.csv")), (1, b"old".to_vec()));
}

#[test]
fn a_bad_destination_is_reported_before_any_source_is_opened() {
    for path in ["nowhere/out.csv", "."] {
        let run = vertq(&["query", "//a", "missing.xml", "-o", path]);
        assert!(run.failure(1).starts_with(&format!("{path}: cannot write")), "{}", run.err);
    }
}

#[test]
fn the_output_never_replaces_a_source() {
    let folder = Folder::new().with("in.xml", "<a>x</a>");
    assert!(
        folder.run(&["query", "//a", "in.xml", "-o", "./in.xml"]).failure(2).contains("source")
    );
    assert_eq!(folder.read("in.xml"), b"<a>x</a>");
}

#[test]
fn a_file_name_cannot_act_on_the_terminal() {
    let run = vertq(&["query", "//a", BOOKSTORE, "-o", "\x1b[2J/out.csv"]);
    assert!(run.failure(1).starts_with(r"\u{1b}[2J/out.csv"), "{:?}", run.err);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    for format in ["csv", "arrow", "parquet"] {
        let full = fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
        let run =
            Run::of(Folder::new().command(&["query", CHEAP, BOOKSTORE, "-f", format]).stdout(full));
        assert!(run.failure(1).starts_with("standard output: cannot write"), "{}", run.err);
    }
}
