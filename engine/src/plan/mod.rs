//! From a syntax tree to a plan: names become columns, results get types, paths become twigs.

pub mod bind;
pub mod draw;
pub mod estimate;
pub mod expr;
pub mod rules;
pub mod summary;
pub mod tree;
pub mod twig;

use std::collections::BTreeMap;

use rules::Rule;

/// The options that bear on what a query means and how it is planned.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub strict: bool,
    /// A path without a block gives its nodes as XML, not their values.
    pub markup: bool,
    pub parameters: BTreeMap<String, String>,
    pub namespaces: BTreeMap<String, String>,
    pub disabled: Vec<Rule>,
    pub partition: Option<bind::Partition>,
}

impl Settings {
    pub fn allows(&self, rule: Rule) -> bool {
        !self.disabled.contains(&rule)
    }
}
