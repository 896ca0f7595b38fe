//! Which encoding a file is in.

use super::Charset;
use super::code_page::CodePage;
use super::decode::decode_all;
use crate::error::brief;
use crate::syntax;

#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    /// A byte order mark, or the zero bytes of a wide encoding.
    Bytes,
    Given,
    Declared,
}

#[derive(Clone, Copy)]
pub struct Detected {
    pub charset: Charset,
    /// The length of the byte order mark.
    pub mark: usize,
    evidence: Evidence,
}

impl Detected {
    /// Goes by the first bytes, then by `given`, then by the declaration, then by UTF-8.
    pub fn from_head(head: &[u8], given: Option<Charset>) -> Self {
        let (charset, mark) = match head {
            [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Charset::Utf32 { big_endian: false }, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Charset::Utf32 { big_endian: true }, 4),
            [0xFF, 0xFE, ..] => (Charset::Utf16 { big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Charset::Utf16 { big_endian: true }, 2),
            [1..=0x7F, 0, 0, 0, ..] => (Charset::Utf32 { big_endian: false }, 0),
            [0, 0, 0, 1..=0x7F, ..] => (Charset::Utf32 { big_endian: true }, 0),
            [1..=0x7F, 0, ..] => (Charset::Utf16 { big_endian: false }, 0),
            [0, 1..=0x7F, ..] => (Charset::Utf16 { big_endian: true }, 0),
            // `<?xm` in EBCDIC. Only the declaration, or the user, can tell which page it is.
            [0x4C, 0x6F, 0xA7, 0x94, ..] => {
                let any_page = Charset::Page(CodePage::Ebcdic(None));
                return Self::named(given.filter(|page| page.is_ebcdic()), || {
                    let page = declared(&decode_all(head, any_page));
                    page.filter(|page| page.is_ebcdic()).unwrap_or(any_page)
                });
            }
            _ => {
                return Self::named(given, || {
                    declared(head).filter(|found| found.extends_ascii()).unwrap_or(Charset::Utf8)
                });
            }
        };
        let evidence = given.map_or(Evidence::Bytes, |_| Evidence::Given);
        Self { charset, mark, evidence }
    }

    fn named(given: Option<Charset>, declared: impl FnOnce() -> Charset) -> Self {
        let evidence = given.map_or(Evidence::Declared, |_| Evidence::Given);
        Self { charset: given.unwrap_or_else(declared), mark: 0, evidence }
    }

    /// Checks a document's declared encoding against the one that the file is read in.
    pub fn check(&self, label: Option<&str>, strict: bool) -> Result<(), String> {
        let trusted = self.evidence == Evidence::Bytes && !strict;
        if self.evidence == Evidence::Given || trusted {
            return Ok(());
        }
        let actual = self.charset;
        let Some(label) = label else {
            let marked = self.mark > 0 && !matches!(actual, Charset::Utf32 { .. });
            return match marked || matches!(actual, Charset::Utf8 | Charset::Ascii) {
                true => Ok(()),
                false => {
                    Err(format!("no encoding is declared, but the file is in {}", actual.name()))
                }
            };
        };
        let declared = Charset::for_label(label)?;
        let names_order = ["le", "be"].iter().any(|end| label.to_ascii_lowercase().ends_with(end));
        let same = declared == actual || (declared.name() == actual.name() && !names_order);
        // Programs often convert a file, and leave "UTF-16" or "IBM-1047" in its declaration.
        let harmless =
            declared == Charset::Ascii || (!declared.extends_ascii() && actual == Charset::Utf8);
        if same || (harmless && !strict) {
            return Ok(());
        }
        Err(format!("the declaration says {}, but the file is in {}", brief(label), actual.name()))
    }
}

fn declared(head: &[u8]) -> Option<Charset> {
    let head = head.trim_ascii_start();
    let tag = &head[..memchr::memchr(b'>', head).map_or(head.len(), |end| end + 1)];
    let text = tag.utf8_chunks().next()?.valid();
    syntax::at_declaration(text, 0).ok().filter(|&found| found)?;
    let parsed =
        syntax::declaration(text, 0, false).or_else(|_| syntax::declaration(text, 0, true));
    Charset::for_label(parsed.ok()?.0.encoding?).ok()
}
