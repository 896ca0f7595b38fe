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
fn sets_and_braces_mean_what_they_do_in_a_shell() {
    let names = ["f1.xml", "f2.xml", "f^.xml", "g09.gz", "g10.gz", "{a}/f3.xml"];
    let folder = folder(&names.map(|name| (name, &b""[..])));
    let matches = |pattern| match expand(&folder.path().join(pattern)) {
        Ok(paths) => paths.iter().map(|it| it.file_stem().unwrap().to_str().unwrap()).collect(),
        Err(error) => error.to_string(),
    };
    for (pattern, expected) in [
        ("f[^1].xml", "f2f^"),
        ("f[!1].xml", "f2f^"),
        ("f[1^].xml", "f1f^"),
        ("f[^[:digit:]].xml", "f^"),
        ("f{2,1}.xml", "f1f2"),
        ("{f{1,1}.xml,*.gz,*.bz2}", "f1g09g10"),
        ("g{09..10}.gz", "g09g10"),
        ("{a}/*", "f3"),
    ] {
        assert_eq!(matches(pattern), expected, "{pattern}");
    }
    for (pattern, cause) in [
        ("f{1,7}.xml", "f7.xml: cannot open"),
        ("f{1..999}{1..999}", "limit"),
        ("f[[:space:]]", "class"),
    ] {
        assert!(matches(pattern).contains(cause), "{}", matches(pattern));
    }
}

#[test]
fn hidden_and_temporary_files_are_skipped_unless_they_are_named() {
    let folder = folder(&[
        ("a.xml", b"<a/>"),
        (".a.xml", b"<copy/>"),
        (".checkpoints/a.xml", b"<checkpoint/>"),
        ("_kept.xml", b"<b/>"),
        ("_temporary/0/a.xml", b"<unfinished/>"),
    ]);
    for (path, documents, note) in [
        ("", "(b )(a )", "skipped 3 hidden or temporary files and folders"),
        ("**/*.xml", "(b )(a )", "skipped 1 hidden or temporary file or folder"),
        (".checkpoints", "(checkpoint )", ""),
        ("_temporary/*", "(unfinished )", ""),
    ] {
        let read = read_path(folder.path().join(path), &strict()).unwrap();
        assert_eq!(read.documents.concat(), documents);
        assert!(read.notes.concat().contains(note) && read.notes.is_empty() == note.is_empty());
    }
    assert!(!vertq_xml::reads(&[folder.path().into()], &folder.path().join(".a.xml")));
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
