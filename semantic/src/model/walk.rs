//! One pass in document order that puts each node into its slot.

use vertq_values::trim;

use super::pairs::{Tag, is_nil};
use super::{Content, Role, Slot, SlotId, Structure, own_texts};
use crate::{Collection, NameKind, Node};

/// An element behind more wrappers than this counts as an object, which keeps paths short.
const MOST_WRAPPERS: usize = 8;
const TEXT: Tag = Tag::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub node: Node,
    pub slot: SlotId,
    /// See [`Structure::holder`].
    pub holder: SlotId,
    /// How many elements are around it.
    pub depth: usize,
    /// Its position among its parent's nodes in this slot, from 1.
    pub ordinal: u32,
}

struct Open {
    node: Node,
    end: u32,
    holder: SlotId,
    saved: usize,
}

/// Counts each slot's nodes under their parent, although nested objects share slots.
#[derive(Default)]
struct Ordinals {
    latest: Vec<(Node, u32)>,
    /// What `latest` held before the open elements changed it.
    saved: Vec<(SlotId, (Node, u32))>,
}

impl Ordinals {
    fn next(&mut self, slot: SlotId, parent: Node) -> u32 {
        if self.latest.len() <= slot {
            self.latest.resize(slot + 1, (Node::NULL, 0));
        }
        let latest = &mut self.latest[slot];
        if latest.0 != parent {
            self.saved.push((slot, std::mem::replace(latest, (parent, 0))));
        }
        latest.1 += 1;
        latest.1
    }

    fn close(&mut self, element: &Open) {
        for (slot, before) in self.saved.drain(element.saved..).rev() {
            self.latest[slot] = before;
        }
    }
}

impl Structure {
    /// Visits every node that has a slot, and makes the slots that are missing. An element's own
    /// text follows it at once, ahead of its attributes and children.
    pub fn walk(&mut self, data: &Collection, mut visit: impl FnMut(&mut [Slot], Visit)) {
        let (mut open, mut ordinals) = (Vec::<Open>::new(), Ordinals::default());
        let blocks = data.segments.iter().flat_map(|segment| &segment.blocks);
        let mut skip_until = 0;
        for node in blocks.flat_map(|(block, _)| data.document_order(block)) {
            let (column, kind) = (data.column(node.column()), data.name_of(node.column()).kind);
            let (start, end) = (column.start(node.row()), column.end(node.row()));
            if kind != NameKind::Document && start < skip_until {
                continue;
            }
            while let Some(ended) =
                open.pop_if(|own| kind == NameKind::Document || own.end <= start)
            {
                ordinals.close(&ended);
            }
            let Some(parent) = open.last() else {
                skip_until = 0;
                open.push(Open { node, end, holder: Self::DOCUMENTS, saved: 0 });
                continue;
            };
            if kind == NameKind::Element && self.slots[parent.holder].content == Content::Prose {
                skip_until = parent.end;
                continue;
            } else if is_nil(data, node.column()) && self.shows_as_null(data, node, parent) {
                continue;
            }
            let (slot, depth) = (self.slot_of(node, parent.holder), open.len() - 1);
            let holder = self.holder(slot);
            let ordinal = ordinals.next(slot, parent.node);
            visit(&mut self.slots, Visit { node, slot, holder, depth, ordinal });
            if column.has_text && self.slots[holder].content == Content::Elements {
                for (ordinal, text) in (1..).zip(own_texts(data, node)) {
                    let new = || Slot::new(Role::Text, Content::Value, node.column(), Some(holder));
                    let slot =
                        self.way(Some(holder), TEXT).unwrap_or_else(|| self.add(TEXT, new()));
                    let depth = depth + 1;
                    visit(
                        &mut self.slots,
                        Visit { node: text, slot, holder: slot, depth, ordinal },
                    );
                }
            }
            if end > start + 1 {
                open.push(Open { node, end, holder, saved: ordinals.saved.len() });
            }
        }
    }

    /// Whether an `xsi:nil` says no more than a null, or a value, does.
    fn shows_as_null(&mut self, data: &Collection, nil: Node, element: &Open) -> bool {
        match trim(data.string_value(nil)) {
            "false" | "0" => true,
            "true" | "1" if trim(data.string_value(element.node)).is_empty() => true,
            _ => {
                self.slots[element.holder].defies_nil = true;
                false
            }
        }
    }

    fn way(&self, from: Option<SlotId>, tag: Tag) -> Option<SlotId> {
        self.ways.get(&(from, tag)).copied()
    }

    fn add(&mut self, tag: Tag, slot: Slot) -> SlotId {
        let id = self.slots.len();
        self.ways.insert((slot.parent, tag), id);
        if let Some(parent) = slot.parent {
            self.slots[parent].members.push(id);
        }
        self.slots.push(slot);
        id
    }

    fn slot_of(&mut self, node: Node, parent: SlotId) -> SlotId {
        let (column, pair) = (node.column(), self.pairs.of(node.column()));
        let tag = pair.tag;
        if let Some(known) = self.way(Some(parent), tag) {
            return known;
        }
        let path = self.path(parent);
        let is_again = |&slot: &SlotId| self.pairs.of(self.slots[slot].column).tag == tag;
        let is_endless = path.len() > MOST_WRAPPERS || path.iter().any(is_again);
        let content = |has_elements| if has_elements { Content::Elements } else { Content::Value };
        if !(parent == Self::DOCUMENTS || pair.is_object || pair.is_record && is_endless) {
            let content = if pair.is_prose { Content::Prose } else { content(pair.has_elements) };
            return self.add(tag, Slot::new(Role::Member, content, column, Some(parent)));
        }
        let content = content(self.pairs.tags[tag as usize].has_elements);
        let object = self
            .way(None, tag)
            .unwrap_or_else(|| self.add(tag, Slot::new(Role::Object, content, column, None)));
        self.add(tag, Slot::new(Role::Link(object), content, column, Some(parent)))
    }
}
