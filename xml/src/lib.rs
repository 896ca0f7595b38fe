//! Bytes to checked XML events: unpack, decode, DTD, namespaces.
//!
//! ```text
//! source   files -> unpacked, decoded chunks          the caller's thread
//! scan     a chunk -> tokens, on a guessed context    any thread, any order
//! stitch   checks the guess, nesting and namespaces,  one thread at a time, in order
//!          and calls the sink
//! ```
//!
//! `pipeline` shares those stages between threads. A guess only ever saves work: whatever it
//! cannot vouch for, errors included, is scanned again in order.

mod dtd;
mod entities;
mod error;
mod events;
mod html;
mod limits;
mod options;
mod pipeline;
mod position;
mod qnames;
mod scan;
mod simd;
mod source;
mod stitch;
mod syntax;
mod text;

use std::path::{Path, PathBuf};

pub use error::Error;
pub use events::*;
pub use options::{Input, Options};
pub use source::{Listed, list, reads};
pub use syntax::{is_char, is_name_char, is_name_start};
pub use text::decode_text;

/// Reads every document of the inputs into the sink, in order, and returns notes for the user.
pub fn read<S: Sink>(
    inputs: Vec<Input>,
    options: &Options,
    sink: &mut S,
) -> Result<Vec<String>, S::Error> {
    let plan = source::Plan::new(inputs, options)?;
    let qnames = qnames::QNames::default();
    let stitcher = stitch::Stitcher::new(options, &qnames, plan.total_bytes(), sink)?;
    pipeline::run(plan, stitcher, &qnames, options)
}

/// The files that a path, folder or glob stands for.
pub fn expand(path: &Path) -> Result<Vec<PathBuf>, Error> {
    let files = source::list(path)?;
    Ok(files.into_iter().map(|file| file.path).collect())
}
