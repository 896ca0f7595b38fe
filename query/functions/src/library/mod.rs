//! The functions, a file for each family.

mod dates;
mod documents;
mod formats;
mod identifiers;
mod math;
mod nodes;
mod numbers;
mod patterns;
mod qnames;
mod strings;
mod substrings;
mod trees;
pub mod twig;
mod uris;

use crate::function::Function;

pub fn all() -> Vec<Function> {
    let mut all = Vec::new();
    all.extend(dates::functions());
    all.extend(documents::functions());
    all.extend(formats::functions());
    all.extend(identifiers::functions());
    all.extend(math::functions());
    all.extend(nodes::functions());
    all.extend(numbers::functions());
    all.extend(patterns::functions());
    all.extend(qnames::functions());
    all.extend(strings::functions());
    all.extend(trees::functions());
    all.extend(substrings::functions());
    all.extend(twig::functions());
    all.extend(uris::functions());
    all
}
