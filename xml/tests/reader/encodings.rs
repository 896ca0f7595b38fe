//! Which encoding wins, and what each gives.

use vertq_xml::Options;

use crate::pack::{utf16, utf32};
use crate::support::*;

fn declared(label: &str, text: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{label}'?><r>").as_bytes(), text, b"</r>"].concat()
}

/// Markup in the characters that every EBCDIC page shares. Bytes from 0x80 on stay as they are.
fn ebcdic(markup: &[u8]) -> Vec<u8> {
    let runs = [
        ("abcdefghi", 0x81),
        ("jklmnopqr", 0x91),
        ("stuvwxyz", 0xA2),
        ("0123456789", 0xF0),
        (" ", 0x40),
        (".<", 0x4B),
        ("-/", 0x60),
        (">?", 0x6E),
        ("'=", 0x7D),
        ("\n", 0x25),
    ];
    let code =
        |byte| runs.iter().find_map(|(run, first)| Some(first + run.find(char::from(byte))? as u8));
    markup.iter().map(|&byte| code(byte).unwrap_or(byte)).collect()
}

fn given(label: &str) -> Options {
    Options { encoding: Some(label.into()), ..Options::default() }
}

#[test]
fn declared_encodings_are_decoded() {
    for (label, bytes, expected) in [
        ("ISO-8859-1", &b"\xFC\x80"[..], "ü\u{80}"),
        ("latin-1", b"\xFC\x80", "ü\u{80}"),
        ("windows-1252", b"\xFC\x80", "ü€"),
        ("ISO-8859-9", b"\xF0\x80", "ğ\u{80}"),
        ("cp1254", b"\xF0\x80", "ğ€"),
        ("TIS-620", b"\xA1", "ก"),
        ("ISO-8859-15", b"\xA4", "€"),
        ("windows-1251", b"\xCC\xEE", "Мо"),
        ("KOI8-R", b"\xED\xCF", "Мо"),
        ("IBM437", b"\x81\x9B", "ü¢"),
        ("cp850", b"\x81\x9B\xD5", "üøı"),
        ("IBM00858", b"\xD5", "€"),
        ("Shift_JIS", b"\x93\x8C\x83\x5D", "東ゾ"),
        ("EUC-KR", b"\xC7\xD1", "한"),
        ("ISO-2022-JP", b"\x1B$BEl\x1B(B", "東"),
        ("us-ascii", b"a", "a"),
        ("utf8", "é".as_bytes(), "é"),
    ] {
        assert_eq!(events(declared(label, bytes), &strict()), format!("(r {expected})"), "{label}");
    }
}

#[test]
fn ebcdic_is_read_in_the_declared_page() {
    for (label, expected) in [
        ("ebcdic-cp-us", "{Ý¤"),
        ("ibm-1047", "{[¤"),
        ("cp273", "äÝ¤"),
        ("ibm01141", "äÝ€"),
        ("cp277", "æÝ]"),
        ("cp1149", "þÝ€"),
    ] {
        let bytes = ebcdic(&declared(label, b"\xC0\xAD\x9F"));
        assert_eq!(events(bytes, &strict()), format!("(r {expected})"), "{label}");
    }
}

#[test]
fn both_ebcdic_line_ends_are_line_ends() {
    let bytes = ebcdic(b"<?xml version='1.0'\x15encoding='cp500'?>\x15<r>a\x15b\nc\r\x15d</r>\x15");
    assert_eq!(events(bytes, &strict()), events("<r>a\nb\nc\nd</r>", &strict()));
}

#[test]
fn an_ebcdic_page_is_never_guessed() {
    for (markup, says) in [
        (b"<r>\xC0</r>".to_vec(), "may be EBCDIC"),
        (b"<?xml version='1.0'?><r>\xC0</r>".to_vec(), "no encoding is declared"),
        (declared("utf-8", b"\xC0"), "says utf-8, but the file is in EBCDIC"),
        (declared("us-ascii", b"\xC0"), "not valid EBCDIC"),
        (declared("cp875", b"\xC0"), "'cp875' is not supported"),
    ] {
        assert_says(read_bytes(ebcdic(&markup), &Options::default()), &[says, "--encoding"]);
        assert_eq!(events(ebcdic(&markup), &given("IBM273")), "(r ä)");
    }
    assert_eq!(events(ebcdic(&declared("cp273", b"\xC0")), &given("latin1")), "(r ä)");
}

#[test]
fn bytes_that_do_not_decode_are_placed() {
    let lone_surrogate =
        [utf16("\u{FEFF}<r>\né", false), vec![0, 0xD8], utf16("</r>", false)].concat();
    let too_large =
        [utf32("\u{FEFF}<r>\né", true), vec![0, 0x11, 0, 0], utf32("</r>", true)].concat();
    for (bytes, name) in [
        (b"<r>\nM\xFCller</r>".to_vec(), "UTF-8"),
        (b"<r>\na\xC0\xBC</r>".to_vec(), "UTF-8"),
        (b"<r>\na\xED\xA0\x80</r>".to_vec(), "UTF-8"),
        (declared("US-ASCII", b"\na\xFC"), "US-ASCII"),
        (declared("Shift_JIS", b"\na\x93 "), "Shift_JIS"),
        (declared("cp857", b"\na\xD5"), "IBM857"),
        (lone_surrogate, "UTF-16"),
        (too_large, "UTF-32"),
    ] {
        assert_says(read_bytes(bytes, &Options::default()), &["in.xml:2:2:", name, "--encoding"]);
    }
}

#[test]
fn a_given_encoding_beats_the_declaration_but_not_a_byte_order_mark() {
    assert_eq!(events(b"<r>\xFC</r>", &given("windows-1252")), "(r ü)");
    assert_eq!(events(declared("UTF-8", b"\xFC"), &given("latin1")), "(r ü)");
    assert_eq!(events(declared("unheard-of", "ü".as_bytes()), &given("utf-8")), "(r ü)");
    assert_eq!(events("\u{FEFF}<r>ü</r>", &given("latin1")), "(r ü)");
}

#[test]
fn unknown_encodings_are_refused() {
    assert_says(read_bytes(declared("unheard-of", b""), &strict()), &["unheard-of", "--encoding"]);
    assert_says(read_once("<r/>", &given("unheard-of")), &["unheard-of", "--encoding"]);
    for label in ["IBM864", "IBM874"] {
        assert_says(read_bytes(declared(label, b""), &strict()), &[label, "is not supported"]);
    }
}

#[test]
fn the_bytes_beat_a_wrong_declaration_except_under_strict() {
    let text = |label| String::from_utf8(declared(label, "é".as_bytes())).unwrap();
    for bytes in [
        text("UTF-16").into_bytes(),
        text("IBM-1047").into_bytes(),
        format!("\u{FEFF}{}", text("ISO-8859-1")).into_bytes(),
        utf16(&text("UTF-8"), false),
        utf16(&text("UTF-16LE"), true),
        utf16("<r>é</r>", true),
        utf32("\n<r>é</r>", false),
    ] {
        assert_eq!(events(&bytes, &Options::default()), "(r é)");
        assert_says(read_bytes(&bytes, &strict()), &["but the file is in"]);
    }
}

#[test]
fn joined_documents_must_share_an_encoding() {
    let joined = [declared("ISO-8859-1", b"\xE9"), declared("UTF-8", "é".as_bytes())].concat();
    assert_says(
        read_bytes(joined, &Options::default()),
        &["says UTF-8, but the file is in ISO-8859-1"],
    );
}
