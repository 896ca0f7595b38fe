//! The fast path: plain text, and tags of known names with plain attributes.
//!
//! It reports nothing. It stops before anything else, which the general scanner then reads. Its
//! loop calls no function and grows no buffer, so that its state stays in registers.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::Scan;
use super::name_cache::ShortNames;
use crate::dtd::Dtd;
use crate::events::{Event, EventKind};
use crate::qnames::{QName, XMLNS};
use crate::simd::{self, Kernel, WIDTH, Window, whole_window};
use crate::syntax::is_space;

/// Writes to the spare capacity of a vector. All of `room[..used]` is written.
struct Tail<'v, T> {
    room: &'v mut [MaybeUninit<T>],
    used: usize,
}

impl<'v, T: Copy> Tail<'v, T> {
    #[inline(always)]
    fn new(vector: &'v mut Vec<T>) -> Self {
        let (used, capacity) = (vector.len(), vector.capacity());
        // SAFETY: the vector owns `capacity` slots and stays borrowed, and nothing here writes
        // an uninitialised value to the first `used` of them.
        let room = unsafe { std::slice::from_raw_parts_mut(vector.as_mut_ptr().cast(), capacity) };
        Self { room, used }
    }

    #[inline(always)]
    fn push(&mut self, value: T) -> Option<()> {
        self.room.get_mut(self.used)?.write(value);
        self.used += 1;
        Some(())
    }
}

impl Tail<'_, u8> {
    /// Copies from `at` up to a byte that is in `set` or at most `low`. On `None` it ran out of
    /// input or room, and `at` tells how far it came.
    #[inline(always)]
    fn copy_until<W: Window, const N: usize>(
        &mut self,
        bytes: &[u8],
        at: &mut usize,
        set: [u8; N],
        low: Option<u8>,
    ) -> Option<()> {
        loop {
            let window: W = whole_window(bytes, *at)?;
            let room = self.room.get_mut(self.used..)?.first_chunk_mut::<WIDTH>()?;
            room.write_copy_of_slice(&window.bytes());
            let found = window.find(set, low);
            if found != 0 {
                *at += found.trailing_zeros() as usize;
                self.used += found.trailing_zeros() as usize;
                return Some(());
            }
            *at += WIDTH;
            self.used += WIDTH;
        }
    }
}

struct Plain<'a, W> {
    bytes: &'a [u8],
    names: &'a ShortNames,
    dtd: &'a Dtd,
    events: Tail<'a, Event>,
    places: Tail<'a, u32>,
    text: Tail<'a, u8>,
    values: Tail<'a, u8>,
    depth: usize,
    window: PhantomData<W>,
}

impl Kernel for (&mut Scan<'_, '_, '_>, &[u8], usize) {
    type Output = usize;

    #[inline(always)]
    fn run<W: Window>(self) -> usize {
        self.0.plain_with::<W>(self.1, self.2)
    }
}

impl Scan<'_, '_, '_> {
    /// Scans as far as it can. It may stop inside text, even inside a character.
    #[inline(never)]
    pub(super) fn plain(&mut self, bytes: &[u8], at: usize) -> usize {
        simd::run((self, bytes, at))
    }

    #[inline(always)]
    fn plain_with<W: Window>(&mut self, bytes: &[u8], mut at: usize) -> usize {
        let out = &mut self.out;
        let mut plain = Plain {
            bytes,
            names: &self.names.short,
            dtd: self.dtd,
            events: Tail::new(&mut out.events),
            places: Tail::new(&mut out.places),
            text: Tail::new(&mut out.text),
            values: Tail::new(&mut out.values),
            depth: self.depth,
            window: PhantomData::<W>,
        };
        let (mut events, mut values) = (plain.events.used, plain.values.used);
        while let Some(end) = plain.text_and_tag(&mut at) {
            (at, events, values) = (end, plain.events.used, plain.values.used);
        }
        let text = plain.text.used;
        self.depth = plain.depth;
        // SAFETY: each length is one that its `Tail` reached (`places` keeps step with `events`
        // over whole tags), so it is within the capacity and everything before it is written.
        unsafe {
            out.events.set_len(events);
            out.places.set_len(events);
            out.text.set_len(text);
            out.values.set_len(values);
        }
        at
    }
}

impl<W: Window> Plain<'_, W> {
    /// Moves `at` over text, and returns the end of the tag that follows.
    #[inline(always)]
    fn text_and_tag(&mut self, at: &mut usize) -> Option<usize> {
        if *self.bytes.get(*at)? != b'<' {
            self.text.copy_until::<W, _>(self.bytes, at, [b'<', b'&', b']'], None)?;
        }
        match self.bytes.get(*at..)?.first_chunk()? {
            b"</" => self.end_tag(*at),
            [b'<', _] => self.start_tag(*at),
            _ => None,
        }
    }

    #[inline(always)]
    fn name(&self, at: usize) -> Option<(QName, usize)> {
        let (name, length) = self.names.get(whole_window::<W>(self.bytes, at)?)?;
        Some((name, at + length))
    }

    #[inline(always)]
    fn push(&mut self, kind: EventKind, name: QName, place: usize) -> Option<()> {
        let (text_end, value_end) = (self.text.used as u32, self.values.used as u32);
        self.events.push(Event { kind, name, text_end, value_end })?;
        self.places.push(place as u32)
    }

    #[inline(always)]
    fn end_tag(&mut self, at: usize) -> Option<usize> {
        let (name, end) = self.name(at + 2)?;
        if *self.bytes.get(end)? != b'>' || self.depth <= 1 {
            return None;
        }
        self.push(EventKind::Close, name, at)?;
        self.depth -= 1;
        Some(end + 1)
    }

    #[inline(always)]
    fn start_tag(&mut self, start: usize) -> Option<usize> {
        let (element, mut at) = self.name(start + 1)?;
        if self.dtd.may_change_attributes_of(element) {
            return None;
        }
        self.push(EventKind::Open, element, start)?;
        let mut spaced = false;
        loop {
            match *self.bytes.get(at)? {
                b'>' => {
                    self.depth += 1;
                    return Some(at + 1);
                }
                byte if is_space(byte) => (at, spaced) = (at + 1, true),
                b'/' if *self.bytes.get(at + 1)? == b'>' && self.depth > 0 => {
                    self.push(EventKind::Close, element, at)?;
                    return Some(at + 2);
                }
                _ if spaced => (at, spaced) = (self.attribute(at)?, false),
                _ => return None,
            }
        }
    }

    #[inline(always)]
    fn attribute(&mut self, start: usize) -> Option<usize> {
        let (name, name_end) = self.name(start).filter(|(name, _)| name & XMLNS == 0)?;
        let mut at = name_end + 2;
        let quote = match self.bytes.get(name_end..at)? {
            b"=\"" => self.value(&mut at, b'"')?,
            b"='" => self.value(&mut at, b'\'')?,
            _ => return None,
        };
        if *self.bytes.get(at)? != quote {
            return None;
        }
        self.push(EventKind::Attribute, name, start)?;
        Some(at + 1)
    }

    #[inline(always)]
    fn value(&mut self, at: &mut usize, quote: u8) -> Option<u8> {
        self.values
            .copy_until::<W, _>(self.bytes, at, [quote, b'&', b'<'], Some(0x1F))
            .map(|()| quote)
    }
}
