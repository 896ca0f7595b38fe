//! The options of every command that runs a query.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use vertq::{QueryOptions, Rule};

use crate::input::{InputArgs, binding};

#[derive(Args)]
pub(crate) struct QueryArgs {
    /// Bind $NAME to VALUE, which is never read as query text (repeatable)
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = binding, help_heading = "Query")]
    params: Vec<(String, String)>,

    /// Plan without this rewrite rule; the answer stays the same (repeatable)
    #[arg(long = "disable-rule", value_name = "NAME", value_parser = rule(), help_heading = "Query")]
    disabled_rules: Vec<Rule>,
}

impl QueryArgs {
    pub(crate) fn resolve(&self, input: &InputArgs) -> QueryOptions {
        let mut options = QueryOptions::new().strict(input.strict);
        if let Some(threads) = input.threads {
            options = options.threads(threads.get());
        }
        for (name, value) in &self.params {
            options = options.param(name.as_str(), value.as_str());
        }
        for (prefix, uri) in &input.namespaces {
            options = options.namespace(prefix.as_str(), uri.as_str());
        }
        for &rule in &self.disabled_rules {
            options = options.without_rule(rule);
        }
        input.memory.into_iter().fold(options, QueryOptions::memory)
    }
}

fn rule() -> impl TypedValueParser<Value = Rule> {
    PossibleValuesParser::new(Rule::ALL.iter().map(|rule| rule.name()))
        .try_map(|name| name.parse::<Rule>().map_err(|_| "no such rule"))
}
