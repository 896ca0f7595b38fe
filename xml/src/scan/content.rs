//! `content ::= CharData? ((element | Reference | CDSect | PI | Comment) CharData?)*`

use super::{Scan, Stop};
use crate::error::{Halt, Parse, fail};
use crate::events::EventKind;
use crate::simd;
use crate::syntax::{self, byte_at, looking_at};

/// A scan pauses once entities have added this much, to keep batches small.
const PAUSE_EXPANDED: u64 = 1 << 20;

impl Scan<'_, '_, '_> {
    pub(super) fn content(&mut self, text: &str, mut at: usize) -> Stop {
        if self.out.in_cdata {
            at = self.cdata(text, at);
        }
        let stop = loop {
            if self.out.in_cdata {
                break Stop::Halt(Halt::More);
            }
            at = self.plain(text.as_bytes(), at);
            at = self.char_data(text, at);
            if at == text.len() {
                break Stop::Pause;
            }
            let text_length = self.out.text.len();
            match self.token(text, at) {
                Ok(end) => at = end,
                Err(halt) => {
                    let whole = self.out.places.partition_point(|&place| (place as usize) < at);
                    self.out.truncate(whole, text_length);
                    break Stop::Halt(halt);
                }
            }
            let full = self.expander.changed && self.settle();
            if self.depth == 0 {
                break Stop::RootClosed;
            } else if full {
                break Stop::Pause;
            }
        };
        self.out.end = at;
        stop
    }

    /// Books what a whole token spent, and tells whether to pause.
    fn settle(&mut self) -> bool {
        let budget = &mut self.expander.budget;
        self.out.expanded += budget.spent - budget.settled;
        budget.settled = budget.spent;
        self.expander.changed = false;
        self.out.expanded > PAUSE_EXPANDED
    }

    #[inline(always)]
    fn char_data(&mut self, text: &str, at: usize) -> usize {
        simd::copy_until(text.as_bytes(), at, [b'<', b'&', b']'], 0, &mut self.out.text)
    }

    #[inline(always)]
    fn token(&mut self, text: &str, at: usize) -> Parse<usize> {
        match text.as_bytes()[at] {
            b'<' => match byte_at(text, at + 1)? {
                b'/' => self.end_tag(text, at),
                b'!' | b'?' => self.other_markup(text, at),
                _ => self.start_tag(text, at),
            },
            b'&' => self.reference(text, at),
            _ => self.bracket(text, at),
        }
    }

    fn bracket(&mut self, text: &str, at: usize) -> Parse<usize> {
        match &text.as_bytes()[at..] {
            [_, b']', b'>', ..] => return fail(at, "']]>' is not allowed in text; write ']]&gt;'"),
            [_] | [_, b']'] if !self.expander.in_entity() => return Err(Halt::More),
            _ => self.out.text.push(b']'),
        }
        Ok(at + 1)
    }

    #[inline(never)]
    fn reference(&mut self, text: &str, at: usize) -> Parse<usize> {
        let (entity, end) = self.expander.reference(text, at, &mut self.out.text)?;
        if let Some(entity) = entity {
            let outcome = self.entity_content(entity);
            self.expander.leave(outcome)?;
        }
        Ok(end)
    }

    #[inline(never)]
    fn entity_content(&mut self, text: &str) -> Parse<()> {
        let outer_depth = self.depth;
        let mut at = self.char_data(text, 0);
        while at < text.len() {
            at = self.token(text, at)?;
            if std::mem::take(&mut self.out.in_cdata) {
                return Err(Halt::More);
            } else if self.depth < outer_depth {
                return fail(at, "an entity closes an element that it did not open");
            }
            at = self.char_data(text, at);
        }
        if self.depth > outer_depth {
            return fail(at, "an entity leaves an element open");
        }
        Ok(())
    }

    #[inline(never)]
    fn other_markup(&mut self, text: &str, at: usize) -> Parse<usize> {
        let place = self.expander.place(at);
        if looking_at(text, at, "<![CDATA[")? {
            Ok(self.cdata(text, at + 9))
        } else if looking_at(text, at, "<!--")? {
            let (comment, end) = syntax::comment(text, at)?;
            self.out.push_misc(EventKind::Comment, &[comment], place);
            Ok(end)
        } else if looking_at(text, at, "<?")? {
            let (instruction, end) = syntax::instruction(text, at, self.strict)?;
            self.out.push_misc(EventKind::Instruction, &instruction.parts(), place);
            Ok(end)
        } else if looking_at(text, at, "<!DOCTYPE")? {
            fail(at, "a DOCTYPE cannot come inside an element")
        } else {
            fail(at, "expected '<!--' or '<![CDATA['")
        }
    }

    /// Copies a CDATA section's text from `at`, as far as there is any, so that it can be of any size.
    fn cdata(&mut self, text: &str, at: usize) -> usize {
        let close = syntax::find(text, at, "]]>").ok();
        let undecided = text[at..].bytes().rev().take(2).take_while(|&byte| byte == b']').count();
        let end = close.unwrap_or(text.len() - undecided);
        self.out.text.extend_from_slice(&text.as_bytes()[at..end]);
        self.out.in_cdata = close.is_none();
        close.map_or(end, |close| close + 3)
    }
}
