use vertq::Database;
use vertq_bench::report::{Chart, Goal, Page, Section};
use vertq_bench::rows::{self, Value, difference};
use vertq_bench::workload::{self, Case};
use vertq_bench::{copies, timing};

fn parse(json: &str) -> Vec<Value> {
    serde_json::from_str(json).unwrap()
}

#[test]
fn rows_differ_in_values_and_order_only() {
    let wanted = parse(r#"[{"z": 1.50, "a": ["x y"], "m": null}, {"z": 9007199254740993}]"#);
    let differs = |json| difference(&parse(json), &wanted).is_some();
    assert!(!differs(r#"[["1.5", " x y", ""], ["9007199254740993"]]"#));
    assert!(differs(r#"[["1.5", "x y", ""], ["9007199254740992"]]"#));
    assert!(differs(r#"[["1.5001", "x y", ""], ["9007199254740993"]]"#));
    assert!(differs(r#"[["x y", "1.5", ""], ["9007199254740993"]]"#));
    assert!(differs(r#"[["1.5", "x y", ""]]"#));
}

#[test]
fn ten_copies_keep_their_references_apart() {
    let xml =
        "<?xml version='1.0'?><r n='p'><p id='p'>x</p><q to=\"p\" other='z'/></r><!-- </r> -->";
    let mut larger = Vec::new();
    copies::write(xml, 10, &mut larger).unwrap();
    let database = Database::from_bytes("ten.xml", larger).unwrap();
    let count = |query| database.query(query).unwrap().rows();
    assert_eq!(count("/r/q[@other = 'z'] join //p as $p on $p/@id = @to { @to }"), 10);
    assert_eq!(count("/r/p[@id = 'p']"), 1);
    assert!(rows::of_answer(&database.query("/r/q[@to = 'y']").unwrap()).unwrap().is_empty());
}

#[test]
fn targets_find_their_cases() {
    let cases = workload::own().unwrap();
    let named = |is: fn(&Case) -> bool| -> Vec<&str> {
        cases.iter().filter(|case| is(case)).map(|case| case.name.as_str()).collect()
    };
    assert_eq!(named(Case::is_join), ["semi-join", "join-sellers", "join-twice", "join-and-group"]);
    let flat = ["by-status", "one-total", "large-orders", "by-author", "join-and-group"];
    assert_eq!(named(Case::is_flat_grouping), flat);
}

#[test]
fn a_count_must_be_exact() {
    let folder = tempfile::tempdir().unwrap();
    let mut section = Section::default();
    section.target_count("near", 2_048_193, 2_048_194);
    section.target_count("same", 7, 7);
    let text = Page::open(folder.path().join("page.md")).unwrap().put("a", "A", &section).unwrap();
    assert!(text.contains("| 2048194 | **missed** |\n| same | = 7 | 7 | met |"), "{text}");
}

#[test]
fn averages() {
    assert_eq!(timing::median(vec![9.0, 1.0, 2.0, 4.0]), 3.0);
    assert!((timing::geometric_mean([2.0, 50.0]).unwrap() - 10.0).abs() < 1e-12);
    assert_eq!(timing::geometric_mean([]), None);
}

#[test]
fn a_rerun_replaces_only_its_own_section() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.md");
    std::fs::write(&path, "Prose.\n<!-- targets -->\n<!-- /targets -->\n").unwrap();
    for (name, lead) in [("first", 1.0), ("second", 2.0), ("first", 30.0)] {
        let mut section = Section::default();
        let leads = [("a|b".to_owned(), lead), ("c".to_owned(), 99.0)];
        section.target_for_all(name, Goal::AtLeast(3.0), &leads);
        Page::open(path.clone()).unwrap().put(name, name, &section).unwrap();
    }
    let page = std::fs::read_to_string(path).unwrap();
    let first = "| first (2 of 2 meet it; worst: a\\|b) | ≥ 3 | 30.0 | met |\n";
    let second = "| second (1 of 2 meet it; worst: a\\|b) | ≥ 3 | 2.00 | **missed** |\n";
    assert!(page.starts_with("Prose.\n") && page.contains(&format!("{first}{second}")), "{page}");
    assert_eq!(page.matches("worst").count(), 4);
}

#[test]
fn a_name_stays_text_in_a_chart() {
    let mut chart = Chart::new("Times", &["one"]);
    chart.add("<script>&", [Some(2.0), Some(f64::NAN)]);
    let svg = chart.svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("<script>&")));
    assert!(!svg.contains("NaN"));
}
