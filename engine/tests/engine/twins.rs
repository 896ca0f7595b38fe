//! Seeded random twig queries, each with its twin in XQuery. Under `strict` both must give the same
//! rows, which the reference evaluator must give too.

use vertq::{Database, LoadOptions, Query, QueryOptions, Source, XQuery};
use vertq_bench_data::Rng;
use vertq_reference::{Settings, difference, evaluate, random_documents};

use crate::support::{json_lines, rule_settings};

const OBJECTS: &[&str] = &["a", "b", "c"];
const NUMBERS: &[&str] = &["n", "d", "v", "@x", ".//n"];
const TEXTS: &[&str] = &["s", "@k", "t", "*/s"];
const COMPARISONS: &[&str] = &["=", "<", "<=", ">", ">="];
const AXES: &[&str] = &["", "", ".//", "../", "following-sibling::", "preceding::", "ancestor::"];

/// The twig language's text, and XQuery's.
type Twins = [String; 2];

fn both(text: String) -> Twins {
    [text.clone(), text]
}

/// In XQuery, a value that is no number is an error unless `number()` reads it.
fn numbers(path: &str) -> Twins {
    [path.to_owned(), format!("{path}[not(contains(., '+'))]/number()")]
}

fn predicate(rng: &mut Rng, depth: usize) -> Twins {
    let other = format!("{}{}", rng.pick(AXES), rng.pick(OBJECTS));
    match rng.below(if depth == 0 { 5 } else { 9 }) {
        0 => both(format!("{} = '{}'", rng.pick(TEXTS), rng.pick(&["x", "y", "x y"]))),
        1 => both(format!("string({}) != 'x'", rng.pick(&["@k", "s[1]", "."]))),
        2 => {
            let rest = format!("{} {}", rng.pick(COMPARISONS), rng.below(5));
            numbers(rng.pick(NUMBERS)).map(|path| format!("{path} {rest}"))
        }
        3 => both(format!("{0} = {other}/{0}", rng.pick(&["s", "@k", "n"]))),
        4 => both(format!("count({other}) {} {}", rng.pick(COMPARISONS), rng.below(3))),
        5 => predicate(rng, depth - 1).map(|test| format!("not({test})")),
        6 => predicate(rng, depth - 1).map(|test| format!("{other}[{test}]")),
        7 => {
            let position = rng.pick(&["1", "2", "last()"]);
            predicate(rng, depth - 1).map(|test| format!("{other}[{position}][{test}]"))
        }
        _ => {
            let (word, right) = (rng.pick(&["and", "or"]), predicate(rng, depth - 1));
            let left = predicate(rng, depth - 1);
            [0, 1].map(|side| format!("({} {word} {})", left[side], right[side]))
        }
    }
}

fn path(rng: &mut Rng) -> Twins {
    let start = format!("{}{}", rng.pick(&["//", "//", "/r/", "//a/", "//b//"]), rng.pick(OBJECTS));
    predicate(rng, 2).map(|test| format!("{start}[{test}]"))
}

fn query(rng: &mut Rng) -> Twins {
    let ([twig, rows], [other_twig, others]) = (path(rng), path(rng));
    let (key, comparison) = (rng.pick(&["s", "@k", "n"]), rng.pick(COMPARISONS));
    let pair = "map { 'id': string($r/@id), 'other': string($j/@id) }";
    let [_, x] = numbers("@x");
    match rng.below(8) {
        6 => [
            format!(
                "{twig} join {other_twig}/* as $j on $j/{key} = {key} aggregate {{ pairs: count() }}"
            ),
            format!(
                "map {{ 'pairs': count(for $r in {rows}, $o in {others}, $j in $o/* where $j/{key} = $r/{key} return 1) }}"
            ),
        ],
        7 => [
            format!(
                "{twig} join {other_twig} as $j on $j/*/{key} = {key} or $j/s = s {{ id: string(@id), other: string($j/@id) }}"
            ),
            format!(
                "for $r in {rows}, $j in {others} where (some $c in $j/* satisfies $c/{key} = $r/{key}) or $j/s = $r/s return {pair}"
            ),
        ],
        0 => [
            format!("{twig} {{ id: string(@id) }}"),
            format!("{rows} ! map {{ 'id': string(@id) }}"),
        ],
        1 => [
            format!(
                "{twig} where {key} {{ id: string(@id), all: count(.//*) }} order by string({key}) desc"
            ),
            format!(
                "for $r in {rows} where $r/{key} stable order by string(($r/{key})[1]) descending
                 return map {{ 'id': string($r/@id), 'all': count($r//*) }}"
            ),
        ],
        2 => [
            format!(
                "{twig} join {other_twig} as $j on $j/{key} = {key} {{ id: string(@id), other: string($j/@id) }}"
            ),
            format!("for $r in {rows}, $j in {others} where $j/{key} = $r/{key} return {pair}"),
        ],
        3 => [
            format!(
                "{twig} join {other_twig} as $j on $j/@x {comparison} @x * 2 {{ id: string(@id), other: string($j/@id) }}"
            ),
            format!("for $r in {rows}, $j in {others}[{x} {comparison} $r/{x} * 2] return {pair}"),
        ],
        4 => [
            format!(
                "{twig} join {other_twig} as $j on $j/{key} = {key} aggregate {{ pairs: count() }}"
            ),
            format!(
                "map {{ 'pairs': sum(for $r in {rows} let $found := for $j in {others} where $r/{key} = $j/{key} return $j return count($found)) }}"
            ),
        ],
        _ => [
            format!("{twig} group by key: string(@k) return {{ rows: count(), values: count(n) }}"),
            format!(
                "for $r in {rows} group by $key := string($r/@k) order by $key
                 return map {{ 'key': $key, 'rows': count($r), 'values': count($r/n) }}"
            ),
        ],
    }
}

#[test]
fn both_languages_give_the_same_rows() {
    let seeds = std::env::var("VERTQ_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
    let mut with_rows = 0;
    for seed in 0..seeds {
        let (owned, mut rng) = (random_documents(seed), Rng::new(seed));
        let documents: Vec<_> = owned.iter().map(|(name, xml)| (&**name, &**xml)).collect();
        let sources = documents.iter().map(|(name, xml)| Source::bytes(*name, *xml));
        let database = Database::open_with(sources, &LoadOptions::new()).unwrap();
        for [twig, xquery] in (0..8).map(|_| query(&mut rng)) {
            let wanted =
                evaluate(&documents, &twig, &Settings { strict: true, ..Settings::default() })
                    .unwrap();
            let answer =
                database.run(&Query::parse(&twig).unwrap(), &QueryOptions::new().strict(true));
            assert_eq!(
                difference(&json_lines(&answer.unwrap()), &wanted),
                None,
                "seed {seed}: {twig}"
            );
            with_rows += u64::from(!wanted.is_empty());
            for options in rule_settings() {
                let items =
                    database.evaluate(&XQuery::parse(&xquery).unwrap(), &options.threads(2));
                let answer = items.and_then(|items| items.to_answer()).unwrap();
                assert_eq!(
                    difference(&json_lines(&answer), &wanted),
                    None,
                    "seed {seed}: {xquery}"
                );
            }
        }
    }
    assert!(with_rows >= 2 * seeds, "only {with_rows} queries have rows");
}
