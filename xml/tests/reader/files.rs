//! Folders, globs, archives and streams.

use std::io::{self, Read};

use vertq_xml::{Input, Options, expand};

use crate::pack;
use crate::support::*;

#[test]
fn a_folder_is_read_in_order_and_other_files_are_skipped_with_a_note() {
    let folder = folder(&[
        ("b.xml", b"<b/>"),
        ("a/z.data", &pack::gzip(b"<z/>")),
        ("c.json", b"{}"),
        ("d.html", b"<!DOCTYPE html><p>"),
        ("e.xhtml", b"<html xmlns='http://www.w3.org/1999/xhtml'/>"),
        ("f.dtd", b"<!ELEMENT b ANY>"),
    ]);
    let read = read_path(folder.path(), &strict()).unwrap();
    let sources: Vec<_> =
        read.infos.iter().map(|info| std::path::PathBuf::from(&info.source)).collect();
    assert_eq!(sources, ["a/z.data", "b.xml", "e.xhtml"].map(|name| folder.path().join(name)));
    assert_eq!(read.infos[1].source_bytes, Some(4));
    assert_eq!(read.progress.1, Some(read.progress.0));
    let [note] = &read.notes[..] else { panic!("{:?}", read.notes) };
    assert!(
        ["skipped 2 files", "c.json", "d.html"].iter().all(|part| note.contains(part)),
        "{note}"
    );
}

#[test]
fn an_input_without_xml_is_an_error() {
    assert_says(read_path(folder(&[]).path(), &strict()), &["holds no XML"]);
    assert_says(read_once(pack::zip(&[("a.txt", b"a")]), &strict()), &["holds no XML", "a.txt"]);
}

#[test]
fn a_glob_is_sorted_and_a_real_name_beats_a_pattern() {
    let folder = folder(&[
        ("2.xml", b""),
        ("1.xml", b""),
        ("s/3.xml", b""),
        ("[1].txt", b""),
        (".4.xml", b""),
    ]);
    let names = |pattern| -> Vec<String> {
        let paths = expand(&folder.path().join(pattern)).unwrap();
        paths.iter().map(|path| path.file_name().unwrap().to_string_lossy().into_owned()).collect()
    };
    assert_eq!(names("*.xml"), ["1.xml", "2.xml"]);
    assert_eq!(names("**/*.xml"), ["1.xml", "2.xml", "3.xml"]);
    assert_eq!(names("**/*"), ["1.xml", "2.xml", "[1].txt", "3.xml"]);
    assert_eq!(names("[1].txt"), ["[1].txt"]);
    assert!(
        expand(&folder.path().join("*.json")).unwrap_err().to_string().contains("no file matches")
    );
}

#[cfg(unix)]
#[test]
fn links_in_a_circle_or_to_nothing_do_no_harm() {
    let folder = folder(&[("a/in.xml", b"<r/>")]);
    std::os::unix::fs::symlink(folder.path(), folder.path().join("a/up")).unwrap();
    std::os::unix::fs::symlink("nothing", folder.path().join("dangling")).unwrap();
    let read = read_path(folder.path(), &strict()).unwrap();
    assert_eq!(read.documents, ["(r )"]);
    assert!(read.notes[0].contains("dangling"));
}

#[test]
fn archives_nest_and_name_their_members() {
    let inner = pack::zip(&[("x/a.xml.bz2", &pack::bzip2(b"<a/>")), ("readme", b"hello")]);
    let archive = pack::zstd(&pack::tar(&[("inner.zip", &inner), ("./b.xml", b"<b/>")]));
    let read = read_bytes(archive, &strict()).unwrap();
    assert_eq!(read.documents, ["(a )", "(b )"]);
    assert_eq!(read.infos[0].source, "in.xml/inner.zip/x/a.xml.bz2");
    assert_eq!(read.infos[1].source, "in.xml/b.xml");
    assert_eq!(read.notes, ["in.xml: skipped 1 file that is not XML: in.xml/inner.zip/readme"]);
}

#[test]
fn no_member_of_joined_tars_or_of_a_zip_is_lost_silently() {
    let joined = [pack::tar(&[("a", b"<a/>")]), pack::tar(&[("b", b"<b/>")])].concat();
    assert_eq!(events(joined, &strict()), "(a ) | (b )");
    let mut zip = pack::zip(&[("name1", b"<a/>"), ("name2", b"<b/>")]);
    while let Some(at) = zip.windows(5).position(|name| name == b"name2") {
        zip[at + 4] = b'1';
    }
    assert_says(read_once(zip, &strict()), &["several members of one name"]);
}

/// Gives a byte at a time, and may then fail.
struct Trickle(std::vec::IntoIter<u8>, bool);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.next() {
            Some(byte) => [byte].as_slice().read(buffer),
            None if self.1 => Err(io::Error::other("unplugged")),
            None => Ok(0),
        }
    }
}

#[test]
fn a_reader_may_be_slow_packed_or_failing() {
    let trickle = |bytes: Vec<u8>, fails| {
        let reader = Box::new(Trickle(bytes.into_iter(), fails));
        read(Input::Reader { name: "pipe".into(), reader }, &Options::default())
    };
    let text = "<r>é</r>".as_bytes();
    for bytes in [text.to_vec(), pack::xz(text), pack::zip(&[("a", text)])] {
        let size = bytes.len() as u64;
        let read = trickle(bytes.clone(), false).unwrap();
        assert_eq!((read.documents.concat(), read.progress), ("(r é)".to_owned(), (size, None)));
        assert_says(trickle(bytes, true), &["pipe", "unplugged"]);
    }
}
