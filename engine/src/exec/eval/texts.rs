//! Any expression as text.

use std::fmt::Write;

use vertq_semantic::{Node, NodeKind, markup};
use vertq_values::{Number, trim, trim_all};

use super::numbers::rounded;
use super::{Frame, column_runs};
use crate::Result;
use crate::exec::Executor;
use crate::plan::expr::{Expr, Function, Kind, Op};

impl<'a> Executor<'a> {
    /// A node's value; that of [`Node::NULL`] is empty.
    #[inline]
    pub(in crate::exec) fn value(self, node: Node) -> &'a str {
        match node {
            Node::NULL => "",
            _ if self.strict => self.data.string_value(node),
            _ => trim(self.data.string_value(node)),
        }
    }

    pub(in crate::exec) fn values_of(self, nodes: &[Node]) -> Vec<&'a str> {
        // Finding all the slices first lets the processor wait for several texts at once.
        let raw = |&node: &Node| if node == Node::NULL { "" } else { self.data.string_value(node) };
        let mut values = Vec::with_capacity(nodes.len());
        for run in column_runs(nodes) {
            if run.len() > 16 && run[0].is_labelled() {
                let rows = run.iter().map(|node| node.row());
                self.data.column(run[0].column()).gather_raw(rows, &mut values);
            } else {
                values.extend(run.iter().map(raw));
            }
        }
        if !self.strict {
            trim_all(&mut values);
        }
        values
    }

    pub(in crate::exec) fn texts(self, expr: &Expr, frame: &Frame<'_>) -> Result<Vec<&'a str>> {
        if let Op::Text(text) = &expr.op {
            return Ok(vec![self.arena.keep(text.to_string()); frame.len]);
        } else if !expr.uses.is_shared() {
            return self.compute_texts(expr, frame);
        }
        let owned = || {
            Ok(self
                .compute_texts(expr, &self.shared_frame(expr))?
                .into_iter()
                .map(String::from)
                .collect())
        };
        let shared = self.once::<Vec<String>>(expr, owned)?;
        let mut last = (u32::MAX, "");
        let text = |row: u32| {
            if last.0 != row {
                last = (row, self.arena.keep(shared[row as usize].clone()));
            }
            last.1
        };
        Ok(self.shared_rows(expr, frame).into_iter().map(text).collect())
    }

    fn compute_texts(self, expr: &Expr, frame: &Frame<'_>) -> Result<Vec<&'a str>> {
        Ok(match (&expr.kind, &expr.op) {
            (Kind::Nodes(_), _) => self.values_of(&self.nodes(expr, frame)?.into_firsts()),
            (_, Op::Slot(slot, _)) => frame.slot(*slot).texts(self.arena),
            (Kind::Text, Op::Aggregate(aggregate)) => self.picked_texts(aggregate, frame)?,
            (Kind::Boolean, _) => self
                .booleans(expr, frame)?
                .into_iter()
                .map(|b| if b { "true" } else { "false" })
                .collect(),
            (Kind::Number, _) => {
                let numbers = self.numbers(expr, frame)?;
                self.arena.texts(frame.len, |row, out| _ = write!(out, "{}", numbers.get(row)))
            }
            (_, Op::Call(function, arguments)) => {
                self.text_function(*function, arguments, frame)?
            }
            _ => unreachable!("the binder gives only these the kind of text"),
        })
    }

    fn text_function(
        self,
        function: Function,
        arguments: &[Expr],
        frame: &Frame<'_>,
    ) -> Result<Vec<&'a str>> {
        let (data, arena, rows) = (self.data, self.arena, frame.len);
        let text = |index: usize| self.texts(&arguments[index], frame);
        let rewritten = |write: &dyn Fn(&str, &mut String)| {
            let texts = text(0)?;
            Ok(arena.texts(rows, |row, out| write(texts[row], out)))
        };
        let cut = |part: fn(&'a str, &str) -> Option<&'a str>| {
            Ok(text(0)?
                .into_iter()
                .zip(text(1)?)
                .map(|(text, mark)| part(text, mark).unwrap_or(""))
                .collect())
        };
        match function {
            Function::String => text(0),
            Function::SubstringBefore => cut(|text, mark| Some(text.split_once(mark)?.0)),
            Function::SubstringAfter => cut(|text, mark| Some(text.split_once(mark)?.1)),
            Function::Substring => {
                let starts = self.numbers(&arguments[1], frame)?;
                let lengths =
                    arguments.get(2).map(|length| self.numbers(length, frame)).transpose()?;
                let part = |(row, text)| {
                    substring(text, starts.get(row), lengths.as_ref().map(|all| all.get(row)))
                };
                Ok(text(0)?.into_iter().enumerate().map(part).collect())
            }
            Function::Concat => {
                let parts: Vec<_> = (0..arguments.len()).map(text).collect::<Result<_>>()?;
                Ok(arena.texts(rows, |row, out| out.extend(parts.iter().map(|part| part[row]))))
            }
            Function::NormalizeSpace => {
                rewritten(&|text, out| join(text.split_ascii_whitespace(), " ", out))
            }
            // Only a final sigma depends on its neighbours.
            Function::LowerCase => rewritten(&|text, out| match text.contains('Σ') {
                true => out.push_str(&text.to_lowercase()),
                false => out.extend(text.chars().flat_map(char::to_lowercase)),
            }),
            Function::UpperCase => {
                rewritten(&|text, out| out.extend(text.chars().flat_map(char::to_uppercase)))
            }
            Function::Translate => {
                let (texts, from, to) = (text(0)?, text(1)?, text(2)?);
                let replace = |row: usize, c| {
                    from[row]
                        .chars()
                        .position(|f| f == c)
                        .map_or(Some(c), |at| to[row].chars().nth(at))
                };
                Ok(arena.texts(rows, |row, out| {
                    out.extend(texts[row].chars().filter_map(|c| replace(row, c)))
                }))
            }
            Function::StringJoin if !arguments[0].is_nodes() => text(0),
            Function::StringJoin => {
                let lists = self.nodes(&arguments[0], frame)?;
                let separators = if arguments.len() > 1 { text(1)? } else { vec![""; rows] };
                Ok(arena.texts(rows, |row, out| {
                    join(lists.of(row).iter().map(|&node| self.value(node)), separators[row], out)
                }))
            }
            Function::Xml => {
                let lists = self.nodes(&arguments[0], frame)?;
                Ok(arena.texts(rows, |row, out| {
                    lists.of(row).iter().for_each(|&node| markup::append(data, node, out))
                }))
            }
            Function::Name => {
                let nodes = self.nodes(&arguments[0], frame)?.into_firsts();
                let prefix = |node: Node| {
                    if node.is_labelled() { &*data.name_of(node.column()).prefix } else { "" }
                };
                if nodes.iter().all(|&node| prefix(node).is_empty()) {
                    return Ok(nodes
                        .into_iter()
                        .map(|node| self.name_part(node, Function::LocalName))
                        .collect());
                }
                Ok(arena.texts(rows, |row, out| {
                    let parts =
                        [prefix(nodes[row]), self.name_part(nodes[row], Function::LocalName)];
                    join(parts.into_iter().filter(|part| !part.is_empty()), ":", out);
                }))
            }
            _ => Ok(self
                .nodes(&arguments[0], frame)?
                .into_firsts()
                .into_iter()
                .map(|node| self.name_part(node, function))
                .collect()),
        }
    }

    /// `local-name`, `namespace-uri` or `source`.
    fn name_part(self, node: Node, function: Function) -> &'a str {
        match function {
            _ if node == Node::NULL => "",
            Function::Source => &self.data.documents()[self.data.document_of(node)].source,
            Function::NamespaceUri if node.is_labelled() => {
                &self.data.name_of(node.column()).namespace
            }
            Function::LocalName if node.is_labelled() => &self.data.name_of(node.column()).local,
            Function::LocalName if self.data.kind(node) == NodeKind::Instruction => {
                self.data.target(node)
            }
            _ => "",
        }
    }
}

fn join<'t>(parts: impl Iterator<Item = &'t str>, separator: &str, out: &mut String) {
    for (index, part) in parts.enumerate() {
        out.extend([if index > 0 { separator } else { "" }, part]);
    }
}

/// The characters at positions from `round(start)` to before `round(start) + round(length)`.
fn substring(text: &str, start: Number, length: Option<Number>) -> &str {
    let whole = |number| rounded(number, Function::Round).to_f64();
    let first = whole(start);
    let end = length.map_or(f64::INFINITY, |length| first + whole(length));
    if first.is_nan() || end.is_nan() || end <= first.max(1.0) {
        return "";
    }
    let skip = |text: &str, count: f64| {
        text.char_indices().nth(count as usize).map_or(text.len(), |(at, _)| at)
    };
    let rest = &text[skip(text, first - 1.0)..];
    if length.is_some() { &rest[..skip(rest, end - first.max(1.0))] } else { rest }
}
