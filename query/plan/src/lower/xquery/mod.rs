//! XQuery to a plan.
//!
//! A value that is provably distinct nodes of the database in document order gets [`Kind::Nodes`],
//! and goes into comparisons as it is. The rules then find the same twigs and joins as in the twig
//! language.
//!
//! [`Kind::Nodes`]: crate::Kind::Nodes

mod binder;
mod branches;
mod call;
mod declarations;
mod expression;
mod flwor;
mod members;
mod modules;
mod operators;
mod path;
mod steps;
mod types;

use vertq_functions::Environment;
use vertq_syntax::xquery::{self as syntax, Module, ModuleKind};
use vertq_values::{Error, Result, stack};

use crate::height::levels;
use crate::program::{Global, Libraries, Program};
use crate::settings::Settings;
use crate::uses::FIRST_VARIABLE;
use binder::{Binder, Declared, Focus, Progress, Scope};
use modules::Unit;
use types::Typed;

/// The stack that lowering takes beforehand, by the length of the query.
const BYTES_PER_LEVEL: usize = 128;
const MOST_LEVELS: usize = 256;

/// The environment must have what the main module's prolog sets. An error in a library has its
/// place in its message already.
pub fn lower(module: &Module, environment: &Environment, settings: &Settings) -> Result<Program> {
    let ModuleKind::Main(body) = &module.kind else {
        let message = "this is a library module; run a query that imports it";
        return Err(Error::coded("XPST0003", message).at(&(0..0)));
    };
    let mut texts = Libraries::default();
    let lowered = modules::read_libraries(module, environment, &mut texts).and_then(|libraries| {
        let units = modules::link(module, &libraries, environment)?;
        // A chain of operators is flat in the syntax tree, but not in the plan that is walked here.
        let levels =
            if libraries.is_empty() { body.span.end / BYTES_PER_LEVEL } else { MOST_LEVELS };
        stack::with_room(levels.min(MOST_LEVELS), || program(body, &units, environment, settings))
    });
    match lowered {
        Ok(mut program) => {
            program.libraries = texts;
            Ok(program)
        }
        Err(error) => Err(texts.locate(error)),
    }
}

fn declared<'a, D, T>(
    units: &[Unit<'a>],
    of: impl Fn(&'a syntax::Prolog) -> &'a [D],
) -> Vec<Declared<'a, D, T>> {
    let own = |(unit, Unit { prolog, .. }): (usize, &Unit<'a>)| {
        of(prolog).iter().map(move |declaration| Declared {
            declaration,
            unit,
            progress: Progress::Waiting,
        })
    };
    units.iter().enumerate().flat_map(own).collect()
}

fn program<'a>(
    body: &'a syntax::Expr,
    units: &'a [Unit<'a>],
    environment: &'a Environment,
    settings: &'a Settings,
) -> Result<Program> {
    let functions = declared(units, |prolog| &prolog.functions);
    let variables = declared(units, |prolog| &prolog.variables);
    let mut binder = Binder {
        environment,
        data: environment.data(),
        settings,
        units,
        routines: functions.iter().map(|_| None).collect(),
        globals: (0..=variables.len()).map(|_| None).collect(),
        functions,
        variables,
        initial: Progress::Waiting,
        scope: Scope { focus: Focus::Initial, ..Scope::default() },
        next_variable: FIRST_VARIABLE,
        depth: 0,
        size: 0,
        tries: 0,
    };
    binder.initial_item()?;
    (0..binder.variables.len()).try_for_each(|index| binder.global(index).map(drop))?;
    (0..binder.functions.len()).try_for_each(|index| binder.callee(index).map(drop))?;
    let body = binder.expression(body)?.expr;
    // Only the context item can be missing.
    let unused = || Global {
        name: String::new(),
        value: Typed::empty(&(0..0)).expr,
        is_declared: false,
        module: 0,
    };
    let mut program = Program {
        body,
        routines: binder.routines.into_iter().flatten().collect(),
        globals: binder.globals.into_iter().map(|global| global.unwrap_or_else(unused)).collect(),
        libraries: Libraries::default(),
        levels: 0,
    };
    let mut height = 0;
    program.for_each_expr_mut(&mut |expr, _| height = height.max(expr.height()));
    program.levels = levels(height);
    Ok(program)
}
