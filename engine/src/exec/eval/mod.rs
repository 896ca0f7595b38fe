//! Any expression, for a whole frame of rows at once. Each operator is one loop over vectors.

mod alike;
mod ancestors;
mod arena;
mod axes;
mod booleans;
mod cells;
mod children;
mod compare;
mod frame;
mod identify;
mod lists;
mod nodes;
mod numbers;
mod reading;
mod shared;
mod stretches;
mod texts;
mod vector;

use vertq_semantic::Node;

pub use arena::Arena;
pub use cells::{Cells, Data, NO_ROW};
pub use frame::Frame;
pub use lists::{Lists, Runs};

/// Rows are evaluated this many at a time, so that the vectors stay in the cache.
pub const MORSEL: usize = 2048;

/// The indices of the flags that are set.
pub fn set_indices(flags: &[bool]) -> Vec<u32> {
    let (mut indices, mut count) = (vec![0; flags.len()], 0);
    for (index, &flag) in flags.iter().enumerate() {
        indices[count] = index as u32;
        count += usize::from(flag);
    }
    indices.truncate(count);
    indices
}

/// Splits nodes wherever their column changes.
pub fn column_runs(mut nodes: &[Node]) -> impl Iterator<Item = &[Node]> {
    std::iter::from_fn(move || {
        let column = nodes.first()?.column();
        nodes.split_off(..run_length(nodes, |node| node.column() == column))
    })
}

/// How many items at the start pass a cheap test.
#[inline]
pub fn run_length<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    const STRIDE: usize = 32;
    let one_by_one = |items: &[T]| items.iter().take_while(|item| passes(item)).count();
    let head = one_by_one(&items[..items.len().min(STRIDE)]);
    if head < STRIDE {
        return head;
    }
    // A long run is measured a stride at a time, which is vectorised.
    let all_pass = |stride: &&[T; STRIDE]| stride.iter().fold(true, |all, item| all & passes(item));
    let whole = STRIDE * items.as_chunks().0.iter().take_while(all_pass).count();
    whole + one_by_one(&items[whole..])
}

pub fn taken<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}
