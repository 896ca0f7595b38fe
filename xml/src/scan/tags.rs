//! Start tags, end tags and attributes.

use super::Scan;
use crate::dtd::AttributeRules;
use crate::entities::collapse_spaces;
use crate::error::Parse;
use crate::events::EventKind;
use crate::qnames::{QName, XMLNS};
use crate::syntax::{byte_at, expected, skip_space};

impl Scan<'_, '_, '_> {
    /// `ETag ::= '</' Name S? '>'`
    #[inline(always)]
    pub(super) fn end_tag(&mut self, text: &str, at: usize) -> Parse<usize> {
        let (name, mut end) = self.names.read(text, at + 2)?;
        if byte_at(text, end)? != b'>' {
            end = skip_space(text, end);
            if byte_at(text, end)? != b'>' {
                return expected(text, end, "'>'");
            }
        }
        self.out.push(EventKind::Close, name, self.expander.place(at));
        self.depth -= 1;
        Ok(end + 1)
    }

    /// `'<' Name (S Attribute)* S? '/'? '>'`
    pub(super) fn start_tag(&mut self, text: &str, start: usize) -> Parse<usize> {
        let (element, mut at) = self.names.read(text, start + 1)?;
        self.out.push(EventKind::Open, element, self.expander.place(start));
        let rules = self.dtd.attributes.get(&element);
        let open = self.out.events.len() - 1;
        let empty = loop {
            let after_last = at;
            at = skip_space(text, at);
            match byte_at(text, at)? {
                b'>' => break false,
                b'/' if byte_at(text, at + 1)? == b'>' => break true,
                b'/' => return expected(text, at + 1, "'>'"),
                _ if at == after_last => {
                    return expected(text, at, "a space or the end of the tag");
                }
                _ => at = self.attribute(text, at, open, rules)?,
            }
        };
        if let Some(rules) = rules.filter(|rules| !rules.defaults.is_empty()) {
            self.add_defaults(rules, open, at)?;
        }
        if empty {
            self.out.push(EventKind::Close, element, self.expander.place(at));
            return Ok(at + 2);
        }
        self.depth += 1;
        Ok(at + 1)
    }

    /// `Attribute ::= Name S? '=' S? AttValue`
    #[inline(always)]
    fn attribute(
        &mut self,
        text: &str,
        at: usize,
        open: usize,
        rules: Option<&AttributeRules>,
    ) -> Parse<usize> {
        let (name, name_end) = self.names.read(text, at)?;
        let (quote, start) = match text.as_bytes()[name_end..] {
            [b'=', quote @ (b'"' | b'\''), ..] => (quote, name_end + 2),
            _ => spaced_equals(text, name_end)?,
        };
        let kind = self.begin_value(name, || &text[at..name_end], open);
        let value_start = self.out.values.len();
        let end = self.expander.attribute_value(text, start, quote, &mut self.out.values)?;
        if rules.is_some_and(|rules| rules.tokenized.contains(&name)) {
            collapse_spaces(&mut self.out.values, value_start);
        }
        self.out.push(kind, name, self.expander.place(at));
        Ok(end)
    }

    /// Tells an attribute from a namespace declaration, whose value starts with `prefix=`.
    #[inline(always)]
    fn begin_value<'t>(
        &mut self,
        name: QName,
        spelling: impl FnOnce() -> &'t str,
        open: usize,
    ) -> EventKind {
        if name & XMLNS == 0 {
            return EventKind::Attribute;
        }
        let prefix = spelling().strip_prefix("xmlns:").unwrap_or_default();
        self.out.values.extend_from_slice(prefix.as_bytes());
        self.out.values.push(b'=');
        if self.out.declaring.last() != Some(&(open as u32)) {
            self.out.declaring.push(open as u32);
        }
        EventKind::Namespace
    }

    fn add_defaults(&mut self, rules: &AttributeRules, open: usize, at: usize) -> Parse<()> {
        let written = open + 1..self.out.events.len();
        // Searching a few attributes is quickest, but would be quadratic for many.
        let many: Option<hashbrown::HashSet<QName>> = (written.len() > 16)
            .then(|| self.out.events[written.clone()].iter().map(|event| event.name).collect());
        for default in &rules.defaults {
            let is_written = match &many {
                Some(names) => names.contains(&default.name),
                None => self.out.events[written.clone()].iter().any(|e| e.name == default.name),
            };
            if !is_written {
                // As long as ` name="value"`.
                self.expander.charge(default.spelling.len() + default.value.len() + 4, at)?;
                let kind = self.begin_value(default.name, || &default.spelling, open);
                self.out.values.extend_from_slice(default.value.as_bytes());
                self.out.push(kind, default.name, self.expander.place(at));
            }
        }
        Ok(())
    }
}

/// Reads `S? '=' S?` and a quote, and returns the quote and the offset after it.
fn spaced_equals(text: &str, at: usize) -> Parse<(u8, usize)> {
    let equals = skip_space(text, at);
    if byte_at(text, equals)? != b'=' {
        return expected(text, equals, "'=' after the attribute's name");
    }
    let at = skip_space(text, equals + 1);
    match byte_at(text, at)? {
        quote @ (b'"' | b'\'') => Ok((quote, at + 1)),
        _ => expected(text, at, "a quote around the attribute's value"),
    }
}
