//! Direct constructors: XML in a query.

use hashbrown::HashSet;
use vertq_values::{Atomic, QName, Result, collapse, excerpt, is_space, namespace};

use super::computed::template;
use super::literals::push_lines;
use super::names::{Unprefixed, leading_qname, shown};
use super::scanner::{Parser, leading_name, syntax_error};
use super::tree::{Constructor, Content, Element, Expr, ExprKind, NodeName};
use crate::Span;

/// A name in a tag, before the namespaces that apply to it are known.
struct TagName<'t> {
    prefix: &'t str,
    local: &'t str,
    span: Span,
}

impl<'t> TagName<'t> {
    /// The prefix that an attribute of this name declares.
    fn declared_prefix(&self) -> Option<&'t str> {
        match (self.prefix, self.local) {
            ("", "xmlns") => Some(""),
            ("xmlns", prefix) => Some(prefix),
            _ => None,
        }
    }
}

struct Attribute<'t> {
    name: TagName<'t>,
    value: Expr,
    /// The value has no enclosed expression.
    is_literal: bool,
}

impl<'t> Attribute<'t> {
    /// The prefix and URI that it declares.
    fn declaration(&self) -> Option<(&'t str, String)> {
        let prefix = self.name.declared_prefix()?;
        let ExprKind::Literal(uri) = &self.value.kind else { return None };
        Some((prefix, collapse(&uri.text()).into_owned()))
    }
}

impl<'t> Parser<'t> {
    /// `DirectConstructor ::= DirElemConstructor | DirCommentConstructor | DirPIConstructor`
    pub fn direct_constructor(&mut self) -> Result<Expr> {
        let start = self.at;
        let constructor = if self.symbol_raw("<!--") {
            self.direct_comment(start)?
        } else if self.symbol_raw("<?") {
            self.direct_instruction(start)?
        } else {
            let outer = self.namespaces.clone();
            let element = self.nested(Self::direct_element)?;
            self.namespaces = outer;
            Constructor::Element(element)
        };
        Ok(self.finish(start, ExprKind::Constructor(Box::new(constructor))))
    }

    /// `DirCommentConstructor ::= "<!--" ((Char - '-') | ('-' (Char - '-')))* "-->"`
    fn direct_comment(&mut self, start: usize) -> Result<Constructor> {
        let text = self.text_until("--", start, "XML comment")?;
        if !self.symbol_raw(">") {
            return Err(self.expected("`>` after `--` in an XML comment"));
        }
        Ok(Constructor::Comment(self.finish(start, ExprKind::Literal(Atomic::string(text)))))
    }

    /// `DirPIConstructor ::= "<?" PITarget (S DirPIContents)? "?>"`
    fn direct_instruction(&mut self, start: usize) -> Result<Constructor> {
        let name = leading_name(self.rest());
        if name.is_empty() || name.eq_ignore_ascii_case("xml") {
            return Err(self.expected("a target other than `xml` straight after `<?`"));
        }
        self.advance_raw(name.len());
        let target = self.finish(start, ExprKind::Literal(Atomic::string(name)));
        if !self.space() && !self.rest().starts_with("?>") {
            return Err(self.expected("a space or `?>`"));
        }
        let text = self.text_until("?>", start, "processing instruction")?;
        let content = self.finish(start, ExprKind::Literal(Atomic::string(text)));
        Ok(Constructor::Instruction { target, content })
    }

    /// `DirElemConstructor ::= "<" QName DirAttributeList
    ///                         ("/>" | ">" DirElemContent* "</" QName S? ">")`
    fn direct_element(&mut self) -> Result<Element> {
        self.expect_raw("<")?;
        let tag = self.tag_name("a name straight after `<`")?;
        let attributes = self.attributes_in_their_scope()?;
        let name = self.resolve(tag.prefix, tag.local, Unprefixed::Element, &tag.span);
        let attributes = self.checked_attributes(attributes);
        let mut content = Vec::new();
        if !self.symbol_raw("/>") {
            self.expect_raw(">")?;
            content = self.content(&tag)?;
            let end = self.tag_name("a name straight after `</`")?;
            if (end.prefix, end.local) != (tag.prefix, tag.local) {
                let [wanted, found] = [&tag, &end].map(|it| excerpt(&self.text[it.span.clone()]));
                self.report(
                    "XQST0118",
                    &end.span,
                    format!("expected </{wanted}>, found </{found}>"),
                );
            }
            self.space();
            self.expect_raw(">")?;
        }
        let namespaces = self.namespaces.clone();
        Ok(Element { name: NodeName::Fixed(name), namespaces, attributes, content })
    }

