//! Bytes in any encoding to text that holds only legal characters and `\n` line ends.

mod charset;
mod clean;
mod code_page;
mod decode;
mod detect;

pub use charset::Charset;
pub use clean::{Clean, clean, illegal, whole_prefix};
pub use decode::{Decoder, decode_all, fill};
pub use detect::Detected;

/// A whole file as text, as it is. The encoding is found as for XML; `given` beats a declaration.
pub fn decode_text(bytes: &[u8], given: Option<&str>) -> Result<String, String> {
    let given = given.map(Charset::for_label).transpose()?;
    let Detected { charset, mark, .. } =
        Detected::from_head(&bytes[..bytes.len().min(1024)], given);
    String::from_utf8(decode_all(&bytes[mark..], charset))
        .map_err(|_| format!("it is not valid {}", charset.name()))
}
