//! Dynamic calls. The rows whose functions run the same code make one call together.

use std::sync::Arc;

use vertq_syntax::{FunctionType, SequenceType};
use vertq_values::{Error, Result, counted};

use crate::call::{Call, Caller};
use crate::closure::{Body, Context, arity_of, per_row, signature_of};
use crate::containers::{FunctionItem, deeper};
use crate::environment::Environment;
use crate::function::{Focus, Function};
use crate::item::{Item, Value};
use crate::lookup::lookup;
use crate::typing::{coerce, string_of};
use crate::vector::{Items, Sequences};

/// Calls each row's function, map or array. The arguments are converted to its signature.
pub fn invoke(
    environment: &Environment,
    caller: &dyn Caller,
    functions: Sequences,
    arguments: Vec<Sequences>,
) -> Result<Sequences> {
    let arity = arguments.len();
    by_code(environment, functions, arguments, arity, |functions, arguments, rows| {
        let arguments = converted(environment, arguments, &signature_of(&functions[0]).parameters)?;
        deeper(|| run(functions, Call { environment, caller, rows, arguments }))
    })
}

/// `f(a, ?)` for each row's function, where `None` stands for `?`.
pub fn partially_apply(
    environment: &Environment,
    functions: Sequences,
    arguments: Vec<Option<Sequences>>,
) -> Result<Sequences> {
    let is_fixed: Vec<_> = arguments.iter().map(Option::is_some).collect();
    let fixed = arguments.into_iter().flatten().collect();
    by_code(environment, functions, fixed, is_fixed.len(), |functions, fixed, rows| {
        let whole = signature_of(&functions[0]);
        let parameters = |fixed: bool| {
            let pairs = whole.parameters.iter().zip(&is_fixed);
            pairs.filter(|pair| *pair.1 == fixed).map(|pair| pair.0.clone()).collect::<Vec<_>>()
        };
        let mut parts = converted(environment, fixed, &parameters(true))?;
        parts.insert(0, column(functions, rows, Item::clone));
        let signature =
            Arc::new(FunctionType { parameters: parameters(false), result: whole.result.clone() });
        Ok(per_row(parts, rows, |values| {
            let function = values.next().unwrap_or_default()[0].clone();
            let fixed = is_fixed.iter().map(|&fixed| if fixed { values.next() } else { None });
            let body = Body::Partial(function, fixed.collect());
            FunctionItem::with_body(None, signature.clone(), body).into()
        }))
    })
}

fn converted(
    environment: &Environment,
    arguments: Vec<Sequences>,
    types: &[SequenceType],
) -> Result<Vec<Sequences>> {
    let convert = |(argument, wanted)| coerce(environment, argument, wanted);
    arguments.into_iter().zip(types).map(convert).collect()
}

/// Gives `work` the rows of each code in turn: their functions, or one that all have; their
/// arguments; and their number.
fn by_code(
    environment: &Environment,
    functions: Sequences,
    arguments: Vec<Sequences>,
    arity: usize,
    mut work: impl FnMut(&[Item], Vec<Sequences>, usize) -> Result<Sequences>,
) -> Result<Sequences> {
    let rows = functions.rows();
    let function_of = |row| {
        let function = functions.item(row, 0).filter(|_| functions.length(row) == 1);
        let found = match function.as_ref().and_then(arity_of) {
            Some(own)
                if own == arity
                    && let Some(function) = function =>
            {
                return Ok(function);
            }
            _ => functions.described(row),
        };
        let message =
            format!("expected a function of {}, found {found}", counted(arity, "argument"));
        Err(Error::coded("XPTY0004", message))
    };
    if rows == 0 {
        return Ok(Sequences::empty(0));
    } else if rows == 1 || functions.is_uniform() {
        return work(&[function_of(0)?], arguments, rows);
    }
    // There are no more codes than the query has functions, and mostly there is one.
    let mut groups: Vec<(Vec<Item>, Vec<u32>)> = Vec::new();
    for row in 0..rows {
        let function = function_of(row)?;
        match groups.iter_mut().find(|group| same_code(&group.0[0], &function)) {
            Some(group) => {
                group.0.push(function);
                group.1.push(row as u32);
            }
            None => groups.push((vec![function], vec![row as u32])),
        }
    }
    if let [(functions, _)] = &groups[..] {
        return work(functions, arguments, rows);
    }
    let of_group = |(functions, own): (Vec<Item>, Vec<u32>)| {
        let arguments = arguments.iter().map(|argument| argument.take(&own)).collect();
        work(&functions, arguments, own.len()).map(|results| (own, results))
    };
    let parts = groups.into_iter().map(of_group).collect::<Result<_>>()?;
    Sequences::interleaved(parts, &environment.runtime)
}

