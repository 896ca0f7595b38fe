//! Frames, members and small files that are read ahead on other threads, against one thread.

use vertq_xml::Options;

use crate::generate::Random;
use crate::pack::{COMPRESSORS, Compressor, zip, zstd};
use crate::support::*;

fn bgzf(bytes: &[u8]) -> Vec<u8> {
    let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut packed = Vec::new();
    std::io::copy(&mut builder.read(bytes, flate2::Compression::fast()), &mut packed).unwrap();
    let last = (packed.len() - 1) as u16;
    packed[16..18].copy_from_slice(&last.to_le_bytes());
    packed
}

fn numbers(random: &mut Random, count: usize) -> String {
    format!(
        "<r>{}</r>",
        (0..count).map(|_| format!("<n>{}</n>", random.below(1 << 30))).collect::<String>()
    )
}

#[track_caller]
fn same(read: impl Fn(&Options) -> Result<Recorder, vertq_xml::Error>) -> Result<usize, String> {
    let [one, three] =
        [1, 3].map(|threads| outcome(&read(&Options { threads, ..Options::default() })));
    assert!(one == three, "{:?} and {:?}", one.err(), three.err());
    one.map(|(documents, _)| documents.concat().matches("(n ").count())
}

#[test]
fn frames() {
    let mut random = Random(1);
    // The run of blanks grows too much to be held.
    let xml = numbers(&mut random, 60_000) + &" ".repeat(300_000);
    for (pack, size) in [(bgzf as Compressor, 9_000), (zstd, 200_000)] {
        let packed: Vec<_> = xml.as_bytes().chunks(size).chain([&[][..]]).flat_map(pack).collect();
        assert_eq!(same(|options| read_once(&packed, options)), Ok(60_000));
        let at = 1000 + random.below(200_000);
        assert!(same(|options| read_once(&packed[..at], options)).unwrap_err().contains("cut off"));
        let damaged = [&packed[..at], &[0xFF; 300], &packed[at + 300..]].concat();
        assert!([1, 3].iter().all(|&threads| {
            read_once(&damaged, &Options { threads, ..Options::default() }).is_err()
        }));
    }
}

#[test]
fn files_and_members() {
    let mut random = Random(2);
    let mut file = |at: usize| match (at % 9, numbers(&mut random, 20).into_bytes()) {
        (kind @ 0..4, xml) => COMPRESSORS[kind](&xml),
        (4, xml) => zip(&[("in.xml", &xml)]),
        (5, _) => b"not XML".to_vec(),
        (_, xml) => xml,
    };
    let mut files: Vec<_> = (0..270).map(|at| (format!("{at:03}.xml"), file(at))).collect();
    for wanted in [Ok(240 * 20), Err("207.xml")] {
        let named: Vec<_> = files.iter().map(|(name, bytes)| (&**name, &**bytes)).collect();
        let (folder, archive) = (folder(&named), zip(&named));
        for found in [
            same(|options| read_path(&folder, options)),
            same(|options| read_once(&archive, options)),
        ] {
            match wanted {
                Ok(count) => assert_eq!(found, Ok(count)),
                Err(name) => assert!(found.unwrap_err().contains(name)),
            }
        }
        files[207].1.truncate(40);
    }
}

#[test]
fn a_member_that_fails_its_checksum() {
    let names: Vec<_> = (0..200).map(|at| format!("{at}.xml")).collect();
    let mut archive =
        zip(&names.iter().map(|name| (&**name, &b"<r><n>1</n></r>"[..])).collect::<Vec<_>>());
    let entry = memchr::memmem::find_iter(&archive, b"PK\x01\x02").nth(150).unwrap();
    archive[entry + 16] ^= 1;
    assert!(same(|options| read_once(&archive, options)).unwrap_err().contains("150.xml"));
}
