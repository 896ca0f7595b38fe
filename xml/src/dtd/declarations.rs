//! The four kinds of declaration, each from after its keyword to before its `>`.

use super::doctype::public_id;
use super::input::Parameter;
use super::subset::Builder;
use super::{DefaultValue, content_model};
use crate::entities::{Entity, Expander, collapse_spaces};
use crate::error::Parse;
use crate::options::Tolerance;
use crate::syntax;

#[derive(Clone, Copy, PartialEq)]
enum AttributeType {
    Text,
    Id,
    Reference,
    Token,
}

impl Builder<'_> {
    /// `elementdecl ::= '<!ELEMENT' S Name S contentspec S? '>'`
    pub(super) fn element(&mut self) -> Parse<()> {
        self.input.required_space()?;
        let name = self.input.qualified_name()?;
        self.input.required_space()?;
        let children = content_model::read(&mut self.input)?;
        if self.elements.insert(name.clone()) {
            for (child, repeats) in children {
                // Each pair copies the element's name.
                self.charge(name.len())?;
                let list =
                    if repeats { &mut self.meaning.repeated } else { &mut self.meaning.single };
                list.push((name.clone(), child));
            }
        }
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Parse<()> {
        let mut budget = self.input.budget;
        self.input.take(|_, at| budget.charge(bytes as u64, at).map(|()| ((), at)))?;
        self.input.budget = budget;
        Ok(())
    }

    /// `AttlistDecl ::= '<!ATTLIST' S Name (S Name S AttType S DefaultDecl)* S? '>'`
    pub(super) fn attribute_list(&mut self) -> Parse<()> {
        self.input.required_space()?;
        let element_name = self.input.qualified_name()?;
        let (_, element) = self.qnames.intern(&element_name);
        while self.input.space()? && !self.input.rest().starts_with('>') {
            let (spelling, name) = self.qnames.intern(&self.input.qualified_name()?);
            self.input.required_space()?;
            let kind = self.attribute_type()?;
            self.input.required_space()?;
            let default = self.default_value(kind)?;
            if !self.applies() || !self.attributes.insert((element, name)) {
                continue;
            }
            self.charge(element_name.len())?;
            let pair = || (element_name.clone(), spelling.to_string());
            match kind {
                AttributeType::Id => self.meaning.ids.push(pair()),
                AttributeType::Reference => self.meaning.references.push(pair()),
                _ => {}
            }
            if kind != AttributeType::Text {
                self.dtd.rules_mut(element).tokenized.insert(name);
            }
            if let Some(value) = default {
                let rules = self.dtd.rules_mut(element);
                rules.defaults.push(DefaultValue { name, spelling, value });
            }
        }
        Ok(())
    }

    fn attribute_type(&mut self) -> Parse<AttributeType> {
        use AttributeType::*;
        // A keyword comes before those that it starts with.
        const KEYWORDS: [(&str, AttributeType); 8] = [
            ("CDATA", Text),
            ("IDREFS", Reference),
            ("IDREF", Reference),
            ("ID", Id),
            ("ENTITY", Token),
            ("ENTITIES", Token),
            ("NMTOKENS", Token),
            ("NMTOKEN", Token),
        ];
        let input = &mut self.input;
        if let Some(&(_, kind)) = KEYWORDS.iter().find(|(keyword, _)| input.eat(keyword)) {
            return Ok(kind);
        }
        let notation = input.eat("NOTATION");
        if notation {
            input.required_space()?;
        }
        if !input.eat("(") {
            return input.expected("an attribute type");
        }
        loop {
            input.space()?;
            if notation { input.plain_name() } else { input.token() }?;
            input.space()?;
            if !input.eat("|") {
                return input.expect(")").map(|()| Token);
            }
        }
    }

    /// `DefaultDecl ::= '#REQUIRED' | '#IMPLIED' | (('#FIXED' S)? AttValue)`
    fn default_value(&mut self, kind: AttributeType) -> Parse<Option<String>> {
        if self.input.eat("#REQUIRED") || self.input.eat("#IMPLIED") {
            return Ok(None);
        } else if self.input.eat("#FIXED") {
            self.input.required_space()?;
        }
        let Some(quote @ (b'"' | b'\'')) = self.input.rest().bytes().next() else {
            return self.input.expected("#REQUIRED, #IMPLIED or a value in quotes");
        };
        // A value that will not apply may use entities that were not read.
        let tolerance = Tolerance { strict: self.strict, recover: !self.applies() };
        let mut expander = Expander::new(&self.dtd.entities, self.input.budget, tolerance);
        let mut value = Vec::new();
        self.input.take(|text, at| {
            Ok(((), expander.attribute_value(text, at + 1, quote, &mut value)?))
        })?;
        self.input.budget = expander.budget;
        if kind != AttributeType::Text {
            collapse_spaces(&mut value, 0);
        }
        Ok(Some(String::from_utf8_lossy(&value).into_owned()))
    }

    /// `'<!ENTITY' S ('%' S)? Name S (EntityValue | ExternalID NDataDecl?) S? '>'`
    pub(super) fn entity(&mut self) -> Parse<()> {
        let outside = self.input.is_external() || self.input.in_entity();
        self.input.required_space()?;
        let parameter = self.input.eat("%");
        if parameter {
            self.input.required_space()?;
        }
        let name = self.input.plain_name()?;
        self.input.required_space()?;
        let mut system_id = String::new();
        let entity = if self.input.eat("\"") {
            Entity::Text(self.input.entity_value('"')?.into())
        } else if self.input.eat("'") {
            Entity::Text(self.input.entity_value('\'')?.into())
        } else {
            system_id = self.external_id(false)?;
            if !parameter && self.input.space()? && self.input.eat("NDATA") {
                self.input.required_space()?;
                self.input.plain_name()?;
                Entity::Unparsed
            } else {
                Entity::External
            }
        };
        if !self.applies() {
            return Ok(());
        }
        if parameter {
            let parameter = match entity {
                Entity::Text(text) => Parameter::Text(text.into()),
                _ => self.input.external_parameter(system_id),
            };
            self.input.parameters.entry(name.into()).or_insert(parameter);
        } else if !self.dtd.entities.table.contains_key(name.as_str()) {
            self.dtd.entities.table.insert(name.as_str().into(), entity);
            self.outside.extend(outside.then_some(name));
        }
        Ok(())
    }

    /// `NotationDecl ::= '<!NOTATION' S Name S (ExternalID | PublicID) S? '>'`
    pub(super) fn notation(&mut self) -> Parse<()> {
        self.input.required_space()?;
        self.input.plain_name()?;
        self.input.required_space()?;
        self.external_id(true).map(drop)
    }

    /// `ExternalID ::= 'SYSTEM' S SystemLiteral | 'PUBLIC' S PubidLiteral S SystemLiteral`
    fn external_id(&mut self, public_alone: bool) -> Parse<String> {
        let input = &mut self.input;
        let public = input.eat("PUBLIC");
        if public {
            input.required_space()?;
            input.take(|text, at| Ok(((), public_id(text, at)?)))?;
        } else if !input.eat("SYSTEM") {
            return input.expected("a value in quotes, SYSTEM or PUBLIC");
        }
        let spaced = input.space()?;
        if public && public_alone && input.rest().starts_with('>') {
            return Ok(String::new());
        } else if !spaced {
            return input.expected("a space");
        }
        input.take(|text, at| syntax::quoted(text, at).map(|(id, end)| (id.to_owned(), end)))
    }
}
