//! DTDs in several files.

use vertq_xml::Options;

use crate::pack;
use crate::support::*;

const DOCUMENT: &[u8] = b"<!DOCTYPE r SYSTEM 'main.dtd'><r>&e;</r>";

const MODULAR: [(&str, &[u8]); 5] = [
    ("in.xml", DOCUMENT),
    (
        "main.dtd",
        b"<!ENTITY % all PUBLIC 'p' 'parts/all.mod'>%all;%late;<!ATTLIST r a %type; '&f;'>",
    ),
    (
        "parts/all.mod",
        b"<?xml encoding='ISO-8859-1'?><!ENTITY % type 'CDATA'><!ENTITY f '\xE9'>
        <!ENTITY % late SYSTEM '../sets/late.ent'>
        <![INCLUDE[<!ENTITY % far SYSTEM 'http://example.org/far.ent'>%far;]]>",
    ),
    ("parts/far.ent", b"<!ENTITY g 'far'>"),
    ("sets/late.ent", b"<!ENTITY e '&g; and late'>"),
];

#[test]
fn modules_are_read_from_a_folder_or_an_archive_with_a_note() {
    let (folder, lenient) = (folder(&MODULAR), Options::default());
    let given = Options { dtd: Some(folder.path().join("main.dtd")), ..Options::default() };
    for read in [
        read_path(folder.path(), &lenient),
        read_bytes(DOCUMENT, &given),
        read_bytes(pack::zip(&MODULAR), &lenient),
        read_bytes(pack::tar(&MODULAR), &lenient),
    ] {
        let read = read.unwrap();
        assert_eq!(read.documents, ["(r @a=é;far and late)"]);
        assert!(matches!(&read.notes[..], [only] if only.ends_with("read the modules of its DTD")));
    }
    assert_says(read_path(folder.path(), &strict()), &["%all; is not read"]);
}

#[test]
fn an_internal_subset_takes_the_modules_beside_its_own_document() {
    let text = b"<!DOCTYPE r [<!ENTITY % m SYSTEM 'm.ent'>%m;]><r>&e;</r>";
    let folder = folder(&[
        ("a/in.xml", text),
        ("a/m.ent", b"<!ENTITY % v '1'><!ENTITY e '%v;'>"),
        ("b/in.xml", text),
        ("b/m.ent", b"<!ENTITY e '2'>"),
    ]);
    assert_eq!(
        read_path(folder.path(), &Options::default()).unwrap().documents,
        ["(r 1)", "(r 2)"]
    );
}

#[test]
fn nothing_else_is_read() {
    let declares = b"<!ENTITY e 'x'>";
    let folder = folder(&[
        ("above.ent", declares),
        ("in/in.xml", DOCUMENT),
        ("in/other.txt", declares),
        ("in/words.ent", b"words"),
    ]);
    let above = folder.path().join("above.ent");
    #[cfg(unix)]
    for (target, link) in [("../above.ent", "in/link.ent"), ("other.txt", "in/renamed.ent")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    let outside = ["../above.ent", above.to_str().unwrap(), "other.txt", "link.ent", "renamed.ent"];
    let uses = outside.map(|id| (id, "%m;")).into_iter();
    for (id, reference) in uses.chain([("words.ent", "<!ENTITY e '%m;'>")]) {
        let dtd = format!("<!ENTITY % m SYSTEM '{id}'>{reference}");
        std::fs::write(folder.path().join("in/main.dtd"), dtd).unwrap();
        let read = read_path(folder.path().join("in/in.xml"), &Options::default());
        assert_says(read, &["%m; is not read"]);
    }
}

#[test]
fn a_fault_in_a_module_names_its_file_and_line() {
    for (module, cause) in [
        ("\n\n<!ELEMENT r>", "m.mod:3"),
        ("%m;", "refers to itself"),
        ("\n\u{1}                                        ", "m.mod:2:1"),
    ] {
        let folder = folder(&[
            ("in.xml", DOCUMENT),
            ("main.dtd", b"<!ENTITY % m SYSTEM 'm.mod'>%m;"),
            ("m.mod", module.as_bytes()),
        ]);
        assert_says(
            read_path(folder.path(), &Options::default()),
            &["main.dtd:1:", cause, "--no-dtd"],
        );
    }
}
