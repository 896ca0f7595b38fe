//! One item of a sequence.

use vertq_semantic::Node;
use vertq_values::Atomic;

use crate::containers::{self, FunctionItem, Kinded, Kinds};
use crate::tree::Temporary;

#[derive(Clone, Debug)]
pub enum Item {
    Atomic(Atomic),
    /// A node of the database.
    Node(Node),
    /// Any other node. [`crate::NodeRef`] reads both.
    Temporary(Temporary),
    Map(Map),
    Array(Array),
    /// Any other function.
    Function(FunctionItem),
}

const _: () = assert!(size_of::<Value>() <= 48);

pub type Map = containers::Map<Item>;
pub type MapBuilder = containers::MapBuilder<Item>;
pub type Array = containers::Array<Item>;
pub type Value = containers::Value<Item>;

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

    #[inline]
    pub fn into_atomic(self) -> Option<Atomic> {
        if let Self::Atomic(atomic) = self { Some(atomic) } else { None }
    }

    #[inline]
    pub fn as_map(&self) -> Option<&Map> {
        if let Self::Map(map) = self { Some(map) } else { None }
    }

    #[inline]
    pub fn as_array(&self) -> Option<&Array> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }

    #[inline]
    pub fn as_function(&self) -> Option<&FunctionItem> {
        if let Self::Function(function) = self { Some(function) } else { None }
    }

    /// Of the database or temporary.
    #[inline]
    pub fn is_node(&self) -> bool {
        matches!(self, Self::Node(_) | Self::Temporary(_))
    }

    /// For a message: `xs:integer("1")`, `a map of 2 keys`.
    pub fn described(&self) -> String {
        match self {
            Self::Atomic(atomic) => atomic.described(),
            Self::Node(_) | Self::Temporary(_) => "a node".to_owned(),
            Self::Map(map) => format!("{map:?}"),
            Self::Array(array) => format!("{array:?}"),
            Self::Function(function) => format!("{function:?}"),
        }
    }
}

impl Kinded for Item {
    #[inline]
    fn kind(&self) -> Kinds {
        match self {
            Self::Atomic(atomic) => Kinds::atomic(atomic.atomic_type()),
            Self::Node(_) | Self::Temporary(_) => Kinds::NODE,
            Self::Map(_) => Kinds::MAP,
            Self::Array(_) => Kinds::ARRAY,
            Self::Function(_) => Kinds::FUNCTION,
        }
    }
}

impl From<Atomic> for Item {
    #[inline]
    fn from(atomic: Atomic) -> Self {
        Self::Atomic(atomic)
    }
}

impl From<Map> for Item {
    fn from(map: Map) -> Self {
        Self::Map(map)
    }
}

impl From<Array> for Item {
    fn from(array: Array) -> Self {
        Self::Array(array)
    }
}

impl From<FunctionItem> for Item {
    fn from(function: FunctionItem) -> Self {
        Self::Function(function)
    }
}

impl From<Atomic> for Value {
    #[inline]
    fn from(atomic: Atomic) -> Self {
        Self::One(atomic.into())
    }
}
