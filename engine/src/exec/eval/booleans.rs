//! Any expression as true or false.

use hashbrown::HashMap;
use memchr::memmem::Finder;
use vertq_semantic::Node;

use super::{Arena, Frame, MORSEL, set_indices, taken};
use crate::Result;
use crate::exec::Executor;
use crate::plan::bind::compile_pattern;
use crate::plan::expr::{Expr, Function, Kind, Op};

impl Executor<'_> {
    /// As [`Self::booleans`], a morsel at a time and in parallel.
    pub(in crate::exec) fn test_rows(
        self,
        condition: &Expr,
        frame: &Frame<'_>,
    ) -> Result<Vec<bool>> {
        let test = |range| {
            Executor { arena: &Arena::default(), ..self }.booleans(condition, &frame.slice(range))
        };
        Ok(self.map_ranges(frame.len, self.morsel_for(frame.len), test)?.concat())
    }

    /// Some steps make a list for each morsel that is as long as the data, so morsels are few.
    pub(in crate::exec) fn morsel_for(self, rows: usize) -> usize {
        MORSEL.max(rows / 256)
    }

    pub(in crate::exec) fn booleans(self, expr: &Expr, frame: &Frame<'_>) -> Result<Vec<bool>> {
        match &expr.op {
            Op::Boolean(value) => Ok(vec![*value; frame.len]),
            _ if expr.uses.is_shared() => {
                let shared =
                    self.once(expr, || self.compute_booleans(expr, &self.shared_frame(expr)))?;
                Ok(taken(&shared, &self.shared_rows(expr, frame)))
            }
            _ => self.compute_booleans(expr, frame),
        }
    }

    fn compute_booleans(self, expr: &Expr, frame: &Frame<'_>) -> Result<Vec<bool>> {
        let is_true = |number: vertq_values::Number| !number.is_nan() && number.to_f64() != 0.0;
        Ok(match (&expr.kind, &expr.op) {
            (Kind::Nodes(_), _) => {
                self.counts(expr, frame)?.into_iter().map(|count| count > 0).collect()
            }
            (Kind::Text, _) => {
                self.texts(expr, frame)?.into_iter().map(|text| !text.is_empty()).collect()
            }
            (Kind::Number, _) => self.numbers(expr, frame)?.iter().map(is_true).collect(),
            (_, Op::Slot(slot, _)) => frame.slot(*slot).numbers().iter().map(is_true).collect(),
            (_, Op::Aggregate(aggregate)) => {
                self.reduce_each_row(aggregate, frame)?.numbers().iter().map(is_true).collect()
            }
            (_, Op::And(terms)) => self.until(false, terms, frame)?,
            (_, Op::Or(terms)) => self.until(true, terms, frame)?,
            (_, Op::Compare(comparison, sides)) => {
                self.compare(&sides[0], *comparison, &sides[1], frame)?
            }
            (_, Op::Matches(text, regex)) => {
                self.texts(text, frame)?.into_iter().map(|text| regex.is_match(text)).collect()
            }
            (_, Op::Call(function, arguments)) => {
                self.boolean_function(*function, arguments, frame)?
            }
            _ => unreachable!("the binder gives only these the kind of boolean"),
        })
    }

    /// `and` or `or`: each term is evaluated only for the rows that none has made `decisive`.
    fn until(self, decisive: bool, terms: &[Expr], frame: &Frame<'_>) -> Result<Vec<bool>> {
        let mut results = self.booleans(&terms[0], frame)?;
        for term in &terms[1..] {
            let open =
                set_indices(&results.iter().map(|&result| result != decisive).collect::<Vec<_>>());
            if open.is_empty() {
                break;
            }
            for (&row, result) in open.iter().zip(self.booleans(term, &frame.take(&open))?) {
                results[row as usize] = result;
            }
        }
        Ok(results)
    }

    fn boolean_function(
        self,
        function: Function,
        arguments: &[Expr],
        frame: &Frame<'_>,
    ) -> Result<Vec<bool>> {
        let text = |index: usize| self.texts(&arguments[index], frame);
        let pairs = |holds: fn(&str, &str) -> bool| {
            Ok(text(0)?.into_iter().zip(text(1)?).map(|(a, b)| holds(a, b)).collect())
        };
        match (function, arguments) {
            (Function::Boolean, _) => self.booleans(&arguments[0], frame),
            (Function::Not, _) => {
                Ok(self.booleans(&arguments[0], frame)?.into_iter().map(|value| !value).collect())
            }
            (Function::StartsWith, _) => pairs(|text, start| text.starts_with(start)),
            (Function::EndsWith, _) => pairs(|text, end| text.ends_with(end)),
            (Function::Contains, [_, Expr { op: Op::Text(needle), .. }]) => {
                let finder = Finder::new(needle.as_bytes());
                Ok(text(0)?
                    .into_iter()
                    .map(|text| finder.find(text.as_bytes()).is_some())
                    .collect())
            }
            (Function::Contains, _) => pairs(|text, part| text.contains(part)),
            (Function::Matches, _) => {
                let mut compiled = HashMap::new();
                let mut results = Vec::with_capacity(frame.len);
                for ((text, pattern), flags) in text(0)?.into_iter().zip(text(1)?).zip(text(2)?) {
                    if !compiled.contains_key(pattern) {
                        compiled
                            .insert(pattern, compile_pattern(flags, pattern, &arguments[1].span)?);
                    }
                    results.push(compiled[pattern].is_match(text));
                }
                Ok(results)
            }
            _ => Ok(text(0)?
                .into_iter()
                .zip(frame.context.iter())
                .map(|(wanted, &node)| self.is_in_language(node, wanted))
                .collect()),
        }
    }

    fn is_in_language(self, node: Node, wanted: &str) -> bool {
        let is_language = |attribute: &Node| {
            let name = self.data.name_of(attribute.column());
            (&*name.prefix, &*name.local) == ("xml", "lang")
        };
        let mut nearest_first = std::iter::once(node).chain(self.ancestors(node));
        nearest_first.find_map(|node| self.data.attributes(node).find(is_language)).is_some_and(
            |attribute| {
                let language = self.value(attribute);
                language.split_at_checked(wanted.len()).is_some_and(|(start, rest)| {
                    start.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
                })
            },
        )
    }
}
