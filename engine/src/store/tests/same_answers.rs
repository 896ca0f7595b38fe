//! However documents are cut into blocks and segments, they give what one load in memory gives.

use vertq_reference::{Family, random_documents, random_query};
use vertq_semantic::build::BlockLimits;

use super::*;

#[test]
fn random_queries() {
    let seeds = std::env::var("VERTQ_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let owned = random_documents(seed);
        let documents: Vec<_> = owned.iter().map(|(name, xml)| (&**name, &**xml)).collect();
        let memory = Database::open_with(sources(&documents), &LoadOptions::new()).unwrap();

        let (place, mut options) = (Place::new(), LoadOptions::new());
        let nodes = [3, 17, 60, 1 << 20][seed as usize % 4];
        options.block_limits = BlockLimits { nodes, text_bytes: 8 * nodes };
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
                let whole = database.query(&query).unwrap();
                (answer(database, &query).unwrap(), whole.schema().clone(), whole.notes().to_vec())
            });
            assert_eq!(found, wanted, "seed {seed}: {query}");
        }
        for (name, xml) in documents {
            assert_eq!(canonical(&place.export(name).unwrap()), canonical(xml), "seed {seed}");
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
        options.block_limits.nodes = nodes;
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