    fn tag_name(&mut self, what: &str) -> Result<TagName<'t>> {
        let (prefix, local, length) = leading_qname(self.rest());
        if length == 0 {
            return Err(self.expected(what));
        }
        self.advance_raw(length);
        Ok(TagName { prefix, local, span: self.at - length..self.at })
    }

    /// Reads the attributes, and enters the scope of the namespaces that they declare.
    ///
    /// A declaration also holds for the expressions in earlier attributes, so the tag is first read
    /// ahead. That notes the declarations of all tags within it, so nothing is read a third time.
    fn attributes_in_their_scope(&mut self) -> Result<Vec<Attribute<'t>>> {
        let (start, mark, text) = (self.at, self.mark(), self.text);
        if *self.last_xmlns.get_or_insert_with(|| text.rfind("xmlns").unwrap_or(0)) < start {
            return self.attributes();
        }
        if self.is_reading_ahead || !self.tags.contains_key(&start) {
            let was_reading_ahead = std::mem::replace(&mut self.is_reading_ahead, true);
            let attributes = self.attributes()?;
            self.is_reading_ahead = was_reading_ahead;
            self.tags.insert(start, attributes.iter().filter_map(Attribute::declaration).collect());
            if was_reading_ahead {
                return Ok(attributes);
            }
            self.go_back(mark);
        }
        let declarations = self.tags.remove(&start).unwrap_or_default();
        if !declarations.is_empty() {
            self.namespaces = self.namespaces.inside_tag();
        }
        for (prefix, uri) in declarations {
            self.namespaces.declare(prefix, &uri);
        }
        self.attributes()
    }

    /// `DirAttributeList ::= (S (QName S? "=" S? DirAttributeValue)?)*`
    fn attributes(&mut self) -> Result<Vec<Attribute<'t>>> {
        let mut attributes = Vec::new();
        while self.space() && !matches!(self.peek(), b'/' | b'>') {
            let name = self.tag_name("an attribute, `>` or `/>`")?;
            self.space();
            self.expect_raw("=")?;
            self.space();
            attributes.push(self.attribute_value(name)?);
        }
        Ok(attributes)
    }

    /// `DirAttributeValue ::= '"' ('""' | [^"{}<&] | CommonContent)* '"'`, or with `'`.
    fn attribute_value(&mut self, name: TagName<'t>) -> Result<Attribute<'t>> {
        let (start, quote) = (self.at, self.peek());
        if !matches!(quote, b'"' | b'\'') {
            return Err(self.expected("a value in quotes"));
        }
        self.advance_raw(1);
        let (mut parts, mut text, mut from, mut is_literal) =
            (vec![], String::new(), self.at, true);
        loop {
            let mut run = String::new();
            push_lines(&mut run, self.run_until(&[quote, b'{', b'}', b'<']));
            text.extend(run.chars().map(|c| if matches!(c, '\n' | '\t') { ' ' } else { c }));
            match self.rest().as_bytes() {
                [b'&', ..] => text.push(self.reference()?),
                [first, second, ..] if first == second && *first != b'<' => {
                    text.push(char::from(*first));
                    self.advance_raw(2);
                }
                [b'{', ..] => {
                    self.push_text(&mut parts, from, &std::mem::take(&mut text));
                    parts.push(self.optional_in_raw(["{", "}"])?);
                    (from, is_literal) = (self.at, false);
                }
                [first, ..] if *first == quote => break,
                [b'<', ..] => return Err(self.expected("`&lt;` in an attribute's value")),
                [b'}', ..] => return Err(self.expected("`}}` for a brace")),
                _ => return Err(syntax_error(name.span, "the attribute's value is not closed")),
            }
        }
        self.push_text(&mut parts, from, &text);
        self.advance_raw(1);
        Ok(Attribute { name, value: self.finish(start, template(parts)), is_literal })
    }

    /// The attributes that declare no namespace, with their names resolved.
    fn checked_attributes(&mut self, all: Vec<Attribute<'t>>) -> Vec<(QName, Expr)> {
        let (mut prefixes, mut names, mut attributes) = (HashSet::new(), HashSet::new(), vec![]);
        for attribute in all {
            let TagName { prefix, local, ref span } = attribute.name;
            if let Some(declared) = attribute.name.declared_prefix() {
                let is_new = prefixes.insert(declared);
                if let Some((code, cause)) = declaration_fault(&attribute, is_new) {
                    let message = format!("`{}` {cause}", excerpt(&self.text[span.clone()]));
                    self.report(code, span, message);
                }
                continue;
            }
            let name = self.resolve(prefix, local, Unprefixed::NoNamespace, span);
            if !names.insert(name.clone()) {
                self.report(
                    "XQST0040",
                    span,
                    format!("the attribute `{}` is repeated", shown(&name)),
                );
            }
            attributes.push((name, attribute.value));
        }
        attributes
    }

    /// `(DirectConstructor | CDataSection | CommonContent | [^{}<&])* "</"`
    fn content(&mut self, tag: &TagName) -> Result<Vec<Content>> {
        // Space that comes from a reference or a CDATA section is no boundary space.
        let (mut content, mut text, mut is_boundary) = (Vec::new(), String::new(), true);
        loop {
            let run = self.run_until(b"{}<");
            is_boundary &= run.bytes().all(is_space);
            push_lines(&mut text, run);
            let start = self.at;
            if self.peek() == b'&' {
                text.push(self.reference()?);
            } else if self.symbol_raw("{{") || self.symbol_raw("}}") {
                text.push_str(&self.text[start..=start]);
            } else if self.symbol_raw("<![CDATA[") {
                text.push_str(&self.text_until("]]>", start, "CDATA section")?);
            } else {
                let text = std::mem::take(&mut text);
                if !text.is_empty() && (self.preserves_space || !is_boundary) {
                    content.push(Content::Text(text));
                }
                content.push(match self.peek() {
                    b'{' => Content::Enclosed(self.optional_in_raw(["{", "}"])?),
                    b'<' if self.symbol_raw("</") => return Ok(content),
                    b'<' => Content::Direct(self.direct_constructor()?),
                    b'}' => return Err(self.expected("`}}` for a brace")),
                    _ => {
                        let name = excerpt(&self.text[tag.span.clone()]);
                        let message = format!("the element is not closed: expected </{name}>");
                        return Err(syntax_error(tag.span.clone(), message));
                    }
                });
                is_boundary = true;
                continue;
            }
            is_boundary = false;
        }
    }
}

/// What is wrong with an attribute that declares a namespace (XQuery 3.1, 3.9.1.2).
fn declaration_fault(attribute: &Attribute, is_new: bool) -> Option<(&'static str, &'static str)> {
    let Some((prefix, uri)) = attribute.declaration().filter(|_| attribute.is_literal) else {
        return Some(("XQST0022", "declares a namespace, so its value cannot hold an expression"));
    };
    if !is_new {
        Some(("XQST0071", "is repeated"))
    } else if prefix == "xmlns" || uri == namespace::XMLNS {
        Some(("XQST0070", "binds the prefix `xmlns` or its namespace"))
    } else if (prefix == "xml") != (uri == namespace::XML) {
        Some(("XQST0070", "parts the prefix `xml` from its namespace"))
    } else if uri.is_empty() && !prefix.is_empty() {
        Some(("XQST0085", "is empty, but XML 1.0 cannot undeclare a prefix"))
    } else {
        None
    }
}
