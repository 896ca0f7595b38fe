//! Text as a JSON string.

pub(super) fn push_string(out: &mut Vec<u8>, text: &str) {
    // A fold has no early exit, so it compiles to vector instructions.
    let special = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\');
    if text.bytes().fold(false, |found, byte| found | special(byte)) {
        serde_json::to_writer(out, text).expect("writing to a Vec cannot fail");
    } else {
        out.push(b'"');
        out.extend_from_slice(text.as_bytes());
        out.push(b'"');
    }
}
