//! Sequence types, as plain data, and which of them include which (XQuery 3.1, 2.5.6).

use std::fmt::{self, Display, Formatter};

use vertq_values::{AtomicType, QName, namespace};

#[derive(Clone, Debug, PartialEq)]
pub enum SequenceType {
    Empty,
    Of(ItemType, Occurrence),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    One,
    Optional,
    Any,
    AtLeastOne,
}

/// `None` stands for `(*)`.
#[derive(Clone, Debug, PartialEq)]
pub enum ItemType {
    Item,
    Atomic(AtomicType),
    Node(KindTest),
    Function(Option<Box<FunctionType>>),
    Map(Option<Box<(AtomicType, SequenceType)>>),
    Array(Option<Box<SequenceType>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct FunctionType {
    pub parameters: Vec<SequenceType>,
    pub result: SequenceType,
}

/// A test of a node. A step's name test is that of an element or attribute, as its axis says.
#[derive(Clone, Debug, PartialEq)]
pub enum KindTest {
    Node,
    /// With the test of its one element.
    Document(Option<Box<KindTest>>),
    Element(NameTest, Option<TypeTest>),
    Attribute(NameTest, Option<TypeTest>),
    Text,
    Comment,
    /// With its target.
    Instruction(Option<String>),
    Namespace,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NameTest {
    /// `*`
    Any,
    Name(QName),
    /// `prefix:*`
    Namespace(Box<str>),
    /// `*:local`
    Local(Box<str>),
}

/// What a node's type annotation must derive from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeTest {
    pub base: SchemaType,
    pub nillable: bool,
}

/// A type that XML Schema or XQuery builds in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchemaType {
    AnyType,
    Untyped,
    AnySimpleType,
    Atomic(AtomicType),
    /// `xs:NMTOKENS`, `xs:IDREFS` or `xs:ENTITIES`, by the type of its items.
    List(AtomicType),
}

impl SequenceType {
    /// `item()*`
    pub const ANY: Self = Self::Of(ItemType::Item, Occurrence::Any);

    pub fn allows_empty(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Of(_, occurrence) => occurrence.allows_empty(),
        }
    }

    /// Every value of this type is one of `other`.
    pub fn is_subtype_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Empty, _) => other.allows_empty(),
            // No item is an `xs:error`.
            (Self::Of(ItemType::Atomic(AtomicType::Error), occurrence), _) => {
                !occurrence.allows_empty() || other.allows_empty()
            }
            (Self::Of(..), Self::Empty) => false,
            (Self::Of(item, occurrence), Self::Of(wider, allowed)) => {
                (allowed.allows_empty() || !occurrence.allows_empty())
                    && (allowed.allows_many() || !occurrence.allows_many())
                    && item.is_subtype_of(wider)
            }
        }
    }

    fn or_empty(&self) -> Self {
        match self {
            Self::Empty => Self::Empty,
            Self::Of(item, occurrence) if occurrence.allows_many() => {
                Self::Of(item.clone(), Occurrence::Any)
            }
            Self::Of(item, _) => Self::Of(item.clone(), Occurrence::Optional),
        }
    }
}

impl Occurrence {
    pub fn allows_empty(self) -> bool {
        matches!(self, Self::Optional | Self::Any)
    }

    pub fn allows_many(self) -> bool {
        matches!(self, Self::Any | Self::AtLeastOne)
    }
}

impl ItemType {
    pub fn is_subtype_of(&self, other: &Self) -> bool {
        let is_lookup = |key, result, function: &FunctionType| {
            let parameters = vec![SequenceType::Of(Self::Atomic(key), Occurrence::One)];
            FunctionType { parameters, result }.is_subtype_of(function)
        };
        match (self, other) {
            (_, Self::Item) | (Self::Atomic(AtomicType::Error), _) => true,
            (Self::Atomic(atomic), Self::Atomic(wider)) => atomic.derives_from(*wider),
            (Self::Node(test), Self::Node(wider)) => test.is_subtype_of(wider),
            (Self::Function(_) | Self::Map(_) | Self::Array(_), Self::Function(None))
            | (Self::Map(_), Self::Map(None))
            | (Self::Array(_), Self::Array(None)) => true,
            (Self::Function(Some(function)), Self::Function(Some(wider))) => {
                function.is_subtype_of(wider)
            }
            (Self::Map(entry), Self::Map(Some(wider))) => {
                let any = (AtomicType::AnyAtomicType, SequenceType::ANY);
                let (key, value) = entry.as_deref().unwrap_or(&any);
                key.derives_from(wider.0) && value.is_subtype_of(&wider.1)
            }
            (Self::Array(member), Self::Array(Some(wider))) => {
                member.as_deref().unwrap_or(&SequenceType::ANY).is_subtype_of(wider)
            }
            (Self::Map(entry), Self::Function(Some(function))) => {
                let value = entry.as_ref().map_or(SequenceType::ANY, |entry| entry.1.or_empty());
                is_lookup(AtomicType::AnyAtomicType, value, function)
            }
            (Self::Array(member), Self::Function(Some(function))) => {
                let member = member.as_deref().cloned().unwrap_or(SequenceType::ANY);
                is_lookup(AtomicType::Integer, member, function)
            }
            _ => false,
        }
    }
}

impl FunctionType {
    pub fn is_subtype_of(&self, other: &Self) -> bool {
        let mut pairs = other.parameters.iter().zip(&self.parameters);
        self.parameters.len() == other.parameters.len()
            && self.result.is_subtype_of(&other.result)
            && pairs.all(|(given, taken)| given.is_subtype_of(taken))
    }
}

