//! Functions on qualified names that need no node.

use vertq_values::{Atomic, AtomicType, Error, QName, Result, excerpt, split_qname};

use crate::call::Call;
use crate::function::Function;
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    let part =
        |name, result, help, kernel| Function::new(name, &["xs:QName?"], result, help, kernel);
    vec![
        Function::new(
            "fn:QName",
            &["xs:string?", "xs:string"],
            "xs:QName",
            "The name with this namespace and this lexical form.",
            |call| call.each_atomic(|_, texts| qname(texts).map(Some)),
        ),
        part("fn:prefix-from-QName", "xs:NCName?", "The prefix, if there is one.", |call| {
            extract(call, AtomicType::NcName, |name| {
                Some(name.prefix()).filter(|it| !it.is_empty())
            })
        }),
        part("fn:local-name-from-QName", "xs:NCName?", "The local part.", |call| {
            extract(call, AtomicType::NcName, |name| Some(name.local()))
        }),
        part(
            "fn:namespace-uri-from-QName",
            "xs:anyURI?",
            "The namespace; empty for none.",
            |call| extract(call, AtomicType::AnyUri, |name| Some(name.namespace())),
        ),
    ]
}

fn qname(texts: [Option<&Atomic>; 2]) -> Result<Atomic> {
    let [namespace, lexical] = texts.map(|text| text.and_then(Atomic::as_str).unwrap_or(""));
    let refusal = |cause| Error::coded("FOCA0002", format!("\"{}\" {cause}", excerpt(lexical)));
    let (prefix, local) = split_qname(lexical).ok_or_else(|| refusal("is not a valid xs:QName"))?;
    if namespace.is_empty() && !prefix.is_empty() {
        return Err(refusal("has a prefix, but no namespace"));
    }
    Ok(Atomic::QName(QName::new(namespace, prefix, local)))
}

fn extract(
    call: Call<'_>,
    kind: AtomicType,
    part: fn(&QName) -> Option<&str>,
) -> Result<Sequences> {
    call.each_atomic(|_, [name]| {
        let Some(Atomic::QName(name)) = name else { return Ok(None) };
        Ok(part(name).map(|text| Atomic::String(text.into(), kind)))
    })
}
