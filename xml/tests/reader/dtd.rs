//! Entities, defaults, and where a DTD is looked for.

use std::io::Cursor;
use std::sync::Arc;

use vertq_xml::{Error, Input, Options};

use crate::pack;
use crate::support::*;

const NAMES: &[u8] = b"<!ENTITY e 'found'><!ATTLIST r a CDATA 'd'>";
const USES_NAMES: &[u8] = b"<!DOCTYPE r SYSTEM 'names.dtd'><r>&e;</r>";

fn with_external(dtd: &str, text: &str, options: &Options) -> Result<Recorder, Error> {
    let folder = folder(&[("x.dtd", dtd.as_bytes()), ("in.xml", text.as_bytes())]);
    read_path(folder.path().join("in.xml"), options)
}

#[test]
fn the_internal_subset_applies() {
    for (subset, root, expected) in [
        ("<!ENTITY e 'a'><!ENTITY e 'b'>", "<r a='&e;'>&e;</r>", "(r @a=a;a)"),
        (
            "<!ENTITY e '<p:b c=\"&f;\">&f;</p:b>]'><!ENTITY f 'x'>",
            "<r xmlns:p='u'>&e;</r>",
            "(r #p=u;({u}b @c=x;x)])",
        ),
        ("<!ENTITY e '&#38;#60;&#60;b/>'>", "<r>&e;</r>", "(r <(b ))"),
        ("<!ENTITY e '&#13;&#10;\"'>", "<r a=\"&e;\">&e;</r>", "(r @a=  \";\r\n\")"),
        ("<!ENTITY e '<![CDATA[&e;]]>'>", "<r>&e;</r>", "(r &e;)"),
        ("<!ENTITY lt '&#38;#60;'><!ENTITY unused '<'>", "<r>&lt;</r>", "(r <)"),
        ("<!ENTITY % p \"<!ENTITY e 'x'>\">%p;", "<r>&e;</r>", "(r x)"),
        ("<!-- ]> ' --><?p ]>?><!ENTITY e ']><r>'><!NOTATION n PUBLIC 'p'>", "<r/>", "(r )"),
        ("<!ATTLIST r a CDATA 'x' b CDATA #FIXED 'y' a CDATA 'z'>", "<r b='y'/>", "(r @b=y;@a=x;)"),
        (
            "<!ATTLIST r a NMTOKENS #IMPLIED b (x|y) ' y '>",
            "<r a=' 1 \n 2&#10;' c=' 3 '/>",
            "(r @a=1 2\n;@c= 3 ;@b=y;)",
        ),
        (
            "<!ATTLIST r xmlns CDATA 'u' xmlns:p CDATA 'v'>",
            "<r p:a=''/>",
            "({u}r @{v}a=;#=u;#p=v;)",
        ),
    ] {
        assert_eq!(events(format!("<!DOCTYPE r [{subset}]>{root}"), &strict()), expected);
    }
}

#[test]
fn defaults_apply_to_every_element_of_a_long_document() {
    let text =
        format!("<!DOCTYPE r [<!ATTLIST a b CDATA 'x'>]><r>{}</r>", "<a></a><c/>".repeat(200));
    assert_eq!(events(text, &strict()), format!("(r {})", "(a @b=x;)(c )".repeat(200)));
}

#[test]
fn misused_entities_are_refused() {
    for (subset, content, cause) in [
        ("<!ENTITY e '&f;'><!ENTITY f '&e;'>", "&e;", "refers to itself"),
        ("<!ENTITY e '&e;'>", "<a b='&e;'/>", "refers to itself"),
        ("<!ENTITY e '<a>'>", "&e;</a>", "leaves an element open"),
        ("<!ENTITY e '</a><a>'>", "<a>&e;</a>", "did not open"),
        ("<!ENTITY e '<a'>", "&e;/>", "ends inside markup"),
        ("<!ENTITY e '<![CDATA['>", "&e;]]>", "ends inside markup"),
        ("<!ENTITY e '&#38;'>", "&e;amp;", "ends inside markup"),
        ("<!ENTITY e '&#60;'>", "<a b='&e;'/>", "'<' is not allowed"),
        ("<!ENTITY e SYSTEM 'e.xml'>", "&e;", "'e' is external"),
        ("<!ENTITY e SYSTEM 'e.xml'>", "<a b='&e;'/>", "'e' is external"),
        ("<!ENTITY e SYSTEM 'e.gif' NDATA gif>", "&e;", "unparsed"),
    ] {
        let text = format!("<!DOCTYPE r [{subset}]>\n<r>{content}</r>");
        assert_says(read_bytes(text, &strict()), &["in.xml:2:", cause]);
    }
}

