//! Stores that releases wrote. The files in `engine/tests/stores` must never be changed or written again.

use super::*;

/// Two loads, in blocks of 250 nodes, of what [`format_1_documents`] gives. Its semantics were:
///
/// ```toml
/// [objects.order]
/// key = "@id"
/// [objects.part]
/// types = { "@size" = "text" }
/// ```
fn format_1() -> Place {
    Place::copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../engine/tests/stores/format-1"))
}

fn format_1_documents() -> [(&'static str, String); 3] {
    let parts = "<!DOCTYPE parts [<!ELEMENT parts (part*)><!ELEMENT part (alias*)>\
        <!ATTLIST part code ID #REQUIRED uses IDREF #IMPLIED>]><?keep this?>\
        <parts><part code='p1' size='7'><alias>é</alias></part><part code='p2' uses='p1'/></parts>";
    let wide: String = (0..9i64).map(|n| format!("<w a='{}' b='{}'/>", n << 40, n << 20)).collect();
    [
        ("orders.xml", orders(0..40)),
        ("parts.xml", parts.into()),
        ("wide.xml", format!("<r>{wide}</r>")),
    ]
}

#[test]
fn format_1_opens_whole() {
    let place = format_1();
    place.store.check().unwrap();
    assert_eq!(place.names(), ["orders.xml", "parts.xml", "wide.xml"]);
    let answers = [
        ("//order[@id = 'o4'] { total, item }", "{'total':4.50,'item':['green ink']}"),
        ("//order[day > '2024-02-18'][at < '08:20:00']/@id", "{'id':'o18'}"),
        ("//order[total < 3] aggregate { t: sum(total) }", "{'t':4.50}"),
        ("//w[@a > 8000000000000][@b > 0]/@a", "{'a':8796093022208}"),
        ("//part[@uses] { size: id(@uses)/@size, alias? }", "{'size':'7','alias':null}"),
    ];
    for (query, row) in answers {
        assert_eq!(place.answer(query).unwrap().trim_end(), row);
    }
    for (name, xml) in format_1_documents() {
        assert_eq!(
            place.export(name).unwrap(),
            Place::new().with(&[(name, &xml)]).export(name).unwrap()
        );
    }
}

#[test]
fn format_1_can_still_be_changed() {
    let place = format_1().with(&[("more.xml", &orders(40..45))]);
    place.store.remove(["parts.xml"]).unwrap();
    place.store.compact().unwrap();
    assert_eq!(place.answer("//order aggregate { n: count() }").unwrap(), "{'n':45}\n");
}

#[test]
fn a_newer_format_is_refused_by_name_and_left_alone() {
    let place = format_1();
    std::fs::write(place.path.join("vertq.manifest"), "vertq store format 2\n?").unwrap();
    let before = place.files();
    for error in [place.answer("//a").unwrap_err(), place.store.compact().unwrap_err()] {
        assert!(error.to_string().contains("has format 2, from a newer vertq"), "{error}");
    }
    assert_eq!(place.files(), before);
}
