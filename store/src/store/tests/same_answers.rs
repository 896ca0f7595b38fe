//! However documents are cut into blocks and segments, they give what one load in memory gives.

use vertq_bench_data::Kind;
use vertq_reference::{Family, Settings, difference, evaluate, random_documents, random_query};
use vertq_semantic::build::BlockLimits;

use super::*;

#[test]
fn random_queries() {
    let seeds = std::env::var("VERTQ_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let owned = random_documents(seed);
        let documents: Vec<_> = owned.iter().map(|(name, xml)| (&**name, &**xml)).collect();
        let memory = in_memory(&documents, 4 << 20);

        let (place, mut options) = (Place::new(), LoadOptions::new());
        let nodes = [3, 17, 60, 1 << 20][seed as usize % 4];
        options.block_limits = Some(BlockLimits { nodes, text_bytes: 8 * nodes });
        for (index, document) in documents.iter().enumerate() {
            let extra = ("extra", "<r><a>text</a><a>text</a></r>");
            let load =
                if index == 0 && seed % 3 == 0 { vec![*document, extra] } else { vec![*document] };
            place.store.load(sources(&load), &options).unwrap();
        }
        if seed % 3 == 0 {
            place.store.remove(["extra"]).unwrap();
        }
        if seed % 5 == 0 {
            place.store.compact().unwrap();
        }
        let stored = Database::open(&place.path).unwrap();

        let families = [Family::Paths, Family::Blocks, Family::Joins, Family::Groups];
        for number in 0..32 {
            let query = random_query(families[number % 4], &documents, seed * 32 + number as u64);
            let [wanted, found] = [&memory, &stored].map(|database| {
                let whole = database.query(&query).map_err(|error| error.to_string())?;
                let rows = answer(database, &query).unwrap();
                Ok::<_, String>((rows, whole.schema().clone(), whole.notes().to_vec()))
            });
            // A random field now and then names both a child and a step, which is rightly refused.
            if let Err(refusal) = &wanted {
                assert!(refusal.contains("could mean two things"), "seed {seed}: {refusal}");
            }
            assert_eq!(found, wanted, "seed {seed}: {query}");
        }
        for (name, xml) in documents {
            assert_eq!(canonical(&place.export(name).unwrap()), canonical(xml), "seed {seed}");
        }
    }
}

/// Random documents are too short for morsels and for sparse joins, and the reference evaluator is
/// too slow for long ones. So each query has a twin that takes another way through the executor.
#[test]
fn long_lists_agree_with_twin_queries() {
    let lines = [
        (
            "//T aggregate { a: sum(L_TAX * 3), b: avg(L_TAX), c: count(L_TAX), d: sum(L_TAX * 1e0) }",
            "/table { a: sum(T/L_TAX) * 3, b: avg(T/L_TAX), c: count(T), d: sum(T/L_TAX) }",
        ),
        (
            "//T group by k: L_RETURNFLAG | L_LINESTATUS order by k desc limit 1 return { n: sum(L_TAX) }",
            "/table { k: 'R', n: sum(T[L_RETURNFLAG = 'R']/L_TAX) }",
        ),
        (
            "distinct //T join //T[L_ORDERKEY < 3] as $t on $t/L_PARTKEY + 0 = L_PARTKEY
                { L_ORDERKEY, L_LINENUMBER }",
            "//T[L_PARTKEY = //T[L_ORDERKEY < 3]/L_PARTKEY] { L_ORDERKEY, L_LINENUMBER }",
        ),
        ("//T[L_QUANTITY = 7] { all: ./* }", "//T[L_QUANTITY = 7] { all: .//* }"),
    ];
    let parts = [
        ("//*[weight > 997]//name", "//name[ancestor::*[weight > 997]]"),
        ("//kit//cost", "//cost[ancestor::kit]"),
        (
            "//part[weight < 60][.//kit[weight < 90]]/@id",
            "//kit[weight < 90]/ancestor::part[weight < 60]/@id",
        ),
        ("//kit[.//assembly/cost]/@id", "//assembly[cost]/ancestor::kit/@id"),
        (
            "//part aggregate { n: count(./part), c: sum(cost) }",
            "/* { n: count(//part/part), c: sum(//part/cost) }",
        ),
    ];
    let joins = [(
        "//closed_auction join //item as $i on $i/@id = itemref/@item where $i/quantity > 1 { price }",
        "//closed_auction[id(itemref/@item)/quantity > 1] { price }",
    )];
    let cases = [
        (Kind::Lineitem, 0.025, &lines[..]),
        (Kind::Recursive, 0.005, &parts),
        (Kind::Xmark, 0.01, &joins),
    ];
    for (kind, scale, twins) in cases {
        let mut xml = Vec::new();
        vertq_bench_data::generate(kind, scale, 1, &mut xml).unwrap();
        let documents = [("all", str::from_utf8(&xml).unwrap())];
        let memory = in_memory(&documents, 4 << 20);
        let (place, mut options) = (Place::new(), LoadOptions::new());
        options = options.block_nodes(3001);
        place.store.load(sources(&documents), &options).unwrap();
        let stored = Database::open(&place.path).unwrap();
        let json = |database, query| answer(database, query).unwrap().replace('\'', "\"");
        for (query, twin) in twins {
            let wanted: Vec<_> =
                json(&memory, twin).lines().map(|row| row.parse().unwrap()).collect();
            assert!(!wanted.is_empty(), "{twin}");
            let found = json(&memory, query);
            assert_eq!(difference(&found, &wanted), None, "{query}");
            assert_eq!(json(&stored, query), found, "{query}");
        }
    }
}

