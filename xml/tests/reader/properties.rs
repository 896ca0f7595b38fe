//! How a document is stored, cut up or shared between threads never changes what is read.

use vertq_xml::Options;

use crate::generate::{Random, document, reference, without_declarations};
use crate::pack::{self, COMPRESSORS};
use crate::support::*;

fn documents(bytes: impl AsRef<[u8]>, options: &Options) -> Vec<String> {
    read_once(bytes, options).unwrap().documents
}

#[test]
fn events_agree_with_roxmltree() {
    for seed in 0..150 {
        let text = document(&mut Random(seed), 1500);
        assert_eq!(without_declarations(&events(&text, &strict())), reference(&text), "{text}");
    }
}

#[test]
fn a_split_at_any_byte_changes_nothing() {
    for seed in 0..8 {
        let text = document(&mut Random(seed), 500).replace('\n', "\r\n");
        let whole = read_once(&text, &strict()).unwrap();
        for chunk_bytes in 1..=text.len() {
            for threads in [1, 2] {
                let read = read_once(&text, &split(&strict(), chunk_bytes, threads)).unwrap();
                assert_eq!((&read.documents, &read.names), (&whole.documents, &whole.names));
            }
        }
    }
}

#[test]
fn large_inputs_read_alike_on_any_number_of_threads() {
    let random = &mut Random(1);
    let mut texts = vec![document(random, 600_000)];
    texts.extend((0..300).map(|index| {
        let text = document(random, 300 + index % 7 * 1000);
        format!("<?xml version='1.0'?>{}", text.replace("wörd", &format!("w{}", index / 5)))
    }));
    let expected: Vec<String> = texts.iter().map(|text| reference(text)).collect();
    for (chunk_bytes, threads) in [(1 << 18, 1), (1 << 18, 2), (40_000, 4), (999, 3)] {
        let read = documents(texts.concat(), &split(&Options::default(), chunk_bytes, threads));
        assert!(
            read.iter().map(|events| without_declarations(events)).eq(expected.iter().cloned())
        );
    }
}

#[test]
fn encoding_compression_and_line_ends_change_nothing() {
    for seed in 0..12 {
        let random = &mut Random(seed);
        let text = document(random, 500 + seed as usize * 700);
        let expected = documents(&text, &strict());
        let declared = |label| format!("<?xml version='1.0' encoding='{label}'?>{text}");
        let mut forms = vec![
            format!("\u{FEFF}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            encoding_rs::GB18030.encode(&declared("GB18030")).0.into_owned(),
            pack::zip(&[("a.xml", text.as_bytes())]),
            pack::xz(&pack::tar(&[("a.xml.gz", &pack::gzip(text.as_bytes()))])),
        ];
        for big_endian in [false, true] {
            forms.push(pack::utf16(&format!("\u{FEFF}{text}"), big_endian));
            forms.push(pack::utf16(&declared("UTF-16").replace('\n', "\r\n"), big_endian));
            forms.push(pack::utf32(&format!("\u{FEFF}{}", declared("UTF-32")), big_endian));
            forms.push(pack::utf32(&declared("UTF-32"), big_endian));
        }
        let (first, second) = text.as_bytes().split_at(random.below(text.len()));
        forms.extend(COMPRESSORS.map(|compress| [compress(first), compress(second)].concat()));
        for (index, form) in forms.iter().enumerate() {
            let options = split(&strict(), 1 + random.below(900), 1 + random.below(3));
            assert_eq!(documents(form, &options), expected, "seed {seed}, form {index}");
        }
    }
}

#[test]
fn a_document_cut_before_its_root_ends_is_an_error() {
    for seed in 0..6 {
        let text = document(&mut Random(seed), 600);
        for length in 0..text.rfind("</r>").unwrap() + "</r>".len() {
            let cut = &text.as_bytes()[..length];
            let whole = outcome(&read_once(cut, &Options::default()));
            assert!(whole.is_err(), "seed {seed}, cut at {length}");
            assert_eq!(outcome(&read_once(cut, &split(&Options::default(), 90, 2))), whole);
        }
    }
}

#[test]
fn a_compressed_stream_or_archive_cut_anywhere_is_an_error() {
    let text = document(&mut Random(3), 400);
    let files = [("a.xml", text.as_bytes()), ("b.xml", b"<b/>")];
    let mut forms = COMPRESSORS.map(|compress| compress(text.as_bytes())).to_vec();
    forms.extend([pack::zip(&files), pack::gzip(&pack::tar(&files))]);
    forms.push(pack::seven_zip(&files));
    // A tar archive that ends between two members only gets a note.
    let tar = pack::tar(&files[..1]);
    forms.push(tar[..tar.len() - 1024].to_vec());
    for (index, form) in forms.iter().enumerate() {
        for length in 0..form.len() {
            assert!(
                read_once(&form[..length], &strict()).is_err(),
                "form {index}, cut at {length}"
            );
        }
    }
}

#[test]
fn damaged_documents_fail_or_recover_alike_however_they_are_split() {
    const DAMAGE: &[&str] = &[
        "<", ">", "&", "'", "\"", "]]>", "--", "\u{1}", "</a>", "<a>", ":", "%", "<?xml ", "", "\r",
    ];
    let mut refused = 0;
    for seed in 0..400 {
        let random = &mut Random(seed);
        let mut bytes = Vec::new();
        for _ in 0..2 {
            bytes.extend(format!("<?xml version='1.0'?>{}", document(random, 400)).bytes());
        }
        for _ in 0..=random.below(2) {
            let at = random.below(bytes.len() - 2);
            bytes.splice(at..at + random.below(3), random.pick(DAMAGE).bytes());
        }
        refused += usize::from(read_bytes(&bytes, &Options::default()).is_err());
        read_bytes(&bytes, &recover()).unwrap();
    }
    assert!((200..400).contains(&refused), "{refused}");
}
