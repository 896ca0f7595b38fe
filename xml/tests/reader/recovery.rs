//! `--recover`

use crate::pack;
use crate::support::*;

#[test]
fn characters_and_ampersands_are_mended_and_counted() {
    let read =
        read_bytes(b"<r a='x&y\x01'>\xFC\r\n&#x1B;R&D &nbsp2;&#;&amp;</r>", &recover()).unwrap();
    assert_eq!(read.documents, ["(r @a=x&y\u{FFFD};\u{FFFD}\n\u{FFFD}R&D &nbsp2;&#;&)"]);
    assert_eq!(
        read.notes,
        ["in.xml: replaced 3 illegal characters with U+FFFD; kept 4 bare ampersands as text"]
    );
}

#[test]
fn a_broken_document_is_skipped_up_to_the_next_declaration() {
    let documents = [
        "<a/>",
        "<b><c></b>",
        "<d/>",
        "<cut><!-- ",
        "<!DOCTYPE e [<!E>]><e/>",
        "",
        "<f/>junk",
        "<g>",
    ];
    let text: String = documents.map(|root| format!("<?xml version='1.0'?>{root}\n")).concat();
    let read = read_bytes(text, &recover()).unwrap();
    assert_eq!(read.documents, ["(a )", "(d )", "(f )"]);
    assert_eq!(read.abandoned, 3);
    assert_eq!(
        read.notes,
        [
            "in.xml: skipped 6 broken documents, each with all after it up to the next `<?xml` or the end of the file; the first at in.xml:2:28: expected </c>, found </b>; --skip-bad-records would keep the good records"
        ]
    );
}

#[test]
fn each_broken_file_gets_a_note_and_the_rest_are_read() {
    let mut bad_checksum = pack::gzip(b"<doubtful/>");
    let checksum = bad_checksum.len() - 8;
    bad_checksum[checksum] ^= 1;
    let folder = folder(&[
        ("1.gz", &bad_checksum),
        ("2.xml", b"<a>"),
        ("3.xml", b"{}"),
        ("4.xml", b"<ok/>"),
    ]);
    let read = read_path(folder.path().join("*"), &recover()).unwrap();
    assert_eq!(read.documents, ["(ok )"]);
    assert_eq!(read.notes.len(), 3);
    assert!(
        read.notes.iter().zip(["1.gz", "2.xml", "3.xml"]).all(|(note, name)| note.contains(name))
    );
}

#[test]
fn a_missing_file_is_still_an_error() {
    let folder = folder(&[]);
    assert_says(
        read_path(folder.path().join("absent.xml"), &recover()),
        &["absent.xml: cannot open"],
    );
}
