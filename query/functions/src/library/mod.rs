//! The functions, a file for each family.

mod arrays;
mod basics;
mod constructors;
mod dates;
pub mod diagnostics;
mod documents;
pub mod equality;
mod formats;
mod higher_order;
mod identifiers;
mod json;
mod maps;
mod math;
mod nodes;
mod numbers;
mod options;
mod patterns;
mod qnames;
mod random;
mod sequences;
mod sorting;
mod strings;
mod substrings;
mod totals;
mod trees;
pub mod twig;
pub mod twig_dates;
mod uris;

use crate::function::Function;

pub fn all() -> Vec<Function> {
    let mut all = Vec::new();
    all.extend(arrays::functions());
    all.extend(basics::functions());
    all.extend(constructors::functions());
    all.extend(dates::functions());
    all.extend(diagnostics::functions());
    all.extend(documents::functions());
    all.extend(equality::functions());
    all.extend(formats::functions());
    all.extend(higher_order::functions());
    all.extend(identifiers::functions());
    all.extend(json::functions());
    all.extend(maps::functions());
    all.extend(math::functions());
    all.extend(nodes::functions());
    all.extend(numbers::functions());
    all.extend(patterns::functions());
    all.extend(qnames::functions());
    all.extend(random::functions());
    all.extend(sequences::functions());
    all.extend(sorting::functions());
    all.extend(strings::functions());
    all.extend(substrings::functions());
    all.extend(totals::functions());
    all.extend(trees::functions());
    all.extend(twig::functions());
    all.extend(twig_dates::functions());
    all.extend(uris::functions());
    all
}
