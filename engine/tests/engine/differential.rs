//! Seeded random documents and queries, against the reference evaluator.
//!
//! `VERTQ_SEEDS=5000` tries more documents than the default.

use vertq::{Database, LoadOptions, Query, QueryOptions, Source};
use vertq_reference::{Family, Settings, difference, evaluate, random_documents, random_query};

use crate::support::{declared, json_lines, plan, rule_settings};

const QUERIES_FOR_EACH: u64 = 12;

/// True of every random document. It has no types, since those are meant to change answers.
const DECLARED: &str = "
    objects = { a.id = '@id', b.id = '@id', c.id = '@id', g.id = '@id' }
    relationships = [
        { objects = ['r', 'g'] },
        { objects = ['r', 'c'], properties = ['n', '@k'] },
        { objects = ['r', 'a', 'a'] },
        { objects = ['r', 'b', 'b'], properties = ['s'] },
    ]";

/// Nothing contradicts it, but it takes the objects for wrappers and the properties for objects.
const POOR: &str = "
    wrappers = ['a', 'b', 'c', 'g']
    objects = { n = {}, s.repeated = ['i'], d = {}, t = {}, m = {} }
    elements = { a.repeated = ['n', 'd', 'f', '@x'], c.repeated = ['s', 'v', 'c'] }
    relationships = [
        { objects = ['r', 'n'] },
        { objects = ['r', 's'] },
        { objects = ['r', 'v'] },
        { objects = ['r', 'm', 'i'] },
    ]";

fn agree(family: Family, strict: bool) {
    let seeds = std::env::var("VERTQ_SEEDS").map_or(25, |seeds| seeds.parse().unwrap());
    let mut failures = Vec::new();
    for seed in 0..seeds {
        let owned = random_documents(seed);
        let documents: Vec<_> =
            owned.iter().map(|(name, xml)| (name.as_str(), xml.as_str())).collect();
        let sources = documents.iter().map(|(name, xml)| Source::bytes(*name, *xml));
        let inferred = Database::open_with(sources.clone(), &LoadOptions::new()).unwrap();
        let others = [DECLARED, POOR].map(|toml| declared(sources.clone(), toml).unwrap());
        let split =
            Database::open_with(sources.clone(), &LoadOptions::new().block_nodes(7)).unwrap();
        for number in 0..QUERIES_FOR_EACH {
            let text = random_query(family, &documents, seed * QUERIES_FOR_EACH + number);
            let wanted =
                evaluate(&documents, &text, &Settings { strict, ..Settings::default() }).unwrap();
            let settings = rule_settings().into_iter().map(|options| (&inferred, options));
            let settings = settings.chain(others.iter().map(|other| (other, QueryOptions::new())));
            let settings = settings.chain([(&split, QueryOptions::new().tiny_thresholds())]);
            let fault = settings.enumerate().find_map(|(index, (database, options))| {
                let options = options.strict(strict).threads(1 + (index + number as usize) % 2);
                match Query::parse(&text).and_then(|query| database.run(&query, &options)) {
                    Ok(answer) => difference(&json_lines(&answer), &wanted),
                    Err(error) => Some(error.to_string()),
                }
                .map(|fault| format!("seed {seed}, setting {index}: {text}\n    {fault}"))
            });
            failures.extend(fault);
        }
    }
    let count = failures.len();
    failures.sort_by_key(String::len);
    assert!(count == 0, "{count} differ; the shortest:\n{}", failures[..count.min(8)].join("\n"));
}

#[test]
fn paths() {
    agree(Family::Paths, false);
}

#[test]
fn strict_paths() {
    agree(Family::Paths, true);
}

#[test]
fn blocks() {
    agree(Family::Blocks, false);
}

#[test]
fn joins() {
    agree(Family::Joins, false);
}

#[test]
fn groups() {
    agree(Family::Groups, false);
}

#[test]
fn correlated() {
    agree(Family::Correlated, false);
}

/// Otherwise the runs above would only repeat those with inferred semantics.
#[test]
fn the_declarations_change_some_plans() {
    let rewrites = |database: &Database, text: &str| -> Vec<String> {
        let plan = plan(database, text);
        plan.lines().filter(|line| !line.contains(" ms ")).map(str::to_owned).collect()
    };
    for toml in [DECLARED, POOR] {
        let changes_a_plan = |seed| {
            let owned = random_documents(seed);
            let documents: Vec<_> = owned.iter().map(|(name, xml)| (&**name, &**xml)).collect();
            let sources = documents.iter().map(|(name, xml)| Source::bytes(*name, *xml));
            let [inferred, other] = ["", toml].map(|toml| declared(sources.clone(), toml).unwrap());
            let mut numbers = seed * QUERIES_FOR_EACH..(seed + 1) * QUERIES_FOR_EACH;
            numbers.any(|number| {
                let text = random_query(Family::Paths, &documents, number);
                rewrites(&inferred, &text) != rewrites(&other, &text)
            })
        };
        assert!((0..40).any(changes_a_plan), "{toml}");
    }
}
