//! XPath 1.0's core functions, and those that the language adds.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::{Context, Evaluator, in_document_order, serialize};
use crate::Result;
use crate::axis::Axis;
use crate::number::Number;
use crate::syntax::Expr;
use crate::tree::{Id, WHITESPACE, XML_NAMESPACE};
use crate::value::Value;

/// How many arguments the function takes, if there is one of this name.
pub fn arity(name: &str) -> Option<RangeInclusive<usize>> {
    Some(match name {
        "last" | "position" | "true" | "false" | "current" => 0..=0,
        "count" | "name" | "local-name" | "namespace-uri" | "source" | "xml" => 0..=1,
        "string" | "string-length" | "normalize-space" | "number" => 0..=1,
        "id" | "doc" | "boolean" | "not" | "lang" | "floor" | "ceiling" | "round" => 1..=1,
        "lower-case" | "upper-case" | "sum" | "avg" | "min" | "max" | "median" | "mode" => 1..=1,
        "raw" | "abs" => 1..=1,
        "string-join" | "tokenize" => 1..=2,
        "starts-with" | "ends-with" | "contains" | "substring-before" | "substring-after" => 2..=2,
        "maxN" | "minN" | "days-between" => 2..=2,
        "substring" | "matches" => 2..=3,
        "translate" | "replace" => 3..=3,
        "coalesce" => 1..=usize::MAX,
        "concat" => 2..=usize::MAX,
        _ => return None,
    })
}

