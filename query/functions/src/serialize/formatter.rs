//! The XML, XHTML and HTML methods, with all their parameters.

use vertq_values::{Error, QName, Result};

use super::characters::Context;
use super::html::{Html, escaped_uri};
use super::layout::Shape;
use super::parameters::{Method, Parameters};
use super::tags::Tags;
use crate::tree::{Event, Name};

/// Indentation grows no further, so that the output of a deep tree is not quadratic.
const MOST_LEVELS: usize = 100;

/// An open element.
struct Level {
    name: QName,
    /// Each of its children starts a line.
    indents: bool,
    context: Context,
    /// It is a `head` that has been given its content type.
    has_content_type: bool,
    is_empty: bool,
}

pub struct Formatter<'p> {
    parameters: &'p Parameters,
    html: Html,
    tags: Tags,
    shapes: std::vec::IntoIter<Shape>,
    open: Vec<Level>,
    /// The pieces of the current text node.
    text: String,
    /// The depth inside an element that is left out.
    skipped: usize,
    indents_top: bool,
    is_line_begun: bool,
    has_root: bool,
}

pub fn new_line(depth: usize, out: &mut String) {
    out.push('\n');
    out.extend(std::iter::repeat_n("  ", depth.min(MOST_LEVELS)));
}

impl<'p> Formatter<'p> {
    pub fn new(parameters: &'p Parameters, shapes: Vec<Shape>) -> Self {
        let mut shapes = shapes.into_iter();
        let top = shapes.next().unwrap_or_default();
        Self {
            parameters,
            html: Html::new(parameters),
            tags: Tags::new(parameters.undeclares_prefixes),
            shapes,
            open: Vec::new(),
            text: String::new(),
            skipped: 0,
            indents_top: parameters.indents && !top.keeps_space,
            is_line_begun: parameters.has_declaration(),
            has_root: false,
        }
    }

    pub fn write(&mut self, event: Event<'_>, out: &mut String) -> Result<()> {
        match event {
            Event::Open(name) => {
                let shape = self.shapes.next().unwrap_or_default();
                if self.skipped == 0 {
                    self.begin_content(out)?;
                }
                let is_replaced =
                    shape.is_content_type && self.open.last().is_some_and(|it| it.has_content_type);
                match self.skipped > 0 || is_replaced {
                    true => self.skipped += 1,
                    false => self.open(name, shape, out)?,
                }
            }
            Event::Close(_) if self.skipped > 0 => self.skipped -= 1,
            _ if self.skipped > 0 => {}
            Event::AnyType => {}
            // An element without a prefix has declared the default namespace itself.
            Event::Namespace("", _) if self.element().prefix.is_empty() => {}
            Event::Namespace(prefix, uri) if !prefix.is_empty() && self.html.drops_prefix(uri) => {}
            Event::Namespace(prefix, uri) => self.tags.declare(prefix, uri, out),
            Event::Attribute(name, value) => self.attribute(name, value, out)?,
            Event::Text(text) => self.text.push_str(text),
            Event::Comment(text) => {
                self.begin_child(out)?;
                self.tags.write(Event::Comment(&self.parameters.normalized(text)), out);
            }
            Event::Instruction(target, text) => self.instruction(target, text, out)?,
            Event::Close(_) => self.close(out)?,
        }
        Ok(())
    }

    /// Writes the text that waits.
    pub fn end_text(&mut self, out: &mut String) -> Result<()> {
        let (indents, context) =
            self.open.last().map_or((false, Context::Text), |it| (it.indents, it.context));
        if !self.text.is_empty() && !indents {
            self.open.last_mut().into_iter().for_each(|level| level.is_empty = false);
            self.tags.end_tag(out);
            self.parameters.write(&self.text, context, out)?;
            self.is_line_begun = !self.text.ends_with('\n');
        }
        self.text.clear();
        Ok(())
    }

