//! Ordinary files that are not well-formed: they load with a note, unless the read is strict.

use vertq_xml::Options;

use crate::pack;
use crate::support::*;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

#[test]
fn liberties_get_a_note_and_strict_refuses_them() {
    let xsi = format!("(r (a @{{{XSI}}}nil=true;#xsi={XSI};@b=1;)({{u}}c #xsi=u;))");
    for (text, expected, note) in [
        ("<r a='&#55357;&#56832;'>&#xD83D;&#xDE00;</r>", "(r @a=😀;😀)", "surrogate pair"),
        ("<!DOCTYPE r [<!ENTITY e '&#xD83D;&#xDE00;'>]><r>&e;</r>", "(r 😀)", "surrogate pair"),
        ("<r a='&eacute;'>&rsquo;&LT;&amp;nbsp;</r>", "(r @a=é;’<&nbsp;)", "HTML"),
        ("<!DOCTYPE html><html>&fjlig;</html>", "(html fj)", "HTML"),
        ("<!DOCTYPE r PUBLIC '-//W3C//DTD XHTML 1.1//EN' 'x'><r>&euro;</r>", "(r €)", "HTML"),
        (
            "<!DOCTYPE r SYSTEM 'rss-0.91.dtd' [<!ENTITY yen 'mine'>]><r>&yen;&euro;</r>",
            "(r mine€)",
            "HTML",
        ),
        ("<r><a xsi:nil='true' b='1'/><xsi:c xmlns:xsi='u'/></r>", &xsi, "prefix 'xsi'"),
    ] {
        let read = read_bytes(text, &Options::default()).unwrap();
        assert_eq!(read.documents, [expected]);
        assert!(matches!(&read.notes[..], [only] if only.contains(note)), "{:?}", read.notes);
        assert_says(read_bytes(text, &strict()), &["in.xml:1:"]);
    }
}

#[test]
fn what_is_only_like_a_liberty_needs_recovery() {
    for (text, cause, recovered) in [
        ("<r>&#xD83D;</r>", "&#xD83D; is not", "(r \u{FFFD})"),
        ("<r>&#xDE00;&#xD83D;&#65;</r>", "&#xDE00; is not", "(r \u{FFFD}\u{FFFD}A)"),
        ("<r>&nbsp2;</r>", "'nbsp2' is not declared", "(r &nbsp2;)"),
        ("<!DOCTYPE r SYSTEM 'http://x/html/r.dtd'><r>&euro;</r>", "--dtd", "(r €)"),
        ("<!DOCTYPE r [<!ELEMENT r ANY>]><r>&euro;</r>", "'euro'", "(r €)"),
        ("<p:r/>", "--ns", "({urn:undeclared:p}r #p=urn:undeclared:p;)"),
    ] {
        assert_says(read_bytes(text, &Options::default()), &[cause]);
        assert_eq!(events(text, &recover()), recovered);
    }
}

#[test]
fn a_given_namespace_binds_only_where_the_document_does_not() {
    let given = Options { namespaces: vec![("p".into(), "u".into())], ..Options::default() };
    assert_eq!(
        events("<r><p:a><p:b/></p:a><p:a xmlns:p='v'/><p:a/></r>", &given),
        "(r ({u}a #p=u;({u}b ))({v}a #p=v;)({u}a #p=u;))"
    );
}

#[test]
fn one_note_speaks_for_many_files() {
    let archive = pack::zip(&["a", "b", "c"].map(|name| (name, &b"<r>&nbsp;</r>"[..])));
    assert_eq!(
        read_bytes(archive, &Options::default()).unwrap().notes,
        ["in.xml/a and 2 more files: decoded HTML's named entities, which are not declared"]
    );
}

#[test]
fn a_liberty_of_one_document_does_not_carry_over_to_the_next() {
    let content = "<a>&euro;</a>".repeat(300);
    let text = format!("<r>{content}</r><!DOCTYPE r SYSTEM 'r.dtd'>\n<r>{content}</r>");
    assert_says(read_bytes(text, &Options::default()), &["in.xml:2:7:"]);
}
