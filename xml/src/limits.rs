//! The limits that docs/input.md states.

pub const ELEMENT_DEPTH: usize = 10_000;
pub const ENTITY_DEPTH: usize = 64;
pub const CONTENT_MODEL_DEPTH: usize = 256;
/// Layers of compression and archives; an archive can be made to contain itself.
pub const PACKING_DEPTH: usize = 8;

/// Entities may always expand to this much in a file.
pub const EXPANSION_FLOOR: u64 = 8 << 20;
/// Past the floor, they may expand to this many times the input read so far.
pub const EXPANSION_RATIO: u64 = 100;
/// What one reference or tag may expand to, since it is held in memory whole.
pub const EXPANSION_AT_ONCE: u64 = 64 << 20;

/// Each distinct name keeps a copy of its namespace. Bytes past the usual length count, in all.
pub const USUAL_NAMESPACE_BYTES: usize = 256;
pub const LONG_NAMESPACE_BYTES: usize = 64 << 20;

/// One tag, comment, instruction or DOCTYPE. Offsets in a batch are 32 bits wide.
pub const MARKUP_BYTES: usize = 2 << 30;
pub const DTD_BYTES: u64 = 64 << 20;
