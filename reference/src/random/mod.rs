//! Seeded random documents, and random queries over the same names.
//!
//! Queries stay away from what the language leaves open: `*` in a
//! block, the spelling of `xml()` and timestamps, and any order or test that rests on rounding.

mod blocks;
mod correlated;
mod document;
mod expression;
mod groups;
mod paths;

use vertq_bench_data::Rng;

use crate::{Settings, evaluate};
pub use document::random_documents;

/// A part of the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Expressions alone, which are also valid under `strict`.
    Paths,
    /// Blocks, with `where`, `order by` and `limit`.
    Blocks,
    /// One or two joins, then a block or a grouping.
    Joins,
    /// Grouping trees and aggregates.
    Groups,
    /// Rows against many other nodes, which an engine must not do pair by pair.
    Correlated,
}

impl Family {
    /// Every family.
    pub const ALL: [Family; 5] =
        [Family::Paths, Family::Blocks, Family::Joins, Family::Groups, Family::Correlated];
}

/// A valid query for `documents`, which must come from [`random_documents`]. It needs no
/// parameter and no namespace setting, and most often it has rows.
pub fn random_query(family: Family, documents: &[(&str, &str)], seed: u64) -> String {
    // Documents and queries of one seed must not draw the same numbers.
    let mut seeds = Rng::new(Rng::new(seed).bits() ^ family as u64);
    let mut draw = || write_query(family, seeds.bits());
    let is_empty = |query: &String| {
        evaluate(documents, query, &Settings::default()).is_ok_and(|rows| rows.is_empty())
    };
    // The third draw is taken unseen, because empty answers need testing too.
    (0..2).map(|_| draw()).find(|query| !is_empty(query)).unwrap_or_else(draw)
}

fn write_query(family: Family, seed: u64) -> String {
    let mut writer =
        Writer { rng: Rng::new(seed), steps: Vec::new(), origins: Vec::new(), aliases: 0 };
    match family {
        Family::Paths => writer.path_query(),
        Family::Blocks => writer.block_query(),
        Family::Joins => writer.join_query(),
        Family::Groups => writer.group_query(),
        Family::Correlated => writer.correlated_query(),
    }
}

/// Writes one query.
struct Writer {
    rng: Rng,
    /// The names of the main path's steps; a child with one of them must be written `./name`.
    steps: Vec<&'static str>,
    /// What a path can start with besides the row, such as `$j/`.
    origins: Vec<String>,
    aliases: usize,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        self.rng.pick(choices)
    }

    /// What `write` gives, `percent` times in a hundred; else nothing.
    fn maybe(&mut self, percent: usize, write: impl FnOnce(&mut Self) -> String) -> String {
        if self.rng.chance(percent) { write(self) } else { String::new() }
    }

    /// Runs `write` where the context is not the row: in a predicate or a nested block.
    fn away_from_row(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let origins = std::mem::take(&mut self.origins);
        let text = write(self);
        self.origins = origins;
        text
    }

    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("c{}", self.aliases)
    }

    /// A column's name, and what to write before its expression. `taken` gains the name.
    fn column(&mut self, default: Option<&str>, taken: &mut Vec<String>) -> (String, String) {
        let usable =
            default.filter(|name| !taken.iter().any(|other| other == name) && self.rng.chance(70));
        let name = usable.map_or_else(|| self.alias(), String::from);
        taken.push(name.clone());
        let prefix = if usable.is_some() { String::new() } else { format!("{name}: ") };
        (name, prefix)
    }

    /// An `order by` on one or two of `keys`, if there are any.
    fn order_by(&mut self, keys: &[String]) -> String {
        if keys.is_empty() {
            return String::new();
        }
        let sorts: Vec<String> = (0..self.rng.between(1, 2))
            .map(|_| {
                format!(
                    "{}{}",
                    keys[self.rng.below(keys.len())],
                    self.pick(&["", " asc", " desc", " desc"])
                )
            })
            .collect();
        format!(" order by {}", sorts.join(", "))
    }

    fn limit(&mut self) -> String {
        self.maybe(15, |writer| format!(" limit {}", writer.rng.between(1, 6)))
    }
}

/// The name of the column that `path` gives, if its last step is a plain name.
fn last_name(path: &str) -> Option<&str> {
    let name = path.rsplit(['/', '@', ':']).next()?;
    (!path.contains('|') && name.bytes().all(|byte| byte.is_ascii_lowercase())).then_some(name)
}
