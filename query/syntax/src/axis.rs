//! XPath's axes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Child,
    Attribute,
    Descendant,
    DescendantOrSelf,
    Itself,
    Parent,
    Ancestor,
    AncestorOrSelf,
    FollowingSibling,
    PrecedingSibling,
    Following,
    Preceding,
}

impl Axis {
    pub const ALL: [(&str, Self); 12] = [
        ("child", Self::Child),
        ("attribute", Self::Attribute),
        ("descendant", Self::Descendant),
        ("descendant-or-self", Self::DescendantOrSelf),
        ("self", Self::Itself),
        ("parent", Self::Parent),
        ("ancestor", Self::Ancestor),
        ("ancestor-or-self", Self::AncestorOrSelf),
        ("following-sibling", Self::FollowingSibling),
        ("preceding-sibling", Self::PrecedingSibling),
        ("following", Self::Following),
        ("preceding", Self::Preceding),
    ];

    /// Positions count backwards from the context node.
    pub fn is_reverse(self) -> bool {
        matches!(
            self,
            Self::Ancestor | Self::AncestorOrSelf | Self::PrecedingSibling | Self::Preceding
        )
    }

    pub fn is_ancestral(self) -> bool {
        matches!(self, Self::Ancestor | Self::AncestorOrSelf)
    }

    /// It leads one level down.
    pub fn is_direct(self) -> bool {
        matches!(self, Self::Child | Self::Attribute)
    }

    /// It can be an edge of a twig.
    pub fn is_downward(self) -> bool {
        self.is_direct() || matches!(self, Self::Descendant | Self::DescendantOrSelf)
    }
}
