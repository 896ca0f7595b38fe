//! Bytes in any encoding to text that holds only legal characters and `\n` line ends.

mod charset;
mod clean;
mod code_page;
mod decode;

pub use charset::{Charset, Detected};
pub use clean::{Clean, clean, whole_prefix};
pub use decode::{Decoder, decode_all, fill};
