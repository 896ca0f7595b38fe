//! Seeded property tests: `tables` and `{ * }` keep every value, and keep it with its owner.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde_json::Value;
use vertq::{Database, Source};
use vertq_bench_data::Rng;

use crate::support::{declared, document, json_lines, table_lines};

/// They collide with each other, and with the names that exports make up.
const NAMES: &[&str] = &["a", "b", "A", "a_b", "p:a", "q:a", "text", "text_2", "a_xml", "_id"];

/// Documents whose values are `v0`, `v1` and so on, in document order.
struct Tangle {
    rng: Rng,
    names: &'static [&'static str],
    /// How often in a hundred there is text between elements.
    mixing: usize,
    values: usize,
    /// The first and last value of each node that has any.
    nodes: HashSet<(usize, usize)>,
}

impl Tangle {
    fn new(seed: u64) -> (Self, Vec<Source>) {
        let mut rng = Rng::new(seed);
        let (names, mixing) = (&NAMES[..rng.between(2, NAMES.len())], rng.pick(&[0, 0, 10, 60]));
        let mut tangle = Self { rng, names, mixing, values: 0, nodes: HashSet::new() };
        let prefixes = " xmlns:p='urn:p' xmlns:q='urn:q'";
        let sources = (0..tangle.rng.pick(&[1, 1, 3]))
            .map(|number| Source::bytes(format!("{number}.xml"), tangle.element("r", prefixes, 5)))
            .collect();
        (tangle, sources)
    }

    fn value(&mut self) -> String {
        self.nodes.insert((self.values, self.values));
        self.values += 1;
        format!(" v{} ", self.values - 1)
    }

    fn element(&mut self, name: &str, prefixes: &str, depth: usize) -> String {
        let (first, mut xml) = (self.values, format!("<{name}{prefixes}"));
        for attribute in self.names {
            if self.rng.chance(8) {
                xml += &format!(" {attribute}='{}'", self.value());
            }
        }
        xml.push('>');
        let children = if depth == 0 { 0 } else { self.rng.pick(&[0, 1, 1, 2, 3, 4]) };
        for _ in 0..children {
            if self.rng.chance(self.mixing) {
                xml += &self.value();
            }
            let child = self.rng.pick(self.names);
            xml += &self.element(child, "", depth - 1);
        }
        if self.rng.chance(if children == 0 { 85 } else { self.mixing }) {
            xml += &self.value();
        }
        if self.values > first {
            self.nodes.insert((first, self.values - 1));
        }
        xml + &format!("</{name}>")
    }

    /// What a row holds must be all the values of one node, and no others.
    #[track_caller]
    fn assert_one_node(&self, values: &BTreeSet<usize>, place: &str) {
        if let (Some(&first), Some(&last)) = (values.first(), values.last()) {
            let is_whole = values.len() == last - first + 1;
            assert!(is_whole && self.nodes.contains(&(first, last)), "{place}: {values:?}");
        }
    }

    /// Wrappers and objects at random, which is most often nonsense.
    fn declarations(&mut self) -> String {
        let names = self.names.iter().filter(|name| !name.contains(':'));
        let (wrappers, objects): (Vec<&str>, Vec<&str>) = names.partition(|_| self.rng.chance(50));
        let objects: String = objects.iter().map(|name| format!("[objects.{name}]\n")).collect();
        format!("wrappers = {wrappers:?}\n{objects}")
    }
}

fn values_in(json: &Value) -> BTreeSet<usize> {
    match json {
        Value::String(text) => text
            .split([' ', '"', '\'', '<', '>'])
            .filter_map(|word| word.strip_prefix('v')?.parse().ok())
            .collect(),
        Value::Array(items) => items.iter().flat_map(values_in).collect(),
        Value::Object(fields) => fields.values().flat_map(values_in).collect(),
        _ => BTreeSet::new(),
    }
}

fn parsed(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("VERTQ_SEEDS").map_or(150, |seeds| seeds.parse().unwrap())
}

