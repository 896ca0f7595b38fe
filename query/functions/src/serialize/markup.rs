//! The methods that write a sequence as one document: XML, XHTML, HTML and text.

use std::cell::RefCell;

use vertq_values::{Error, Result};

use super::characters::Context;
use super::formatter::Formatter;
use super::layout::Layout;
use super::output::Output;
use super::parameters::{Method, Parameters};
use super::sequence::{check_content, content_events, send_content};
use super::tags::Tags;
use crate::environment::Environment;
use crate::item::Item;
use crate::tree::{Copier, Event, Part};

pub fn write_markup(
    environment: &Environment,
    items: &[Item],
    parameters: &Parameters,
    out: &mut Output<'_>,
) -> Result<()> {
    check_content(environment, items)?;
    let separator = parameters.item_separator.as_deref();
    if parameters.method == Method::Text {
        return content_events(environment, items, separator, &mut |event| match event {
            Event::Text(text) => {
                parameters.write(text, Context::Raw, &mut out.text).and_then(|()| out.spill())
            }
            _ => Ok(()),
        });
    } else if parameters.is_plain() {
        declaration(parameters, &mut out.text);
        return write_plain(environment, items, parameters, out);
    }
    let mut layout = Layout::new(parameters);
    content_events(environment, items, separator, &mut |event| {
        environment.check_room(&layout.shapes, 1).map(|()| layout.add(event))
    })?;
    let is_one_document = parameters.doctype_system.is_some() || parameters.standalone.is_some();
    let is_fragment = layout.top_elements > 1 || layout.has_top_text;
    if is_one_document && is_fragment && parameters.method != Method::Html {
        let message = "with a doctype or `standalone`, the result must be one element and no text";
        return Err(Error::coded("SEPM0004", message));
    }
    declaration(parameters, &mut out.text);
    let mut formatter = Formatter::new(parameters, layout.shapes);
    content_events(environment, items, separator, &mut |event| {
        formatter.write(event, &mut out.text).and_then(|()| out.spill())
    })?;
    formatter.end_text(&mut out.text)
}

fn write_plain(
    environment: &Environment,
    items: &[Item],
    parameters: &Parameters,
    out: &mut Output<'_>,
) -> Result<()> {
    let separator = parameters.item_separator.as_deref();
    let shared = RefCell::new((Tags::new(parameters.undeclares_prefixes), out));
    let sink = &mut |event: Event<'_>| {
        let (tags, out) = &mut *shared.borrow_mut();
        tags.write(event, &mut out.text);
        out.spill()
    };
    let fork = &mut |count: usize, send: Part<'_>| {
        let (tags, out) = &mut *shared.borrow_mut();
        let inside = tags.inside();
        let write = |range, out: &mut Output<'_>| {
            let mut tags = inside.clone();
            send(range, &mut |event| {
                tags.write(event, &mut out.text);
                out.spill()
            })
        };
        out.in_parallel(count, write, |text| tags.end_tag(text))
    };
    send_content(items, separator, &mut Copier::new(environment, sink).with_fork(fork))
}

fn declaration(parameters: &Parameters, out: &mut String) {
    if parameters.has_declaration() {
        let (version, encoding) = (parameters.xml_version(), parameters.encoding.name());
        out.extend(["<?xml version=\"", version, "\" encoding=\"", encoding, "\""]);
        if let Some(is_standalone) = parameters.standalone {
            out.extend([" standalone=\"", if is_standalone { "yes" } else { "no" }, "\""]);
        }
        out.push_str("?>");
    }
}

/// One node as a document of its own, for the methods that write it inside something else.
pub fn node_text(
    environment: &Environment,
    node: &Item,
    parameters: &Parameters,
) -> Result<String> {
    let mut out = Output::new(&environment.runtime, None);
    write_markup(environment, std::slice::from_ref(node), parameters, &mut out)?;
    Ok(out.text)
}
