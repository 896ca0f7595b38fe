//! How documents are saved, packed and handed over does not change their rows.

use std::io::{Cursor, Write};

use vertq::{Database, ErrorKind, LoadOptions, Source};

use super::{load, load_all, rows};

const QUERY: &str = "//item { * }";

/// `gap` stands between the elements that hold no text of their own.
fn catalogue(items: usize, gap: &str) -> String {
    let item = |n| {
        format!(
            "{gap}<item id='{n}' note='a\nb'>{gap}<name>Größe\n{n}</name>{gap}<tag>é</tag>{gap}\
             <tag><![CDATA[<item>]]></tag><!-- <item> -->{gap}</item>"
        )
    };
    format!("<list>{}{gap}</list>", (0..items).map(item).collect::<String>())
}

fn catalogue_rows(items: usize) -> String {
    let row = |n| format!("{{'id':{n},'note':'a b','name':'Größe\\n{n}','tag':['é','<item>']}}");
    (0..items).map(row).collect::<Vec<_>>().join(" ")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn tar(name: &str, bytes: &[u8]) -> Vec<u8> {
    let (mut archive, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
    header.set_size(bytes.len() as u64);
    archive.append_data(&mut header, name, bytes).unwrap();
    archive.into_inner().unwrap()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn rows_are_the_same_in_any_encoding_packing_line_ending_and_indentation() {
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| latin1(&format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}")),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    type Packing = fn(&[u8]) -> Vec<u8>;
    let packings: [Packing; 7] = [
        <[u8]>::to_vec,
        |bytes| bytes.chunks(101).flat_map(gzip).collect(),
        bzip2,
        |bytes| liblzma::encode_all(bytes, 0).unwrap(),
        |bytes| zstd::encode_all(bytes, 1).unwrap(),
        |bytes| zip(&[("a.xml", bytes)]),
        |bytes| gzip(&tar("a.xml", bytes)),
    ];
    for (gap, line_end) in [("", "\n"), ("\n    ", "\r\n"), ("\n\t", "\r")] {
        let text = catalogue(3, gap).replace('\n', line_end);
        for (encoding, encode) in encodings.iter().enumerate() {
            for (packing, pack) in packings.iter().enumerate() {
                let found = rows(&load(pack(&encode(&text))), QUERY);
                assert_eq!(found, catalogue_rows(3), "{line_end:?} {encoding} {packing}");
            }
        }
    }
}

#[test]
fn rows_are_the_same_on_any_number_of_threads() {
    let (text, expected) = (catalogue(6000, "\r\n  "), catalogue_rows(6000));
    for threads in [1, 2, 5] {
        let db = load_all(&[&text], &LoadOptions::new().threads(threads)).unwrap();
        assert!(rows(&db, QUERY) == expected, "{threads} threads");
    }
}

#[test]
fn an_undeclared_encoding_is_asked_for_and_taken() {
    let open =
        |options| Database::open_with([Source::bytes("in.xml", latin1("<n>é</n>"))], &options);
    let error = open(LoadOptions::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().starts_with("in.xml:1:4:"), "{error}");
    assert_eq!(rows(&open(LoadOptions::new().encoding("latin1")).unwrap(), "/n"), "{'n':'é'}");
}

#[test]
fn a_file_bytes_a_reader_and_a_roxmltree_document_load_alike() {
    let text = "<!DOCTYPE r [<!ENTITY e '<p:b p:k=\"1\">in</p:b>'>]><!--before--><?first?>
        <r xmlns='u' xmlns:p='v' xmlns:q='v' xml:lang='en'>a&amp;<![CDATA[<]]>b&e;
          <q:b\n q:k = '2&#10;'><c xmlns='' xmlns:p='w'><p:d/></c><?i  d ?></q:b>tail<!--c-->end
        </r><!--after-->";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in.xml");
    std::fs::write(&path, text).unwrap();
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let tree = roxmltree::Document::parse_with_options(text, options).unwrap();
    let others = [
        Database::open(path),
        Database::open(Source::reader("in.xml", Cursor::new(gzip(text.as_bytes())))),
        Database::from_roxmltree("in.xml", &tree),
    ];
    let query = "//node() | //@* { n: name(), u: namespace-uri(), v: ., x: xml(.),
        here: ends-with(source(), 'in.xml') }";
    let expected = rows(&load(text), query);
    assert!(expected.contains("{'n':'p:d','u':'w','v':''"), "{expected}");
    for db in others {
        assert_eq!(rows(&db.unwrap(), query), expected);
    }
}

#[test]
fn source_names_the_member_of_each_archive() {
    let inner = gzip(&tar("deep/c.xml", b"<n>3</n>"));
    let files = [("a.xml", &b"<n>1</n><n>2</n>"[..]), ("read.txt", b"hi"), ("b.tgz", &inner)];
    let db = Database::from_bytes("all.zip", zip(&files)).unwrap();
    assert_eq!(
        rows(&db, "/n { v: ., s: source() }"),
        "{'v':1,'s':'all.zip/a.xml'} {'v':2,'s':'all.zip/a.xml'} \
         {'v':3,'s':'all.zip/b.tgz/deep/c.xml'}"
    );
    assert!(db.notes().concat().contains("read.txt"), "{:?}", db.notes());
}

#[test]
fn a_skipped_document_leaves_no_trace() {
    let good = |n| format!("<?xml version='1.0'?><d xmlns:p='u' id='i{n}'><p:n>{n}</p:n></d>");
    let (first, last) = (good(1), good(2));
    let clean = load_all(&[&first, &last], &LoadOptions::new()).unwrap();
    // It would make `n` a list of text, add columns, repeat an id and bind `p` a second way.
    let start = "<?xml version='1.0'?><!--c--><d xmlns:p='other' id='i1' x='1'>t<p:n>a</p:n>";
    for filler in [1, 30_000] {
        let broken = format!("{start}{}</wrong>", "<p:n>b</p:n>".repeat(filler));
        let joined = [first.as_str(), &broken, &last].concat();
        assert!(load_all(&[&joined], &LoadOptions::new()).is_err());
        let arrangements: [&[&str]; 3] =
            [&[&joined], &[&broken, &first, &last], &[&first, &last, &broken]];
        for files in arrangements {
            let db = load_all(files, &LoadOptions::new().recover(true)).unwrap();
            assert_eq!(db.notes().len(), 1);
            assert_eq!(rows(&db, "/d { * }"), "{'id':'i1','n':1} {'id':'i2','n':2}");
            for query in ["//p:n", "//node() { x: xml(.) }", "id('i1')", "//@x", "//n { * }"] {
                let (found, wanted) = (db.query(query).unwrap(), clean.query(query).unwrap());
                assert_eq!(found.schema(), wanted.schema(), "{query}");
                assert_eq!((found.batches(), found.notes()), (wanted.batches(), wanted.notes()));
            }
            let sizes = |db: &Database| (db.labelled_nodes(), db.inverted_lists());
            assert_eq!(sizes(&db), sizes(&clean));
        }
    }
}
