//! Functions on URIs.

use std::fmt::Write;

use vertq_values::{Atomic, AtomicType, Error, Result, excerpt, uri};

use crate::call::Call;
use crate::function::Function;
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    let escaping =
        |name, help, kernel| Function::new(name, &["xs:string?"], "xs:string", help, kernel);
    vec![
        Function::new(
            "fn:resolve-uri",
            &["xs:string?", "xs:string"],
            "xs:anyURI?",
            "A relative URI made absolute, by a base URI or by that of the query.",
            resolve_uri,
        )
        .optional(1),
        escaping("fn:encode-for-uri", "The text, escaped to be one segment of a path.", |call| {
            escape(call, |byte| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte))
        }),
        escaping("fn:iri-to-uri", "The IRI, with what a URI cannot hold escaped.", |call| {
            escape(call, |byte| byte.is_ascii_graphic() && !b"<>\"{}|\\^`".contains(&byte))
        }),
        escaping("fn:escape-html-uri", "The URI, with all but printable ASCII escaped.", |call| {
            escape(call, |byte| matches!(byte, b' '..=b'~'))
        }),
    ]
}

/// Writes each byte of UTF-8 that does not stay as `%XX`.
fn escape(mut call: Call<'_>, stays: impl Fn(u8) -> bool) -> Result<Sequences> {
    let texts = call.texts(0).rewritten(|_, text, out| {
        if text.bytes().all(&stays) {
            return Ok(false);
        }
        for byte in text.bytes() {
            match stays(byte) {
                true => out.push(char::from(byte)),
                false => _ = write!(out, "%{byte:02X}"),
            }
        }
        Ok(true)
    })?;
    Ok(texts.into())
}

fn resolve_uri(call: Call<'_>) -> Result<Sequences> {
    call.each_atomic(|environment, [relative, base]| {
        let base = base.and_then(Atomic::as_str).or(environment.resources.base_uri.as_deref());
        let absolute = relative.map(|relative| resolve(&relative.text(), base)).transpose()?;
        Ok(absolute.map(|uri| Atomic::String(uri.into(), AtomicType::AnyUri)))
    })
}

fn resolve(relative: &str, base: Option<&str>) -> Result<String> {
    let failure = |code, cause: &str| {
        Error::coded(code, format!("cannot resolve \"{}\": {cause}", excerpt(relative)))
    };
    if uri::is_absolute(relative) {
        return Ok(relative.to_owned());
    } else if !uri::is_valid(relative) {
        return Err(failure("FORG0002", "it is not a valid URI"));
    }
    let base = base.ok_or_else(|| failure("FONS0005", "the query has no base URI"))?;
    uri::resolve(relative, base).filter(|_| !base.contains('#')).ok_or_else(|| {
        let base = excerpt(base);
        failure(
            "FORG0002",
            &format!("\"{base}\" is not an absolute URI with a path and no fragment"),
        )
    })
}
