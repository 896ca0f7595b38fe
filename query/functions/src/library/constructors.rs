//! The constructor functions of the built-in types.

use vertq_syntax::SchemaType;
use vertq_values::{AtomicType, Result};

use crate::call::Call;
use crate::function::Function;
use crate::typing::{Cast, cast};
use crate::vector::Sequences;

macro_rules! constructor {
    ($name:literal, $result:expr, $to:expr) => {
        Function::new(
            concat!("xs:", $name),
            &["xs:anyAtomicType?"],
            $result,
            concat!("The value, cast to xs:", $name, "."),
            |call| construct(call, $to),
        )
    };
}

macro_rules! constructors {
    ($($name:literal $kind:ident)*; $($list:literal $result:literal $item:ident)*) => {
        vec![
            $(constructor!($name, concat!("xs:", $name, "?"), SchemaType::Atomic(AtomicType::$kind)),)*
            $(constructor!($list, $result, SchemaType::List(AtomicType::$item)),)*
        ]
    };
}

pub fn functions() -> Vec<Function> {
    constructors! {
        "untypedAtomic" UntypedAtomic "string" String "normalizedString" NormalizedString
        "token" Token "language" Language "NMTOKEN" NmToken "Name" Name "NCName" NcName "ID" Id
        "IDREF" IdRef "ENTITY" Entity "anyURI" AnyUri "boolean" Boolean "decimal" Decimal
        "integer" Integer "nonPositiveInteger" NonPositiveInteger "negativeInteger" NegativeInteger
        "long" Long "int" Int "short" Short "byte" Byte "nonNegativeInteger" NonNegativeInteger
        "positiveInteger" PositiveInteger "unsignedLong" UnsignedLong "unsignedInt" UnsignedInt
        "unsignedShort" UnsignedShort "unsignedByte" UnsignedByte "float" Float "double" Double
        "dateTime" DateTime "dateTimeStamp" DateTimeStamp "date" Date "time" Time
        "gYearMonth" GYearMonth "gYear" GYear "gMonthDay" GMonthDay "gDay" GDay "gMonth" GMonth
        "duration" Duration "yearMonthDuration" YearMonthDuration "dayTimeDuration" DayTimeDuration
        "hexBinary" HexBinary "base64Binary" Base64Binary "QName" QName "numeric" Numeric
        "error" Error;
        "NMTOKENS" "xs:NMTOKEN*" NmToken "IDREFS" "xs:IDREF*" IdRef "ENTITIES" "xs:ENTITY*" Entity
    }
}

fn construct(mut call: Call<'_>, to: SchemaType) -> Result<Sequences> {
    let environment = call.environment;
    let resolver = &|prefix: &str| environment.namespaces.resolve(prefix).map(Into::into);
    cast(environment, call.take(0), Cast { to, allows_empty: true, resolver })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_concrete_type_has_a_constructor() {
        let functions = functions();
        let lacks = |kind: &&AtomicType| functions.iter().all(|it| it.local_name() != kind.name());
        let lacking: Vec<_> = AtomicType::ALL.iter().filter(lacks).collect();
        assert_eq!(lacking, [&AtomicType::AnyAtomicType, &AtomicType::Notation]);
    }
}
