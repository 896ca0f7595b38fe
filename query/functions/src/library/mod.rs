//! The functions, a file for each family.

mod nodes;
mod numbers;
mod strings;
pub mod twig;

use crate::function::Function;

pub fn all() -> Vec<Function> {
    let mut all = Vec::new();
    all.extend(nodes::functions());
    all.extend(numbers::functions());
    all.extend(strings::functions());
    all.extend(twig::functions());
    all
}
