//! Two bytes of a place, one of damage, then what is packed. It must read as it does unpacked, and
//! as that or as an error once it is damaged.

#![no_main]

use std::io::Read;

use vertq_fuzz::read;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [low, high, damage, text @ ..] = data else { return };
    let text: Vec<_> = text.iter().map(|byte| b'?' + byte % 64).collect();
    let xml = [b"<r>", &text[..], b"</r>"].concat();
    let mut packed = Vec::new();
    let mut encoder = bzip2::read::BzEncoder::new(&xml[..], bzip2::Compression::fast());
    encoder.read_to_end(&mut packed).unwrap();

    let options = vertq_xml::Options { threads: 1 + usize::from(high / 255), ..Default::default() };
    let plain = read(&xml, &options);
    assert_eq!(read(&packed, &options), plain);
    let at = usize::from(u16::from_le_bytes([*low, *high])) % packed.len();
    packed[at] ^= damage;
    let damaged = read(&packed, &options);
    assert!(damaged.is_err() || damaged == plain);
});
