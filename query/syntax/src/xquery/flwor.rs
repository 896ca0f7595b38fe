//! Expressions that bind variables: FLWOR, `some` and `every`.

use hashbrown::HashSet;
use vertq_values::{Collation, Result, excerpt, uri};

use super::names::shown;
use super::scanner::Parser;
use super::tree::{Clause, Expr, ExprKind, GroupKey, SortKey, Variable, Window, WindowCondition};
use crate::Span;

fn window_variables(window: &Window) -> impl Iterator<Item = &Variable> {
    let conditions = std::iter::once(&window.start).chain(&window.end);
    let bound = conditions.flat_map(|it| [&it.current, &it.position, &it.previous, &it.next]);
    std::iter::once(&window.variable).chain(bound.flatten())
}

fn bound_variables(clause: &Clause) -> Vec<&Variable> {
    match clause {
        Clause::For { variable, position, .. } => {
            std::iter::once(variable).chain(position).collect()
        }
        Clause::Let(variable, _) | Clause::Count(variable) => vec![variable],
        Clause::Window(window) => window_variables(window).collect(),
        Clause::Where(_) | Clause::GroupBy(_) | Clause::OrderBy(_) => Vec::new(),
    }
}

impl Parser<'_> {
    /// `"$" VarName`
    fn variable(&mut self) -> Result<Variable> {
        let start = self.at;
        let name = self.variable_name()?;
        Ok(Variable { name, declared: None, span: self.span_from(start) })
    }

    pub fn optional_variable(&mut self) -> Result<Option<Variable>> {
        (self.peek() == b'$').then(|| self.variable()).transpose()
    }

    /// `(word "$" VarName)?`
    fn variable_after(&mut self, word: &str) -> Result<Option<Variable>> {
        self.keyword(word).then(|| self.variable()).transpose()
    }

    /// `"$" VarName TypeDeclaration?`
    pub fn typed_variable(&mut self) -> Result<Variable> {
        let variable = self.variable()?;
        Ok(Variable { declared: self.type_declaration()?, ..variable })
    }

    /// `word ExprSingle`
    pub fn single_after(&mut self, word: &str) -> Result<Expr> {
        self.expect_keyword(word)?;
        self.single()
    }

    /// Reports `code` for the first variable that has the name of an earlier one.
    pub fn refuse_repeats<'v>(&mut self, code: &str, all: impl Iterator<Item = &'v Variable>) {
        let mut seen = HashSet::new();
        if let Some(repeat) = all.into_iter().find(|variable| !seen.insert(&variable.name)) {
            let message = format!("${} is declared twice", shown(&repeat.name));
            self.report(code, &repeat.span, message);
        }
    }

    /// `QuantifiedExpr ::= ("some" | "every") "$" VarName TypeDeclaration? "in" ExprSingle
    ///                     ("," ...)* "satisfies" ExprSingle`
    pub fn quantified(&mut self) -> Result<ExprKind> {
        let is_every = self.either("every", "some")?;
        let bindings =
            self.list(|parser| Ok((parser.typed_variable()?, parser.single_after("in")?)))?;
        let test = Box::new(self.single_after("satisfies")?);
        Ok(ExprKind::Quantified { is_every, bindings, test })
    }

    pub fn is_at_window(&self) -> bool {
        matches!(self.next_word(), "tumbling" | "sliding")
    }

    /// `FLWORExpr ::= InitialClause IntermediateClause* "return" ExprSingle`
    pub fn flwor(&mut self) -> Result<ExprKind> {
        let mut clauses = Vec::new();
        // The variables of the first `seen` clauses, which only a grouping needs.
        let (mut bound, mut seen) = (HashSet::new(), 0);
        while !self.keyword("return") {
            if self.word == "for" && self.is_at_window() {
                clauses.push(Clause::Window(Box::new(self.window()?)));
            } else if self.keyword("for") {
                clauses.extend(self.list(Self::for_binding)?);
            } else if self.keyword("let") {
                clauses.extend(self.list(Self::let_binding)?);
            } else if self.keyword("where") {
                clauses.push(Clause::Where(self.single()?));
            } else if self.keyword("count") {
                clauses.push(Clause::Count(self.variable()?));
            } else if self.keyword("stable") || self.word == "order" {
                self.expect_keyword("order")?;
                self.expect_keyword("by")?;
                clauses.push(Clause::OrderBy(self.list(Self::sort_key)?));
            } else if self.keyword("group") {
                self.expect_keyword("by")?;
                let keys = self.list(|parser| parser.group_key(&mut clauses))?;
                let variables = clauses[seen..].iter().flat_map(bound_variables);
                bound.extend(variables.map(|variable| variable.name.clone()));
                seen = clauses.len();
                if let Some(key) = keys.iter().find(|key| !bound.contains(&key.variable)) {
                    let name = shown(&key.variable);
                    let message = format!("no clause of this FLWOR binds ${name} to group by");
                    self.report("XQST0094", &key.span, message);
                }
                clauses.push(Clause::GroupBy(keys));
            } else {
                return Err(self.expected("`return` or another clause"));
            }
        }
        Ok(ExprKind::Flwor(clauses, Box::new(self.single()?)))
    }

    /// `ForBinding ::= "$" VarName TypeDeclaration? ("allowing" "empty")? ("at" "$" VarName)?
    ///                 "in" ExprSingle`
    fn for_binding(&mut self) -> Result<Clause> {
        let variable = self.typed_variable()?;
        let allows_empty = self.keyword("allowing");
        if allows_empty {
            self.expect_keyword("empty")?;
        }
        let position = self.variable_after("at")?;
        if let Some(position) = &position {
            self.refuse_repeats("XQST0089", [&variable, position].into_iter());
        }
        Ok(Clause::For { variable, allows_empty, position, source: self.single_after("in")? })
    }

    /// `LetBinding ::= "$" VarName TypeDeclaration? ":=" ExprSingle`
    fn let_binding(&mut self) -> Result<Clause> {
        let variable = self.typed_variable()?;
        self.expect(":=")?;
        Ok(Clause::Let(variable, self.single()?))
    }

    /// `WindowClause ::= "for" ("tumbling" | "sliding") "window" "$" VarName TypeDeclaration?
    ///     "in" ExprSingle "start" WindowCondition ("only"? "end" WindowCondition)?`
    fn window(&mut self) -> Result<Window> {
        self.expect_keyword("for")?;
        let is_sliding = self.either("sliding", "tumbling")?;
        self.expect_keyword("window")?;
        let (variable, source) = (self.typed_variable()?, self.single_after("in")?);
        let start = self.window_condition("start")?;
        let needs_end = self.keyword("only");
        let has_end = is_sliding || needs_end || self.word == "end";
        let end = has_end.then(|| self.window_condition("end")).transpose()?;
        let window = Window { is_sliding, variable, source, start, end, needs_end };
        self.refuse_repeats("XQST0103", window_variables(&window));
        Ok(window)
    }

    /// `word ("$" VarName)? ("at" "$" VarName)? ("previous" "$" VarName)? ("next" "$" VarName)?
    ///  "when" ExprSingle`
    fn window_condition(&mut self, word: &str) -> Result<WindowCondition> {
        self.expect_keyword(word)?;
        Ok(WindowCondition {
            current: self.optional_variable()?,
            position: self.variable_after("at")?,
            previous: self.variable_after("previous")?,
            next: self.variable_after("next")?,
            when: self.single_after("when")?,
        })
    }

    /// `GroupingSpec ::= "$" VarName (TypeDeclaration? ":=" ExprSingle)? ("collation" URILiteral)?`
    fn group_key(&mut self, clauses: &mut Vec<Clause>) -> Result<GroupKey> {
        let variable = self.typed_variable()?;
        let (name, span) = (variable.name.clone(), variable.span.clone());
        if variable.declared.is_some() || self.rest().starts_with(":=") {
            self.expect(":=")?;
            let mut value = self.single()?;
            // The type is that of the atomized key.
            if variable.declared.is_some() {
                value = Expr { span: value.span.clone(), kind: self.call("data", [value]) };
            }
            clauses.push(Clause::Let(variable, value));
        }
        Ok(GroupKey { variable: name, collation: self.collation()?, span })
    }

    /// `OrderSpec ::= ExprSingle ("ascending" | "descending")? ("empty" ("greatest" | "least"))?
    ///                ("collation" URILiteral)?`
    fn sort_key(&mut self) -> Result<SortKey> {
        let value = self.single()?;
        let is_descending = !self.keyword("ascending") && self.keyword("descending");
        let empty_is_greatest = match self.keyword("empty") {
            true => self.either("greatest", "least")?,
            false => self.empty_is_greatest,
        };
        Ok(SortKey { value, is_descending, empty_is_greatest, collation: self.collation()? })
    }

    /// `("collation" URILiteral)?`
    fn collation(&mut self) -> Result<Option<Collation>> {
        if !self.keyword("collation") {
            return Ok(None);
        }
        let (start, uri) = (self.at, self.uri()?);
        Ok(self.find_collation(&uri, "XQST0076", &self.span_from(start)))
    }

    /// Reports `code` unless `name`, which may be relative to the base URI, is a known collation.
    pub fn find_collation(&mut self, name: &str, code: &str, span: &Span) -> Option<Collation> {
        let absolute = self.base_uri.as_ref().and_then(|base| uri::resolve(name, base));
        let found = Collation::from_uri(absolute.as_deref().unwrap_or(name)).ok();
        if found.is_none() {
            self.report(code, span, format!("the collation `{}` is not supported", excerpt(name)));
        }
        found
    }
}
