//! TwigStack against the reference evaluator, on seeded random documents and twigs.
//!
//! `VERTQ_SEEDS=5000` tries more documents than the default.

use vertq_bench::twigstack::Index;
use vertq_bench_data::Rng;
use vertq_reference::{Settings, evaluate};

const OBJECTS: [&str; 3] = ["a", "b", "c"];
const PROPERTIES: [&str; 4] = ["v", "w", "once", "@x"];
const VALUES: [&str; 13] =
    ["1", "2", "2", "2.0", " 3 ", "007", "-0", "1e1", "x", "x", "y", "x y", "é"];
const LITERALS: [&str; 11] = ["0", "1", "2", "2.5", "7", "-1", "'2'", "'2.0'", "'x'", "'y'", "'k'"];

/// Objects nest in any order. Each has a different `id`, so that an answer shows its nodes.
fn object(rng: &mut Rng, depth: usize, count: &mut usize) -> String {
    *count += 1;
    let name = rng.pick(&OBJECTS);
    let attribute = if rng.chance(60) { format!(" x='{}'", rng.pick(&VALUES)) } else { "".into() };
    let mut xml = format!("<{name} id='n{count}'{attribute}>");
    if depth > 1 && rng.chance(60) {
        xml += &format!("<once>{}</once>", rng.pick(&VALUES));
    }
    for _ in 0..rng.between(1, 5) {
        let (property, value) = (rng.pick(&["v", "w"]), rng.pick(&VALUES));
        xml += &match rng.below(10) {
            0..6 if depth < 7 && *count < 50 => object(rng, depth + 1, count),
            6 => format!("<{property}>{value}<i>x</i></{property}>\n"),
            _ => format!("<{property}>{value}</{property}>"),
        };
    }
    xml + &format!("</{name}>")
}

fn steps(rng: &mut Rng, nesting: usize) -> String {
    let mut path = String::new();
    for _ in 0..rng.between(1, 3 - nesting.min(1)) {
        path += rng.pick(&["/", "//", "//"]);
        path += rng.pick(&OBJECTS);
        for _ in 0..rng.streak([35, 20, 0][nesting]) {
            let first = condition(rng, nesting + 1);
            path += &match rng.chance(25) {
                true => format!("[{first} and {}]", condition(rng, nesting + 1)),
                false => format!("[{first}]"),
            };
        }
    }
    path
}

fn condition(rng: &mut Rng, nesting: usize) -> String {
    let (property, literal) = (rng.pick(&PROPERTIES), rng.pick(&LITERALS));
    let test = format!("{} {literal}", rng.pick(&["=", "<", "<=", ">", ">="]));
    match rng.below(6) {
        0 | 1 => format!(".{}", steps(rng, nesting)),
        2 => format!(".{}/{property} {test}", steps(rng, nesting)),
        3 => format!(".//{property}[. {test}][. >= {}]", rng.pick(&LITERALS)),
        _ => format!("{property} {test}"),
    }
}

#[test]
fn random_twigs_agree_with_the_reference() {
    let seeds = std::env::var("VERTQ_SEEDS").map_or(100, |seeds| seeds.parse().unwrap());
    let mut with_rows = 0;
    for seed in 0..seeds {
        let rng = &mut Rng::new(seed);
        let xml = object(rng, 1, &mut 0);
        let index = Index::new(&xml).unwrap();
        for _ in 0..20 {
            let query = steps(rng, 0) + rng.pick(&["", "/@id", "/@id", "//@id", "/v", "//once"]);
            let as_text = format!("{query} {{ value: . as text }}");
            let rows = evaluate(&[("d.xml", &xml)], &as_text, &Settings::default()).unwrap();
            let wanted: Vec<_> = rows.iter().map(|row| row["value"].as_str().unwrap()).collect();
            assert_eq!(index.query(&query).unwrap(), wanted, "seed {seed}: {query}\n{xml}");
            with_rows += u64::from(!wanted.is_empty());
        }
    }
    assert!(with_rows > seeds * 4, "only {with_rows} queries had rows");
}

#[test]
fn values_are_labelled_and_have_lists() {
    let index = Index::new("<r k='1'> <a>1</a> <a>x</a> <a>x</a> <b/> </r>").unwrap();
    assert_eq!((index.labelled_nodes(), index.inverted_lists()), (6 + 4, 4 + 2));
}

#[test]
fn a_range_on_a_repeated_name_is_two_conditions() {
    let index = Index::new("<r><a id='p'><n>1</n><n>9</n></a><a id='q'><n>1</n></a></r>").unwrap();
    assert_eq!(index.query("//a[n > 4 and n < 6]/@id").unwrap(), ["p"]);
}

#[test]
fn what_is_not_a_twig_is_refused() {
    let index = Index::new("<r><a><b>1</b></a><e/></r>").unwrap();
    let deep = "//a".repeat(1000);
    let queries = ["", "//*", "//a[1]", "//a[b or e]", "//a[b != 1]", "//a[b = '1]", "//a { b }"];
    for query in queries.into_iter().chain(["//a/..", "//r[a = 1]", "//r[e = '']", &deep]) {
        assert!(index.query(query).is_err(), "{query}");
    }
}
