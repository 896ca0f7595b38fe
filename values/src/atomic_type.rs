//! The built-in atomic types of XSD 1.1 and XQuery, and how they derive from each other.

use std::fmt;

macro_rules! atomic_types {
    ($($variant:ident $name:literal $base:ident,)*) => {
        /// A built-in atomic type, or one of the unions `Numeric` and `Error`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum AtomicType {
            $($variant,)*
        }

        impl AtomicType {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The local name, in the namespace of XML Schema.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The type that this one restricts. `AnyAtomicType` gives itself.
            pub const fn base(self) -> Self {
                match self {
                    $(Self::$variant => Self::$base,)*
                }
            }
        }
    };
}

atomic_types! {
    AnyAtomicType "anyAtomicType" AnyAtomicType,
    UntypedAtomic "untypedAtomic" AnyAtomicType,
    String "string" AnyAtomicType,
    NormalizedString "normalizedString" String,
    Token "token" NormalizedString,
    Language "language" Token,
    NmToken "NMTOKEN" Token,
    Name "Name" Token,
    NcName "NCName" Name,
    Id "ID" NcName,
    IdRef "IDREF" NcName,
    Entity "ENTITY" NcName,
    AnyUri "anyURI" AnyAtomicType,
    Boolean "boolean" AnyAtomicType,
    Decimal "decimal" AnyAtomicType,
    Integer "integer" Decimal,
    NonPositiveInteger "nonPositiveInteger" Integer,
    NegativeInteger "negativeInteger" NonPositiveInteger,
    Long "long" Integer,
    Int "int" Long,
    Short "short" Int,
    Byte "byte" Short,
    NonNegativeInteger "nonNegativeInteger" Integer,
    PositiveInteger "positiveInteger" NonNegativeInteger,
    UnsignedLong "unsignedLong" NonNegativeInteger,
    UnsignedInt "unsignedInt" UnsignedLong,
    UnsignedShort "unsignedShort" UnsignedInt,
    UnsignedByte "unsignedByte" UnsignedShort,
    Float "float" AnyAtomicType,
    Double "double" AnyAtomicType,
    DateTime "dateTime" AnyAtomicType,
    DateTimeStamp "dateTimeStamp" DateTime,
    Date "date" AnyAtomicType,
    Time "time" AnyAtomicType,
    GYearMonth "gYearMonth" AnyAtomicType,
    GYear "gYear" AnyAtomicType,
    GMonthDay "gMonthDay" AnyAtomicType,
    GDay "gDay" AnyAtomicType,
    GMonth "gMonth" AnyAtomicType,
    Duration "duration" AnyAtomicType,
    YearMonthDuration "yearMonthDuration" Duration,
    DayTimeDuration "dayTimeDuration" Duration,
    HexBinary "hexBinary" AnyAtomicType,
    Base64Binary "base64Binary" AnyAtomicType,
    QName "QName" AnyAtomicType,
    Notation "NOTATION" AnyAtomicType,
    Numeric "numeric" AnyAtomicType,
    Error "error" AnyAtomicType,
}

impl AtomicType {
    pub fn from_name(local: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|candidate| candidate.name() == local)
    }

    /// Whether every value of this type is an instance of `other`.
    pub fn derives_from(mut self, other: Self) -> bool {
        if self == Self::Error || (other == Self::Numeric && self.is_numeric()) {
            return true;
        }
        while self != other && self != Self::AnyAtomicType {
            self = self.base();
        }
        self == other
    }

    /// The ancestor just under `xs:anyAtomicType`: `xs:decimal` for the integers.
    pub fn primitive(mut self) -> Self {
        while self.base() != Self::AnyAtomicType {
            self = self.base();
        }
        self
    }

    pub fn is_numeric(self) -> bool {
        matches!(self.primitive(), Self::Decimal | Self::Float | Self::Double | Self::Numeric)
    }
}

impl fmt::Display for AtomicType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "xs:{}", self.name())
    }
}
