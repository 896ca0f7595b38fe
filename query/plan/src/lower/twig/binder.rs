//! The state of lowering, and where in the query an expression stands.

use vertq_functions::Environment;
use vertq_functions::operators::{Cast, Coercion, Conversion};
use vertq_semantic::Collection;
use vertq_semantic::model::Model;
use vertq_semantic::runtime::Runtime;
use vertq_syntax::Span;
use vertq_syntax::twig::Total;
use vertq_values::{Error, Result, ValueType};

use crate::lower::survey::Survey;
use crate::numeric::Numeric;
use crate::settings::Settings;
use crate::tree::{Aggregate, Columns, Expr, Kind, Op};
use crate::uses::{FIRST_VARIABLE, Variable};

pub struct Binder<'a> {
    pub text: &'a str,
    pub data: &'a Collection,
    pub model: &'a Model,
    pub runtime: &'a Runtime,
    pub settings: &'a Settings,
    pub coercion: Coercion,
    pub survey: &'a dyn Survey,
    pub notes: Vec<String>,
    pub checked_for_numbers: Vec<(&'a str, Columns)>,
    /// In the order of their numbers.
    pub variables: Vec<Meaning>,
    pub document_columns: Columns,
    /// The main path. One of its steps becomes a variable when a field names it.
    pub pattern: Option<Expr>,
    /// How many more expressions may be bound; see [`Binder::spend`].
    allowance: usize,
    /// The grouping whose totals are being bound.
    pub group: Option<Totals<'a>>,
    /// The keys and the ranking aggregates, each with what it takes its value from in a row.
    pub origins: Vec<(Variable, Expr)>,
    /// The variable of `current()`, until the expression around it has bound it.
    pub current: Option<Variable>,
    /// That of `row-number()` for the table being bound, and a place where it is used.
    pub row_number: Option<(Variable, Span)>,
}

/// What a variable stands for. A `reach` is a path to every node that it can hold.
pub enum Meaning {
    /// The node that matched this step of the pattern.
    Step {
        index: usize,
        reach: Expr,
    },
    Joined {
        name: String,
        reach: Expr,
    },
    Current {
        reach: Expr,
    },
    /// A key or an aggregate of a group, or the number of a row.
    Total(Numeric),
}

/// What the totals of one grouping can refer to.
#[derive(Default)]
pub struct Totals<'a> {
    /// Each key's name, text and variable.
    pub keys: Vec<(String, &'a str, Variable)>,
    pub aggregates: Vec<(Variable, Aggregate)>,
    pub aggregate_texts: Vec<&'a str>,
    /// The items, where their aliases can be used: in `having` and `order by`.
    pub items: &'a [Total],
    /// The aliases of the items so far, which other items cannot use.
    pub aliases: Vec<&'a str>,
    /// The item being bound is an aggregate and nothing more, so it may be a list.
    pub whole_item: Option<Span>,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Scope<'s> {
    /// A path to every node that can be the context; `None` at the top of a query.
    pub context: Option<&'s Expr>,
    /// Inside a predicate or a step, the context outside them all, if there is one.
    pub outside: Option<&'s Expr>,
    pub place: Place,
    /// The step of the pattern that the context matched, if the context is one of its rows.
    pub own_step: Option<usize>,
    /// Result columns that a bare name means.
    pub columns: &'s [(String, Expr)],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Predicate,
    /// The context is a row: in a field, key, aggregate, `where`, `on` or `order by`.
    Row,
    /// Among the totals of a group, outside any aggregate.
    Group,
}

impl<'s> Scope<'s> {
    pub const TOP: Self =
        Self { context: None, outside: None, place: Place::Row, own_step: None, columns: &[] };

    pub fn at(place: Place, context: &'s Expr) -> Self {
        Self { context: Some(context), place, ..Self::TOP }
    }

    /// The scope of a predicate, or of a function that is a step.
    pub fn inside<'i>(self, context: &'i Expr) -> Scope<'i>
    where
        's: 'i,
    {
        Scope { outside: self.outside.or(self.context), ..Scope::at(Place::Predicate, context) }
    }
}

impl<'a> Binder<'a> {
    pub fn new(
        text: &'a str,
        environment: &'a Environment,
        settings: &'a Settings,
        survey: &'a dyn Survey,
    ) -> Self {
        Self {
            text,
            data: environment.data(),
            model: &environment.corpus.model,
            runtime: &environment.runtime,
            settings,
            coercion: settings.coercion(),
            survey,
            notes: Vec::new(),
            checked_for_numbers: Vec::new(),
            variables: Vec::new(),
            pattern: None,
            document_columns: environment.data().document_columns().into(),
            allowance: (1 << 16) + 64 * text.len(),
            group: None,
            origins: Vec::new(),
            current: None,
            row_number: None,
        }
    }