#[test]
fn a_broken_subset_is_refused_and_can_be_skipped() {
    let no_dtd = Options { no_dtd: true, ..Options::default() };
    for subset in [
        "<!ELEMENT r (a|b,c)>",
        "<!ELEMENT r (#PCDATA|a)>",
        "<!ELEMENT r ()>",
        "<!ELEMENT r(a)>",
        "<ELEMENT r ANY>",
        "<!ATTLIST r a CDATA #IMPLIED <!ELEMENT r ANY>",
        "<!ATTLIST r a TEXT #IMPLIED>",
        "<!ATTLIST r a CDATA '<'>",
        "<!ATTLIST r a CDATA '&e;'><!ENTITY e ''>",
        "<!ENTITY e 'no closing quote>",
        "<!ENTITY e '&'>",
        "<!ENTITY e '&#1;'>",
        "<!ENTITY p:e ''>",
        "<!ENTITY % p SYSTEM 's' NDATA n>",
        "<!ENTITY % p 'x'><!ENTITY e '%p;'>",
        "<!ENTITY % p 'ANY'><!ELEMENT r %p;>",
        "<!ENTITY % p '<!ELEMENT r'>%p; ANY>",
        "<!ENTITY % p '&#37;p;'>%p;",
        "<![INCLUDE[]]>",
        "<!-- -- -->",
        "&e;",
    ] {
        let text = format!("<!DOCTYPE r [{subset}]>\n<r/>");
        assert_says(read_bytes(&text, &Options::default()), &["in.xml:1:", "--no-dtd"]);
        assert_eq!(events(&text, &no_dtd), "(r )");
    }
}

#[test]
fn an_external_dtd_has_parameter_entities_and_sections_and_yields_to_the_subset() {
    let dtd = "<?xml encoding='UTF-8'?><!ENTITY % draft 'IGNORE'><!ENTITY % type 'CDATA'>
        <!ENTITY % quote '\"'><!ENTITY quoted \"%quote;%type;%quote;\">
        <![%draft;[ <![INCLUDE[ <!ENTITY e 'draft'> ]]> ]]>
        <![ INCLUDE [ <!ENTITY e 'final'> <!ATTLIST r a%type;'&quoted;'> ]]>";
    let read = |subset| {
        let text = format!("<!DOCTYPE r SYSTEM 'x.dtd' [{subset}]><r>&e;</r>");
        with_external(dtd, &text, &strict()).unwrap().documents.concat()
    };
    assert_eq!(read(""), "(r @a=\"CDATA\";final)");
    assert_eq!(read("<!ENTITY % draft 'INCLUDE'>"), "(r @a=\"CDATA\";draft)");
    assert_eq!(read("<!ATTLIST r a CDATA 'mine'>"), "(r @a=mine;final)");
}

#[test]
fn a_broken_external_dtd_is_placed_in_its_own_file() {
    for dtd in ["\n<!ELEMENT r>", "\n<![INCLUDE[", "\n<![IGNORE[ <![ ]]>", "\n]]>", "\n\u{1}"] {
        let read = with_external(dtd, "<!DOCTYPE r SYSTEM 'x.dtd'><r/>", &strict());
        assert_says(read, &["x.dtd:2:", "--no-dtd"]);
    }
}

#[test]
fn a_standalone_document_may_not_use_outside_entities_under_strict() {
    let text = "<?xml version='1.0' standalone='yes'?><!DOCTYPE r SYSTEM 'x.dtd'><r>&e;</r>";
    assert_says(with_external("<!ENTITY e 'x'>", text, &strict()), &["standalone"]);
    assert_eq!(
        with_external("<!ENTITY e 'x'>", text, &Options::default()).unwrap().documents,
        ["(r x)"]
    );
}

#[test]
fn external_parameter_entities_are_not_read_and_a_note_says_so() {
    let dtd = b"<!ATTLIST r a CDATA '1'><!ENTITY % more SYSTEM 'more.ent'>%more;
        <!ELEMENT r (%model;)><![%flag;[ x ]]><!ATTLIST r b CDATA '2'>";
    let folder = folder(&[
        ("x.dtd", dtd),
        ("more.ent", b"<!ENTITY e 'x'>"),
        ("a.xml", b"<!DOCTYPE r SYSTEM 'x.dtd'><r/>"),
        ("b.xml", b"<!DOCTYPE r SYSTEM 'x.dtd'><r>&e;</r>"),
    ]);
    let read = read_path(folder.path().join("a.xml"), &strict()).unwrap();
    assert_eq!(read.documents, ["(r @a=1;)"]);
    assert!(read.notes[0].contains("%more; is not read"));
    assert_says(read_path(folder.path().join("b.xml"), &strict()), &["'e'", "%more;", "--dtd"]);
}

