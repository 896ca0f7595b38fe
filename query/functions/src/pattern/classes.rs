//! The named sets of characters in XML Schema's patterns, as items of a class of the `regex` crate.

use std::sync::LazyLock;

use hashbrown::HashMap;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use unicode_blocks::find_unicode_block;

const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\x2D.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

/// Each major category, and the second letters of its parts.
const CATEGORIES: [(char, &str); 7] = [
    ('L', "ultmo"),
    ('M', "nce"),
    ('N', "dlo"),
    ('P', "cdseifo"),
    ('Z', "slp"),
    ('S', "mcko"),
    ('C', "cfon"),
];

/// Blocks that Unicode has renamed since XML Schema 1.0, and those that hold no character.
const OTHER_BLOCKS: [(&str, &str); 6] = [
    ("Greek", r"\x{370}-\x{3FF}"),
    ("CombiningMarksforSymbols", r"\x{20D0}-\x{20FF}"),
    ("PrivateUse", r"\x{E000}-\x{F8FF}\x{F0000}-\x{FFFFD}\x{100000}-\x{10FFFD}"),
    ("HighSurrogates", r"[^\x00-\x{10FFFF}]"),
    ("HighPrivateUseSurrogates", r"[^\x00-\x{10FFFF}]"),
    ("LowSurrogates", r"[^\x00-\x{10FFFF}]"),
];

static BLOCKS: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let mut blocks: HashMap<_, _> =
        OTHER_BLOCKS.iter().map(|&(name, set)| (name.to_owned(), set.to_owned())).collect();
    let mut next = 0;
    while next <= u32::from(char::MAX) {
        // Every block starts at a multiple of 16.
        let mut end = next + 15;
        if let Some(block) = char::from_u32(next).and_then(find_unicode_block) {
            end = block.end();
            blocks.insert(block.name().replace(' ', ""), format!(r"\x{{{next:X}}}-\x{{{end:X}}}"));
        }
        next = end + 1;
    }
    blocks
});

/// The characters that have another case.
pub static CASED: LazyLock<ClassUnicode> = LazyLock::new(|| {
    match regex_syntax::parse(r"\p{Changes_When_Casemapped}").map(Hir::into_kind) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("a test folds a wide range"),
    }
});

/// What `\s`, `\i`, `\c`, `\d` or `\w` stands for.
pub fn of_letter(letter: char) -> Option<String> {
    Some(match letter {
        's' => r"\t\n\r\x20".to_owned(),
        'i' => NAME_START.to_owned(),
        'c' => [NAME_START, NAME_REST].concat(),
        'd' => r"\p{Nd}".to_owned(),
        'w' => r"\p{L}\p{M}\p{N}\p{S}".to_owned(),
        _ => return None,
    })
}

/// What `\p{name}` stands for: a category or a block.
pub fn of_property(name: &str) -> Option<String> {
    if let Some(block) = name.strip_prefix("Is") {
        return BLOCKS.get(block).cloned();
    }
    let is_in = |(major, minors): &(char, &str)| {
        name.strip_prefix(*major).is_some_and(|minor| minor.len() < 2 && minors.contains(minor))
    };
    CATEGORIES.iter().any(is_in).then(|| format!(r"\p{{gc={name}}}"))
}
