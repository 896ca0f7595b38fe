//! The thesis's branch example (its section 3.3.3), with rows and plans.

use vertq::{Database, Source};

use crate::support::{declared, last_rewrite, plan, rows, sample, table_rows};

const XML: &str = include_str!("../../../bench-data/samples/branches.xml");
const BINARY: &str = include_str!("../../../bench-data/samples/branches.toml");
const TERNARY: &str = "[objects.subject]
    key = 'name'
    [objects.book]
    key = 'isbn'
    [[relationships]]
    objects = ['subject', 'branch', 'book']
    properties = ['quantity']";

fn branches(toml: &str) -> Database {
    declared([Source::bytes("branches.xml", XML)], toml).unwrap()
}

/// The values of the answer, and the twig nodes that are left to the structural match.
fn run(database: &Database, query: &str) -> (String, String) {
    let value = |row: &String| row.split('\'').nth(3).unwrap().to_owned();
    let values: Vec<_> = rows(database, query).iter().map(value).collect();
    let plan = plan(database, query);
    let twig = last_rewrite(&plan);
    let steps = twig.lines().filter_map(|line| line.split_once('/')?.1.split(' ').next());
    let mut nodes: Vec<_> = steps.map(|step| step.trim_start_matches('/')).collect();
    nodes.sort_unstable();
    (values.join(", "), nodes.join(" "))
}

/// The answer is the same without `toml`, but then `book` has to be matched.
#[track_caller]
fn check(toml: &str, query: &str, [answer, matched, selection]: [&str; 3]) {
    assert_eq!(run(&branches(toml), query), (answer.to_owned(), matched.to_owned()));
    let plan = plan(&branches(toml), query);
    assert!(plan.contains(&format!("{{relationship table: {selection}}}")), "{plan}");
    let (inferred, matched) = run(&sample("branches.xml"), query);
    assert_eq!(inferred, answer);
    assert!(matched.contains("book"), "{matched}");
}

#[test]
fn a_binary_relationship_takes_the_book_out_of_the_twig() {
    check(
        BINARY,
        "//subject[name = 'computer']/branch[book/quantity < 6]/place",
        ["North, Old Town", "branch place subject", "book/quantity < 6"],
    );
}

#[test]
fn a_ternary_relationship_takes_out_both_inner_objects() {
    let query = "//subject[branch/book/quantity > 30]/name";
    check(TERNARY, query, ["computer", "name subject", "branch/book/quantity > 30"]);
    assert_eq!(run(&branches(BINARY), query).1, "branch name subject");
}

#[test]
fn overlapping_predicates_hold_for_one_and_the_same_book() {
    check(
        BINARY,
        "//branch[book[title = 'Networks in Outline'][quantity < 10]]/place",
        [
            "Harbour, Old Town",
            "branch place",
            "book[title = 'Networks in Outline' and quantity < 10]",
        ],
    );
    // North has that book, and is short of another.
    check(
        BINARY,
        "//branch[book/title = 'Networks in Outline'][book/quantity < 10]/place",
        ["North, Harbour, Old Town", "branch place", "book/quantity < 10"],
    );
    check(
        TERNARY,
        "//subject[branch[place = 'Harbour']/book[title = 'Pond Life'][quantity > 10]]/name",
        [
            "",
            "name subject",
            "branch[place = 'Harbour' and book[title = 'Pond Life' and quantity > 10]]",
        ],
    );
}

#[test]
fn a_book_that_is_output_stays_in_the_twig() {
    let (answer, matched) = run(&branches(BINARY), "//branch/book[quantity < 6]/title");
    assert_eq!(
        (&*answer, &*matched),
        ("Database Tuning, Networks in Outline", "book branch title")
    );
}

#[test]
fn a_relationship_table_has_each_participant() {
    let binary = table_rows(&branches(BINARY), "branch_book");
    assert_eq!(binary.len(), 10);
    assert_eq!(
        binary[5],
        "{'_id':6,'_branch_id':3,'branch_place':'Old Town','_book_id':6,'book_isbn':'000-0001','quantity':2}"
    );
    assert_eq!(
        table_rows(&branches(TERNARY), "subject_branch_book")[9],
        "{'_id':10,'_subject_id':2,'subject_name':'biology','_branch_id':5,'_book_id':10,'book_isbn':'000-0005','quantity':9}"
    );
}
