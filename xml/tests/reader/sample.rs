//! `--sample`

use vertq_xml::Options;

use crate::pack::COMPRESSORS;
use crate::support::*;

fn sample(bytes: u64) -> Options {
    Options { sample: Some(bytes), ..Options::default() }
}

#[test]
fn it_ends_with_a_whole_record() {
    let xml = "<r><h>0</h><s><p><a>1</a><a>2</a></p><p><a>3</a><a>4</a></p><p><a>5</a></p></s></r>";
    let read = read_bytes(xml, &sample(45)).unwrap();
    assert_eq!(read.documents, ["(r (h 0)(s (p (a 1)(a 2))(p (a 3)(a 4))))"]);
    assert_eq!(
        read.notes,
        ["the sample is the first 56 bytes of the XML, so the answer is partial"]
    );
}

#[test]
fn a_file_that_is_smaller_is_read_whole_without_a_note() {
    let read = read_bytes("<r><a/><a/></r>", &sample(100)).unwrap();
    assert_eq!((read.documents.join(""), read.notes), ("(r (a )(a ))".to_owned(), Vec::new()));
}

#[test]
fn what_follows_is_not_read() {
    let xml = format!("<r>{}<a>R&D \u{1}", "<a/>".repeat(1000));
    assert_eq!(events(&xml, &sample(9)), "(r (a )(a ))");
    for compress in COMPRESSORS {
        assert_eq!(events(compress(xml.as_bytes()), &sample(9)), "(r (a )(a ))");
    }
    assert_says(read_bytes(&xml, &sample(5000)), &["'&'"]);
}

#[test]
fn it_counts_across_documents_and_files() {
    assert_eq!(events("<a>1</a><a>2</a><a>3</a>", &sample(9)), "(a 1) | (a 2)");
    let files = folder(&[("1.xml", b"<a>1</a>"), ("2.xml", b"<a>2</a>"), ("3.xml", b"<a>3")]);
    let read = read_path(&files, &sample(9)).unwrap();
    assert_eq!((read.documents.join(""), read.notes.len()), ("(a 1)(a 2)".to_owned(), 1));
}

#[test]
fn a_huge_section_is_no_record() {
    let row = format!("<row>{}</row>", "x".repeat(10_000));
    let read = read_once(format!("<r><m/><m/><s>{}</s></r>", row.repeat(1000)), &sample(1000));
    assert_eq!(read.unwrap().documents[0].matches("(row").count(), 420);
}
