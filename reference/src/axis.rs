//! The directions in which a step can go.

#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Itself,
    Child,
    Attribute,
    Parent,
    Descendant,
    DescendantOrSelf,
    Ancestor,
    AncestorOrSelf,
    FollowingSibling,
    PrecedingSibling,
    Following,
    Preceding,
}