    fn element(&self) -> Name<'_> {
        self.open.last().map(|level| (&level.name).into()).unwrap_or_default()
    }

    /// After the attributes: gives a `head` its content type, and writes the text that waits.
    fn begin_content(&mut self, out: &mut String) -> Result<()> {
        let (parameters, html) = (self.parameters, self.html);
        if let Some(head) = self.open.last_mut().filter(|level| !level.has_content_type)
            && parameters.includes_content_type != Some(false)
            && html.is((&head.name).into(), "head")
        {
            head.has_content_type = true;
            let meta = QName::new(head.name.namespace(), head.name.prefix(), "meta");
            let media_type = parameters.media_type.as_deref().unwrap_or("text/html");
            let content = format!("{media_type}; charset={}", parameters.encoding.name());
            let waiting = std::mem::take(&mut self.text);
            self.open((&meta).into(), Shape::default(), out)?;
            self.attribute(Name::new("", "http-equiv"), "Content-Type", out)?;
            self.attribute(Name::new("", "content"), &content, out)?;
            self.close(out)?;
            self.text = waiting;
        }
        self.end_text(out)
    }

    fn begin_child(&mut self, out: &mut String) -> Result<()> {
        self.begin_content(out)?;
        self.tags.end_tag(out);
        let indents = match self.open.last_mut() {
            Some(parent) => {
                parent.is_empty = false;
                parent.indents
            }
            None => self.indents_top && self.is_line_begun,
        };
        if indents {
            new_line(self.open.len(), out);
        }
        self.is_line_begun = true;
        Ok(())
    }

    fn open(&mut self, mut name: Name<'_>, shape: Shape, out: &mut String) -> Result<()> {
        let (parameters, html) = (self.parameters, self.html);
        if html.drops_prefix(name.namespace) {
            name.prefix = "";
        }
        self.begin_child(out)?;
        if !std::mem::replace(&mut self.has_root, true) {
            self.doctype(name, out);
        }
        self.tags.write(Event::Open(name), out);
        self.tags.declare(name.prefix, name.namespace, out);
        let parent = self.open.last();
        let is_script = html.has_own_syntax(name) && html.is(name, "script style");
        let context = if is_script || parent.is_some_and(|parent| parent.context == Context::Raw) {
            Context::Raw
        } else if !html.has_own_syntax(name)
            && parameters.cdata_elements.iter().any(|it| name.is(it.namespace(), it.local()))
        {
            Context::Cdata
        } else {
            Context::Text
        };
        let has_elements = shape.has_elements || html.is(name, "head");
        let indents = parent.map_or(parameters.indents, |it| it.indents)
            && has_elements
            && !shape.keeps_space;
        let name = name.to_qname();
        self.open.push(Level { name, indents, context, has_content_type: false, is_empty: true });
        Ok(())
    }

    fn doctype(&self, root: Name<'_>, out: &mut String) {
        let Parameters { method, doctype_public, doctype_system, indents, .. } = self.parameters;
        let is_html = *method == Method::Html;
        let public = doctype_public.as_ref().filter(|_| is_html || doctype_system.is_some());
        let is_html_five = self.html.is_five() && self.html.is(root, "html");
        if public.is_none() && doctype_system.is_none() && !is_html_five {
            return;
        }
        out.push_str("<!DOCTYPE ");
        if is_html {
            out.push_str("html")
        } else {
            root.write(out)
        }
        if let Some(public) = public {
            out.extend([" PUBLIC \"", public, "\""]);
        }
        if let Some(system) = doctype_system {
            let quote = if system.contains('"') { "'" } else { "\"" };
            out.extend([if public.is_some() { " " } else { " SYSTEM " }, quote, system, quote]);
        }
        out.push_str(if *indents { ">\n" } else { ">" });
    }

    fn attribute(&mut self, name: Name<'_>, value: &str, out: &mut String) -> Result<()> {
        if !name.prefix.is_empty() {
            self.tags.declare(name.prefix, name.namespace, out);
        }
        let (parameters, element) = (self.parameters, self.element());
        out.push(' ');
        name.write(out);
        if self.html.is_minimized(element, name, value) {
            return Ok(());
        }
        let context = match self.open.iter().nth_back(1) {
            Some(parent) if parent.context == Context::Raw && !value.contains('"') => Context::Raw,
            _ if self.html.has_own_syntax(element) => Context::HtmlAttribute,
            _ => Context::Attribute,
        };
        out.push_str("=\"");
        match parameters.escapes_uris != Some(false) && self.html.is_uri(element, name) {
            true => parameters.write_unmapped(&escaped_uri(value), context, out)?,
            false => parameters.write(value, context, out)?,
        }
        out.push('"');
        Ok(())
    }

    fn instruction(&mut self, target: &str, text: &str, out: &mut String) -> Result<()> {
        self.begin_child(out)?;
        let text = &*self.parameters.normalized(text);
        if self.parameters.method != Method::Html {
            self.tags.write(Event::Instruction(target, text), out);
        } else if text.contains('>') {
            return Err(Error::coded(
                "SERE0015",
                format!("in HTML, the instruction `{target}` cannot hold `>`"),
            ));
        } else {
            out.extend(["<?", target, if text.is_empty() { "" } else { " " }, text, ">"]);
        }
        Ok(())
    }

    fn close(&mut self, out: &mut String) -> Result<()> {
        self.begin_content(out)?;
        let Some(level) = self.open.pop() else { return Ok(()) };
        let (name, html, method) = (Name::from(&level.name), self.html, self.parameters.method);
        if html.is_void(name) && method == Method::Html {
            self.tags.end_tag(out);
            self.tags.close("", out);
        } else if html.is_void(name) && level.is_empty {
            self.tags.close(" />", out);
        } else {
            if method == Method::Xhtml || html.has_own_syntax(name) {
                self.tags.end_tag(out);
            }
            if level.indents && !level.is_empty {
                new_line(self.open.len(), out);
            }
            self.tags.write(Event::Close(name), out);
        }
        self.is_line_begun = true;
        Ok(())
    }
}
