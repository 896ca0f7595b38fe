//! The items form: a JSON object for each item, with its type and its value.

use std::fmt::Write;

use vertq_values::{Atomic, Result};

use super::adaptive::function_label;
use super::characters::json_character;
use super::output::Output;
use super::tags::node_xml;
use crate::containers::deeper;
use crate::environment::Environment;
use crate::item::Item;
use crate::node::NodeRef;
use crate::tree::Kind;

/// Passes a line for each item to `write`, in pieces.
pub fn write_items(
    environment: &Environment,
    items: &[Item],
    write: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let drain = &mut |text: &str| write(text.as_bytes());
    let mut out = Output::new(&environment.runtime, Some(drain));
    for item in items {
        object(environment, item, &mut out)?;
        out.text.push('\n');
    }
    out.flush()
}

fn object(environment: &Environment, item: &Item, out: &mut Output<'_>) -> Result<()> {
    match item {
        Item::Atomic(atomic) => {
            begin(atomic.atomic_type(), &mut out.text);
            if let Atomic::QName(name) = atomic {
                string(&name.expanded(), &mut out.text);
                field("prefix", name.prefix(), &mut out.text);
            } else {
                string(&atomic.text(), &mut out.text);
            }
        }
        Item::Node(stored) => {
            node(environment, NodeRef::stored(environment, *stored), &mut out.text)?
        }
        Item::Temporary(made) => {
            node(environment, NodeRef::temporary(environment, made), &mut out.text)?
        }
        Item::Function(function) => {
            begin("function(*)", &mut out.text);
            string(&function_label(function), &mut out.text);
        }
        Item::Array(array) => {
            begin("array(*)", &mut out.text);
            list(array.iter(), out, |member, out| objects(environment, member, out))?;
        }
        Item::Map(map) => {
            begin("map(*)", &mut out.text);
            list(map.iter(), out, |(key, value), out| {
                out.text.push('[');
                object(environment, &key.clone().into(), out)?;
                out.text.push(',');
                objects(environment, value, out).map(|()| out.text.push(']'))
            })?;
        }
    }
    out.text.push('}');
    out.spill()
}

fn objects(environment: &Environment, items: &[Item], out: &mut Output<'_>) -> Result<()> {
    deeper(|| list(items.iter(), out, |item, out| object(environment, item, out)))
}

fn list<T>(
    entries: impl Iterator<Item = T>,
    out: &mut Output<'_>,
    write: impl Fn(T, &mut Output<'_>) -> Result<()>,
) -> Result<()> {
    out.text.push('[');
    for (index, entry) in entries.enumerate() {
        out.text.push_str(if index > 0 { "," } else { "" });
        write(entry, out)?;
    }
    out.text.push(']');
    Ok(())
}

fn node(environment: &Environment, node: NodeRef<'_>, out: &mut String) -> Result<()> {
    begin(node.kind(), out);
    if matches!(node.kind(), Kind::Document | Kind::Element) {
        string(&node_xml(environment, node)?, out);
        return Ok(());
    }
    string(&node.string_value()?, out);
    if let Some(name) = node.qname() {
        field("name", &name.expanded(), out);
        field("prefix", name.prefix(), out);
    }
    Ok(())
}

fn begin(item_type: impl std::fmt::Display, out: &mut String) {
    let _ = write!(out, "{{\"type\":\"{item_type}\",\"value\":");
}

fn field(name: &str, value: &str, out: &mut String) {
    out.extend([",\"", name, "\":"]);
    string(value, out);
}

fn string(text: &str, out: &mut String) {
    out.push('"');
    text.chars().for_each(|character| json_character(character, false, out));
    out.push('"');
}
