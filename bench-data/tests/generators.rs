use std::collections::{HashMap, HashSet};

use roxmltree::Document;
use vertq_bench_data::{Kind, Rng, generate};

fn text(kind: Kind, scale: f64, seed: u64) -> String {
    let mut bytes = Vec::new();
    generate(kind, scale, seed, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_generator_is_splitmix64() {
    let mut rng = Rng::new(0);
    assert_eq!([rng.bits(), rng.bits()], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
}

#[test]
fn documents_are_well_formed_and_follow_the_seed() {
    for kind in Kind::ALL {
        for scale in [1e-9, 0.002] {
            let xml = text(kind, scale, 1);
            Document::parse(&xml).unwrap();
            assert!(xml == text(kind, scale, 1), "{kind:?}");
            assert!(xml != text(kind, scale, 2), "{kind:?}");
        }
    }
}

#[test]
fn a_hundredth_of_the_scale_is_about_a_megabyte() {
    for kind in Kind::ALL {
        let size = text(kind, 0.01, 1).len();
        assert!((750_000..1_300_000).contains(&size), "{kind:?}: {size}");
    }
}

#[test]
fn a_scale_out_of_range_is_refused() {
    for scale in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(generate(Kind::Dblp, scale, 1, Vec::new()).is_err());
    }
}

#[test]
fn auction_references_resolve() {
    let xml = text(Kind::Xmark, 0.003, 1);
    let document = Document::parse(&xml).unwrap();
    let ids: HashSet<_> = document.descendants().filter_map(|node| node.attribute("id")).collect();
    for name in ["person", "item", "category", "open_auction", "from", "to"] {
        let targets: HashSet<_> =
            document.descendants().filter_map(|node| node.attribute(name)).collect();
        assert!(!targets.is_empty() && targets.is_subset(&ids), "{name}");
    }
}

#[test]
fn authors_are_skewed() {
    let xml = text(Kind::Dblp, 0.005, 1);
    let document = Document::parse(&xml).unwrap();
    let mut papers = HashMap::new();
    for author in document.descendants().filter(|node| node.has_tag_name("author")) {
        *papers.entry(author.text()).or_insert(0) += 1;
    }
    let mut counts: Vec<usize> = papers.into_values().collect();
    counts.sort();
    assert!(counts[counts.len() - 1] > 20 * counts[counts.len() / 2]);
}

#[test]
fn parts_nest_deeply() {
    let xml = text(Kind::Recursive, 0.002, 1);
    let document = Document::parse(&xml).unwrap();
    assert!(document.descendants().any(|node| node.ancestors().count() > 50));
}
