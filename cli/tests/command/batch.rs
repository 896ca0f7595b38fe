use crate::{BOOKSTORE, CHEAP_CSV, Folder};

const RUN: [&str; 6] = ["query", "--file", "report.vq", BOOKSTORE, "-o", "out"];

#[test]
fn each_query_gets_a_file_and_parameters_have_defaults() {
    let batch = "# prices\n$most = 25;\ncheap: //book[price < $most]/title; # a; comment\nbooks: count(//book[title != ';'])";
    let folder = Folder::new().with("report.vq", batch);
    assert_eq!(folder.run(&RUN).rows(), "");
    assert_eq!(folder.read("out/cheap.csv"), CHEAP_CSV.as_bytes());
    assert!(folder.read("out/books.csv").ends_with(b"\n12\n"));

    folder.run(&[&RUN[..], &["--param", "most=20", "-f", "jsonl"]].concat()).rows();
    assert_eq!(folder.read("out/cheap.jsonl"), b"{\"title\":\"Pond Life\"}\n");
}

#[test]
fn a_failure_is_named_and_the_others_finish() {
    let folder = Folder::new()
        .with("report.vq", "bad: //book { title as int };\ncheap: //book[price < 25]/title;");
    let run = folder.run(&RUN);
    assert!(
        run.failure(1).starts_with("report.vq:1:15: the value 'Networks in Outline'"),
        "{}",
        run.err
    );
    assert!(run.err.ends_with("1 of 2 queries failed: bad\n"));
    assert_eq!(folder.read("out/cheap.csv"), CHEAP_CSV.as_bytes());
    assert!(!folder.0.path().join("out/bad.csv").exists());
}

#[test]
fn nothing_runs_until_all_is_parsed() {
    let folder = Folder::new().with("report.vq", "good: //title;\nbad: //book[;");
    assert!(folder.run(&RUN).failure(1).starts_with("report.vq:2:13: expected"));
    assert_eq!(folder.names(), ["report.vq"]);
}
