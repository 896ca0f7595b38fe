//! The kinds of function item, and how each is made.

use std::sync::Arc;

use vertq_syntax::{FunctionType, ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType, QName, Result};

use crate::containers::FunctionItem;
use crate::environment::Environment;
use crate::function::{Focus, Function};
use crate::item::{Item, Value};
use crate::vector::Sequences;

/// Appends the result of one call, given the items of each argument.
pub type Native = dyn Fn(&Environment, &[&[Item]], &mut Vec<Item>) -> Result<()> + Send + Sync;

pub(crate) enum Body {
    /// With the focus where it was named, if it needs one and there was one.
    Library(&'static Function, Option<Box<Context>>),
    /// A function of the plan by its number, with the values that it captured.
    Plan(u32, Box<[Value]>),
    /// A function, and those of its arguments that are fixed.
    Partial(Item, Box<[Option<Value>]>),
    /// A function of another signature.
    Coerced(Item),
    Native(Box<Native>),
}

/// The focus of one row.
#[derive(Clone, Debug)]
pub struct Context {
    pub item: Item,
    pub position: Item,
    pub size: Item,
}

impl Context {
    /// That of a row, from the context items, positions and sizes. `None` if it has no item.
    pub fn of_row([items, positions, sizes]: [&Sequences; 3], row: usize) -> Option<Self> {
        let number = |all: &Sequences| all.item(row, 0).unwrap_or(Atomic::integer(1).into());
        Some(Self { item: items.item(row, 0)?, position: number(positions), size: number(sizes) })
    }
}

impl FunctionItem {
    /// `name#arity`, for an arity that the function has. The focus matters only where
    /// [`Function::needs_focus`].
    pub fn library(function: &'static Function, arity: usize, focus: Option<Context>) -> Self {
        let parameters = (0..arity).map(|index| function.parameter(index).clone()).collect();
        let signature = FunctionType { parameters, result: function.signature().result.clone() };
        let focus = focus.filter(|_| function.needs_focus(arity)).map(Box::new);
        Self::with_body(Some(function.qname()), Arc::new(signature), Body::Library(function, focus))
    }

    /// A declared or an inline function, which [`Caller::call`](crate::Caller::call) runs. All
    /// items with the same number must have the same signature.
    pub fn plan(
        name: Option<QName>,
        signature: Arc<FunctionType>,
        number: u32,
        captured: Vec<Value>,
    ) -> Self {
        Self::with_body(name, signature, Body::Plan(number, captured.into()))
    }

    /// The arguments will have the types of the signature.
    pub fn native(
        signature: Arc<FunctionType>,
        body: impl Fn(&Environment, &[&[Item]], &mut Vec<Item>) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self::with_body(None, signature, Body::Native(Box::new(body)))
    }

    pub(crate) fn coerced(function: Item, signature: Arc<FunctionType>) -> Self {
        let name = function.as_function().and_then(Self::name).cloned();
        Self::with_body(name, signature, Body::Coerced(function))
    }

    /// The number and the captured values of a function of the plan.
    pub fn as_plan(&self) -> Option<(u32, &[Value])> {
        if let Body::Plan(number, captured) = self.body() {
            Some((*number, captured))
        } else {
            None
        }
    }

    pub(crate) fn body(&self) -> &Body {
        self.opaque_body().downcast_ref().expect("every function item is made with a `Body`")
    }
}

impl Function {
    /// Whether a call with so many arguments depends on the focus.
    pub fn needs_focus(&self, arity: usize) -> bool {
        match self.focus {
            Focus::None => false,
            Focus::Item | Focus::Text => arity < *self.arity.end(),
            Focus::Position | Focus::Size | Focus::Whole => true,
        }
    }
}

/// A function item of the plan for each row, with that row's captured values.
pub fn closures(
    name: Option<&QName>,
    signature: &Arc<FunctionType>,
    number: u32,
    captured: Vec<Sequences>,
    rows: usize,
) -> Sequences {
    per_row(captured, rows, |values| {
        FunctionItem::plan(name.cloned(), signature.clone(), number, values.collect()).into()
    })
}

/// An item for each row, made of its value of each part. If all rows are alike it is made once.
pub(crate) fn per_row(
    parts: Vec<Sequences>,
    rows: usize,
    mut make: impl FnMut(&mut dyn ExactSizeIterator<Item = Value>) -> Item,
) -> Sequences {
    let is_uniform = rows > 0 && parts.iter().all(Sequences::is_uniform);
    let own = |part: Sequences| if is_uniform { part.slice(0..1) } else { part }.into_values();
    let mut parts: Vec<_> = parts.into_iter().map(own).collect();
    let mut of_row = |row| make(&mut parts.iter_mut().map(|part| std::mem::take(&mut part[row])));
    match is_uniform {
        true => Sequences::constant(of_row(0), rows),
        false => Sequences::from_items((0..rows).map(of_row).collect()),
    }
}

/// The arity of a function, a map or an array.
pub fn arity_of(item: &Item) -> Option<usize> {
    match item {
        Item::Map(_) | Item::Array(_) => Some(1),
        other => other.as_function().map(FunctionItem::arity),
    }
}

/// The signature of a function, a map or an array.
pub(crate) fn signature_of(item: &Item) -> Arc<FunctionType> {
    let key = match item {
        Item::Function(function) => return function.signature().clone(),
        Item::Array(_) => AtomicType::Integer,
        _ => AtomicType::AnyAtomicType,
    };
    let parameters = vec![SequenceType::Of(ItemType::Atomic(key), Occurrence::One)];
    Arc::new(FunctionType { parameters, result: SequenceType::ANY })
}
