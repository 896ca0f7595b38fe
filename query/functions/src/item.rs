//! One item of a sequence.

use vertq_semantic::Node;
use vertq_values::Atomic;

use crate::tree::Temporary;

#[derive(Clone, Debug)]
pub enum Item {
    Atomic(Atomic),
    /// A node of the database.
    Node(Node),
    /// Any other node. [`crate::NodeRef`] reads both.
    Temporary(Temporary),
}

impl Item {
    #[inline]
    pub fn as_atomic(&self) -> Option<&Atomic> {
        if let Self::Atomic(atomic) = self { Some(atomic) } else { None }
    }

    #[inline]
    pub fn as_node(&self) -> Option<Node> {
        if let Self::Node(node) = self { Some(*node) } else { None }
    }

    /// The text of a string, a URI or an untyped value.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        self.as_atomic()?.as_str()
    }
}

impl From<Atomic> for Item {
    #[inline]
    fn from(atomic: Atomic) -> Self {
        Self::Atomic(atomic)
    }
}
