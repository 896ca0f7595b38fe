//! IBM's numbered code pages that `encoding_rs` lacks: those of DOS, and the Western EBCDIC ones.

use oem_cp::code_table::DECODING_TABLE_CP_MAP;

#[derive(Clone, Copy, PartialEq)]
pub enum CodePage {
    Dos(u16),
    /// Without a number, only the ASCII characters on which all pages agree decode.
    Ebcdic(Option<u16>),
}

/// Bytes 0x00 to 0x3F of every EBCDIC page. Mainframes end a line with 0x15 or 0x25, so both are
/// `\n`, where IBM's tables make 0x15 U+0085, which is not space in XML 1.0.
const CONTROLS: &[u8; 64] = b"\
    \x00\x01\x02\x03\x9C\x09\x86\x7F\x97\x8D\x8E\x0B\x0C\x0D\x0E\x0F\
    \x10\x11\x12\x13\x9D\x0A\x08\x87\x18\x19\x92\x8F\x1C\x1D\x1E\x1F\
    \x80\x81\x82\x83\x84\x0A\x17\x1B\x88\x89\x8A\x8B\x8C\x05\x06\x07\
    \x90\x91\x16\x93\x94\x95\x96\x04\x98\x99\x9A\x9B\x14\x15\x9E\x1A";

/// Bytes 0x40 to 0xFF of page 37.
const PAGE_37: &str = concat!(
    " \u{A0}âäàáãåçñ¢.<(+|&éêëèíîïìß!$*);¬",
    "-/ÂÄÀÁÃÅÇÑ¦,%_>?øÉÊËÈÍÎÏÌ`:#@'=\"",
    "Øabcdefghi«»ðýþ±°jklmnopqrªºæ¸Æ¤",
    "µ~stuvwxyz¡¿ÐÝÞ®^£¥·©§¶¼½¾[]¯¨´×",
    "{ABCDEFGHI\u{AD}ôöòóõ}JKLMNOPQR¹ûüùúÿ",
    "\\÷STUVWXYZ²ÔÖÒÓÕ0123456789³ÛÜÙÚ\u{9F}",
);

/// A page, the characters of page 37 that it replaces, and what it has in their places.
/// Pages 1140 to 1149 are the first ten with `€` for `¤`.
const EBCDIC_PAGES: [(u16, &str, &str); 11] = [
    (37, "", ""),
    (273, "ä¢|ß!¬Ä¦@~^§[]{ö}ü\\ÖÜ", "{Ä!~Ü^[ö§ß¢@¬|ä¦ü}Ö\\]"),
    (277, "å¢|!$¬Å¦ø#@ØæÆ¤~^[]{}ü", "}#!¤Å^$ø¦ÆØ@{[]ü¢¬|æå~"),
    (278, "äå¢|é!$¬ÄÅ¦É`#@¤~^§[]{ö}ü\\Ö", "{}§!`¤Å^#$ö\\éÄÖ]ü¢[¬|ä¦å~É@"),
    (280, "àç¢|éèì!¬¦`#@°~^£§[]{ò}ù\\", "{\\°!]}~é^òù£§[ì¢#@¬|à¦è`ç"),
    (284, "ñ¢!Ñ¦#~^[]¨", "¦[]#ñÑ¨¢^!~"),
    (285, "¢$~^£[¯", "$£¯¢[^~"),
    (297, "àç¢|éè!¬¦`#@°µ~^£§[]¨{}ù\\", "@\\°!{}§^ùµ£à[`¨¢#]¬|~éè¦ç"),
    (500, "¢|!¬^[]", "[!]^¢¬|"),
    (871, "¢|!¬`@ðþæÆ~ÐÞ^[]´{ö}\\Ö", "Þ!ÆÖðÐ`{}]ö@[¢¬|\\þ~æ´^"),
    (1047, "¬Ý^[]¨", "^[¬Ý¨]"),
];

const FIRST_EURO_PAGE: u16 = 1140;

fn ebcdic_page(number: u16) -> Option<&'static (u16, &'static str, &'static str)> {
    let with_euro = || EBCDIC_PAGES[..10].get(usize::from(number.checked_sub(FIRST_EURO_PAGE)?));
    EBCDIC_PAGES.iter().find(|page| page.0 == number).or_else(with_euro)
}

/// The number of a page that the IANA also registers by country.
fn for_country(code: &str) -> Option<u16> {
    Some(match code {
        "us" | "ca" | "nl" | "wt" => 37,
        "dk" | "no" => 277,
        "fi" | "se" => 278,
        "it" => 280,
        "es" => 284,
        "gb" => 285,
        "fr" => 297,
        "be" | "ch" => 500,
        "is" => 871,
        _ => return None,
    })
}

impl CodePage {
    /// Takes a label in lower case, without separators.
    pub fn for_label(label: &str) -> Option<Self> {
        let numbered = |prefix| label.strip_prefix(prefix)?.parse().ok();
        let number = (["ibm", "csibm", "cp", "ccsid"].into_iter().find_map(numbered))
            .or_else(|| for_country(label.strip_prefix("ebcdiccp")?))?;
        match number {
            // The library's tables are not IBM's: 864 has no `%`, and 874 is not windows-874.
            864 | 874 => None,
            _ if DECODING_TABLE_CP_MAP.contains_key(&number) => Some(Self::Dos(number)),
            _ => ebcdic_page(number).map(|_| Self::Ebcdic(Some(number))),
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Dos(number) | Self::Ebcdic(Some(number)) => format!("IBM{number:03}"),
            Self::Ebcdic(None) => "EBCDIC".into(),
        }
    }

    /// The character of each byte.
    pub fn table(self) -> Vec<Option<char>> {
        let page_37 = CONTROLS.iter().copied().map(char::from).chain(PAGE_37.chars());
        match self {
            Self::Dos(number) => {
                let page = DECODING_TABLE_CP_MAP.get(&number);
                (0..=u8::MAX).map(|byte| page?.decode_char_checked(byte)).collect()
            }
            Self::Ebcdic(Some(number)) => page_37.map(|c| in_ebcdic_page(number, c)).collect(),
            Self::Ebcdic(None) => {
                let is_fixed = |c: char| !EBCDIC_PAGES.iter().any(|page| page.1.contains(c));
                page_37.map(|c| (c.is_ascii() && is_fixed(c)).then_some(c)).collect()
            }
        }
    }
}

/// What a page has where page 37 has `c`.
fn in_ebcdic_page(number: u16, c: char) -> Option<char> {
    let (_, old, new) = ebcdic_page(number)?;
    let c = old.chars().zip(new.chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    Some(if c == '¤' && number >= FIRST_EURO_PAGE { '€' } else { c })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_ebcdic_page_has_all_of_latin_1() {
        let latin_1 = (0..=u8::MAX).map(|byte| if byte == 0x85 { '\n' } else { char::from(byte) });
        let mut expected: Vec<_> = latin_1.map(Some).collect();
        expected.sort();
        for (number, ..) in EBCDIC_PAGES {
            let mut table = CodePage::Ebcdic(Some(number)).table();
            table.sort();
            assert_eq!(table, expected, "{number}");
        }
    }
}
