//! Names for tables and columns.

use hashbrown::HashMap;

/// File systems allow 255 bytes, and a number and an extension may follow.
const LONGEST: usize = 120;

/// Hands out names that differ even where case is ignored, as it is by file systems and SQL.
#[derive(Default)]
pub(super) struct Distinct {
    /// The last number that each name was tried with.
    taken: HashMap<String, usize>,
}

impl Distinct {
    pub fn name(&mut self, wanted: String) -> String {
        let folded = |name: &str| name.to_uppercase().to_lowercase();
        let mut name = wanted.clone();
        while self.taken.contains_key(&folded(&name)) {
            let number = self.taken.entry(folded(&wanted)).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        self.taken.insert(folded(&name), 1);
        name
    }
}

/// Only letters, digits, `-` and `_`, and nothing that Windows takes for a device.
pub(super) fn for_file(name: &str) -> String {
    let name = &name[..name.floor_char_boundary(LONGEST)];
    let name = name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    let lower = name.to_ascii_lowercase();
    let is_port = |start| {
        lower.strip_prefix(start).is_some_and(|rest: &str| {
            rest.chars().count() == 1 && rest.chars().all(char::is_numeric)
        })
    };
    let is_device =
        matches!(&*lower, "con" | "prn" | "aux" | "nul") || is_port("com") || is_port("lpt");
    if is_device { name + "_" } else { name }
}
