//! The options of every command that runs a query.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use vertq::{QueryOptions, Rule};

use crate::input::InputArgs;

#[derive(Args)]
pub(crate) struct QueryArgs {
    /// Bind $NAME to VALUE, which is never read as query text (repeatable)
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = binding, help_heading = "Query")]
    params: Vec<(String, String)>,

    /// Bind a namespace prefix (repeatable)
    #[arg(long = "ns", value_name = "PREFIX=URI", value_parser = binding, help_heading = "Query")]
    namespaces: Vec<(String, String)>,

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
        for (prefix, uri) in &self.namespaces {
            options = options.namespace(prefix.as_str(), uri.as_str());
        }
        for &rule in &self.disabled_rules {
            options = options.without_rule(rule);
        }
        options
    }
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("expected a name, then `=`, then a value"),
    }
}

fn rule() -> impl TypedValueParser<Value = Rule> {
    PossibleValuesParser::new(Rule::ALL.iter().map(|rule| rule.name()))
        .try_map(|name| name.parse::<Rule>().map_err(|_| "no such rule"))
}
