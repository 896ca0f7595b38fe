//! The JSON method.

use hashbrown::HashSet;
use vertq_values::{Atomic, Error, Result, excerpt};

use super::characters::Context;
use super::formatter::new_line;
use super::markup::node_text;
use super::output::Output;
use super::parameters::Parameters;
use crate::containers::deeper;
use crate::environment::Environment;
use crate::item::{Item, Map};

struct Json<'a, 'o> {
    environment: &'a Environment,
    parameters: &'a Parameters,
    of_nodes: Parameters,
    out: &'a mut Output<'o>,
}

pub fn write_json(
    environment: &Environment,
    items: &[Item],
    parameters: &Parameters,
    out: &mut Output<'_>,
) -> Result<()> {
    let of_nodes = Parameters { method: parameters.json_node_method, ..Parameters::default() };
    Json { environment, parameters, of_nodes, out }.value(items, 0)
}

impl Json<'_, '_> {
    fn value(&mut self, items: &[Item], depth: usize) -> Result<()> {
        match items {
            [] => self.out.text.push_str("null"),
            [Item::Atomic(atomic)] => self.atomic(atomic)?,
            [node @ (Item::Node(_) | Item::Temporary(_))] => {
                self.string(&node_text(self.environment, node, &self.of_nodes)?)?
            }
            [Item::Map(map)] => deeper(|| self.object(map, depth))?,
            [Item::Array(array)] => {
                self.out.text.push('[');
                for (index, member) in array.iter().enumerate() {
                    self.before_entry(index, depth);
                    deeper(|| self.value(member, depth + 1))?;
                }
                self.end(']', array.is_empty(), depth);
            }
            [function @ Item::Function(_)] => {
                let message = format!("{} cannot be written as JSON", function.described());
                return Err(Error::coded("SERE0021", message));
            }
            _ => {
                let message =
                    format!("JSON has no sequence of {} items: put them in an array", items.len());
                return Err(Error::coded("SERE0023", message));
            }
        }
        self.out.spill()
    }

    fn atomic(&mut self, atomic: &Atomic) -> Result<()> {
        match atomic.to_f64() {
            Some(number) if !number.is_finite() => {
                Err(Error::coded("SERE0020", format!("JSON has no number {atomic}")))
            }
            None if !matches!(atomic, Atomic::Boolean(_)) => self.string(&atomic.text()),
            _ => {
                atomic.write(&mut self.out.text);
                Ok(())
            }
        }
    }

    fn string(&mut self, text: &str) -> Result<()> {
        self.out.text.push('"');
        self.parameters.write(text, Context::Json, &mut self.out.text)?;
        self.out.text.push('"');
        Ok(())
    }

    fn object(&mut self, map: &Map, depth: usize) -> Result<()> {
        // Keys that are all text are all different.
        let may_repeat =
            !self.parameters.allows_duplicate_names && map.iter().any(|it| it.0.as_str().is_none());
        let mut seen = HashSet::new();
        self.out.text.push('{');
        for (index, (key, value)) in map.iter().enumerate() {
            let name = key.text();
            if may_repeat && !seen.insert(name.clone()) {
                let message = format!("two keys of a map are both \"{}\" in JSON", excerpt(&name));
                return Err(Error::coded("SERE0022", message));
            }
            self.before_entry(index, depth);
            self.string(&name)?;
            self.out.text.push_str(if self.parameters.indents { ": " } else { ":" });
            self.value(value, depth + 1)?;
        }
        self.end('}', map.is_empty(), depth);
        Ok(())
    }

    fn before_entry(&mut self, index: usize, depth: usize) {
        self.out.text.push_str(if index > 0 { "," } else { "" });
        if self.parameters.indents {
            new_line(depth + 1, &mut self.out.text);
        }
    }

    fn end(&mut self, bracket: char, is_empty: bool, depth: usize) {
        if self.parameters.indents && !is_empty {
            new_line(depth, &mut self.out.text);
        }
        self.out.text.push(bracket);
    }
}
