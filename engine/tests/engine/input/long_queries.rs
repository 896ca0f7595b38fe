//! Queries that nest as deeply as is allowed, or that are very long, on a thread of the usual size.

use vertq::{Database, ErrorKind, Format, Query, QueryOptions, Writer};

use super::{load, rows};

const LIMIT: usize = 256;

fn on_small_stack(test: impl FnOnce(&Database) + Send + 'static) {
    let run = || test(&load("<r><a k='1'><v>1</v><a k='2'><v>2</v></a></a></r>"));
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

/// What comes first, what opens a level, the middle, what closes a level, and the rows it gives.
const NESTINGS: [(&str, &str, &str, &str, usize); 17] = [
    ("", "(", "//v", ")", 2),
    ("", "-", "1", "", 1),
    ("", "not(", "//v", ")", 1),
    ("", "concat('x', ", "//v", ")", 1),
    ("", "(", "//a", ")[1]", 1),
    ("", "(", "//a", ")/self::a", 2),
    ("", "(//a | ", "//v", ")", 4),
    ("", "id(", "'x'", ")", 0),
    ("1 + 1", " + 1", "", "", 1),
    ("", "1 + (", "1", ")", 1),
    ("", "0 or 1 and 1 = 1 < 1 + 1 * (", "1", ")", 1),
    ("//a", "[a", "", "]", 0),
    ("//a", "[self::a", "", " != 0]", 2),
    ("//a", "[../a", "", "]", 2),
    ("//a", "[x or v and descendant-or-self::a/descendant-or-self::a", "", "]", 2),
    ("//a", "{ x: descendant-or-self::a[last()] as list, y: . ", "", "}", 2),
    ("//a ", "group by @k return { ", "", "count() }", 2),
];

#[test]
fn every_construct_nests_up_to_the_limit_and_no_further() {
    on_small_stack(|db| {
        for (index, (first, open, middle, close, expected)) in NESTINGS.into_iter().enumerate() {
            let nested = |n| [first, &open.repeat(n), middle, &close.repeat(n)].concat();
            let error = Query::parse(&nested(LIMIT + 1)).unwrap_err();
            assert!(error.to_string().contains("nesting limit of 256"), "{error}");

            let deepest = (1..=LIMIT).rev().find_map(|n| Some((n, Query::parse(&nested(n)).ok()?)));
            let (levels, query) = deepest.unwrap();
            assert!(levels >= LIMIT - 1, "{open}: {levels}");
            let answer = db.run(&query, &QueryOptions::new()).unwrap();
            assert_eq!(answer.rows(), expected, "{index}: {open}");
            assert!(db.explain(&query, &QueryOptions::new()).unwrap().contains("Answer"));
            assert!(db.run(&query, &QueryOptions::new().flat(true)).unwrap().rows() >= expected);
            for format in ["table", "csv", "json", "xml", "arrow", "parquet"] {
                let (mut out, format) = (Vec::new(), format.parse::<Format>().unwrap());
                let mut writer = Writer::new(&mut out, format, answer.schema().clone()).unwrap();
                answer.batches().iter().for_each(|batch| writer.write(batch).unwrap());
                writer.finish().unwrap();
                assert!(!out.is_empty());
            }
        }
    });
}

#[test]
fn chains_of_operators_inside_each_other_add_up() {
    let text = ["(".repeat(128), "1".into(), format!("{})", " + 1".repeat(128)).repeat(128)];
    assert!(Query::parse(&text.concat()).unwrap_err().to_string().contains("nesting limit"));
}

#[test]
fn a_plan_that_would_double_with_each_level_is_refused() {
    on_small_stack(|db| {
        for (open, close) in [("[self::a", "?]"), ("[(. | .)", "]")] {
            let nested = |n| ["//a", &open.repeat(n), &close.repeat(n)].concat();
            assert_eq!(db.query(&nested(6)).unwrap().rows(), 2);
            let error = db.query(&nested(60)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Query);
            assert!(error.to_string().contains("too complex"), "{error}");
        }
    });
}

#[test]
fn nested_predicates_are_evaluated_once_on_every_axis() {
    on_small_stack(|db| {
        for axis in ["descendant-or-self", "ancestor-or-self", "self"] {
            let open = format!("[count({axis}::a");
            let query = ["//a", &open.repeat(60), &") > 0]".repeat(60), "/v"].concat();
            assert_eq!(rows(db, &query), "{'v':1} {'v':2}", "{axis}");
        }
    });
}

#[test]
fn long_flat_queries_are_no_nesting() {
    on_small_stack(|db| {
        let list = |count: usize, piece: &str, between: &str| {
            (0..count).map(|n| piece.replace('#', &n.to_string())).collect::<Vec<_>>().join(between)
        };
        for query in [
            format!("//a[{}]/v", list(2000, "v = #", " or ")),
            format!("//a[{}]/v", list(2000, "v != -#", " and ")),
            format!("//a{}/v", list(2000, "[v != -#]", "")),
            format!("//a{}/v", "/self::a".repeat(2000)),
            format!("//a{}/v", "/../a".repeat(2000)),
            format!("//a {{ v: .{}/v }}", "/self::a[1]".repeat(1000)),
            format!("({})/self::v", list(2000, "//v", " | ")),
            format!("//a {{ v }} order by {}", list(2000, "v", ", ")),
            format!("//a group by v {}", list(2000, "having count() > 0", " ")),
        ] {
            assert_eq!(rows(db, &query), "{'v':1} {'v':2}", "{query:.40}");
        }
        for shape in ["", "aggregate"] {
            let query = format!("//a {shape} {{ {} }}", list(2000, "f#: sum(v)", ", "));
            assert_eq!(db.query(&query).unwrap().schema().fields().len(), 2000);
        }
    });
}
