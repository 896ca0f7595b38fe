//! The one file that changes: which segments make up the store.
//!
//! ```text
//! vertq store format 1
//! crc32 1c291ca3              of all the other lines
//! { "next_segment": 3, "segments": [...], "semantics": {...} }
//! ```

use serde::{Deserialize, Serialize};
use vertq_semantic::model::Declared;
use vertq_values::Result;

use super::folder::{Folder, about, cannot_read, damaged};

const FORMAT: u64 = 1;
const HEADING: &str = "vertq store format ";

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(super) struct Manifest {
    /// A number is never used twice, so a reader cannot mistake a new segment for an old one.
    pub next_segment: u64,
    /// In load order.
    pub segments: Vec<SegmentEntry>,
    pub semantics: Option<Declared>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub(super) struct SegmentEntry {
    pub id: u64,
    /// The format that it was written in, so that a later store can keep it as it is.
    pub format: u64,
    /// Of all its files.
    pub bytes: u64,
    pub index_crc32: u32,
}

impl SegmentEntry {
    pub fn new(id: u64, bytes: u64, index: &[u8]) -> Self {
        Self { id, format: FORMAT, bytes, index_crc32: crc32fast::hash(index) }
    }
}

impl Manifest {
    pub fn read(folder: &Folder) -> Result<Self> {
        let path = folder.manifest();
        let bytes = std::fs::read(&path).map_err(|error| match error.kind() {
            std::io::ErrorKind::PermissionDenied => cannot_read(&path, &error),
            _ if folder.is_store() => cannot_read(&path, &error),
            _ => folder.not_a_store(),
        })?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.splitn(3, '\n');
        let [heading, checksum, body] = [(); 3].map(|()| lines.next().unwrap_or_default());
        // The number comes before the checksum, which a later format may compute in another way.
        match heading.strip_prefix(HEADING).and_then(|number| number.parse::<u64>().ok()) {
            Some(FORMAT) => {}
            Some(format @ FORMAT..) => {
                let version = env!("CARGO_PKG_VERSION");
                let cause = format!(
                    "this store has format {format}, from a newer vertq; \
                     version {version} reads format {FORMAT}"
                );
                return Err(about(&path, cause));
            }
            _ => return Err(damaged(&path, "its first line does not give a format")),
        }
        if checksum != checksum_line(heading, body) {
            return Err(damaged(&path, "it does not match its checksum"));
        }
        serde_json::from_str(body).map_err(|error| damaged(&path, error))
    }

    pub fn to_text(&self) -> String {
        let heading = format!("{HEADING}{FORMAT}");
        let body = serde_json::to_string_pretty(self).expect("all keys are strings") + "\n";
        format!("{heading}\n{}\n{body}", checksum_line(&heading, &body))
    }
}

fn checksum_line(heading: &str, body: &str) -> String {
    format!("crc32 {:08x}", crc32fast::hash(format!("{heading}\n{body}").as_bytes()))
}