/// The children of `item` then have parents in several columns, which come in long runs.
#[test]
fn sections_that_take_turns() {
    let item = |n: usize, section: &str| {
        let own = if section == "east" || n.is_multiple_of(3) {
            format!("<own>{n}</own>")
        } else {
            String::new()
        };
        let (tags, inner) = (
            "<tag>x</tag>".repeat(n % 3),
            "<item><kind>1</kind></item>".repeat(usize::from(n.is_multiple_of(97))),
        );
        format!("<item id='i{n}'>{inner}<kind>{}</kind>{own}{tags}</item>", n % 5)
    };
    let section = |turn: usize| {
        let name = ["east", "west", "north"][turn % 3];
        let items: String = (turn * 150..(turn + 1) * 150).map(|n| item(n, name)).collect();
        format!("<{name}>{items}</{name}>")
    };
    let xml = format!("<r>{}</r>", (0..9).map(section).collect::<String>());
    let documents = [("all", &*xml)];
    let databases = [1 << 20, 3001, 700].map(|nodes| in_memory(&documents, nodes));
    for query in [
        "//item[kind > 0] { @id, kind, own?, tag? }",
        "//item[tag = 'x']/@id",
        "/r/east/item { kind, own }",
        "/r/west/item/own",
        "/r/west/item/kind",
        "/r/*[not(self::west)]/item/@id",
        "(/r/west | /r/north)/item[own]/kind",
        "//item { @id, kind, own? } order by kind desc",
    ] {
        let wanted = evaluate(&documents, query, &Settings::default()).unwrap();
        assert!(wanted.len() > 100, "{query}");
        for database in &databases {
            let found = answer(database, query).unwrap().replace('\'', "\"");
            assert_eq!(difference(&found, &wanted), None, "{query}");
        }
    }
}

/// What canonical XML keeps, as an independent parser sees it.
fn canonical(xml: &str) -> Vec<String> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(xml, options).unwrap();
    let describe = |node: roxmltree::Node<'_, '_>| {
        let depth = node.ancestors().count();
        if !node.is_element() {
            let text = node.text().filter(|_| !node.is_root());
            return format!("{depth} {:?} {text:?} {:?}", node.node_type(), node.pi());
        }
        let tag = xml[node.range()].split([' ', '\t', '\r', '\n', '/', '>']).next();
        let attribute =
            |a: roxmltree::Attribute| format!("{}={:?}", &xml[a.range_qname()], a.value());
        let mut parts: Vec<_> = node.attributes().map(attribute).collect();
        parts.extend(node.namespaces().map(|bound| format!("{:?}={}", bound.name(), bound.uri())));
        parts.sort();
        format!("{depth} {tag:?} {parts:?}")
    };
    document.descendants().map(describe).collect()
}

#[test]
fn an_export_keeps_all_that_canonical_xml_does() {
    let xml = "<?xml version='1.0'?><!DOCTYPE a [<!ENTITY e 'x &amp; y'>]>\n<!--before--><?p?>\
        <a xmlns='urn:1' xmlns:p='urn:2' xmlns:unused='urn:3' p:k='1&#10;2&#9;\"' k=' &e; '>\n\
        \t<p:b xmlns:q='urn:2' q:k='&lt;'> one <i>two</i><!----> &e; </p:b>&#13;<?p  some data ?>\
        <c xmlns=''><![CDATA[<not> ]] & ]]>]]&gt;</c><d/><d></d>😀\n</a><!--after-->";
    for nodes in [1, 2, 1000] {
        let (place, mut options) = (Place::new(), LoadOptions::new());
        options = options.block_nodes(nodes);
        place
            .store
            .load(sources(&[("x", "<x/><!--x-->"), ("a", xml), ("y", "<?y?><y/>")]), &options)
            .unwrap();
        assert_eq!(canonical(&place.export("a").unwrap()), canonical(xml));
        place.store.remove(["x"]).unwrap();
        assert_eq!(canonical(&place.export("a").unwrap()), canonical(xml));
    }
}

#[test]
fn the_export_of_several_documents_loads_again() {
    let place = Place::new().with(&[("all", "<a>1</a><?xml version='1.0'?><!--two--><a>2</a>")]);
    let exported = place.export("all").unwrap();
    assert_eq!(exported.matches("<?xml ").count(), 2);
    assert_eq!(Place::new().with(&[("all", &exported)]).export("all").unwrap(), exported);
}
