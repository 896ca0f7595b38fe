//! The reader, through its public interface.

mod dtd;
mod encodings;
mod errors;
mod files;
mod generate;
mod limits;
mod pack;
mod properties;
mod recovery;
mod support;
mod well_formed;
