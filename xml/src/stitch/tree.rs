//! Checks that tokens nest, and gives their names their final ids.

use super::namespaces::{Namespaces, Unresolved};
use crate::error::{Fault, brief, help};
use crate::events::{Event, EventKind, Name, NameId};
use crate::limits;
use crate::options::Options;
use crate::qnames::{QName, QNames};
use crate::scan::Tokens;

/// The prefixes that documents most often use without declaring them.
const WELL_KNOWN: [(&str, &str); 4] = [
    ("xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    ("xs", "http://www.w3.org/2001/XMLSchema"),
    ("xsd", "http://www.w3.org/2001/XMLSchema"),
    ("xlink", "http://www.w3.org/1999/xlink"),
];

pub struct Tree<'q> {
    options: &'q Options,
    qnames: &'q QNames,
    open: Vec<QName>,
    namespaces: Namespaces<'q>,
    /// The `prefix=uri` that is missing after each of these events.
    implied: Vec<(usize, String)>,
}

impl<'q> Tree<'q> {
    pub fn new(qnames: &'q QNames, options: &'q Options) -> Self {
        let (open, implied) = Default::default();
        Self { options, qnames, open, namespaces: Namespaces::new(qnames), implied }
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

    /// The depth of the innermost open element that is spelled so, counted from 0.
    pub fn find_open(&self, spelling: &str) -> Option<usize> {
        let (_, name) = self.qnames.intern(spelling);
        self.open.iter().rposition(|&open| open == name)
    }

    /// Forgets all but the outermost `depth` open elements.
    pub fn unwind(&mut self, depth: usize) {
        self.open.truncate(depth);
        self.namespaces.leave(depth);
    }

    /// Writes the declarations that were missing into the tokens that were just resolved, so that
    /// what is exported is well-formed, and tells `taken` of each.
    pub fn declare_implied(&mut self, tokens: &mut Tokens, mut taken: impl FnMut(&str)) {
        self.implied.retain(|(index, _)| *index < tokens.events.len());
        if !self.implied.is_empty() {
            tokens.declare_after(self.implied.drain(..).inspect(|(_, binding)| taken(binding)));
        }
    }

    /// Resolves the tokens in place. If the root closes, drops what follows and returns `true`.
    pub fn resolve(&mut self, tokens: &mut Tokens) -> Result<bool, Fault> {
        self.implied.clear();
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
                    event.name = match self.namespaces.element(event.name) {
                        Ok(id) => id,
                        Err(why) => self.imply(why, *event, index, &tokens.places)?,
                    };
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
                    event.name = match self.namespaces.attribute(event.name) {
                        Ok(id) => id,
                        Err(why) => self.imply(why, *event, index, &tokens.places)?,
                    };
                }
                _ => event.name = 0,
            }
        }
        Ok(None)
    }

    /// Resolves a name after all, if all that it lacks is a declaration that can be guessed.
    #[cold]
    fn imply(
        &mut self,
        why: Unresolved,
        event: Event,
        index: usize,
        places: &[u32],
    ) -> Result<NameId, Fault> {
        let fault = |cause| Fault::new(places[index] as usize, cause);
        if let Unresolved::Fault(cause) = why {
            return Err(fault(cause));
        }
        let spelling = self.qnames.spelling(event.name);
        let prefix = spelling.split(':').next().unwrap_or_default();
        let given = self.options.namespaces.iter().map(|(prefix, uri)| (&**prefix, &**uri));
        let known = WELL_KNOWN.into_iter().chain(given).rfind(|known| known.0 == prefix);
        let binding = match known {
            Some((_, uri)) if self.options.tolerance().takes_liberties() => {
                format!("{prefix}={uri}")
            }
            _ if self.options.recover => format!("{prefix}=urn:undeclared:{prefix}"),
            _ => {
                let prefix = brief(prefix);
                let cause = format!("the prefix '{prefix}' is not declared with xmlns:{prefix}");
                return Err(fault(cause).help(known.map_or(help::PREFIX, |_| help::STRICT)));
            }
        };
        self.namespaces.declare(&binding, self.open.len()).map_err(fault)?;
        self.implied.push((index, binding));
        let resolved = match event.kind {
            EventKind::Open => self.namespaces.element(event.name),
            _ => self.namespaces.attribute(event.name),
        };
        resolved.or_else(|why| self.imply(why, event, index, places))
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