impl KindTest {
    pub fn is_subtype_of(&self, other: &Self) -> bool {
        match (self, other) {
            (_, Self::Node)
            | (Self::Document(_), Self::Document(None))
            | (Self::Instruction(_), Self::Instruction(None)) => true,
            (Self::Document(Some(test)), Self::Document(Some(wider))) => test.is_subtype_of(wider),
            (Self::Element(name, test), Self::Element(names, wider))
            | (Self::Attribute(name, test), Self::Attribute(names, wider)) => {
                let nillable = matches!(self, Self::Element(..));
                let any = TypeTest { base: SchemaType::AnyType, nillable };
                let (test, wider) = (test.unwrap_or(any), wider.unwrap_or(any));
                let has_name = matches!(name, NameTest::Name(name)
                    if names.matches(name.namespace(), name.local()));
                (has_name || name == names || *names == NameTest::Any)
                    && test.base.derives_from(wider.base)
                    && (wider.nillable || !test.nillable)
            }
            _ => self == other,
        }
    }
}

impl NameTest {
    pub fn matches(&self, namespace: &str, local: &str) -> bool {
        match self {
            Self::Any => true,
            Self::Name(name) => name.local() == local && name.namespace() == namespace,
            Self::Namespace(wanted) => &**wanted == namespace,
            Self::Local(wanted) => &**wanted == local,
        }
    }
}

impl SchemaType {
    const NOT_ATOMIC: [(&str, Self); 6] = [
        ("anyType", Self::AnyType),
        ("untyped", Self::Untyped),
        ("anySimpleType", Self::AnySimpleType),
        ("NMTOKENS", Self::List(AtomicType::NmToken)),
        ("IDREFS", Self::List(AtomicType::IdRef)),
        ("ENTITIES", Self::List(AtomicType::Entity)),
    ];

    pub fn from_name(name: &QName) -> Option<Self> {
        let local = (name.namespace() == namespace::XS).then(|| name.local())?;
        let other = || Self::NOT_ATOMIC.iter().find(|known| known.0 == local).map(|known| known.1);
        AtomicType::from_name(local).map(Self::Atomic).or_else(other)
    }

    pub fn derives_from(self, other: Self) -> bool {
        match (self, other) {
            (_, Self::AnyType) | (Self::Atomic(_) | Self::List(_), Self::AnySimpleType) => true,
            (Self::Atomic(atomic), Self::Atomic(base)) => atomic.derives_from(base),
            _ => self == other,
        }
    }
}

impl Display for SequenceType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("empty-sequence()"),
            Self::Of(item, Occurrence::One) => item.fmt(f),
            // Without brackets the indicator would belong to the result.
            Self::Of(item @ ItemType::Function(Some(_)), occurrence) => {
                write!(f, "({item}){occurrence}")
            }
            Self::Of(item, occurrence) => write!(f, "{item}{occurrence}"),
        }
    }
}

impl Display for Occurrence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::One => "",
            Self::Optional => "?",
            Self::Any => "*",
            Self::AtLeastOne => "+",
        })
    }
}

impl Display for ItemType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Item => f.write_str("item()"),
            Self::Atomic(atomic) => atomic.fmt(f),
            Self::Node(test) => test.fmt(f),
            Self::Function(None) => f.write_str("function(*)"),
            Self::Function(Some(function)) => function.fmt(f),
            Self::Map(None) => f.write_str("map(*)"),
            Self::Map(Some(entry)) => write!(f, "map({}, {})", entry.0, entry.1),
            Self::Array(None) => f.write_str("array(*)"),
            Self::Array(Some(member)) => write!(f, "array({member})"),
        }
    }
}

impl Display for FunctionType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let parameters: Vec<_> = self.parameters.iter().map(ToString::to_string).collect();
        write!(f, "function({}) as {}", parameters.join(", "), self.result)
    }
}

impl Display for KindTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut named = |kind: &str, name: &NameTest, test: &Option<TypeTest>| match (name, test) {
            (NameTest::Any, None) => write!(f, "{kind}()"),
            (_, None) => write!(f, "{kind}({name})"),
            (_, Some(TypeTest { base, nillable })) => {
                write!(f, "{kind}({name}, {base}{})", if *nillable { "?" } else { "" })
            }
        };
        match self {
            Self::Element(name, test) => named("element", name, test),
            Self::Attribute(name, test) => named("attribute", name, test),
            Self::Node => f.write_str("node()"),
            Self::Document(None) => f.write_str("document-node()"),
            Self::Document(Some(element)) => write!(f, "document-node({element})"),
            Self::Text => f.write_str("text()"),
            Self::Comment => f.write_str("comment()"),
            Self::Instruction(target) => {
                write!(f, "processing-instruction({})", target.as_deref().unwrap_or(""))
            }
            Self::Namespace => f.write_str("namespace-node()"),
        }
    }
}

impl Display for NameTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("*"),
            Self::Name(name) if name.prefix().is_empty() && !name.namespace().is_empty() => {
                f.write_str(&name.expanded())
            }
            Self::Name(name) => name.fmt(f),
            Self::Namespace(namespace) => write!(f, "Q{{{namespace}}}*"),
            Self::Local(local) => write!(f, "*:{local}"),
        }
    }
}

impl Display for SchemaType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Self::Atomic(atomic) = self {
            return atomic.fmt(f);
        }
        let known = Self::NOT_ATOMIC.iter().find(|known| known.1 == *self);
        write!(f, "xs:{}", known.map_or("anySimpleType", |known| known.0))
    }
}
