//! What an error shows, and how a sink stops a read.

use std::ops::Range;

use vertq_xml::{Batch, DocumentInfo, Error, Input, Options, Sink};

use crate::pack;
use crate::support::*;

fn error(bytes: impl AsRef<[u8]>) -> Error {
    read_bytes(bytes, &Options::default()).err().expect("an error")
}

#[test]
fn an_error_shows_the_place_the_line_and_a_flag() {
    let error = error("<r>\r\n  <n>東京 R&D</n>\n</r>");
    assert_eq!((error.file(), error.line(), error.column()), ("in.xml", Some(2), Some(10)));
    let expected = "in.xml:2:10: this '&' does not start a reference
  <n>東京 R&D</n>
           ^
help: write it as &amp;, or keep it as text with --recover
help: --skip-bad-records leaves out only the record that holds this";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn a_long_line_is_cut_and_control_characters_are_escaped() {
    let filler = "x".repeat(500);
    let shown = error(format!("<r>{filler}\u{9B}\u{202E}\u{1B}[2J{filler}</r>")).to_string();
    assert!(shown.contains("x\\u{9b}\\u{202e}\\u{1b}[2Jx"), "{shown}");
    assert!(shown.lines().all(|line| line.len() < 140 && !line.contains(char::is_control)));
}

#[test]
fn places_are_exact_in_parallel_and_inside_archives() {
    let lines = "<a b='é'>text</a>\r\n".repeat(40_000);
    for (fault, column) in
        [("é</b>", 2), ("é<p:a/>", 2), ("é<a b='' b=''/>", 10), ("é\u{1}", 2), ("é&", 2)]
    {
        let text = format!("<r>\n{lines}{fault}\n{lines}</later>");
        let archive = pack::tar(&[("ok.xml", b"<r/>"), ("dir/bad.xml", text.as_bytes())]);
        let error = read_once(archive, &split(&strict(), 30_000, 4)).err().unwrap();
        let place = (error.file(), error.line(), error.column());
        assert_eq!(place, ("in.xml/dir/bad.xml", Some(40_002), Some(column)));
    }
}

#[test]
fn other_kinds_of_file_are_named() {
    for (bytes, kind) in [
        ("", "empty"),
        ("\u{FEFF} \n", "empty"),
        (" {\"a\": 1}", "JSON"),
        ("[1]", "JSON"),
        ("<!doctype html><p>", "HTML"),
        ("<html><br></html>", "HTML"),
        ("a,b\n1,2", "not XML"),
    ] {
        assert_says(Err(error(bytes)), &["in.xml:", kind]);
    }
    assert_eq!(events("<html><br/></html>", &strict()), "(html (br ))");
}

#[test]
fn a_binary_file_is_named_and_not_shown() {
    let noise: Vec<u8> = (0..600u32).map(|n| (n * 167 % 251) as u8).collect();
    for (start, kind) in [
        (&b"\x89PNG\r\n"[..], "a PNG image"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"PAR1", "Parquet"),
        (b"\0\0\0\x0D\x0A\x09OSMHeader", "OpenStreetMap's PBF"),
        (b"<\x01\x02", "binary data"),
        (b"{\x01\x02", "binary data"),
    ] {
        let shown = error([start, &noise].concat()).to_string();
        assert_eq!(shown, format!("in.xml: this looks like {kind}, not XML"));
    }
}

/// Stops the read at its nth call.
struct Quitter {
    calls_left: usize,
    panics: bool,
}

#[derive(Debug, PartialEq)]
enum Quit {
    Sink,
    Reader,
}

impl From<Error> for Quit {
    fn from(_: Error) -> Self {
        Self::Reader
    }
}

impl Quitter {
    fn call(&mut self) -> Result<(), Quit> {
        self.calls_left = self.calls_left.checked_sub(1).expect("no call follows an error");
        assert!(self.calls_left > 0 || !self.panics, "the sink panics");
        if self.calls_left == 0 { Err(Quit::Sink) } else { Ok(()) }
    }

    fn read(mut self, threads: usize) -> Result<Vec<String>, Quit> {
        let bytes = format!("<r>{}</r>", "<a/>".repeat(500)).repeat(400).into_bytes();
        let input = Input::Bytes { name: "in.xml".into(), bytes };
        vertq_xml::read(vec![input], &split(&recover(), 300, threads), &mut self)
    }
}

impl Sink for Quitter {
    type Error = Quit;

    fn start_document(&mut self, _: &DocumentInfo) -> Result<(), Quit> {
        self.call()
    }
    fn batch(&mut self, _: Batch<'_>) -> Result<(), Quit> {
        self.call()
    }
    fn end_document(&mut self) -> Result<(), Quit> {
        self.call()
    }
    fn abandon_document(&mut self) -> Result<(), Quit> {
        self.call()
    }
    fn omit_elements(&mut self, _: Vec<Range<u64>>) {}
    fn retract_files(&mut self, _: Range<u64>) {}
    fn progress(&mut self, _: u64, _: Option<u64>) -> Result<(), Quit> {
        self.call()
    }
}

#[test]
fn an_error_from_the_sink_ends_the_read_even_under_recovery() {
    for calls_left in 1..30 {
        for threads in [1, 3] {
            assert_eq!(Quitter { calls_left, panics: false }.read(threads), Err(Quit::Sink));
        }
    }
}

#[test]
fn a_panic_in_the_sink_reaches_the_caller() {
    for calls_left in [1, 50, 2000] {
        assert!(std::panic::catch_unwind(|| Quitter { calls_left, panics: true }.read(3)).is_err());
    }
}
