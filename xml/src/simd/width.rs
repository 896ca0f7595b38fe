//! How many bytes a window holds, on every processor.

pub const WIDTH: usize = 32;
