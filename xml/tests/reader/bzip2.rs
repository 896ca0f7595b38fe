//! Our bzip2 decoder, on what the library packs.

use vertq_xml::Options;

use crate::generate::Random;
use crate::pack::{bzip2, xz};
use crate::support::*;

/// Words, runs of every length and rare characters. A block holds 100 KB.
fn text(seed: u64, bytes: usize) -> String {
    let (mut random, mut text) = (Random(seed), String::new());
    while text.len() < bytes {
        match random.below(20) {
            0 => text += &random.pick(&["a", " ", "\t"]).repeat(random.below(600)),
            1 => text.extend(char::from_u32(0xA0 + random.below(0xD000) as u32)),
            2 => text += &"abc".repeat(random.below(100)),
            _ => text += random.pick(&["the ", "of ", "aaaa", "twig ", "\n", "1999"]),
        }
    }
    text
}

fn on(threads: usize) -> Options {
    Options { threads, ..Options::default() }
}

#[test]
fn blocks_and_streams_come_in_order() {
    let periodic = ["ab".repeat(150_000), "z".repeat(6_000_000)];
    let random = [0, 3, 50, 99_990, 700_000].map(|bytes| text(bytes as u64, bytes));
    for text in random.iter().chain(&periodic) {
        let xml = format!("<r>{text}</r>").into_bytes();
        let (first, second) = xml.split_at(xml.len() / 3);
        for pack in [bzip2, xz] {
            let streams = [pack(first), pack(b""), vec![0; 8], pack(second)].concat();
            for (packed, threads) in [(&pack(&xml), 1), (&pack(&xml), 3), (&streams, 2)] {
                let read = read_once(packed, &on(threads)).unwrap();
                assert!(read.documents == [format!("(r {text})")], "{} bytes", text.len());
            }
        }
    }
}

#[test]
fn damage_and_a_cut_are_errors() {
    let packed = bzip2(format!("<r>{}</r>", text(1, 900_000)).as_bytes());
    let mut random = Random(2);
    for threads in [1, 2].repeat(10) {
        let at = 10 + random.below(packed.len() - 11);
        assert_says(read_once(&packed[..at], &on(threads)), &["cut off"]);
        let mut damaged = packed.clone();
        damaged[at] ^= 1 << random.below(8);
        assert_says(read_once(&damaged, &on(threads)), &["in.xml", "damaged"]);
    }
}
