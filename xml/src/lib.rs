//! Bytes to checked XML events: unpack, decode, DTD, namespaces.

mod error;
mod events;
mod options;

use std::path::{Path, PathBuf};

pub use error::Error;
pub use events::*;
pub use options::{Input, Options};

/// Reads every document of the inputs into the sink, in order, and returns notes for the user.
pub fn read<S: Sink>(
    _inputs: Vec<Input>,
    _options: &Options,
    _sink: &mut S,
) -> Result<Vec<String>, S::Error> {
    Err(Error::new("", "the reader is not built yet").into())
}

/// The files that a path, folder or glob stands for.
pub fn expand(path: &Path) -> Result<Vec<PathBuf>, Error> {
    Ok(vec![path.to_owned()])
}
