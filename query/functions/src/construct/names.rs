//! The names that constructors are given.

use vertq_syntax::xquery::Namespaces;
use vertq_values::namespace::{XML, XMLNS};
use vertq_values::{
    Atomic, AtomicType, Error, QName, Result, collapse, excerpt, is_ncname, split_qname, trim,
};

use crate::tree::Kind;

pub fn is_xml_id(name: &QName) -> bool {
    name.local() == "id" && name.namespace() == XML
}

/// The text of a value that may stand for a name.
fn name_text<'a>(value: &'a Atomic, what: &str) -> Result<&'a str> {
    value
        .as_str()
        .filter(|_| value.atomic_type() != AtomicType::AnyUri)
        .map(trim)
        .ok_or_else(|| Error::coded("XPTY0004", format!("{} cannot be {what}", value.described())))
}

/// The name that a value gives to an element or an attribute.
pub fn computed_name(kind: Kind, value: &Atomic, namespaces: &Namespaces) -> Result<QName> {
    if let Atomic::QName(name) = value {
        return checked(kind, name);
    }
    let text = name_text(value, "a name")?;
    let invalid = |cause: &str| Error::coded("XQDY0074", format!("\"{}\" {cause}", excerpt(text)));
    if let Some((uri, local)) = text.strip_prefix("Q{").and_then(|rest| rest.split_once('}'))
        && is_ncname(local)
        && !uri.contains('{')
    {
        return checked(kind, &QName::new(&collapse(uri), "", local));
    }
    let (prefix, local) = split_qname(text).ok_or_else(|| invalid("is not a name"))?;
    let uri = match prefix {
        "" if kind == Kind::Attribute => "",
        _ => namespaces.resolve(prefix).ok_or_else(|| invalid("has an undeclared prefix"))?,
    };
    checked(kind, &QName::new(uri, prefix, local))
}

/// The name, if an element or an attribute may have it, with a prefix if it needs one.
pub fn checked(kind: Kind, name: &QName) -> Result<QName> {
    let is_attribute = kind == Kind::Attribute;
    let name = match (name.prefix(), name.namespace()) {
        ("", XML) if is_attribute => QName::new(XML, "xml", name.local()),
        ("", uri) if is_attribute && !uri.is_empty() => QName::new(uri, "ns0", name.local()),
        _ => name.clone(),
    };
    let (prefix, uri) = (name.prefix(), name.namespace());
    let is_declaration = is_attribute && uri.is_empty() && name.local() == "xmlns";
    if is_declaration || prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == XML) {
        let code = if is_attribute { "XQDY0044" } else { "XQDY0096" };
        return Err(Error::coded(code, format!("the name {name:?} is reserved for XML itself")));
    }
    Ok(name)
}

pub fn instruction_target(value: &Atomic) -> Result<QName> {
    let target = name_text(value, "the target of an instruction")?;
    let refusal = |code, cause| Error::coded(code, format!("\"{}\" {cause}", excerpt(target)));
    if !is_ncname(target) {
        return Err(refusal("XQDY0041", "is not a name without a colon"));
    } else if target.eq_ignore_ascii_case("xml") {
        return Err(refusal("XQDY0064", "cannot be the target of an instruction"));
    }
    Ok(QName::new("", "", target))
}

/// The name of a namespace node. That of the default namespace is empty.
pub fn namespace_prefix(value: Option<&Atomic>) -> Result<QName> {
    let prefix = value.map_or(Ok(""), |value| name_text(value, "a prefix"))?;
    if !prefix.is_empty() && !is_ncname(prefix) {
        return Err(Error::coded("XQDY0074", format!("\"{}\" is not a prefix", excerpt(prefix))));
    }
    Ok(QName::new("", "", prefix))
}
