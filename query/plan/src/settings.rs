//! What the user chooses about a query.

use std::collections::BTreeMap;

use vertq_functions::operators::Coercion;

use crate::partition::Partition;
use crate::rule::Rule;

/// The options that bear on what a query means and how it is planned.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub strict: bool,
    /// A path without a block gives its nodes as XML, not their values.
    pub markup: bool,
    pub parameters: BTreeMap<String, String>,
    pub namespaces: BTreeMap<String, String>,
    pub disabled: Vec<Rule>,
    pub partition: Option<Partition>,
}

impl Settings {
    /// How the twig language reads values.
    pub fn coercion(&self) -> Coercion {
        if self.strict { Coercion::XPath1 } else { Coercion::Trimmed }
    }

    pub fn allows(&self, rule: Rule) -> bool {
        !self.disabled.contains(&rule)
    }
}
