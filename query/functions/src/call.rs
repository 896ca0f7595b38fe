//! One call of a function, for all the rows of a batch.
//!
//! The arguments already have the types of the signature. A kernel either works on whole vectors,
//! or is written for one row and lifted by [`Call::each_row`] or [`Call::each_atomic`].

use std::sync::Arc;

use vertq_semantic::runs::Runs;
use vertq_semantic::{Node, NodeLists};
use vertq_values::{Atomic, Comparing, Error, Number, QName, Result};

use crate::containers::FunctionItem;
use crate::environment::Environment;
use crate::item::{Item, Value};
use crate::node::NodeRef;
use crate::vector::{Items, Numbers, Sequences, Texts};

pub struct Call<'a> {
    pub environment: &'a Environment,
    pub caller: &'a dyn Caller,
    pub rows: usize,
    pub arguments: Vec<Sequences>,
}

/// The executor, as function items see it.
pub trait Caller: Sync {
    /// Runs a function of the plan for so many rows. The arguments have the types of its signature;
    /// converting the result is the function's own job.
    fn call(
        &self,
        function: u32,
        rows: usize,
        arguments: Vec<Sequences>,
        captured: Vec<Sequences>,
    ) -> Result<Sequences>;

    /// The declared function with this name that the environment's module sees.
    fn declared(
        &self,
        environment: &Environment,
        name: &QName,
        arity: usize,
    ) -> Option<FunctionItem>;

    /// The value of a global variable of the plan, for one row.
    fn global(&self, _index: u32) -> Result<Sequences> {
        Err(Error::coded("XPST0008", "a variable of another query cannot be read"))
    }
}

/// The caller where no query declares a function.
pub struct NoPlan;

impl Caller for NoPlan {
    fn call(&self, _: u32, _: usize, _: Vec<Sequences>, _: Vec<Sequences>) -> Result<Sequences> {
        Err(Error::coded("XPST0017", "a function of another query cannot be called"))
    }

    fn declared(&self, _: &Environment, _: &QName, _: usize) -> Option<FunctionItem> {
        None
    }
}