#[test]
fn a_dtd_is_found_by_file_name_in_the_documents_folder_only() {
    let folder = folder(&[("names.dtd", NAMES), ("sub/keep", b"")]);
    let absolute = folder.path().join("names.dtd");
    let ids = [
        "names.dtd",
        "../names.dtd",
        "C:\\dtd\\names.dtd",
        "urn:x:names.dtd",
        absolute.to_str().unwrap(),
    ];
    for id in ids {
        let text = format!("<!DOCTYPE r PUBLIC 'p' '{id}'>\n<r>&e;</r>");
        let [beside, below] = ["in.xml", "sub/in.xml"].map(|name| {
            std::fs::write(folder.path().join(name), &text).unwrap();
            read_path(folder.path().join(name), &strict())
        });
        assert_eq!(beside.unwrap().documents, ["(r @a=d;found)"]);
        assert_says(below, &["in.xml:2:4:", "'e'", "names.dtd", "--dtd"]);
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&absolute, folder.path().join("sub/names.dtd")).unwrap();
        assert_says(read_path(folder.path().join("sub/in.xml"), &strict()), &["--dtd"]);
    }
    assert_eq!(events("<!DOCTYPE r SYSTEM 'absent.dtd'><r/>", &strict()), "(r )");
}

#[test]
fn a_given_dtd_applies_with_or_without_a_doctype() {
    let folder = folder(&[("given", NAMES)]);
    let given = |name| Options { dtd: Some(folder.path().join(name)), ..Options::default() };
    assert_eq!(events(USES_NAMES, &given("given")), "(r @a=d;found)");
    assert_eq!(events("<r>&e;</r>", &given("given")), "(r @a=d;found)");
    assert_says(read_once("<r/>", &given("absent")), &["absent: cannot read this DTD"]);
}

#[test]
fn a_dtd_is_found_anywhere_in_an_archive_and_the_nearest_wins() {
    let files: [(&str, &[u8]); 4] = [
        ("dtd/names.dtd", b"<!ENTITY e 'far'>"),
        ("a/in.xml", USES_NAMES),
        ("b/in.xml", USES_NAMES),
        ("a/names.dtd", NAMES),
    ];
    for archive in [pack::zip(&files), pack::gzip(&pack::tar(&files))] {
        assert_eq!(events(archive, &strict()), "(r @a=d;found) | (r far)");
    }
    let stream = |files| {
        let reader = Box::new(Cursor::new(pack::tar(files)));
        read(Input::Reader { name: "stream".into(), reader }, &strict())
    };
    assert_eq!(stream(&files[..3]).unwrap().documents, ["(r far)", "(r far)"]);
    assert_says(stream(&files), &["stream/a/names.dtd", "comes after"]);
}

#[test]
fn declarations_are_reported_and_shared() {
    let dtd = b"<!ELEMENT r (a, (b | (b, c)), d*, (e, f)+, g?, a)><!ELEMENT m (#PCDATA | i)*>
        <!ATTLIST p:a id ID #REQUIRED one IDREF #IMPLIED many IDREFS #IMPLIED t CDATA #IMPLIED>";
    let text = b"<!DOCTYPE r SYSTEM 'x.dtd' [ ]><r/>";
    let folder = folder(&[("x.dtd", dtd), ("1.xml", text), ("2.xml", b"<r/>"), ("3.xml", text)]);
    let infos = read_path(folder.path(), &strict()).unwrap().infos;
    let [Some(first), None, Some(third)] = [0, 1, 2].map(|i| infos[i].declarations.as_ref()) else {
        panic!("{infos:?}")
    };
    assert!(Arc::ptr_eq(first, third));
    let pairs = |pairs: &[(String, String)]| -> String {
        pairs.iter().map(|(a, b)| format!("{a}/{b} ")).collect()
    };
    assert_eq!(pairs(&first.ids), "p:a/id ");
    assert_eq!(pairs(&first.references), "p:a/one p:a/many ");
    assert_eq!(pairs(&first.repeated), "r/a r/d r/e r/f m/i ");
    assert_eq!(pairs(&first.single), "r/b r/c r/g ");
}
