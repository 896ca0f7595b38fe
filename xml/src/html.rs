//! HTML's named entities, which feeds and scraped pages use without declaring them.

use std::sync::LazyLock;

use hashbrown::HashMap;

/// The characters that `&name;` stands for.
pub fn entity(name: &str) -> Option<&'static str> {
    static TABLE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let named = |entity: &entities::Entity| {
            Some((entity.entity.strip_prefix('&')?.strip_suffix(';')?, entity.characters))
        };
        entities::ENTITIES.iter().filter_map(named).collect()
    });
    TABLE.get(name).copied()
}

/// Whether a DOCTYPE's public or system identifier names XHTML or RSS, whose DTDs have them.
pub fn is_declared_by(identifier: &str) -> bool {
    let is_family = |word: &str| {
        ["xhtml", "html", "rss"].iter().any(|family| word.eq_ignore_ascii_case(family))
    };
    // In a URL only the file counts, since any DTD may be served from a folder named `html`.
    let name = match identifier.starts_with(['-', '+']) {
        true => identifier,
        false => identifier.rsplit(['/', '\\']).next().unwrap_or_default(),
    };
    name.split(|c: char| !c.is_ascii_alphabetic()).any(is_family)
}
