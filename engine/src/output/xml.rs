//! XML: `<rows><row><name>value</name>…</row></rows>`.
//!
//! A null is left out and a list repeats its element, as in the documents that vertq reads.

use std::io;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, Field, Fields, Schema};

use super::column::{Column, Value};
use super::sink::Sink;
use super::{Encoder, XML_METADATA, is_marked};

const NIL: &[u8] = br#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"/>"#;

pub(super) struct Xml<'a> {
    sink: Sink<'a>,
    elements: Vec<Element>,
    /// Characters that XML 1.0 cannot hold, even as references.
    replaced: u64,
}

/// How a field is written, worked out once.
struct Element {
    /// The start tag without its `>`.
    start: Vec<u8>,
    end: Vec<u8>,
    holds_markup: bool,
    /// A struct's fields, or the `item` of a list within a list.
    children: Vec<Element>,
}

impl Element {
    fn of_fields(fields: &Fields, replaced: &mut u64) -> Vec<Self> {
        let element = |field: &Field, replaced: &mut u64| {
            let marked = is_marked(field, XML_METADATA);
            match field.data_type() {
                DataType::List(item) => Self::new(field.name(), item, marked, replaced),
                _ => Self::new(field.name(), field, marked, replaced),
            }
        };
        fields.iter().map(|field| element(field, replaced)).collect()
    }

    fn new(name: &str, content: &Field, list_is_marked: bool, replaced: &mut u64) -> Self {
        let holds_markup = list_is_marked || is_marked(content, XML_METADATA);
        let children = match content.data_type() {
            DataType::Struct(fields) => Self::of_fields(fields, replaced),
            DataType::List(item) => vec![Self::new("item", item, holds_markup, replaced)],
            _ => Vec::new(),
        };
        let (start, end) = if is_element_name(name) {
            (format!("<{name}").into(), format!("</{name}>").into())
        } else {
            let mut start = b"<column name=\"".to_vec();
            *replaced += push_escaped::<true>(&mut start, name);
            start.push(b'"');
            (start, b"</column>".to_vec())
        };
        Self { start, end, holds_markup, children }
    }

    fn push(&self, out: &mut Vec<u8>, replaced: &mut u64, column: &Column, row: usize) {
        // Markup that is already an element of this name needs no second one around it.
        if self.holds_markup
            && let Value::Text(markup) = column.value(row)
            && let Some([b' ' | b'/' | b'>', ..]) = markup.as_bytes().strip_prefix(&self.start[..])
            && is_element_name(&markup[1..self.start.len()])
        {
            return out.extend_from_slice(markup.as_bytes());
        }
        out.extend_from_slice(&self.start);
        out.push(b'>');
        match column.value(row) {
            // Only in a list, where leaving it out would shift the other items.
            Value::Null => {
                out.pop();
                return out.extend_from_slice(NIL);
            }
            Value::Text(markup) if self.holds_markup => out.extend_from_slice(markup.as_bytes()),
            Value::Text(text) => *replaced += push_escaped::<false>(out, text),
            Value::Scalar(scalar) => scalar.push(out),
            Value::List(items, rows) => {
                rows.for_each(|item| self.children[0].push(out, replaced, items, item));
            }
            Value::Struct(columns) => push_fields(out, replaced, &self.children, columns, row),
        }
        out.extend_from_slice(&self.end);
    }
}

fn push_fields(
    out: &mut Vec<u8>,
    replaced: &mut u64,
    elements: &[Element],
    columns: &[Column],
    row: usize,
) {
    for (element, column) in elements.iter().zip(columns) {
        match column.value(row) {
            Value::Null => {}
            Value::List(items, rows) => {
                rows.for_each(|item| element.push(out, replaced, items, item));
            }
            _ => element.push(out, replaced, column, row),
        }
    }
}

impl<'a> Xml<'a> {
    pub(super) fn new(mut sink: Sink<'a>, schema: &Schema) -> Self {
        sink.bytes.extend_from_slice(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rows>\n");
        let mut replaced = 0;
        let elements = Element::of_fields(schema.fields(), &mut replaced);
        Self { sink, elements, replaced }
    }
}

impl Encoder for Xml<'_> {
    fn write(&mut self, batch: &RecordBatch) -> io::Result<()> {
        let columns = Column::of_batch(batch)?;
        for row in 0..batch.num_rows() {
            let out = &mut self.sink.bytes;
            out.extend_from_slice(b"<row>");
            push_fields(out, &mut self.replaced, &self.elements, &columns, row);
            out.extend_from_slice(b"</row>\n");
            self.sink.spill()?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<Vec<String>> {
        self.sink.bytes.extend_from_slice(b"</rows>\n");
        self.sink.finish()?;
        Ok(match self.replaced {
            0 => Vec::new(),
            1 => vec!["1 character that XML cannot hold became U+FFFD".to_owned()],
            count => vec![format!("{count} characters that XML cannot hold became U+FFFD")],
        })
    }
}

/// Appends `text` so that a parser reads it back, and counts what had to become U+FFFD.
fn push_escaped<const IN_ATTRIBUTE: bool>(out: &mut Vec<u8>, text: &str) -> u64 {
    const REPLACEMENT: &str = "\u{FFFD}";
    let bytes = text.as_bytes();
    let (mut copied, mut replaced) = (0, 0);
    for (at, byte) in bytes.iter().enumerate() {
        let (escape, length) = match byte {
            b'?'..0xEF => continue,
            b'&' => ("&amp;", 1),
            b'<' => ("&lt;", 1),
            b'>' => ("&gt;", 1),
            b'\r' => ("&#13;", 1),
            b'"' if IN_ATTRIBUTE => ("&quot;", 1),
            b'\n' if IN_ATTRIBUTE => ("&#10;", 1),
            b'\t' if IN_ATTRIBUTE => ("&#9;", 1),
            b'\n' | b'\t' => continue,
            ..b' ' => (REPLACEMENT, 1),
            0xEF if text[at..].starts_with(['\u{FFFE}', '\u{FFFF}']) => (REPLACEMENT, 3),
            _ => continue,
        };
        replaced += u64::from(escape == REPLACEMENT);
        out.extend_from_slice(&bytes[copied..at]);
        out.extend_from_slice(escape.as_bytes());
        copied = at + length;
    }
    out.extend_from_slice(&bytes[copied..]);
    replaced
}

/// `NCName` of Namespaces in XML 1.0: a name with no prefix that would need declaring.
fn is_element_name(name: &str) -> bool {
    let starts_name = |c: char| {
        matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
            | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
            | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
            | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
            | '\u{10000}'..='\u{EFFFF}')
    };
    let continues_name = |c: char| matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}' | '\u{2040}');
    name.starts_with(starts_name) && name.chars().all(|c| starts_name(c) || continues_name(c))
}
