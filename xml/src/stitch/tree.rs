//! Checks that tokens nest, and gives their names their final ids.

use super::namespaces::Namespaces;
use crate::error::{Fault, brief};
use crate::events::{EventKind, Name};
use crate::limits;
use crate::qnames::{QName, QNames};
use crate::scan::Tokens;

pub struct Tree<'q> {
    qnames: &'q QNames,
    open: Vec<QName>,
    namespaces: Namespaces<'q>,
}

impl<'q> Tree<'q> {
    pub fn new(qnames: &'q QNames) -> Self {
        Self { qnames, open: Vec::new(), namespaces: Namespaces::new(qnames) }
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn names(&self) -> &[Name] {
        &self.namespaces.names
    }

    pub fn innermost(&self) -> Option<String> {
        self.open.last().map(|&name| self.spelling(name))
    }

    fn spelling(&self, name: QName) -> String {
        brief(&self.qnames.spelling(name))
    }

    pub fn reset(&mut self) {
        self.open.clear();
        self.namespaces.leave(0);
    }

    /// Resolves the tokens in place. If the root closes, drops what follows and returns `true`.
    pub fn resolve(&mut self, tokens: &mut Tokens) -> Result<bool, Fault> {
        let mut start = 0;
        for next in 0..=tokens.declaring.len() {
            // A tag's declarations apply to its own name, so they are read ahead.
            let end = tokens.declaring.get(next).map_or(tokens.events.len(), |&open| open as usize);
            if let Some(close) = self.resolve_range(tokens, start, end)? {
                tokens.truncate(close + 1, tokens.events[close].text_end as usize);
                return Ok(true);
            }
            self.namespaces.start_tag();
            for index in end + 1..tokens.events.len() {
                match tokens.events[index].kind {
                    EventKind::Attribute => {}
                    EventKind::Namespace => self
                        .namespaces
                        .declare(tokens.value(index), self.open.len() + 1)
                        .map_err(|cause| Fault::new(tokens.places[index] as usize, cause))?,
                    _ => break,
                }
            }
            start = end;
        }
        Ok(false)
    }

    /// Returns the index of the event that closes the root, if there is one.
    fn resolve_range(
        &mut self,
        tokens: &mut Tokens,
        start: usize,
        end: usize,
    ) -> Result<Option<usize>, Fault> {
        for (event, index) in tokens.events[start..end].iter_mut().zip(start..) {
            let fault = |cause| Fault::new(tokens.places[index] as usize, cause);
            match event.kind {
                EventKind::Open => {
                    if self.open.len() == limits::ELEMENT_DEPTH {
                        return Err(fault(too_deep()));
                    }
                    self.open.push(event.name);
                    self.namespaces.start_tag();
                    event.name = self.namespaces.element(event.name).map_err(fault)?;
                }
                EventKind::Close => {
                    let name = std::mem::take(&mut event.name);
                    if self.open.pop_if(|open| *open == name).is_none() {
                        return Err(fault(self.mismatch(name)));
                    }
                    self.namespaces.leave(self.open.len());
                    if self.open.is_empty() {
                        return Ok(Some(index));
                    }
                }
                EventKind::Attribute => {
                    event.name = self.namespaces.attribute(event.name).map_err(fault)?
                }
                _ => event.name = 0,
            }
        }
        Ok(None)
    }

    #[cold]
    fn mismatch(&self, found: QName) -> String {
        let open = self.innermost().unwrap_or_default();
        format!("expected </{open}>, found </{}>", self.spelling(found))
    }
}

#[cold]
fn too_deep() -> String {
    format!("elements nest past the depth limit of {}", limits::ELEMENT_DEPTH)
}
