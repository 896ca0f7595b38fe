//! Scans a chunk before the text in front of it is known.

use std::sync::Arc;

use super::{Context, Scanner, Stop, Tokens};
use crate::dtd::{self, Dtd};
use crate::entities::Budget;
use crate::error::Parse;
use crate::syntax::{self, looking_at};

/// Deep enough that no chunk closes the root.
const UNKNOWN_DEPTH: usize = usize::MAX / 2;
/// How far to look for the end of a CDATA section that the chunk may start in.
const CDATA_REACH: usize = 16 << 10;

/// Tokens that hold if an in-order scan arrives at their start, with an equivalent DTD.
#[derive(Default)]
pub struct Speculation {
    dtd: Option<Arc<Dtd>>,
    /// One run for each document in the text.
    runs: Vec<Tokens>,
    next: usize,
}

/// The first place in a chunk where markup is likely to start.
pub fn split_point(text: &str) -> usize {
    let near = &text[..text.floor_char_boundary(CDATA_REACH)];
    let from = match syntax::find(near, 0, "]]>") {
        Ok(close) if syntax::find(&near[..close], 0, "<![CDATA[").is_err() => close,
        _ => 0,
    };
    syntax::find(text, from, "<").unwrap_or(text.len())
}

impl Speculation {
    pub fn scan(
        &mut self,
        scanner: &mut Scanner<'_>,
        text: &str,
        starts_file: bool,
        dtd: Arc<Dtd>,
    ) {
        let mut spare = self.runs.drain(..).next();
        let (mut at, mut in_prolog) = (0, starts_file);
        let mut allowance = 8 * text.len() as u64;
        loop {
            if in_prolog {
                let Ok(root) = find_root(text, at) else { break };
                at = root;
            }
            let context = Context {
                dtd: &dtd,
                depth: if in_prolog { 0 } else { UNKNOWN_DEPTH },
                in_cdata: false,
                budget: Budget::fixed(allowance),
            };
            let mut run = spare.take().unwrap_or_default();
            let stop = scanner.scan(text, at, context, &mut run);
            at = run.end;
            allowance -= run.expanded;
            self.runs.push(run);
            let at_prolog =
                ["<?xml ", "<!DOCTYPE"].iter().any(|start| text[at..].starts_with(start));
            if !(matches!(stop, Stop::RootClosed) || at_prolog) {
                break;
            }
            in_prolog = true;
        }
        (self.dtd, self.next) = (Some(dtd), 0);
    }

    /// Forgets the runs and keeps their memory.
    pub fn clear(&mut self) {
        self.dtd = None;
    }

    /// The run that starts at `at`, if it is what a scan under `dtd` would give.
    pub fn take(&mut self, at: usize, dtd: &Arc<Dtd>) -> Option<&mut Tokens> {
        let guess = self.dtd.as_ref()?;
        while self.runs.get(self.next)?.start < at {
            self.next += 1;
        }
        let run = &mut self.runs[self.next];
        let unaffected = run.expanded == 0
            && run.repairs.is_empty()
            && guess.attributes.is_empty()
            && dtd.attributes.is_empty();
        (run.start == at && run.end > at && (unaffected || Arc::ptr_eq(guess, dtd))).then_some(run)
    }
}

/// Skips a prolog without checking it, to the next start tag.
fn find_root(text: &str, mut at: usize) -> Parse<usize> {
    loop {
        at = syntax::find(text, at, "<")?;
        at = match syntax::byte_at(text, at + 1)? {
            b'?' => syntax::find(text, at, "?>")?,
            b'!' if looking_at(text, at, "<!--")? => syntax::comment(text, at)?.1,
            b'!' if looking_at(text, at, "<!DOCTYPE")? => dtd::doctype(text, at, false)?.end,
            b'!' | b'/' => return syntax::expected(text, at, "a start tag"),
            _ => return Ok(at),
        };
    }
}
