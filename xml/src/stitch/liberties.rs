//! Notes on what was read although it is not well-formed: one for each kind, however many files.

use crate::error::{counted, printable};

/// Under recovery, every prefix is a kind.
pub const MOST_KINDS: usize = 20;

#[derive(Default)]
pub struct Liberties(Vec<Taken>);

struct Taken {
    what: String,
    first_file: String,
    last_file: String,
    more_files: u64,
}

impl Liberties {
    pub fn take(&mut self, file: &str, what: &str) {
        if let Some(taken) = self.0.iter_mut().find(|taken| taken.what == what) {
            if taken.last_file != file {
                (taken.last_file, taken.more_files) = (file.to_owned(), taken.more_files + 1);
            }
        } else if self.0.len() < MOST_KINDS {
            let [what, first_file, last_file] = [what, file, file].map(str::to_owned);
            self.0.push(Taken { what, first_file, last_file, more_files: 0 });
        }
    }

    pub fn into_notes(self) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|Taken { what, first_file, more_files, .. }| {
            printable(&match more_files {
                0 => format!("{first_file}: {what}"),
                more => format!("{first_file} and {}: {what}", counted(more, "more file")),
            })
        })
    }
}