impl Evaluator<'_> {
    pub fn call(&self, name: &str, arguments: &[Expr], context: &Context) -> Result<Value> {
        let values: Vec<Value> = arguments
            .iter()
            .map(|argument| self.value(argument, context))
            .collect::<Result<_>>()?;
        if let Some(value) = self.computed_call(name, &values)? {
            return Ok(value);
        }
        let here = Value::Nodes(context.node.into_iter().collect());
        let first = values.first().unwrap_or(&here);
        let text = || self.text(first);
        let text_at = |index| values.get(index).map(|value| self.text(value)).unwrap_or_default();
        let nodes = || match first {
            Value::Nodes(nodes) => Ok(nodes.as_slice()),
            _ => Err(format!("{name}() takes nodes")),
        };
        let whole = |count| Value::Number(Number::whole(count));
        let (position, size) = context.place.unwrap_or((1, 1));
        Ok(match name {
            "last" => whole(size),
            "position" => whole(position),
            "current" => Value::Nodes(context.current.or(context.node).into_iter().collect()),
            "count" if let Value::List(items) = first => whole(items.len()),
            "string-join" if let Value::List(items) = first => Value::Text(
                items.iter().map(|item| self.text(item)).collect::<Vec<_>>().join(&text_at(1)),
            ),
            "count" if !values.is_empty() => whole(nodes()?.len()),
            "id" => Value::Nodes(self.id(first, context)),
            "doc" => Value::Nodes(vec![self.doc(&text())?]),
            "name" | "local-name" | "namespace-uri" | "source" | "xml" => Value::Text(
                nodes()?.first().map(|&node| self.describe(name, node)).unwrap_or_default(),
            ),

            "string" => Value::Text(text()),
            "concat" => Value::Text((0..values.len()).map(text_at).collect()),
            "starts-with" => Value::Bool(text().starts_with(&text_at(1))),
            "ends-with" => Value::Bool(text().ends_with(&text_at(1))),
            "contains" => Value::Bool(text().contains(&text_at(1))),
            "matches" => Value::Bool(matches(&text(), &text_at(1), &text_at(2))?),
            "substring-before" => {
                Value::Text(text().split_once(&text_at(1)).unwrap_or_default().0.into())
            }
            "substring-after" => {
                Value::Text(text().split_once(&text_at(1)).unwrap_or_default().1.into())
            }
            "substring" => Value::Text(self.substring(&text(), &values[1], values.get(2))),
            "string-length" => whole(text().chars().count()),
            "normalize-space" => Value::Text(words(&text()).collect::<Vec<_>>().join(" ")),
            "translate" => Value::Text(translate(&text(), &text_at(1), &text_at(2))),
            "lower-case" => Value::Text(text().to_lowercase()),
            "upper-case" => Value::Text(text().to_uppercase()),
            "string-join" => Value::Text(self.texts(nodes()?).join(&text_at(1))),

            "boolean" => Value::Bool(first.is_true()),
            "not" => Value::Bool(!first.is_true()),
            "true" => Value::Bool(true),
            "false" => Value::Bool(false),
            "lang" => {
                Value::Bool(context.node.is_some_and(|node| self.is_in_language(node, &text())))
            }

            "number" => Value::Number(self.number(first)),
            "floor" => Value::Number(self.number(first).floor()),
            "ceiling" => Value::Number(self.number(first).ceiling()),
            "round" => Value::Number(self.number(first).round()),
            "sum" if self.settings.strict && self.numbers(nodes()?).len() < nodes()?.len() => {
                Value::Number(Number::NAN)
            }
            "sum" => Value::Number(Number::sum(&self.numbers(nodes()?))),
            "avg" => Value::Number(Number::mean(&self.numbers(nodes()?))),
            "min" => Value::Number(extreme(self.numbers(nodes()?), Ordering::Less)),
            "max" => Value::Number(extreme(self.numbers(nodes()?), Ordering::Greater)),
            _ => return Err(format!("{name}() needs a group")),
        })
    }

    fn texts(&self, nodes: &[Id]) -> Vec<String> {
        nodes.iter().map(|&node| self.node_text(node)).collect()
    }

    /// The values that are numbers.
    fn numbers(&self, nodes: &[Id]) -> Vec<Number> {
        self.texts(nodes).iter().filter_map(|text| self.parse_number(text)).collect()
    }

    fn describe(&self, function: &str, id: Id) -> String {
        let node = &self.tree.nodes[id];
        match function {
            "name" => node.name.clone(),
            "local-name" => node.local_name().into(),
            "namespace-uri" => node.uri.clone(),
            "source" => self.tree.document_of(id).name.clone(),
            _ => serialize::subtree(self.tree, id),
        }
    }

    /// A reference held by a node is looked up in that node's own document.
    fn id(&self, references: &Value, context: &Context) -> Vec<Id> {
        let lookups: Vec<_> = match references {
            Value::Nodes(nodes) => nodes
                .iter()
                .map(|&node| (self.tree.document_of(node), self.node_text(node)))
                .collect(),
            other => self
                .documents(context)
                .iter()
                .map(|document| (document, self.text(other)))
                .collect(),
        };
        let found = lookups.iter().flat_map(|(document, text)| {
            words(text).filter_map(|id| document.elements_by_id.get(id))
        });
        in_document_order(found.copied().collect())
    }

    fn doc(&self, name: &str) -> Result<Id> {
        let document = self.tree.documents.iter().find(|document| document.name == name);
        document
            .map(|document| document.root)
            .ok_or_else(|| format!("there is no document {name:?}"))
    }

    fn substring(&self, text: &str, start: &Value, length: Option<&Value>) -> String {
        let rounded = |value| self.number(value).round().to_f64();
        let start = rounded(start);
        let end = length.map_or(f64::INFINITY, |length| start + rounded(length));
        let kept = (1..)
            .zip(text.chars())
            .filter(|&(position, _)| (start..end).contains(&f64::from(position)));
        kept.map(|(_, letter)| letter).collect()
    }

    fn is_in_language(&self, node: Id, wanted: &str) -> bool {
        let lineage = self.tree.axis(node, Axis::AncestorOrSelf);
        let declared =
            lineage.iter().find_map(|&node| self.tree.attribute(node, XML_NAMESPACE, "lang"));
        declared.is_some_and(|tag| {
            format!("{tag}-").to_lowercase().starts_with(&format!("{wanted}-").to_lowercase())
        })
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(WHITESPACE).filter(|word| !word.is_empty())
}

fn translate(text: &str, from: &str, to: &str) -> String {
    let replace = |letter| match from.chars().position(|other| other == letter) {
        Some(index) => to.chars().nth(index),
        None => Some(letter),
    };
    text.chars().filter_map(replace).collect()
}

fn matches(text: &str, pattern: &str, flags: &str) -> Result<bool> {
    let pattern = if flags.is_empty() { pattern.into() } else { format!("(?{flags}){pattern}") };
    Ok(regex::Regex::new(&pattern).map_err(|error| error.to_string())?.is_match(text))
}

fn extreme(numbers: Vec<Number>, side: Ordering) -> Number {
    let further =
        |best, number: Number| if number.compare(best) == Some(side) { number } else { best };
    numbers.into_iter().reduce(further).unwrap_or(Number::NAN)
}
