//! A file that a path, folder, glob or URL stands for.

use std::path::{Path, PathBuf};

/// A store in a folder is skipped whole: its text files may look like XML, and may be growing.
pub const STORE_MARK: &str = "vertq.manifest";
/// Where Spark and Hadoop keep the unfinished copies of their output.
pub const TEMPORARY: &str = "_temporary";

pub struct Listed {
    pub path: PathBuf,
    /// `None` for standard input, a pipe, a device, a link to nothing, what is hidden, and a URL
    /// whose server does not tell.
    pub size: Option<u64>,
    /// Found in a folder, where a file need not be XML.
    pub in_folder: bool,
}

impl Listed {
    /// In a folder, such a file or folder mostly holds copies of the others.
    pub fn is_hidden(&self) -> bool {
        self.in_folder && has_hidden_name(&self.path)
    }
}

pub fn has_hidden_name(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes()[0] == b'.' || name == TEMPORARY)
}
