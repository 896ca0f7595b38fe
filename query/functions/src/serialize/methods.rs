//! Serializing a sequence by the method that its parameters name.

use vertq_values::Result;

use super::adaptive::write_adaptive;
use super::json::write_json;
use super::markup::write_markup;
use super::output::Output;
use super::parameters::{Encoding, Method, Parameters};
use crate::environment::Environment;
use crate::item::Item;

/// `fn:serialize`
pub fn serialize(
    environment: &Environment,
    items: &[Item],
    parameters: &Parameters,
) -> Result<String> {
    let mut out = Output::new(&environment.runtime, None);
    by_method(environment, items, parameters, &mut out)?;
    parameters.encoding.check(&out.text)?;
    Ok(out.text)
}

/// Passes the encoded output to `write`, in pieces. Unless it is empty, it ends in a newline.
pub fn serialize_to(
    environment: &Environment,
    items: &[Item],
    parameters: &Parameters,
    write: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let encoding = parameters.encoding;
    let is_marked =
        parameters.byte_order_mark.unwrap_or(matches!(encoding, Encoding::Utf16("UTF-16", _)));
    let (mut mark, mut is_line_begun) = (is_marked && encoding.holds('\u{FEFF}'), false);
    let mut drain = |text: &str| {
        if std::mem::take(&mut mark) {
            write(&encoding.encode("\u{FEFF}")?)?;
        }
        is_line_begun = text.chars().next_back().map_or(is_line_begun, |last| last != '\n');
        write(&encoding.encode(text)?)
    };
    let mut out = Output::new(&environment.runtime, Some(&mut drain));
    by_method(environment, items, parameters, &mut out)?;
    out.flush()?;
    if is_line_begun { write(&encoding.encode("\n")?) } else { Ok(()) }
}

fn by_method(
    environment: &Environment,
    items: &[Item],
    parameters: &Parameters,
    out: &mut Output<'_>,
) -> Result<()> {
    parameters.check()?;
    let write = match parameters.method {
        Method::Xml | Method::Xhtml | Method::Html | Method::Text => write_markup,
        Method::Json => write_json,
        Method::Adaptive => write_adaptive,
    };
    write(environment, items, parameters, out)
}