    pub fn declare(&mut self, meaning: Meaning) -> Variable {
        self.variables.push(meaning);
        FIRST_VARIABLE + self.variables.len() as Variable - 1
    }

    pub fn meanings(&self) -> impl Iterator<Item = (Variable, &Meaning)> {
        (FIRST_VARIABLE..).zip(&self.variables)
    }

    pub fn meaning(&self, variable: Variable) -> Option<&Meaning> {
        self.variables.get(variable.checked_sub(FIRST_VARIABLE)? as usize)
    }

    /// A path to every node that a variable can hold.
    pub fn reach_of(&self, variable: Variable) -> Option<&Expr> {
        match self.meaning(variable)? {
            Meaning::Step { reach, .. }
            | Meaning::Joined { reach, .. }
            | Meaning::Current { reach } => Some(reach),
            Meaning::Total(_) => None,
        }
    }

    pub fn origin_of(&self, variable: Variable) -> Option<&Expr> {
        self.origins.iter().find(|own| own.0 == variable).map(|own| &own.1)
    }

    /// The type of a key or an aggregate, which can be null.
    pub fn total_type(&self, expr: &Expr) -> Option<Numeric> {
        match &expr.op {
            Op::Aggregate(aggregate) => Some(aggregate.output),
            Op::Variable(variable) if let Meaning::Total(typed) = self.meaning(*variable)? => {
                Some(*typed)
            }
            _ => None,
        }
    }

    pub fn variable_expr(&self, variable: Variable, span: &Span) -> Expr {
        let kind = match &self.variables[(variable - FIRST_VARIABLE) as usize] {
            Meaning::Step { reach, .. }
            | Meaning::Joined { reach, .. }
            | Meaning::Current { reach } => reach.kind.clone(),
            Meaning::Total(typed) => Kind::of(typed.value_type),
        };
        Expr::new(Op::Variable(variable), kind, span.clone())
    }

    pub fn inferred(&self, value_type: ValueType) -> Cast {
        Cast::new(value_type, false, self.coercion)
    }

    /// `expr` as `conversion` makes it, unless it is so already.
    pub fn converted(&self, mut expr: Expr, conversion: Conversion) -> Expr {
        let kind = match conversion {
            Conversion::Text | Conversion::Texts | Conversion::Positioned => Kind::Text,
            Conversion::Number | Conversion::Numbers | Conversion::Years => Kind::Number,
            Conversion::Boolean | Conversion::Booleans => Kind::Boolean,
            Conversion::First | Conversion::Values | Conversion::Filled => expr.kind.clone(),
        };
        if conversion == Conversion::Boolean {
            expr = self.truth(expr);
        }
        if kind == Kind::Text {
            keep_spelling(&mut expr);
            // As in XPath 1.0, a row's total of nothing reads as NaN, or as false.
            expr = match (&expr.op, &expr.kind) {
                (Op::Aggregate(_), Kind::Number) => self.converted(expr, Conversion::Number),
                (Op::Aggregate(_), Kind::Boolean) => self.converted(expr, Conversion::Boolean),
                _ => expr,
            };
        }
        let is_plain = match conversion {
            Conversion::First => matches!(expr.op, Op::Variable(_)),
            Conversion::Number if self.settings.strict => expr.as_number().is_some(),
            _ => expr.kind == kind && self.total_type(&expr).is_none(),
        };
        if is_plain {
            expr
        } else {
            expr.wrapped(kind, |expr| Op::Convert(conversion, self.coercion, expr))
        }
    }

    pub fn source(&self, span: &Span) -> &'a str {
        &self.text[span.clone()]
    }

    /// A path with `?` is bound twice, and each side of a `|` copies the path to its context. So a
    /// short query can double in size with each level that nests either.
    pub fn spend(&mut self, expressions: usize, span: &Span) -> Result<()> {
        let message =
            "the query is too complex: nest fewer `?`, `|` or `coalesce` inside each other";
        self.allowance =
            self.allowance.checked_sub(expressions).ok_or_else(|| Error::query(span, message))?;
        Ok(())
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}

/// A time that `min` or the like picks, and that is used as text, is given as it is written.
pub fn keep_spelling(expr: &mut Expr) {
    if let Op::Aggregate(aggregate) = &mut expr.op {
        aggregate.as_written = aggregate.argument.as_ref().is_some_and(Expr::is_nodes)
            && matches!(
                aggregate.output.value_type,
                ValueType::Time(_) | ValueType::Timestamp { .. }
            );
    }
}
