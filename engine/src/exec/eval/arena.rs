use std::sync::Mutex;

use crate::exec::locked;

/// Owns computed text, so that it can be handled like the stored text: as slices.
#[derive(Default)]
pub struct Arena(Mutex<Vec<String>>);

impl Arena {
    /// One text for each index below `count`, all written into one buffer.
    pub fn texts(&self, count: usize, mut write: impl FnMut(usize, &mut String)) -> Vec<&str> {
        let mut buffer = String::new();
        let mut ends = Vec::with_capacity(count);
        for index in 0..count {
            write(index, &mut buffer);
            ends.push(buffer.len());
        }
        let (kept, mut start) = (self.keep(buffer), 0);
        ends.into_iter().map(|end| &kept[std::mem::replace(&mut start, end)..end]).collect()
    }

    pub fn keep(&self, text: String) -> &str {
        let kept: *const str = text.as_str();
        locked(&self.0).push(text);
        // SAFETY: a `String`'s bytes stay where they are when it moves, and the arena neither
        // changes nor drops its strings while it is borrowed.
        unsafe { &*kept }
    }
}
