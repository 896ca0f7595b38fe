//! Sequence types and kind tests.

use vertq_values::{AtomicType, Result, collapse, excerpt, is_ncname};

use super::names::{Unprefixed, name_length, shown};
use super::scanner::{Parser, skip_space};
use crate::{
    FunctionType, ItemType, KindTest, NameTest, Occurrence, SchemaType, SequenceType, TypeTest,
};

impl Parser<'_> {
    /// `TypeDeclaration ::= "as" SequenceType`, if it is there.
    pub fn type_declaration(&mut self) -> Result<Option<SequenceType>> {
        self.keyword("as").then(|| self.sequence_type()).transpose()
    }

    /// `SequenceType ::= "empty-sequence" "(" ")" | ItemType ("?" | "*" | "+")?`
    pub fn sequence_type(&mut self) -> Result<SequenceType> {
        if self.opens("empty-sequence") {
            return self.expect(")").map(|()| SequenceType::Empty);
        }
        let item = self.item_type()?;
        let occurrence = match self.peek() {
            b'?' => Occurrence::Optional,
            b'*' => Occurrence::Any,
            b'+' => Occurrence::AtLeastOne,
            _ => return Ok(SequenceType::Of(item, Occurrence::One)),
        };
        self.advance(1);
        Ok(SequenceType::Of(item, occurrence))
    }

    /// Reads `word "("`, or nothing.
    fn opens(&mut self, word: &str) -> bool {
        self.word == word
            && self.after_word().starts_with('(')
            && self.keyword(word)
            && self.symbol("(")
    }

    /// `ItemType ::= KindTest | "item" "(" ")" | FunctionTest | MapTest | ArrayTest | EQName
    ///             | "(" ItemType ")"`
    pub fn item_type(&mut self) -> Result<ItemType> {
        if let Some(test) = self.kind_test()? {
            return Ok(ItemType::Node(test));
        }
        if self.peek() == b'%' || (self.word == "function" && self.after_word().starts_with('(')) {
            return self.nested(Self::function_test);
        }
        let item = if self.symbol("(") {
            self.nested(Self::item_type)?
        } else if self.opens("item") {
            ItemType::Item
        } else if self.opens("map") {
            ItemType::Map(self.unless_any(|parser| {
                let key = parser.atomic_type()?;
                parser.expect(",")?;
                Ok((key, parser.sequence_type()?))
            })?)
        } else if self.opens("array") {
            ItemType::Array(self.unless_any(Self::sequence_type)?)
        } else {
            return self.atomic_type().map(ItemType::Atomic);
        };
        self.expect(")")?;
        Ok(item)
    }

    /// `"*" | rule`
    fn unless_any<T>(&mut self, rule: fn(&mut Self) -> Result<T>) -> Result<Option<Box<T>>> {
        (!self.symbol("*")).then(|| self.nested(rule).map(Box::new)).transpose()
    }

    /// `FunctionTest ::= Annotation* "function" "(" ("*" ")"
    ///                 | (SequenceType ("," SequenceType)*)? ")" "as" SequenceType)`
    fn function_test(&mut self) -> Result<ItemType> {
        self.annotations()?;
        self.expect_keyword("function")?;
        if self.rest().strip_prefix('(').is_some_and(|rest| skip_space(rest).starts_with('*')) {
            ["(", "*", ")"].into_iter().try_for_each(|symbol| self.expect(symbol))?;
            return Ok(ItemType::Function(None));
        }
        let parameters = self.bracketed(["(", ")"], Self::sequence_type)?;
        self.expect_keyword("as")?;
        let result = self.sequence_type()?;
        Ok(ItemType::Function(Some(Box::new(FunctionType { parameters, result }))))
    }

    /// Reads a type's name, and reports `code` unless `accept` takes it as `what` is wanted.
    pub fn type_name<T>(
        &mut self,
        code: &str,
        what: &str,
        accept: fn(SchemaType) -> Option<T>,
    ) -> Result<Option<T>> {
        let start = self.at;
        if name_length(self.rest()) == 0 {
            return Err(self.expected("a type"));
        }
        let name = self.name(Unprefixed::Element)?;
        let found = SchemaType::from_name(&name).and_then(accept);
        if found.is_none() {
            self.report(code, &self.span_from(start), format!("`{}` is not {what}", shown(&name)));
        }
        Ok(found)
    }

    /// `AtomicOrUnionType ::= EQName`
    fn atomic_type(&mut self) -> Result<AtomicType> {
        let found = self.type_name("XPST0051", "a known atomic type", |found| match found {
            SchemaType::Atomic(atomic) => Some(atomic),
            _ => None,
        })?;
        Ok(found.unwrap_or(AtomicType::AnyAtomicType))
    }

    /// `KindTest`, if one is here.
    pub fn kind_test(&mut self) -> Result<Option<KindTest>> {
        let rule: fn(&mut Self) -> Result<KindTest> = match self.word {
            "node" => |_| Ok(KindTest::Node),
            "text" => |_| Ok(KindTest::Text),
            "comment" => |_| Ok(KindTest::Comment),
            "namespace-node" => |_| Ok(KindTest::Namespace),
            "processing-instruction" => Self::instruction_test,
            "document-node" => Self::document_test,
            "element" => |parser| parser.named_test(true),
            "attribute" => |parser| parser.named_test(false),
            "schema-element" => |parser| parser.schema_test(Unprefixed::Element),
            "schema-attribute" => |parser| parser.schema_test(Unprefixed::NoNamespace),
            _ => return Ok(None),
        };
        if !self.opens(self.word) {
            return Ok(None);
        }
        let test = rule(self)?;
        self.expect(")")?;
        Ok(Some(test))
    }

    /// `PITest ::= "processing-instruction" "(" (NCName | StringLiteral)? ")"`
    fn instruction_test(&mut self) -> Result<KindTest> {
        let start = self.at;
        let target = match self.peek() {
            b')' => return Ok(KindTest::Instruction(None)),
            b'"' | b'\'' => collapse(&self.string()?).into_owned(),
            _ => self.ncname("a target or `)`")?.to_owned(),
        };
        if !is_ncname(&target) {
            let message = format!("the target `{}` is not an NCName", excerpt(&target));
            self.report("XPTY0004", &self.span_from(start), message);
        }
        Ok(KindTest::Instruction(Some(target)))
    }

    /// `DocumentTest ::= "document-node" "(" (ElementTest | SchemaElementTest)? ")"`
    fn document_test(&mut self) -> Result<KindTest> {
        let is_element = matches!(self.word, "element" | "schema-element");
        let element = if is_element { self.kind_test()? } else { None };
        Ok(KindTest::Document(element.map(Box::new)))
    }

    /// `ElementTest ::= "element" "(" ((EQName | "*") ("," EQName "?"?)?)? ")"`, and
    /// `AttributeTest`, which has no `?`.
    fn named_test(&mut self, is_element: bool) -> Result<KindTest> {
        let (mut name, mut test) = (NameTest::Any, None);
        if self.peek() != b')' {
            if !self.symbol("*") {
                let default =
                    if is_element { Unprefixed::Element } else { Unprefixed::NoNamespace };
                name = NameTest::Name(self.name(default)?);
            }
            if self.symbol(",") {
                let base = self.type_name("XPST0008", "a known type", Some)?;
                let nillable = is_element && self.symbol("?");
                test = base.map(|base| TypeTest { base, nillable });
            }
        }
        Ok(if is_element { KindTest::Element(name, test) } else { KindTest::Attribute(name, test) })
    }

    /// `("schema-element" | "schema-attribute") "(" EQName ")"`
    fn schema_test(&mut self, unprefixed: Unprefixed) -> Result<KindTest> {
        let start = self.at;
        let name = self.name(unprefixed)?;
        let message = format!("no schema declares `{}`: schemas cannot be imported", shown(&name));
        self.report("XPST0008", &self.span_from(start), message);
        Ok(KindTest::Node)
    }
}
