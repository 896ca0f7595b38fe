//! The files in tests/plans. Each case is a query on the bookstore, its plan and its answer, with
//! `----` between them. The answer must be the reference evaluator's too, under every setting.
//!
//! `VERTQ_REWRITE_PLANS=1` writes the real plans and answers into the files.

use std::fs;

use vertq::{Query, QueryOptions};
use vertq_reference::{Settings, difference, evaluate};

use crate::support::{json_lines, rule_settings, sample};

const BOOKSTORE: &str = include_str!("../../../bench-data/samples/bookstore.xml");

fn completed(case: &str) -> String {
    let text = case.split("\n----").next().unwrap().trim_end();
    let (database, query) = (sample("bookstore.xml"), Query::parse(text).unwrap());
    let bare: Vec<_> = text.lines().filter(|line| !line.starts_with('#')).collect();
    let wanted =
        evaluate(&[("bookstore.xml", BOOKSTORE)], &bare.join(" "), &Settings::default()).unwrap();
    let answers =
        rule_settings().into_iter().map(|options| database.run(&query, &options).unwrap());
    let answers: Vec<_> = answers.map(|answer| json_lines(&answer)).collect();
    for answer in &answers {
        assert_eq!(difference(answer, &wanted), None, "{text}");
    }
    let explained = database.explain_plan(&query, &QueryOptions::new()).unwrap();
    let lines = explained.rsplit("Plan\n").next().unwrap().lines();
    let plan: String =
        lines.filter_map(|line| line.strip_prefix("  ")).flat_map(|line| [line, "\n"]).collect();
    format!("{text}\n----\n{plan}----\n{}", answers[0])
}

#[test]
fn each_query_has_its_plan_and_its_answer() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plans")).unwrap();
    let paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let written = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let cases: Vec<_> = written.split("\n\n").map(|case| (case, completed(case))).collect();
        if std::env::var_os("VERTQ_REWRITE_PLANS").is_some() {
            let all: Vec<_> = cases.into_iter().map(|case| case.1).collect();
            fs::write(&path, all.join("\n")).unwrap();
            continue;
        }
        for (case, real) in cases {
            assert!(
                case.trim_end() == real.trim_end(),
                "{}: the case is now\n{real}",
                path.display()
            );
        }
    }
}
