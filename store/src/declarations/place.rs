//! Showing a node in an error: its source, its path with positions, and the start of its XML.

use std::fmt::{self, Write};

use vertq_semantic::model::{ChildStep, is_named};
use vertq_semantic::{Collection, NameKind, Node, markup};
use vertq_values::{Error, escape_for_terminal, excerpt};

use super::error::invalid;

/// Of a longer path, only the last steps are shown.
const MOST_STEPS: usize = 20;
const EXCERPT_BYTES: usize = 160;

/// The error for a node that breaks a declaration; `other` is a node that it conflicts with.
pub(super) fn contradiction(
    data: &Collection,
    node: Node,
    cause: &str,
    other: Option<Node>,
) -> Error {
    let mut message = format!("{}: {cause}\n  {}", place(data, node), start_of(data, node));
    if let Some(other) = other {
        _ = write!(message, "\nthe other is {}\n  {}", place(data, other), start_of(data, other));
    }
    invalid(message)
}

fn place(data: &Collection, node: Node) -> String {
    let (documents, document) = (data.documents(), data.document_of(node));
    let source = &documents[document].source;
    let shares_source = |at: usize| documents.get(at).is_some_and(|doc| doc.source == *source);
    let before = (0..document).rev().take_while(|&at| shares_source(at)).count();
    let number = match before > 0 || shares_source(document + 1) {
        true => format!(" (document {})", before + 1),
        false => String::new(),
    };
    let mut ancestry = std::iter::successors(Some(node), |&node| data.parent(node))
        .filter_map(|node| Some((data.parent(node)?, node)));
    let steps: Vec<_> =
        ancestry.by_ref().take(MOST_STEPS).map(|(parent, node)| step(data, parent, node)).collect();
    let start = if ancestry.next().is_some() { "…" } else { "" };
    let path: String = steps.iter().rev().flat_map(|step| ["/", step]).collect();
    format!("{}{number}: {start}{path}", escape_for_terminal(source))
}

fn step(data: &Collection, parent: Node, node: Node) -> String {
    let name = data.name_of(node.column());
    let step = name.step();
    if name.kind == NameKind::Attribute || data.parent(parent).is_none() {
        return excerpt(&step);
    }
    let mut columns = data.list(&name.local).to_vec();
    columns.retain(|&column| is_named(data.name_of(column), &step));
    let mut position = 0;
    ChildStep::to(data, &columns).each(data, parent, |sibling| {
        position += usize::from(data.position(sibling) <= data.position(node));
    });
    format!("{}[{position}]", excerpt(&step))
}

/// Takes text, with each run of whitespace as one space, and refuses it once it has enough.
struct Start(String);

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            if self.0.len() >= EXCERPT_BYTES {
                return Err(fmt::Error);
            } else if !c.is_ascii_whitespace() {
                self.0.push(c);
            } else if !self.0.ends_with(' ') {
                self.0.push(' ');
            }
        }
        Ok(())
    }
}

fn start_of(data: &Collection, node: Node) -> String {
    let is_attribute = data.name_of(node.column()).kind == NameKind::Attribute;
    let element = data.parent(node).filter(|_| is_attribute).unwrap_or(node);
    let mut start = Start(String::new());
    let more = if markup::write(data, element, &mut start).is_err() { "…" } else { "" };
    format!("{}{more}", escape_for_terminal(&start.0))
}