impl Call<'_> {
    /// Moves an argument out. One that was not given is empty.
    pub fn take(&mut self, index: usize) -> Sequences {
        let empty = Sequences::empty(self.rows);
        match self.arguments.get_mut(index) {
            Some(argument) => std::mem::replace(argument, empty),
            None => empty,
        }
    }

    pub fn has(&self, index: usize) -> bool {
        index < self.arguments.len()
    }

    /// The text of an argument that is plainly the same in all rows.
    pub fn constant_text(&self, index: usize) -> Option<&str> {
        let Sequences::Constant(item, _) = self.arguments.get(index)? else { return None };
        item.as_ref().map_or(Some(""), Item::as_str)
    }

    /// Takes an `xs:string?`: one text for each row, which is empty for an empty sequence.
    pub fn texts(&mut self, index: usize) -> Texts {
        let (runs, items) = self.take(index).firsts();
        let texts = string_values(items);
        if let Runs::Single(_) = runs { texts } else { texts.take(&runs.firsts()) }
    }

    /// Takes an `xs:string*`.
    pub fn text_lists(&mut self, index: usize) -> Result<(Runs, Texts)> {
        let (runs, items) = self.take(index).packed(&self.environment.runtime)?;
        Ok((runs, string_values(items)))
    }

    /// Takes a number for each row, which is NaN for an empty sequence.
    pub fn numbers(&mut self, index: usize) -> Numbers {
        let number = |item: Item| item.as_atomic().and_then(Atomic::to_number);
        match self.take(index).firsts() {
            (Runs::Single(_), Items::Numbers(numbers)) => numbers,
            (runs, items) => Numbers::Each(
                runs.ranges()
                    .map(|mut range| number(items.get(range.next()?)))
                    .map(|number| number.unwrap_or(Number::NAN))
                    .collect(),
            ),
        }
    }

    /// Takes a `node()*` that must be in the database.
    pub fn node_lists(&mut self, index: usize) -> Result<NodeLists> {
        let (runs, items) = self.take(index).packed(&self.environment.runtime)?;
        Ok(NodeLists { runs, nodes: stored(items)? })
    }

    /// Takes a `node()?` that must be in the database: [`Node::NULL`] for an empty sequence.
    pub fn nodes(&mut self, index: usize) -> Result<Vec<Node>> {
        let (runs, items) = self.take(index).firsts();
        Ok(NodeLists { runs, nodes: stored(items)? }.into_firsts())
    }

    /// Runs a kernel, but for one row only if all rows have the same arguments.
    pub fn once(mut self, kernel: impl FnOnce(Self) -> Result<Sequences>) -> Result<Sequences> {
        let rows = self.rows;
        if rows < 2 || !self.arguments.iter().all(Sequences::is_uniform) {
            return kernel(self);
        }
        self.rows = 1;
        self.arguments.iter_mut().for_each(|argument| *argument = argument.slice(0..1));
        Ok(kernel(self)?.repeated(rows))
    }

    /// As [`Self::once`], for a kernel that compares by the collation that an argument may name.
    pub fn comparing(
        self,
        collation: usize,
        kernel: impl Fn(Self, Comparing) -> Result<Sequences>,
    ) -> Result<Sequences> {
        let Self { environment, caller, rows, .. } = self;
        let run = |call: Self| {
            let name = call.arguments.get(collation).and_then(|names| names.item(0, 0));
            let collation = environment.collation(name.as_ref().and_then(Item::as_str))?;
            call.once(|call| kernel(call, Comparing { collation, ..environment.comparing }))
        };
        if rows > 0 && self.arguments.get(collation).is_none_or(Sequences::is_uniform) {
            return run(self);
        }
        let of_row = |row| {
            let arguments = self.arguments.iter().map(|all| all.slice(row..row + 1)).collect();
            run(Self { environment, caller, rows: 1, arguments })
        };
        Sequences::concat((0..rows).map(of_row).collect::<Result<_>>()?, &environment.runtime)
    }

    /// Lifts a kernel that puts one argument into a container. It gets that one without a copy.
    pub fn storing(
        self,
        stored: usize,
        kernel: impl Fn(&[&[Item]], Value) -> Result<Option<Item>>,
    ) -> Result<Sequences> {
        self.once(|mut call| {
            let mut values = call.take(stored).into_values().into_iter();
            call.each_row_anew(|_, arguments, out| {
                out.extend(kernel(arguments, values.next().unwrap_or_default())?);
                Ok(())
            })
        })
    }

    /// Lifts a kernel that appends the result of one row, given the items of each argument. If all
    /// rows have the same arguments, it runs once.
    pub fn each_row(
        self,
        kernel: impl FnMut(&Environment, &[&[Item]], &mut Vec<Item>) -> Result<()>,
    ) -> Result<Sequences> {
        self.once(|call| call.each_row_anew(kernel))
    }

    /// As [`Self::each_row`], for a kernel that has an effect or makes new nodes.
    pub fn each_row_anew(
        self,
        mut kernel: impl FnMut(&Environment, &[&[Item]], &mut Vec<Item>) -> Result<()>,
    ) -> Result<Sequences> {
        let Self { environment, rows, arguments, .. } = self;
        let boxed: Vec<_> = arguments.into_iter().map(Sequences::lent).collect();
        let mut own: Vec<&[Item]> = Vec::with_capacity(boxed.len());
        let (mut out, mut offsets, mut checked) = (Vec::with_capacity(rows), Vec::new(), 0);
        for row in 0..rows {
            environment.runtime.check_cancelled();
            own.clear();
            own.extend(boxed.iter().map(|argument| argument.row(row)));
            let start = out.len();
            kernel(environment, &own, &mut out)?;
            if rows == 1 && out.len() <= 1 {
                return Ok(Sequences::Constant(out.pop(), 1));
            } else if out.len() > 2 * checked {
                checked = out.len();
                environment.runtime.check_fits(checked, 2 * size_of::<Item>(), "items")?;
            }
            offsets.push(start as u32);
        }
        offsets.push(out.len() as u32);
        Ok(Sequences::Packed(Runs::from_offsets(offsets), Items::pack(out)))
    }

    /// Lifts a kernel on one `node()?`, which gives `absent` for an empty sequence.
    pub fn each_node(
        self,
        absent: Option<Atomic>,
        mut kernel: impl FnMut(&Environment, NodeRef<'_>) -> Result<Option<Item>>,
    ) -> Result<Sequences> {
        self.each_row(|environment, arguments, out| {
            match arguments[0].first().and_then(|item| NodeRef::new(environment, item)) {
                Some(node) => out.extend(kernel(environment, node)?),
                None => out.extend(absent.clone().map(Item::Atomic)),
            }
            Ok(())
        })
    }

    /// Lifts a kernel on optional atomic values. An argument that was not given is `None` too.
    pub fn each_atomic<const N: usize>(
        self,
        mut kernel: impl FnMut(&Environment, [Option<&Atomic>; N]) -> Result<Option<Atomic>>,
    ) -> Result<Sequences> {
        self.each_row(|environment, arguments, out| {
            let atomics = std::array::from_fn(|index| arguments.get(index)?.first()?.as_atomic());
            out.extend(kernel(environment, atomics)?.map(Item::Atomic));
            Ok(())
        })
    }
}

/// The string values of atomic items.
pub(crate) fn string_values(items: Items) -> Texts {
    match items {
        Items::Texts(texts) | Items::Untyped(texts) => texts,
        Items::Cells(cells) => cells.texts(),
        Items::Mixed(items) if items.iter().all(|item| item.as_str().is_some()) => {
            Texts::borrowed(&Arc::new(items), |items| {
                items.iter().filter_map(Item::as_str).collect()
            })
        }
        other => Texts::build(other.len(), |index, out| {
            other.get(index).as_atomic().into_iter().for_each(|atomic| atomic.write(out))
        }),
    }
}

fn stored(items: Items) -> Result<Vec<Node>> {
    items.into_nodes().map_err(|_| Error::coded("XPTY0004", "expected nodes of the database"))
}
