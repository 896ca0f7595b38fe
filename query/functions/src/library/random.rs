//! Pseudo-random numbers. A seed gives the same ones on every run and machine.

use std::sync::Arc;

use vertq_syntax::{FunctionType, ItemType, Occurrence, SequenceType};
use vertq_values::{Atomic, AtomicType};

use crate::containers::FunctionItem;
use crate::function::Function;
use crate::item::{Item, Map, Value};

pub fn functions() -> Vec<Function> {
    vec![
        Function::new(
            "fn:random-number-generator",
            &["xs:anyAtomicType?"],
            "map(xs:string, item())",
            "A map of a random `number`, the `next` generator, and a function to `permute` items.",
            |call| {
                call.each_row(|environment, arguments, out| {
                    let now = Atomic::DateTime(environment.now, AtomicType::DateTime);
                    let seed = arguments.first().and_then(|seed| seed.first()?.as_atomic());
                    let mix = |state, byte| draw(&mut (state ^ u64::from(byte)));
                    out.push(generator(seed.unwrap_or(&now).text().bytes().fold(0, mix)));
                    Ok(())
                })
            },
        )
        .optional(1),
    ]
}

/// SplitMix64
fn draw(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let bits = (*state ^ (*state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

fn generator(mut state: u64) -> Item {
    let number = (draw(&mut state) >> 11) as f64 / (1u64 << 53) as f64;
    let shuffle_state = draw(&mut state);
    let entry = (AtomicType::String, SequenceType::Of(ItemType::Item, Occurrence::One));
    let result = SequenceType::Of(ItemType::Map(Some(entry.into())), Occurrence::One);
    let next = Arc::new(FunctionType { parameters: Vec::new(), result });
    let next = FunctionItem::native(next, move |_, _, out| {
        out.push(generator(state));
        Ok(())
    });
    let permute = FunctionType { parameters: vec![SequenceType::ANY], result: SequenceType::ANY };
    let permute = FunctionItem::native(Arc::new(permute), move |_, arguments, out| {
        let (start, mut state) = (out.len(), shuffle_state);
        for item in arguments[0] {
            out.push(item.clone());
            let last = out.len() - 1;
            out.swap(last, start + (draw(&mut state) % (last - start + 1) as u64) as usize);
        }
        Ok(())
    });
    let entries: [(_, Item); 3] = [
        ("number", Atomic::Double(number).into()),
        ("next", next.into()),
        ("permute", permute.into()),
    ];
    Map::from_iter(entries.map(|(key, item)| (Atomic::string(key), Value::One(item)))).into()
}
