//! The labels that the inverted lists hold.

/// A containment label. Nodes are numbered in document order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub start: u32,
    /// The number of the last descendant.
    pub end: u32,
    /// 1 for the root element.
    pub level: u32,
}
