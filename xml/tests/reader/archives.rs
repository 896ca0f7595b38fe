//! Compressed streams and archives.

use std::io::Cursor;

use vertq_xml::Input;

use crate::pack;
use crate::support::*;

fn piped(bytes: Vec<u8>) -> Input {
    Input::Reader { name: "pipe".into(), reader: Box::new(Cursor::new(bytes)) }
}

fn replaced(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    while let Some(at) = bytes.windows(old.len()).position(|found| found == old) {
        bytes.splice(at..at + old.len(), new.iter().copied());
    }
    bytes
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
    let zip = replaced(pack::zip(&[("name1", b"<a/>"), ("name2", b"<b/>")]), b"name2", b"name1");
    assert_says(read_once(zip, &strict()), &["several members of one name, 'name1'"]);
}

#[test]
fn a_zip_may_list_a_folder_twice_and_use_backslashes() {
    let zip = pack::zip(&[
        ("dir1/", b""),
        ("dir2/", b""),
        ("far\\x.dtd", b"<!ENTITY e 'far'>"),
        ("dir1\\a.xml", b"<!DOCTYPE a SYSTEM 'x.dtd'><a>&e;</a>"),
        ("dir1\\x.dtd", b"<!ENTITY e 'near'>"),
    ]);
    assert_eq!(events(replaced(zip, b"dir2", b"dir1"), &strict()), "(a near)");
}

#[test]
fn a_zip_member_may_use_any_common_method() {
    use zip::CompressionMethod::{Bzip2, Stored, Zstd};
    for method in [Stored, Bzip2, Zstd] {
        assert_eq!(events(pack::zip_with(method, &[("a", b"<a/>")]), &strict()), "(a )");
    }
    // Deflate without a long match is also Deflate64, which is method 9.
    let mut zip = pack::zip(&[("a", b"<a/>")]);
    let directory = zip.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    (zip[8], zip[directory + 10]) = (9, 9);
    assert_eq!(events(zip, &strict()), "(a )");
    assert_eq!(events(include_bytes!("lzma.zip"), &strict()), "(a )");
}

#[test]
fn a_7z_archive_is_read_with_its_dtd_from_a_file_or_a_pipe() {
    let filler = "x".repeat(9000);
    let archive = pack::seven_zip(&[
        ("readme", filler.as_bytes()),
        ("a.xml", b"<!DOCTYPE a SYSTEM 'x.dtd'><a>&e;</a>"),
        ("x.dtd", b"<!ENTITY e 'late'>"),
        ("b.xml", b"<b/>"),
    ]);
    assert_eq!(events(&archive, &strict()), "(a late) | (b )");
    assert_eq!(read(piped(archive), &strict()).unwrap().infos[1].source, "pipe/b.xml");
    let damaged = replaced(pack::seven_zip(&[("a", b"<a>12</a>")]), b">12<", b">13<");
    assert_says(read_once(damaged, &strict()), &["in.xml/a"]);
}

#[test]
fn zeros_may_follow_a_stream_and_nothing_else_may() {
    for compress in [pack::gzip, pack::bzip2] {
        let padded = [compress(b"<a>"), vec![0; 3], compress(b"</a>"), vec![0; 70_000]].concat();
        assert_eq!(read_once(&padded, &strict()).unwrap().documents, ["(a )"]);
        assert_says(
            read_once([&padded[..], b"more than a header"].concat(), &strict()),
            &["cannot read"],
        );
    }
}

/// A member without data, whose size is blank if it is a label, as GNU tar leaves it.
fn special(kind: u8, name: &str) -> Vec<u8> {
    let mut header = tar::Header::new_gnu();
    header.set_path(name).unwrap();
    header.set_entry_type(tar::EntryType::new(kind));
    if kind != b'V' {
        header.set_size(0);
    }
    header.set_cksum();
    header.as_bytes().to_vec()
}

#[test]
fn a_tar_may_have_a_label_and_links_and_lack_its_end() {
    let whole = pack::tar(&[("a", b"<a/>")]);
    for (archive, notes) in [
        ([special(b'V', "Backup"), whole.clone()].concat(), ""),
        (
            [special(b'1', "hard"), special(b'2', "soft"), whole.clone()].concat(),
            "in.xml: skipped 2 links: hard, soft",
        ),
        (whole[..1024].to_vec(), "in.xml: the archive has no end marker, so it may be cut off"),
    ] {
        let read = read_bytes(archive, &strict()).unwrap();
        assert_eq!((read.documents.concat(), read.notes.concat()), ("(a )".into(), notes.into()));
    }
}

#[test]
fn the_last_of_a_name_in_a_tar_wins() {
    let old = pack::zip(&[("1", b"<old/>"), ("2", b"<old/>")]);
    let archive = pack::gzip(&pack::tar(&[("a", &old), ("b", b"<b/>"), ("./a", b"<new/>")]));
    let read_whole = read_bytes(&archive, &strict()).unwrap();
    assert_eq!(read_whole.documents, ["(b )", "(new )"]);
    assert!(
        read_whole.notes[0].ends_with("1 member that a later one of the same name replaces: a")
    );
    assert_says(read(piped(archive), &strict()), &["pipe/a:", "twice"]);
    let dtds = pack::tar(&[("x.dtd", b"<!--1-->"), ("a", b"<a/>"), ("x.dtd", b"<!--2-->")]);
    assert_says(read_once(dtds, &strict()), &["x.dtd", "two versions"]);
}
