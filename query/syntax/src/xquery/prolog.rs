//! Modules, and their declarations of variables, functions and options.

use hashbrown::HashSet;
use vertq_values::{QName, Result, excerpt, namespace, split_qname};

use super::names::{Unprefixed, shown};
use super::scanner::{Parser, syntax_error};
use super::tree::{
    ContextItemDeclaration, Expr, ExprKind, Function, FunctionDeclaration, Module, ModuleKind,
    Prolog, VariableDeclaration,
};
use crate::Span;

/// The serialization parameters that an option can set.
const OUTPUT_PARAMETERS: [&str; 21] = [
    "allow-duplicate-names",
    "byte-order-mark",
    "cdata-section-elements",
    "doctype-public",
    "doctype-system",
    "encoding",
    "escape-uri-attributes",
    "html-version",
    "include-content-type",
    "indent",
    "item-separator",
    "json-node-output-method",
    "media-type",
    "method",
    "normalization-form",
    "omit-xml-declaration",
    "parameter-document",
    "standalone",
    "suppress-indentation",
    "undeclare-prefixes",
    "version",
];

impl Parser<'_> {
    /// `Module ::= VersionDecl? ("module" "namespace" NCName "=" URILiteral ";" Prolog
    ///           | Prolog Expr)`
    pub fn module(&mut self) -> Result<Module> {
        if self.word == "xquery" && matches!(self.next_word(), "version" | "encoding") {
            self.version()?;
        }
        let (start, mut target) = (self.at, None);
        if self.word == "module" && self.next_word() == "namespace" {
            self.expect_keyword("module")?;
            self.expect_keyword("namespace")?;
            if target.insert(self.namespace_binding()?).is_empty() {
                self.report(
                    "XQST0088",
                    &self.span_from(start),
                    "a module's namespace cannot be empty",
                );
            }
            self.expect(";")?;
        }
        let mut prolog = Prolog::default();
        self.setters(&mut prolog)?;
        self.declarations(&mut prolog, target.as_deref())?;
        let kind = match target {
            Some(namespace) => ModuleKind::Library(namespace),
            None => ModuleKind::Main(self.expression()?),
        };
        Ok(Module { kind, prolog, depth: self.deepest })
    }

    /// `VersionDecl ::= "xquery" ("version" StringLiteral)? ("encoding" StringLiteral)? ";"`
    fn version(&mut self) -> Result<()> {
        self.expect_keyword("xquery")?;
        if self.keyword("version") {
            let (start, version) = (self.at, self.string()?);
            if !matches!(&*version, "1.0" | "3.0" | "3.1") {
                let message =
                    format!("expected version 1.0, 3.0 or 3.1, found `{}`", excerpt(&version));
                self.report("XQST0031", &self.span_from(start), message);
            }
        }
        if self.keyword("encoding") {
            let (start, name) = (self.at, self.string()?);
            if !name.starts_with(|c: char| c.is_ascii_alphabetic())
                || !name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
            {
                let message = format!("`{}` is not the name of an encoding", excerpt(&name));
                self.report("XQST0087", &self.span_from(start), message);
            }
        }
        self.expect(";")
    }

    /// `((ContextItemDecl | AnnotatedDecl | OptionDecl) ";")*`, of a library if it has a `target`.
    fn declarations(&mut self, prolog: &mut Prolog, target: Option<&str>) -> Result<()> {
        let mut functions = HashSet::new();
        while self.word == "declare"
            && (self.after_word().starts_with('%')
                || matches!(self.next_word(), "variable" | "function" | "context" | "option"))
        {
            let start = self.at;
            self.expect_keyword("declare")?;
            if self.keyword("option") {
                self.option(prolog, target.is_some())?;
            } else if self.keyword("context") {
                let item = self.context_item(start, target.is_some())?;
                if prolog.context_item.replace(item).is_some() {
                    self.report(
                        "XQST0099",
                        &self.span_from(start),
                        "the context item is declared twice",
                    );
                }
            } else {
                self.annotated(prolog, target, &mut functions)?;
            }
            self.expect(";")?;
        }
        self.refuse_repeats("XQST0049", prolog.variables.iter().map(|it| &it.variable));
        if self.is_at_setter() {
            let message = "imports, namespaces and settings must come before other declarations";
            return Err(syntax_error(self.at..self.at + self.word.len(), message));
        }
        Ok(())
    }

    /// `AnnotatedDecl ::= "declare" Annotation* (VarDecl | FunctionDecl)`
    fn annotated(
        &mut self,
        prolog: &mut Prolog,
        target: Option<&str>,
        functions: &mut HashSet<(QName, usize)>,
    ) -> Result<()> {
        let visibilities = self.annotations()?;
        let is_private = visibilities.first().is_some_and(|first| first.0);
        let is_variable = self.either("variable", "function")?;
        if let Some((_, span)) = visibilities.get(1) {
            let code = if is_variable { "XQST0116" } else { "XQST0106" };
            self.report(code, span, "a declaration has at most one `%public` or `%private`");
        }
        if is_variable {
            let variable = self.typed_variable()?;
            self.require_namespace(&variable.name, target, &variable.span);
            let (is_external, value) = self.initializer()?;
            prolog.variables.push(VariableDeclaration { variable, is_private, is_external, value });
            return Ok(());
        }
        let declaration = self.function_declaration(is_private, target)?;
        let arity = declaration.function.parameters.len();
        if !functions.insert((declaration.name.clone(), arity)) {
            let message = format!("{}#{arity} is declared twice", shown(&declaration.name));
            self.report("XQST0034", &declaration.span, message);
        }
        prolog.functions.push(declaration);
        Ok(())
    }

    /// `":=" ExprSingle | "external" (":=" ExprSingle)?`: whether it is external, and the value.
    fn initializer(&mut self) -> Result<(bool, Option<Expr>)> {
        let is_external = self.keyword("external");
        let value = self.symbol(":=").then(|| self.single()).transpose()?;
        if !is_external && value.is_none() {
            return Err(self.expected("`:=` or `external`"));
        }
        Ok((is_external, value))
    }

    /// `FunctionDecl ::= "function" EQName Signature (EnclosedExpr | "external")`
    fn function_declaration(
        &mut self,
        is_private: bool,
        target: Option<&str>,
    ) -> Result<FunctionDeclaration> {
        let (start, name) = (self.at, self.function_name()?);
        let span = self.span_from(start);
        if name.namespace().is_empty() {
            self.report(
                "XQST0060",
                &span,
                format!("the function `{}` has no namespace", shown(&name)),
            );
        }
        self.refuse_reserved_namespace(&name, &span);
        self.require_namespace(&name, target, &span);
        let (parameters, result) = self.signature()?;
        let body = if self.keyword("external") {
            self.report(
                "XPST0017",
                &span,
                format!("there is no external function `{}`", shown(&name)),
            );
            self.finish(start, ExprKind::Sequence(Vec::new()))
        } else {
            self.enclosed()?
        };
        let function = Function { parameters, result, body };
        Ok(FunctionDeclaration { name, is_private, function, span })
    }

    fn require_namespace(&mut self, name: &QName, target: Option<&str>, span: &Span) {
        if let Some(target) = target.filter(|target| *target != name.namespace()) {
            let (name, target) = (shown(name), excerpt(target));
            self.report(
                "XQST0048",
                span,
                format!("`{name}` is not in the module's namespace {target}"),
            );
        }
    }

    /// `ContextItemDecl ::= "declare" "context" "item" ("as" ItemType)? Initializer`
    fn context_item(&mut self, start: usize, is_library: bool) -> Result<ContextItemDeclaration> {
        self.expect_keyword("item")?;
        let item_type = self.keyword("as").then(|| self.item_type()).transpose()?;
        let (is_external, value) = self.initializer()?;
        let span = self.span_from(start);
        if is_library && value.is_some() {
            self.report("XQST0113", &span, "a library cannot give the context item a value");
        }
        Ok(ContextItemDeclaration { item_type, is_external, value, span })
    }

    /// `OptionDecl ::= "declare" "option" EQName StringLiteral`. Only `output:` options are known.
    fn option(&mut self, prolog: &mut Prolog, is_library: bool) -> Result<()> {
        let (start, name) = (self.at, self.name(Unprefixed::XQuery)?);
        let (mut value, span) = (self.string()?, self.span_from(start));
        let (parameter, output) = (name.local(), &mut prolog.settings.output);
        if name.namespace() != namespace::OUTPUT {
            return Ok(());
        }
        if is_library {
            self.report("XQST0108", &span, "a library cannot have output options");
        } else if !OUTPUT_PARAMETERS.contains(&parameter) {
            let message = format!("`{}` is not an output option", excerpt(parameter));
            self.report("XQST0109", &span, message);
        } else if output.iter().any(|earlier| earlier.0 == parameter) {
            self.report("XQST0110", &span, format!("the option `{parameter}` is declared twice"));
        } else {
            if matches!(parameter, "cdata-section-elements" | "suppress-indentation") {
                value = self.expanded_names(&value, &span);
            }
            output.push((parameter.to_owned(), value));
        }
        Ok(())
    }

    /// A list of elements' names, each as `Q{uri}local`. What is no name is left for the serializer.
    fn expanded_names(&mut self, list: &str, span: &Span) -> String {
        let expand = |token: &str| match split_qname(token) {
            Some((prefix, local)) => {
                self.resolve(prefix, local, Unprefixed::Element, span).expanded()
            }
            None => token.to_owned(),
        };
        list.split_ascii_whitespace().map(expand).collect::<Vec<_>>().join(" ")
    }
}