/// Gives each row the values of all the rows that link to it, and returns those of the roots.
fn values_of_roots(database: &Database, mut each_row: impl FnMut(&BTreeSet<usize>)) -> usize {
    let mut rows = HashMap::new();
    for table in database.tables().unwrap() {
        for row in parsed(&table_lines(&table)) {
            let id = (table.name().to_owned(), row["_id"].as_i64().unwrap());
            assert!(rows.insert(id, row).is_none());
        }
    }
    let parent = |id: &(String, i64)| {
        let row = &rows[id];
        Some((row["_parent_table"].as_str()?.to_owned(), row["_parent_id"].as_i64().unwrap()))
    };
    let mut held = HashMap::<_, BTreeSet<usize>>::new();
    for (id, row) in &rows {
        let values = values_in(row);
        for holder in std::iter::successors(Some(id.clone()), parent) {
            held.entry(holder).or_default().extend(&values);
        }
    }
    held.values().for_each(&mut each_row);
    held.iter().filter(|(id, _)| parent(id).is_none()).map(|(_, values)| values.len()).sum()
}

#[test]
fn tables_link_every_value_to_its_owners() {
    for seed in seeds() {
        let (mut tangle, sources) = Tangle::new(seed);
        let toml = if seed % 3 == 0 { tangle.declarations() } else { String::new() };
        let database = declared(sources, &toml).unwrap();
        let place = format!("seed {seed}");
        let found = values_of_roots(&database, |values| tangle.assert_one_node(values, &place));
        assert_eq!(found, tangle.values, "{place}");
    }
}

#[test]
fn tables_keep_the_values_past_their_limits() {
    let columns: String = (0..1100).map(|n| format!("<c{n}>v{n}</c{n}>")).collect();
    let lists: String = (550..1600)
        .map(|n| format!("<l{n}>v{}</l{n}><l{n}>v{}</l{n}>", 2 * n, 2 * n + 1))
        .collect();
    let database = document(&format!("<r>{columns}{lists}</r>"));
    let tables = database.tables().unwrap();
    assert_eq!((tables.len(), tables[1000].name()), (1001, "_rest"));
    assert_eq!(values_of_roots(&database, |_| ()), 3200);
}

#[test]
fn a_star_nests_every_value_in_its_owners() {
    fn check_structs(tangle: &Tangle, json: &Value, place: &str) {
        if let Value::Object(fields) = json {
            tangle.assert_one_node(&values_in(json), place);
            fields.values().for_each(|field| check_structs(tangle, field, place));
        }
        json.as_array().into_iter().flatten().for_each(|item| check_structs(tangle, item, place));
    }
    for seed in seeds() {
        let (tangle, sources) = Tangle::new(seed);
        let (database, place) = (declared(sources, "").unwrap(), format!("seed {seed}"));
        let rows = |query| Value::from(parsed(&json_lines(&database.query(query).unwrap())));
        let roots = rows("/r { * }");
        assert_eq!(values_in(&roots).len(), tangle.values, "{place}");
        check_structs(&tangle, &roots, &place);
        check_structs(&tangle, &rows("//b { * }"), &place);
    }
}

#[test]
fn no_inferred_type_changes_a_value() {
    const KINDS: [&[&str]; 8] = [
        &["0", "-4", "9007199254740993", "-9223372036854775808"],
        &["9223372036854775808", "12345678901234567890123456789012345678901"],
        &["1.5", "0.001", "-20.25", "12345678901234567890.123"],
        &["007", "+7", "-0", "5.", ".5", "3,5"],
        &["true", "false"],
        &["2000-02-29", "1999-12-31", "0001-01-01"],
        &["09:30:00", "23:59:59"],
        &["2020-01-05T09:30:00", "2020-01-05T09:30:00Z", "2001-02-29"],
    ];
    for seed in seeds() {
        let mut rng = Rng::new(seed);
        let kinds: Vec<_> = (0..rng.between(1, 2)).map(|_| rng.pick(&KINDS)).collect();
        let draw = |_| {
            let kind = rng.pick(&kinds);
            rng.pick(kind)
        };
        let values: Vec<_> = (0..4).map(draw).collect();
        let objects: String = values.iter().map(|v| format!("<o><v>{v}</v></o>")).collect();
        let database = document(&format!("<r>{objects}</r>"));
        let star = json_lines(&database.query("//o { * }").unwrap());
        for lines in [star, table_lines(&database.tables().unwrap()[1])] {
            // A decimal is padded to its column's scale.
            let cell = |line: &str| match line.split_once("\"v\":").unwrap().1.trim_end_matches('}')
            {
                text if text.starts_with('"') => text.trim_matches('"').to_owned(),
                number if number.contains('.') => {
                    number.trim_end_matches('0').trim_end_matches('.').to_owned()
                }
                other => other.to_owned(),
            };
            assert_eq!(lines.lines().map(cell).collect::<Vec<_>>(), values, "seed {seed}");
        }
    }
}
