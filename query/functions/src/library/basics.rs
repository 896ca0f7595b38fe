//! Truth, the values of items, and the focus.

use vertq_semantic::runs::Runs;
use vertq_values::{Atomic, Result};

use crate::call::{Call, string_values};
use crate::function::{Digits, Focus, Function, Intrinsic};
use crate::item::Item;
use crate::typing::{atomize, effective_booleans, string_of};
use crate::vector::{Items, Numbers, Sequences};

pub fn functions() -> Vec<Function> {
    const ANY: &[&str] = &["item()*"];
    let test = |name, parameters, intrinsic, help, kernel| {
        Function::new(name, parameters, "xs:boolean", help, kernel).intrinsic(intrinsic)
    };
    let of_focus = |name, focus, help| {
        let function = Function::new(name, &[], "xs:integer", help, |mut call| Ok(call.take(0)));
        function.focus(focus).digits(Digits::Count)
    };
    vec![
        test("fn:true", &[], Intrinsic::True, "True.", |call| {
            Ok(Sequences::constant(Atomic::Boolean(true), call.rows))
        }),
        test("fn:false", &[], Intrinsic::False, "False.", |call| {
            Ok(Sequences::constant(Atomic::Boolean(false), call.rows))
        }),
        test("fn:boolean", ANY, Intrinsic::Boolean, "The effective boolean value.", |mut call| {
            Ok(effective_booleans(call.take(0))?.into())
        }),
        test(
            "fn:not",
            ANY,
            Intrinsic::Not,
            "Whether the effective boolean value is false.",
            |mut call| {
                let mut values = effective_booleans(call.take(0))?;
                values.iter_mut().for_each(|value| *value = !*value);
                Ok(values.into())
            },
        ),
        test("fn:exists", ANY, Intrinsic::Exists, "Whether there is an item.", |call| {
            Ok(is_empty(&call, false))
        }),
        test("fn:empty", ANY, Intrinsic::Empty, "Whether there is no item.", |call| {
            Ok(is_empty(&call, true))
        }),
        Function::new("fn:count", ANY, "xs:integer", "The number of items.", |mut call| {
            Ok(Numbers::integers(call.take(0).lengths().into_iter()).into())
        })
        .intrinsic(Intrinsic::Count)
        .digits(Digits::Count),
        Function::new("fn:string", &["item()?"], "xs:string", "An item as text.", string)
            .focus(Focus::Item)
            .intrinsic(Intrinsic::String),
        Function::new(
            "fn:data",
            ANY,
            "xs:anyAtomicType*",
            "The items' atomic values.",
            |mut call| atomize(call.environment, call.take(0)),
        )
        .focus(Focus::Item),
        of_focus("fn:position", Focus::Position, "The context item's position, from 1."),
        of_focus("fn:last", Focus::Size, "The position of the last item in the context."),
    ]
}

fn is_empty(call: &Call<'_>, wanted: bool) -> Sequences {
    let of_row = |row| (call.arguments[0].length(row) == 0) == wanted;
    (0..call.rows).map(of_row).collect::<Vec<_>>().into()
}

fn string(mut call: Call<'_>) -> Result<Sequences> {
    let environment = call.environment;
    let (runs, items) = match call.take(0) {
        Sequences::Constant(item, rows @ 1..) => {
            let text = item.map_or(Ok(Atomic::string("")), |item| string_of(environment, &item))?;
            return Ok(Sequences::constant(text, rows));
        }
        items => items.firsts(),
    };
    let atomics = match items {
        _ if let Some(items) = items.as_boxed() => {
            let text = |item| string_of(environment, item).map(Item::Atomic);
            Items::Mixed(items.iter().map(text).collect::<Result<_>>()?)
        }
        typed => atomize(environment, Sequences::single(typed))?.firsts().1,
    };
    let texts = string_values(atomics);
    Ok(if let Runs::Single(_) = runs { texts } else { texts.take(&runs.firsts()) }.into())
}
