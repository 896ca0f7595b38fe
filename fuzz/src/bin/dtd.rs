//! One byte of settings, a DTD, `~` and a root element. The DTD is read as an internal subset, and
//! as an external one beside the document in an archive.

#![no_main]

fn archive(members: [(&str, &[u8]); 2]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [setting, rest @ ..] = data else { return };
    let mut parts = rest.splitn(2, |byte| *byte == b'~');
    let dtd = parts.next().unwrap_or_default();
    let root = parts.next().unwrap_or(b"<r><a/>&e;</r>");

    vertq_fuzz::check(&[b"<!DOCTYPE r [", dtd, b"]>", root].concat(), *setting);
    let document = [b"<!DOCTYPE r SYSTEM 'r.dtd'>", root].concat();
    vertq_fuzz::check(&archive([("r.dtd", dtd), ("r.xml", &document)]), *setting);
});
