//! The encodings, and their names.

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::code_page::CodePage;
use crate::error::brief;

#[derive(Clone, Copy, PartialEq)]
pub enum Charset {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    Utf32 {
        big_endian: bool,
    },
    Ascii,
    /// An ISO 8859 part that `encoding_rs` would read as this Windows code page. The two differ
    /// from 0x80 to 0x9F, where ISO 8859 has control characters.
    Iso(&'static Encoding),
    Page(CodePage),
    Other(&'static Encoding),
}

impl Charset {
    pub fn for_label(label: &str) -> Result<Self, String> {
        let plain = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        let big_endian = !plain.ends_with("le");
        let encoding = match plain.as_str() {
            "utf16" | "utf16le" | "utf16be" | "ucs2" | "iso10646ucs2" | "unicode" => {
                return Ok(Self::Utf16 { big_endian });
            }
            "utf32" | "utf32le" | "utf32be" | "ucs4" | "iso10646ucs4" => {
                return Ok(Self::Utf32 { big_endian });
            }
            "ascii" | "usascii" | "ansix3.41968" | "iso646us" => return Ok(Self::Ascii),
            "cp932" => Some(encoding_rs::SHIFT_JIS),
            "cp936" => Some(encoding_rs::GBK),
            "cp949" => Some(encoding_rs::EUC_KR),
            "cp950" => Some(encoding_rs::BIG5),
            _ => known(label).or_else(|| known(&plain)).or_else(|| known(&label.replace('_', "-"))),
        };
        let Some(encoding) = encoding.filter(|&found| found != encoding_rs::X_USER_DEFINED) else {
            let page = CodePage::for_label(&plain).map(Self::Page);
            return page.ok_or_else(|| format!("the encoding '{}' is not supported", brief(label)));
        };
        Ok(match encoding.name() {
            "UTF-8" => Self::Utf8,
            "UTF-16LE" => Self::Utf16 { big_endian: false },
            "UTF-16BE" => Self::Utf16 { big_endian: true },
            name => match name.strip_prefix("windows-") {
                Some(page) if !plain.ends_with(page) => Self::Iso(encoding),
                _ => Self::Other(encoding),
            },
        })
    }

    pub fn name(self) -> Cow<'static, str> {
        Cow::Borrowed(match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16 { .. } => "UTF-16",
            Self::Utf32 { .. } => "UTF-32",
            Self::Ascii => "US-ASCII",
            Self::Iso(page) if page == encoding_rs::WINDOWS_1252 => "ISO-8859-1",
            Self::Iso(page) if page == encoding_rs::WINDOWS_1254 => "ISO-8859-9",
            Self::Iso(_) => "ISO-8859-11",
            Self::Page(page) => return page.name().into(),
            Self::Other(encoding) => encoding.name(),
        })
    }

    /// Whether markup has the bytes that it has in ASCII.
    pub fn extends_ascii(self) -> bool {
        !matches!(self, Self::Utf16 { .. } | Self::Utf32 { .. }) && !self.is_ebcdic()
    }

    pub(super) fn is_ebcdic(self) -> bool {
        matches!(self, Self::Page(CodePage::Ebcdic(_)))
    }
}