/// Whether two functions differ only in the values that they hold.
fn same_code(left: &Item, right: &Item) -> bool {
    let (Item::Function(left), Item::Function(right)) = (left, right) else {
        return std::mem::discriminant(left) == std::mem::discriminant(right);
    };
    let same_signature = || {
        Arc::ptr_eq(left.signature(), right.signature()) || left.signature() == right.signature()
    };
    match (left.body(), right.body()) {
        (Body::Library(a, _), Body::Library(b, _)) => std::ptr::eq(*a, *b),
        (Body::Plan(a, _), Body::Plan(b, _)) => a == b,
        (Body::Partial(_, a), Body::Partial(_, b)) => {
            a.iter().map(Option::is_some).eq(b.iter().map(Option::is_some)) && same_signature()
        }
        (Body::Coerced(_), Body::Coerced(_)) | (Body::Native(_), Body::Native(_)) => {
            same_signature()
        }
        _ => false,
    }
}

/// An item for each row, from its function.
fn column(functions: &[Item], rows: usize, part: impl Fn(&Item) -> Item) -> Sequences {
    match functions {
        [function] => Sequences::constant(part(function), rows),
        _ => Sequences::single(Items::pack(functions.iter().map(part).collect())),
    }
}

fn body(function: &Item) -> Option<&Body> {
    function.as_function().map(FunctionItem::body)
}

/// Runs functions of one code, on arguments of the right types.
fn run(functions: &[Item], mut call: Call<'_>) -> Result<Sequences> {
    let Call { environment, caller, rows, .. } = call;
    let held = |index: usize| {
        let mut values = functions.iter().filter_map(|function| match body(function)? {
            Body::Plan(_, captured) => captured.get(index),
            Body::Partial(_, fixed) => fixed[index].as_ref(),
            Body::Library(..) | Body::Coerced(_) | Body::Native(_) => None,
        });
        match functions.len() {
            1 => Ok(Sequences::from_value(values.next().unwrap_or(&Value::Empty), rows)),
            _ => Sequences::from_values(values, &environment.runtime),
        }
    };
    let inner = || {
        column(functions, rows, |function| match body(function) {
            Some(Body::Partial(inner, _) | Body::Coerced(inner)) => inner.clone(),
            _ => function.clone(),
        })
    };
    match body(&functions[0]) {
        None => lookup(environment, inner(), Some(call.take(0))),
        Some(Body::Library(function, _)) => {
            if function.needs_focus(call.arguments.len()) {
                add_focus(function, functions, &mut call)?;
            }
            (function.kernel)(call)
        }
        Some(Body::Plan(number, captured)) => {
            let captured = (0..captured.len()).map(held).collect::<Result<_>>()?;
            caller.call(*number, rows, call.arguments, captured)
        }
        Some(Body::Partial(_, fixed)) => {
            let mut given = call.arguments.into_iter();
            let argument = |index: usize| match fixed[index] {
                Some(_) => held(index),
                None => Ok(given.next().unwrap_or(Sequences::empty(rows))),
            };
            let arguments = (0..fixed.len()).map(argument).collect::<Result<_>>()?;
            invoke(environment, caller, inner(), arguments)
        }
        Some(Body::Coerced(_)) => {
            let result = invoke(environment, caller, inner(), call.arguments)?;
            coerce(environment, result, &signature_of(&functions[0]).result)
        }
        Some(Body::Native(_)) => {
            let mut bodies = functions.iter().cycle().map(body);
            call.each_row_anew(|environment, arguments, out| match bodies.next() {
                Some(Some(Body::Native(native))) => native(environment, arguments, out),
                _ => unreachable!("the functions have the same code"),
            })
        }
    }
}

/// Adds the arguments that lowering adds to a static call.
fn add_focus(function: &Function, functions: &[Item], call: &mut Call<'_>) -> Result<()> {
    let (environment, rows) = (call.environment, call.rows);
    let part = |part: &dyn Fn(&Context) -> Result<Item>| {
        let of_function = |item| match body(item) {
            Some(Body::Library(_, Some(context))) => part(context).map(Value::One),
            _ if function.focus == Focus::Whole => Ok(Value::Empty),
            _ => Err(Error::coded("XPDY0002", format!("{} has no context item", function.name))),
        };
        match &functions.iter().map(of_function).collect::<Result<Vec<_>>>()?[..] {
            [value] => Ok(Sequences::from_value(value, rows)),
            values => Sequences::from_values(values, &environment.runtime),
        }
    };
    let item = || part(&|context| Ok(context.item.clone()));
    let position = || part(&|context| Ok(context.position.clone()));
    let size = || part(&|context| Ok(context.size.clone()));
    call.arguments.extend(match function.focus {
        Focus::None => vec![],
        Focus::Item => {
            vec![coerce(environment, item()?, function.parameter(call.arguments.len()))?]
        }
        Focus::Text => vec![part(&|context| Ok(string_of(environment, &context.item)?.into()))?],
        Focus::Position => vec![position()?],
        Focus::Size => vec![size()?],
        Focus::Whole => vec![item()?, position()?, size()?],
    });
    Ok(())
}
