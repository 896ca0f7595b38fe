//! Keys of an XSD, which are compared by value.

use vertq_values::{Atomic, AtomicType, Number, collapse, split_qname, temporal, trim};

use super::declared::DeclaredType;

/// One spelling for all those of a value, as keys are compared: the keyref `01` refers to the
/// `xs:int` key `1`. No text of a document starts as it does, with a zero.
pub fn canonical_key(text: &str, declared: Option<DeclaredType>) -> String {
    let typed = (declared != Some(DeclaredType::Text)).then(|| typed_key(text)).flatten();
    format!("\0{}", typed.unwrap_or_else(|| text_key(text)))
}

fn typed_key(text: &str) -> Option<String> {
    let number = match text {
        "true" => Number::integer(1),
        "false" => Number::integer(0),
        _ => Number::parse(text),
    };
    if !number.is_nan() {
        return Some(number.to_exact().unwrap_or(number).reduced().to_string());
    }
    let moment = temporal::timestamp(text).or_else(|| temporal::time(text))?;
    Some(format!("{} {} {}", moment.seconds, moment.nanoseconds, moment.zoned))
}

/// Tokens, dates with zones, durations, binaries and names are all declared as text, so the form
/// of the value must tell which it may be.
fn text_key(text: &str) -> String {
    let parsed = |kind| Atomic::parse(text, kind).ok();
    if let Some(Atomic::DateTime(day, _)) = parsed(AtomicType::Date) {
        return format!("{} {}", day.instant(0), day.timezone().is_some());
    } else if let Some(value) =
        parsed(AtomicType::Duration).or_else(|| parsed(AtomicType::HexBinary))
    {
        return value.text().into_owned();
    }
    match split_qname(trim(text)) {
        Some((prefix, local)) if !prefix.is_empty() => format!(":{local}"),
        _ => collapse(text).into(),
    }
}
