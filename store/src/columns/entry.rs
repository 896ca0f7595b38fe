//! These structs, in postcard's encoding, are part of format 1. Their fields and variants, and the
//! order of both, must never change.

use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
pub struct ColumnEntry {
    pub name: u32,
    pub rows: u32,
    pub has_text: bool,
    pub parents_sorted: bool,
    pub repeats: bool,
    pub parent_columns: Vec<(u32, u32)>,
    pub text_bytes: u64,
    /// Where its arrays start in the `.columns` file.
    pub offset: u64,
    /// Node numbers, subtree sizes, parents, text starts and text lengths.
    pub arrays: [ArrayEntry; 5],
    pub aids: Vec<Aid>,
}

/// Something that only saves work. A reader skips the kinds that it does not know.
#[derive(Deserialize, Serialize)]
pub struct Aid {
    pub kind: u32,
    pub numbers: Vec<i64>,
    pub arrays: Vec<ArrayEntry>,
}

/// Each value is `base` plus what the encoding gives.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct ArrayEntry {
    pub encoding: Encoding,
    pub base: i64,
    /// From the column's offset.
    pub offset: u64,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub enum Encoding {
    Constant,
    Sequence,
    U8,
    U16,
    U32,
    U64,
}
