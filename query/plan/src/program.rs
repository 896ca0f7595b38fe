//! A query of XQuery: an expression, with the functions and variables that it can reach.

use std::fmt;
use std::sync::Arc;

use vertq_functions::Environment;
use vertq_syntax::FunctionType;
use vertq_values::{Error, QName, excerpt, stack};

use crate::tree::Expr;
use crate::uses::Variable;

#[derive(Debug)]
pub struct Program {
    /// It is evaluated for one row, which has no variables.
    pub body: Expr,
    pub routines: Vec<Routine>,
    pub globals: Vec<Global>,
    pub libraries: Libraries,
    /// How deeply it nests, as [`vertq_values::stack`] counts.
    pub levels: usize,
}

/// A declared or an inline function.
#[derive(Debug)]
pub struct Routine {
    pub name: Option<QName>,
    pub signature: Arc<FunctionType>,
    /// The modules in which `fn:function-lookup` finds it.
    pub seen_from: Vec<usize>,
    /// The parameters, and then what it captures.
    pub variables: Vec<Variable>,
    pub body: Expr,
    pub levels: usize,
    /// The main one is 0, and libraries count from 1.
    pub module: usize,
}

/// A value that is computed once, when it is first needed.
#[derive(Debug)]
pub struct Global {
    /// As a message shows it.
    pub name: String,
    pub value: Expr,
    /// It is of a prolog, so no `try` catches its errors. If not, it is a loop-invariant `let`.
    pub is_declared: bool,
    /// As that of a [`Routine`].
    pub module: usize,
}

/// The library modules. Spans in them count on from far behind the query's own.
#[derive(Debug, Default)]
pub struct Libraries(Vec<Library>);

#[derive(Debug)]
struct Library {
    start: usize,
    origin: String,
    text: Arc<str>,
    environment: Environment,
}

/// `name#arity`
impl fmt::Display for Routine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_ref().map_or("(anonymous-function)".to_owned(), QName::to_string);
        write!(f, "{}#{}", excerpt(&name), self.signature.parameters.len())
    }
}

impl Libraries {
    /// Returns what to add to the spans in `text`.
    pub(crate) fn add(
        &mut self,
        origin: String,
        text: Arc<str>,
        environment: Environment,
    ) -> usize {
        let start = self.0.last().map_or(usize::MAX / 2, |last| last.start + last.text.len() + 1);
        self.0.push(Library { start, origin, text, environment });
        start
    }

    /// That of a module with what its prolog sets, unless it is the main one.
    #[inline]
    pub fn environment(&self, module: usize) -> Option<&Environment> {
        Some(&self.0[module.checked_sub(1)?].environment)
    }

    /// The module that has this environment.
    pub fn module_of(&self, environment: &Environment) -> usize {
        let is_it = |library: &Library| std::ptr::eq(&library.environment, environment);
        self.0.iter().position(is_it).map_or(0, |at| at + 1)
    }

    pub fn environments_mut(&mut self) -> impl Iterator<Item = &mut Environment> {
        self.0.iter_mut().map(|library| &mut library.environment)
    }

    /// Puts the place into the message, if it is in a library.
    pub fn locate(&self, error: Error) -> Error {
        let Some(span) = error.span() else { return error };
        match self.0.iter().rfind(|library| library.start <= span.start) {
            Some(Library { start, origin, text, .. }) => {
                error.moved_to(span.start - start..span.end - start).located(origin, text)
            }
            None => error,
        }
    }
}

impl Program {
    /// Each outermost expression, with whether it may be evaluated more than once.
    pub fn for_each_expr_mut(&mut self, visit: &mut dyn FnMut(&mut Expr, bool)) {
        self.globals.iter_mut().for_each(|global| visit(&mut global.value, false));
        self.routines.iter_mut().for_each(|routine| visit(&mut routine.body, true));
        visit(&mut self.body, false);
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        stack::with_room(self.levels, || self.for_each_expr_mut(&mut |expr, _| drop(expr.take())));
    }
}
