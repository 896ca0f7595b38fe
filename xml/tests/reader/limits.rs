//! Each limit, and large inputs just inside them.

use vertq_xml::{Error, Options};

use crate::pack;
use crate::support::*;

fn parallel(text: impl AsRef<[u8]>) -> Result<Recorder, Error> {
    read_once(text, &split(&Options::default(), 4096, 2))
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn elements_nest_to_the_depth_limit() {
    let nested = |depth| "<n xmlns:p='u'>".repeat(depth) + &"</n>".repeat(depth);
    assert_eq!(parallel(nested(10_000)).unwrap().documents[0].matches(')').count(), 10_000);
    assert_says(parallel(nested(10_001)), &[":1:150001:", "depth limit of 10000"]);
}

#[test]
fn entity_growth_is_refused_wherever_it_happens() {
    let levels = |mark: &str, reference: &str| {
        numbered(12, |i| {
            format!("<!ENTITY {mark} e{} '{}'>", i + 1, format!("{reference}e{i};").repeat(10))
        })
    };
    let (general, filler) = (levels("", "&"), "x".repeat(1000));
    for text in [
        format!("<!DOCTYPE r [<!ENTITY e0 '{filler}'>{general}]><r>&e12;</r>"),
        format!("<!DOCTYPE r [<!ENTITY e0 '{filler}'>{general}]><r a='&e12;'/>"),
        format!("<!DOCTYPE r [<!ENTITY e0 '{filler}'>{general}<!ATTLIST r a CDATA '&e12;'>]><r/>"),
        format!("<!DOCTYPE r [<!ENTITY e0 ''>{general}]><r>&e12;</r>"),
        format!("<!DOCTYPE r [<!ENTITY % e0 '<!--{filler}-->'>{}%e12;]><r/>", levels("%", "&#37;")),
        format!("<!DOCTYPE r [<!ENTITY e '{filler}'>]><r>{}</r>", "&e;".repeat(10_000)),
        format!("<!DOCTYPE r [<!ATTLIST a b CDATA '{filler}'>]><r>{}</r>", "<a/>".repeat(10_000)),
    ] {
        assert_says(parallel(text), &["entities", "100 times the input"]);
    }
}

#[test]
fn honest_expansion_past_the_floor_is_read() {
    let text =
        format!("<!DOCTYPE r [<!ENTITY e '{}'>]><r>{}</r>", "x".repeat(250), "&e;".repeat(40_000));
    let read = read_once(text, &strict()).unwrap();
    assert_eq!(read.documents[0].len(), 10_000_000 + "(r )".len());
    assert!(read.largest_batch < 2 << 20);
}

#[test]
fn one_reference_cannot_fill_memory_even_in_a_large_file() {
    let (large, many) = ("x".repeat(1 << 20), "&e;".repeat(70));
    let text = format!("<!DOCTYPE r [<!ENTITY e '{large}'><!ENTITY f '{many}'>]><r>&f;</r>");
    assert_says(read_once(text, &strict()), &["64 MB in one place"]);
}

#[test]
fn deep_entities_models_and_packing_are_refused() {
    let chain = |depth: usize| {
        let entities = numbered(depth - 1, |i| format!("<!ENTITY e{i} '<a>&e{};</a>'>", i + 1));
        parallel(format!("<!DOCTYPE r [{entities}<!ENTITY e{} 'x'>]><r>&e0;</r>", depth - 1))
    };
    assert!(chain(64).unwrap().documents[0].contains("(a x)"));
    assert_says(chain(65), &["limit of 64"]);
    let model = |depth| {
        parallel(format!(
            "<!DOCTYPE r [<!ELEMENT r {}a{}>]><r/>",
            "(".repeat(depth),
            ")".repeat(depth)
        ))
    };
    assert!(model(256).is_ok());
    assert_says(model(257), &["limit of 256"]);
    let packed =
        |layers| parallel((0..layers).fold(b"<r/>".to_vec(), |bytes, _| pack::gzip(&bytes)));
    assert!(packed(8).is_ok());
    assert_says(packed(9), &["limit of 8 layers"]);
}

#[test]
fn a_huge_namespace_cannot_be_multiplied_by_its_names() {
    let text =
        format!("<r xmlns='{}'>{}</r>", "u".repeat(1 << 20), numbered(70, |i| format!("<a{i}/>")));
    assert_says(read_once(text, &strict()), &["long namespaces"]);
}

#[test]
fn many_attributes_and_names_are_read_and_checked() {
    let attributes = numbered(100_000, |i| format!(" a{i}=''"));
    let doctype = "<!DOCTYPE r [<!ATTLIST r a7 CDATA 'unused' z CDATA 'used'>]>";
    let read = parallel(format!("{doctype}<r{attributes}/>")).unwrap();
    assert_eq!(read.names.len(), 100_002);
    assert!(read.documents[0].ends_with("@a99999=;@z=used;)"));
    assert_says(parallel(format!("<r{attributes} a5=''/>")), &["'a5' is given twice"]);
}

#[test]
fn long_text_and_cdata_arrive_in_pieces() {
    let long = "x]".repeat(500_000);
    let read = parallel(format!("<r>{long}<![CDATA[{long}]]></r>")).unwrap();
    assert!(read.documents == [format!("(r {long}{long})")]);
    assert!(read.largest_batch < 5000);
}
