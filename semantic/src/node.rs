use crate::table::ColumnId;

/// A reference to any node: `kind (3 bits) | column (29) | row (32)`.
///
/// Text has no labels, so a text node is named by what it follows. The order of these numbers is
/// document order only within a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// A document, element or attribute.
    Labelled,
    /// The text that an element starts with.
    FirstText,
    /// The text after an element.
    TextAfter,
    /// A comment or processing instruction; the column is its segment, the row its index.
    Mark,
    /// The text after a comment or processing instruction.
    TextAfterMark,
}

impl Node {
    /// Stands for the missing side of a left join.
    pub const NULL: Self = Self(u64::MAX);
    pub const MAX_COLUMNS: u32 = (1 << 29) - 1;

    #[inline]
    pub fn new(column: ColumnId, row: u32) -> Self {
        Self(u64::from(column) << 32 | u64::from(row))
    }

    /// With the anchor's bits; a column only if the node is labelled.
    #[inline]
    pub fn column(self) -> ColumnId {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn row(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn is_labelled(self) -> bool {
        self.0 >> 61 == 0
    }

    #[inline]
    pub fn anchor(self) -> Anchor {
        match self.0 >> 61 {
            0 => Anchor::Labelled,
            1 => Anchor::FirstText,
            2 => Anchor::TextAfter,
            3 => Anchor::Mark,
            _ => Anchor::TextAfterMark,
        }
    }

    #[inline]
    pub fn with(self, anchor: Anchor) -> Self {
        Self(self.0 & (u64::MAX >> 3) | (anchor as u64) << 61)
    }
}
