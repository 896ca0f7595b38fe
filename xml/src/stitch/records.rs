//! Which elements to leave out of a document, so that no record with a fault stays.
//!
//! The records are the children of the outermost element around a fault in which a name repeats,
//! or else those of the root. That is known only when those elements end, and a missing end tag
//! shows only then too. So the sink gets every element, and the list to leave out comes last.

use std::ops::Range;

use crate::events::NameId;

/// A line and a column.
pub type Point = (u64, u64);

/// A bad record, as far as is known yet. Elements are counted in the order of their start tags.
pub struct Cut {
    pub elements: Range<u64>,
    pub place: Point,
    pub cause: String,
    /// Elements that are named like records are left out with it.
    pub holds_others: bool,
    /// The child of the innermost open element that holds it, and the same flag for that.
    child: Range<u64>,
    child_holds_others: bool,
    /// An element around it has records.
    settled: bool,
}

impl Cut {
    fn new(elements: Range<u64>, place: Point, cause: String) -> Self {
        let (child, [holds_others, child_holds_others, settled]) = (elements.clone(), [false; 3]);
        Self { elements, place, cause, holds_others, child, child_holds_others, settled }
    }
}

/// An open element.
pub struct Level {
    name: NameId,
    number: u64,
    pub place: Option<Point>,
    /// A name repeats among its children.
    repeats: bool,
    /// Where it would end if its end tag were missing: at the first element inside it that is
    /// named like a record of an outer depth. With that depth.
    split: Option<(u64, usize)>,
    /// Its depth, or less if it or an element around it is named like a record of an outer depth.
    rank: usize,
    /// How many cuts came before it.
    cuts: usize,
}

/// The outermost place of a name among the children of the open elements.
#[derive(Clone, Copy, Default)]
struct Seen {
    depth: usize,
    /// The parent's number, plus one.
    parent: u64,
    repeats: bool,
    /// It has also been met further in.
    nests: bool,
}

#[derive(Default)]
pub struct Records {
    pub levels: Vec<Level>,
    seen: Vec<Seen>,
    /// The number of the next element. It runs on through documents, so that `seen` goes stale.
    next: u64,
    root: u64,
    cuts: Vec<Cut>,
}

impl Records {
    pub fn open(&mut self, name: NameId) {
        let (depth, number) = (self.levels.len(), self.next);
        if self.seen.len() <= name as usize {
            self.seen.resize(name as usize + 1, Seen::default());
        }
        let is_current = self.is_current(self.seen[name as usize]);
        let seen = &mut self.seen[name as usize];
        let mut rank = self.levels.last().map_or(0, |parent| parent.rank + 1);
        match &mut self.levels[..] {
            [] => self.root = number,
            [.., parent] if !is_current => {
                *seen = Seen { depth, parent: parent.number + 1, repeats: false, ..*seen };
            }
            [.., parent] if seen.depth == depth => (parent.repeats, seen.repeats) = (true, true),
            levels if seen.repeats || levels[seen.depth].name == name => {
                (seen.nests, rank) = (true, rank.min(seen.depth));
                let is_later = |level: &&mut Level| {
                    level.rank >= seen.depth && level.split.is_none_or(|it| it.1 > seen.depth)
                };
                for level in levels[seen.depth..].iter_mut().rev().take_while(is_later) {
                    level.split = Some((number, seen.depth));
                }
            }
            _ => {}
        }
        let cuts = self.cuts.len();
        self.levels.push(Level {
            name,
            number,
            place: None,
            repeats: false,
            split: None,
            rank,
            cuts,
        });
        self.next += 1;
    }

    fn is_current(&self, seen: Seen) -> bool {
        let parent = seen.depth.checked_sub(1).and_then(|depth| self.levels.get(depth));
        parent.is_some_and(|parent| parent.number + 1 == seen.parent)
    }

    pub fn close(&mut self) {
        let Some(level) = self.levels.pop() else { return };
        if self.cuts.len() > level.cuts {
            let mut cuts = self.cuts.split_off(level.cuts);
            for cut in &mut cuts {
                if level.repeats || (self.levels.is_empty() && !cut.settled) {
                    (cut.elements, cut.settled) = (cut.child.clone(), true);
                    cut.holds_others = cut.child_holds_others;
                }
                (cut.child, cut.child_holds_others) =
                    (level.number..self.next, level.split.is_some());
            }
            cuts.dedup_by(|later, earlier| {
                !later.elements.is_empty() && later.elements == earlier.elements
            });
            self.cuts.append(&mut cuts);
        }
    }

    /// Ends the innermost element, whose end tag is missing. `place` is where that shows.
    pub fn close_unended(&mut self, place: Point, cause: String) {
        let Some(level) = self.levels.pop_if(|level| level.split.is_some()) else {
            // The end of a file leaves all the outer elements open too, and is one fault.
            if self.cuts.last().is_none_or(|last| last.place != place) {
                self.fault(place, cause);
            }
            return self.close();
        };
        // The records that followed it were taken for its content.
        let (split, depth) = level.split.unwrap_or_default();
        self.levels[depth - 1].repeats = true;
        let mut cuts = self.cuts.split_off(level.cuts);
        let own = cuts.partition_point(|cut| cut.child.end <= split);
        let first = cuts.drain(..own).next();
        let (place, cause) =
            first.map_or((level.place.unwrap_or(place), cause), |cut| (cut.place, cut.cause));
        self.cuts.push(Cut { settled: true, ..Cut::new(level.number..split, place, cause) });
        self.cuts.append(&mut cuts);
    }

    /// Marks the innermost element as holding a fault.
    pub fn fault(&mut self, place: Point, cause: String) {
        self.cuts.push(Cut::new(self.next..self.next, place, cause));
    }

    /// The names that repeat among the children of an open element, and nowhere further in.
    pub fn record_names(&self) -> impl Iterator<Item = NameId> {
        let names = (0..).zip(&self.seen);
        names.filter(|(_, it)| it.repeats && !it.nests && self.is_current(**it)).map(|it| it.0)
    }

    /// Ends the document, and gives its bad records, with elements counted from its root.
    pub fn finish(&mut self) -> Vec<Cut> {
        self.levels.clear();
        for cut in &mut self.cuts {
            cut.elements = cut.elements.start - self.root..cut.elements.end - self.root;
        }
        // What seemed to follow an unended record may lie in a bad child of it.
        self.cuts.sort_by_key(|cut| cut.elements.start);
        self.cuts.dedup_by(|later, earlier| {
            let overlaps = later.elements.start < earlier.elements.end;
            if overlaps {
                earlier.elements.end = earlier.elements.end.max(later.elements.end);
            }
            overlaps
        });
        std::mem::take(&mut self.cuts)
    }
}
