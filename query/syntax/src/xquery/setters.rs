//! The first part of a prolog: namespaces, settings and imports.

use hashbrown::HashSet;
use vertq_values::{DecimalFormat, QName, Result, excerpt, namespace, zero_digit_of};

use super::names::Unprefixed;
use super::scanner::Parser;
use super::tree::{Import, Prolog};
use crate::Span;

/// What a prolog may declare only once.
#[derive(Default)]
struct Declared {
    settings: HashSet<&'static str>,
    imports: HashSet<String>,
    decimal_formats: HashSet<Option<QName>>,
    /// It is resolved at the end, since the base URI may come after it.
    collation: Option<(String, Span)>,
}

/// The words after `declare` that start a setting, and the error for a second one.
const SETTINGS: [(&str, &str); 9] = [
    ("boundary-space", "XQST0068"),
    ("base-uri", "XQST0032"),
    ("construction", "XQST0067"),
    ("ordering", "XQST0065"),
    ("copy-namespaces", "XQST0055"),
    ("default collation", "XQST0038"),
    ("default order", "XQST0069"),
    ("default element", "XQST0066"),
    ("default function", "XQST0066"),
];

impl Parser<'_> {
    /// `((DefaultNamespaceDecl | Setter | NamespaceDecl | Import) ";")*`
    pub fn setters(&mut self, prolog: &mut Prolog) -> Result<()> {
        let mut declared = Declared::default();
        while self.is_at_setter() {
            let start = self.at;
            if !self.either("declare", "import")? {
                self.import(prolog, &mut declared, start)?;
            } else if self.keyword("namespace") {
                self.namespace_binding()?;
            } else {
                self.setter(prolog, &mut declared, start)?;
            }
            self.expect(";")?;
        }
        if let Some((uri, span)) = declared.collation {
            let collation = self.find_collation(&uri, "XQST0038", &span);
            prolog.settings.default_collation = collation.unwrap_or_default();
        }
        prolog.settings.base_uri = self.base_uri.clone();
        prolog.namespaces = self.namespaces.clone();
        Ok(())
    }

    pub fn is_at_setter(&self) -> bool {
        match self.word {
            "import" => matches!(self.next_word(), "module" | "schema"),
            "declare" => match self.next_word() {
                "namespace" | "default" | "decimal-format" => true,
                word => SETTINGS.iter().any(|known| known.0 == word),
            },
            _ => false,
        }
    }

    /// `NCName "=" URILiteral`, which binds the prefix and gives the URI.
    pub fn namespace_binding(&mut self) -> Result<String> {
        let (start, prefix) = (self.at, self.ncname("a prefix")?);
        self.expect("=")?;
        let uri = self.uri()?;
        self.declare_prefix(prefix, &uri, &self.span_from(start));
        Ok(uri)
    }

    fn declare_prefix(&mut self, prefix: &str, uri: &str, span: &Span) {
        if matches!(prefix, "xml" | "xmlns") || [namespace::XML, namespace::XMLNS].contains(&uri) {
            let message = "the prefixes `xml` and `xmlns` and their namespaces cannot be declared";
            self.report("XQST0070", span, message);
        }
        if !self.namespaces.declare(prefix, uri) {
            let message = format!("the prefix `{}` is declared twice", excerpt(prefix));
            self.report("XQST0033", span, message);
        }
    }

    /// `ModuleImport ::= "import" "module" ("namespace" NCName "=")? URILiteral Locations?`
    /// `SchemaImport ::= "import" "schema" SchemaPrefix? URILiteral Locations?`
    fn import(&mut self, prolog: &mut Prolog, declared: &mut Declared, start: usize) -> Result<()> {
        if !self.either("module", "schema")? {
            self.report("XQST0009", &self.span_from(start), "schemas cannot be imported");
            if self.keyword("default") {
                self.expect_keyword("element")?;
                self.expect_keyword("namespace")?;
            }
        }
        let has_prefix = self.keyword("namespace");
        let namespace = if has_prefix { self.namespace_binding()? } else { self.uri()? };
        let locations = if self.keyword("at") { self.list(Self::uri)? } else { Vec::new() };
        let span = self.span_from(start);
        if namespace.is_empty() {
            self.report("XQST0088", &span, "a module's namespace cannot be empty");
        } else if !declared.imports.insert(namespace.clone()) {
            self.report("XQST0047", &span, format!("`{}` is imported twice", excerpt(&namespace)));
        }
        prolog.imports.push(Import { namespace, locations, span });
        Ok(())
    }

    /// `Setter` or `DefaultNamespaceDecl`, after `declare`.
    fn setter(&mut self, prolog: &mut Prolog, declared: &mut Declared, start: usize) -> Result<()> {
        let (settings, is_default) = (&mut prolog.settings, self.keyword("default"));
        if self.keyword("decimal-format") {
            let name = (!is_default).then(|| self.name(Unprefixed::NoNamespace)).transpose()?;
            if !declared.decimal_formats.insert(name.clone()) {
                let message = "the decimal format is declared twice";
                self.report("XQST0111", &self.span_from(start), message);
            }
            settings.decimal_formats.push((name, self.decimal_format(start)?));
            return Ok(());
        }
        let first = if is_default { "default " } else { "" };
        let is_here = |known: &&(&str, &str)| known.0.strip_prefix(first) == Some(self.word);
        let Some(&(setting, code)) = SETTINGS.iter().find(is_here) else {
            return Err(
                self.expected("`element`, `function`, `collation`, `order` or `decimal-format`")
            );
        };
        self.advance(self.word.len());
        if !declared.settings.insert(setting) {
            self.report(code, &self.span_from(start), format!("`{setting}` is declared twice"));
        }
        match setting {
            "boundary-space" => self.preserves_space = self.either("preserve", "strip")?,
            "base-uri" => self.base_uri = Some(self.uri()?),
            "construction" => settings.preserves_types = self.either("preserve", "strip")?,
            "ordering" => settings.is_ordered = self.either("ordered", "unordered")?,
            "copy-namespaces" => {
                settings.preserves_namespaces = self.either("preserve", "no-preserve")?;
                self.expect(",")?;
                settings.inherits_namespaces = self.either("inherit", "no-inherit")?;
            }
            "default collation" => declared.collation = Some((self.uri()?, self.span_from(start))),
            "default order" => {
                self.expect_keyword("empty")?;
                self.empty_is_greatest = self.either("greatest", "least")?;
            }
            _ => self.default_namespace(setting == "default element", start)?,
        }
        Ok(())
    }

    /// `DefaultNamespaceDecl ::= "declare" "default" ("element" | "function") "namespace" URILiteral`
    fn default_namespace(&mut self, is_for_elements: bool, start: usize) -> Result<()> {
        self.expect_keyword("namespace")?;
        let uri = self.uri()?;
        if [namespace::XML, namespace::XMLNS].contains(&&*uri) {
            let message = format!("{uri} cannot be a default namespace");
            self.report("XQST0070", &self.span_from(start), message);
        }
        if is_for_elements {
            self.namespaces.declare("", &uri);
        } else {
            self.function_namespace = Some(uri);
        }
        Ok(())
    }

    /// `(DFPropertyName "=" StringLiteral)*`
    fn decimal_format(&mut self, start: usize) -> Result<DecimalFormat> {
        let (mut format, mut given) = (DecimalFormat::default(), HashSet::new());
        while self.peek() != b';' {
            let (from, property) = (self.at, self.word);
            if format.sign(property).is_none() && !matches!(property, "infinity" | "NaN") {
                return Err(self.expected("a property of a decimal format or `;`"));
            }
            self.advance(property.len());
            self.expect("=")?;
            let (value, span) = (self.string()?, self.span_from(from));
            if !given.insert(property) {
                self.report("XQST0114", &span, format!("`{property}` is given twice"));
            }
            let is_zero = property == "zero-digit";
            let character =
                value.parse().ok().filter(|c| !is_zero || zero_digit_of(*c) == Some(*c));
            match (format.sign(property), character) {
                (Some(sign), Some(character)) => *sign = character,
                (Some(_), None) => {
                    let wanted = if is_zero { "a digit zero" } else { "one character" };
                    let message =
                        format!("`{property}` must be {wanted}, not `{}`", excerpt(&value));
                    self.report("XQST0097", &span, message);
                }
                (None, _) if property == "NaN" => format.nan = value,
                (None, _) => format.infinity = value,
            }
        }
        if let Some(sign) = format.ambiguous_sign() {
            let sign = excerpt(&sign.to_string());
            let message = format!("`{sign}` has two meanings in the decimal format");
            self.report("XQST0098", &self.span_from(start), message);
        }
        Ok(format)
    }
}
