//! A first pass over a document, for what a start tag cannot tell.

use vertq_values::{namespace, trim};

use super::html::Html;
use super::parameters::Parameters;
use crate::tree::Event;

#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// Space between its children, or further down, would change what it says.
    pub keeps_space: bool,
    pub has_elements: bool,
    /// It is a `meta` that names the content type.
    pub is_content_type: bool,
}

pub struct Layout<'p> {
    parameters: &'p Parameters,
    html: Html,
    /// Of the document, and then of each element in order.
    pub shapes: Vec<Shape>,
    /// The open elements, and whether each is a `meta`.
    open: Vec<(usize, bool)>,
    pub top_elements: usize,
    pub has_top_text: bool,
}

impl<'p> Layout<'p> {
    pub fn new(parameters: &'p Parameters) -> Self {
        let (html, shapes) = (Html::new(parameters), vec![Shape::default()]);
        Self { parameters, html, shapes, open: Vec::new(), top_elements: 0, has_top_text: false }
    }

    pub fn add(&mut self, event: Event<'_>) {
        let (index, is_meta) = self.open.last().copied().unwrap_or_default();
        let (html, shape) = (self.html, &mut self.shapes[index]);
        match event {
            Event::Open(name) => {
                shape.has_elements = true;
                shape.keeps_space |= html.is_inline(name);
                self.top_elements += usize::from(index == 0);
                self.open.push((self.shapes.len(), html.is(name, "meta")));
                let keeps_space = html.is_formatted(name)
                    || html.is_listed(name, &self.parameters.unindented_elements);
                self.shapes.push(Shape { keeps_space, ..Shape::default() });
            }
            Event::Attribute(name, value) => {
                shape.keeps_space |= name.is(namespace::XML, "space") && trim(value) == "preserve";
                shape.is_content_type |= is_meta
                    && name.local.eq_ignore_ascii_case("http-equiv")
                    && trim(value).eq_ignore_ascii_case("content-type");
            }
            Event::Text(text) if trim(text).is_empty() => {}
            Event::Text(_) => {
                shape.keeps_space = true;
                self.has_top_text |= index == 0;
            }
            Event::Close(_) => _ = self.open.pop(),
            Event::AnyType | Event::Namespace(..) | Event::Comment(_) | Event::Instruction(..) => {}
        }
    }
}
