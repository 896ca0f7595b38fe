//! The reader, through its public interface.

mod ahead;
mod archives;
mod bzip2;
mod dtd;
mod encodings;
mod errors;
mod files;
mod generate;
mod liberties;
mod limits;
mod modules;
mod pack;
mod properties;
mod records;
mod recovery;
mod sample;
mod support;
mod well_formed;
