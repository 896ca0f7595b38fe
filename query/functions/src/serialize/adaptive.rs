//! The adaptive method, which can write any item.

use std::fmt::Write;

use vertq_values::{Atomic, Result, namespace};

use super::characters::Context;
use super::markup::node_text;
use super::output::Output;
use super::parameters::{Method, Parameters};
use super::tags::{declaration, quoted};
use crate::containers::{FunctionItem, deeper};
use crate::environment::Environment;
use crate::item::Item;
use crate::node::NodeRef;
use crate::tree::Kind;

struct Adaptive<'a, 'o> {
    environment: &'a Environment,
    /// As for the XML method.
    parameters: Parameters,
    out: &'a mut Output<'o>,
}

pub fn write_adaptive(
    environment: &Environment,
    items: &[Item],
    parameters: &Parameters,
    out: &mut Output<'_>,
) -> Result<()> {
    let separator = parameters.item_separator.as_deref().unwrap_or("\n");
    let parameters = Parameters { method: Method::Xml, ..parameters.clone() };
    Adaptive { environment, parameters, out }.items(items, separator)
}

impl Adaptive<'_, '_> {
    fn items(&mut self, items: &[Item], separator: &str) -> Result<()> {
        for (index, item) in items.iter().enumerate() {
            self.out.text.push_str(if index > 0 { separator } else { "" });
            deeper(|| self.item(item))?;
            self.out.spill()?;
        }
        Ok(())
    }

    fn value(&mut self, items: &[Item]) -> Result<()> {
        let (open, close) = if items.len() == 1 { ("", "") } else { ("(", ")") };
        self.out.text.push_str(open);
        self.items(items, ",")?;
        self.out.text.push_str(close);
        Ok(())
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Atomic(atomic) => self.atomic(atomic)?,
            Item::Function(function) => self.out.text.push_str(&function_label(function)),
            Item::Node(_) | Item::Temporary(_) => self.node(item)?,
            Item::Array(array) => {
                self.out.text.push('[');
                for (index, member) in array.iter().enumerate() {
                    self.out.text.push_str(if index > 0 { "," } else { "" });
                    self.value(member)?;
                }
                self.out.text.push(']');
            }
            Item::Map(map) => {
                self.out.text.push_str("map{");
                for (index, (key, value)) in map.iter().enumerate() {
                    self.out.text.push_str(if index > 0 { "," } else { "" });
                    self.atomic(key)?;
                    self.out.text.push(':');
                    self.value(value)?;
                }
                self.out.text.push('}');
            }
        }
        Ok(())
    }

    fn node(&mut self, item: &Item) -> Result<()> {
        let (node, out) = (NodeRef::new(self.environment, item), &mut self.out.text);
        let name = node.and_then(NodeRef::name).unwrap_or_default();
        let value = node.and_then(NodeRef::plain_value).unwrap_or("");
        match node.map(NodeRef::kind) {
            Some(Kind::Namespace) => declaration(name.local, value, out),
            Some(Kind::Attribute) => {
                name.write(out);
                quoted(value, out);
            }
            _ => out.push_str(&node_text(self.environment, item, &self.parameters)?),
        }
        Ok(())
    }

    fn atomic(&mut self, atomic: &Atomic) -> Result<()> {
        let out = &mut self.out.text;
        match atomic {
            Atomic::Untyped(text) | Atomic::String(text, _) => {
                out.push('"');
                self.parameters.write(&text.replace('"', "\"\""), Context::Raw, out)?;
                out.push('"');
            }
            Atomic::Boolean(value) => _ = write!(out, "{value}()"),
            Atomic::Double(value) if value.is_finite() => {
                let text = format!("{value:e}");
                out.push_str(&if text.contains('.') { text } else { text.replace('e', ".0e") });
            }
            Atomic::Integer(..) | Atomic::Decimal(..) | Atomic::Double(_) => atomic.write(out),
            Atomic::QName(name) => out.push_str(&name.expanded()),
            Atomic::Float(_) | Atomic::DateTime(..) | Atomic::Duration(..) | Atomic::Binary(..) => {
                _ = write!(out, "{}(\"{atomic}\")", atomic.atomic_type().primitive())
            }
        }
        Ok(())
    }
}

/// `name#arity`
pub fn function_label(function: &FunctionItem) -> String {
    let name =
        function.name().map_or("(anonymous-function)".into(), |name| match name.namespace() {
            namespace::FN => format!("fn:{}", name.local()),
            namespace::MATH => format!("math:{}", name.local()),
            namespace::MAP => format!("map:{}", name.local()),
            namespace::ARRAY => format!("array:{}", name.local()),
            namespace::XS => format!("xs:{}", name.local()),
            _ => name.expanded(),
        });
    format!("{name}#{}", function.arity())
}
