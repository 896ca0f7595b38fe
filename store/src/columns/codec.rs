//! A column as bytes in the `.columns` file and an entry in the index, and back.

use vertq_semantic::buffer::{Array, Ints, Region, Width};
use vertq_semantic::table::{Column, Derived, Dictionary, Labels, Spans, Typed, TypedKind};
use vertq_values::Profile;

use super::entry::{Aid, ArrayEntry, ColumnEntry, Encoding};

/// Every array starts at a multiple of this, as Arrow's buffers do.
const ALIGNMENT: usize = 8;
/// A query builds the aids of a shorter column faster than it could read them.
const ROWS_WORTH_AIDS: u32 = 8;

// The kinds of aid. One whose meaning changes takes a new number, and the old is then skipped.
const PROFILE: u32 = 1;
const NUMBERS: u32 = 2;
const DATES: u32 = 3;
const TIMES: u32 = 4;
const DICTIONARY: u32 = 5;

/// The entry, whose `offset` is yet to be set, and the arrays. The column must have its heap.
pub fn encode(column: &Column) -> (ColumnEntry, Vec<u8>) {
    let (entry, arrays) = encode_bare(column);
    let mut out = Arrays(arrays);
    let aids = if column.rows < ROWS_WORTH_AIDS { Vec::new() } else { aids(column, &mut out) };
    (ColumnEntry { aids, ..entry }, out.0)
}

/// Without aids, and so without reading the heap.
pub fn encode_bare(column: &Column) -> (ColumnEntry, Vec<u8>) {
    let mut out = Arrays(Vec::new());
    let Column { labels, spans, .. } = column;
    let arrays = [
        out.bytes(Encoding::U32, 0, bytemuck::cast_slice(labels.starts.all())),
        out.narrowed(&labels.sizes),
        out.narrowed(&labels.parents),
        out.narrowed(&spans.starts),
        out.narrowed(&spans.lengths),
    ];
    let entry = ColumnEntry {
        name: column.name,
        rows: column.rows,
        has_text: column.has_text,
        parents_sorted: labels.parents_sorted,
        repeats: labels.repeats,
        parent_columns: labels.parent_columns.clone(),
        text_bytes: spans.total_bytes,
        offset: 0,
        arrays,
        aids: Vec::new(),
    };
    (entry, out.0)
}

fn aids(column: &Column, out: &mut Arrays) -> Vec<Aid> {
    let profile = column.profile();
    let numbers = vec![
        profile.numbers as i64,
        profile.others as i64,
        profile.flags.into(),
        profile.whole_digits.into(),
        profile.scale.into(),
    ];
    let mut aids = vec![Aid { kind: PROFILE, numbers, arrays: Vec::new() }];
    let is_mostly_text = profile.has(Profile::TEXT) && profile.others > profile.numbers;
    if let Some(typed) = (!is_mostly_text).then(|| column.typed()).flatten() {
        let (kind, scale) = match typed.kind {
            TypedKind::Number { scale } => (NUMBERS, scale),
            TypedKind::Date => (DATES, 0),
            TypedKind::Time => (TIMES, 0),
        };
        let numbers = vec![scale.into(), typed.min, typed.max, typed.has_gaps.into()];
        aids.push(Aid { kind, numbers, arrays: vec![out.ints(&typed.values)] });
    }
    if column.has_text && column.suits_dictionary() {
        let Dictionary { distinct, codes, offsets, postings, slots, .. } = column.dictionary();
        let arrays = [codes, offsets, postings, slots].map(|ints| out.ints(ints)).into();
        aids.push(Aid { kind: DICTIONARY, numbers: vec![(*distinct).into()], arrays });
    }
    aids
}

struct Arrays(Vec<u8>);

impl Arrays {
    /// A load in memory keeps 32 bits for each value, which saves it a pass; a store is packed.
    fn narrowed(&mut self, ints: &Ints) -> ArrayEntry {
        let Width::U32(values) = &ints.width else { return self.ints(ints) };
        let packed = Ints::pack(values.all());
        self.ints(&Ints { base: ints.base + packed.base, ..packed })
    }

    fn ints(&mut self, ints: &Ints) -> ArrayEntry {
        let (encoding, bytes): (_, &[u8]) = match &ints.width {
            Width::Constant => (Encoding::Constant, &[]),
            Width::Sequence => (Encoding::Sequence, &[]),
            Width::U8(values) => (Encoding::U8, values.all()),
            Width::U16(values) => (Encoding::U16, bytemuck::cast_slice(values.all())),
            Width::U32(values) => (Encoding::U32, bytemuck::cast_slice(values.all())),
            Width::U64(values) => (Encoding::U64, bytemuck::cast_slice(values.all())),
        };
        self.bytes(encoding, ints.base, bytes)
    }

    fn bytes(&mut self, encoding: Encoding, base: i64, bytes: &[u8]) -> ArrayEntry {
        let offset = self.0.len() as u64;
        self.0.extend_from_slice(bytes);
        self.0.resize(self.0.len().next_multiple_of(ALIGNMENT), 0);
        ArrayEntry { encoding, base, offset }
    }
}

/// A view of `file`, of which nothing is read yet. `None` if the entry does not fit the file.
pub fn decode(entry: ColumnEntry, file: &Region) -> Option<Column> {
    let rows = entry.rows as usize;
    let place = |array: &ArrayEntry| usize::try_from(entry.offset.checked_add(array.offset)?).ok();
    let ints = |array: &ArrayEntry, len: usize| {
        let width = match array.encoding {
            Encoding::Constant => Width::Constant,
            Encoding::Sequence => Width::Sequence,
            Encoding::U8 => Width::U8(Array::within(file, place(array)?, len)?),
            Encoding::U16 => Width::U16(Array::within(file, place(array)?, len)?),
            Encoding::U32 => Width::U32(Array::within(file, place(array)?, len)?),
            Encoding::U64 => Width::U64(Array::within(file, place(array)?, len)?),
        };
        Some(Ints { base: array.base, width })
    };

    let mut derived = Derived::default();
    for aid in &entry.aids {
        match (aid.kind, &aid.numbers[..], &aid.arrays[..]) {
            (PROFILE, &[numbers, others, flags, whole_digits, scale], []) => {
                let profile = Profile {
                    numbers: numbers as u64,
                    others: others as u64,
                    flags: flags as u32,
                    whole_digits: whole_digits as u16,
                    scale: scale as u16,
                };
                if !profile.is_outdated() {
                    derived.profile = profile.into();
                }
            }
            (NUMBERS | DATES | TIMES, &[scale, min, max, has_gaps], [values]) => {
                let kind = match aid.kind {
                    DATES => TypedKind::Date,
                    TIMES => TypedKind::Time,
                    _ => TypedKind::Number { scale: scale as u8 },
                };
                let (values, has_gaps) = (ints(values, rows)?, has_gaps != 0);
                derived.typed = Some(Box::new(Typed { kind, values, min, max, has_gaps })).into();
            }
            (DICTIONARY, &[distinct], [codes, offsets, postings, slots]) => {
                let distinct = u32::try_from(distinct).ok()?;
                let dictionary = Dictionary {
                    distinct,
                    codes: ints(codes, rows)?,
                    offsets: ints(offsets, distinct as usize + 1)?,
                    postings: ints(postings, rows)?,
                    slots: ints(slots, Dictionary::slot_count(distinct))?,
                    filter: Default::default(),
                };
                derived.dictionary = Box::new(dictionary).into();
            }
            _ => {}
        }
    }

    let [starts, sizes, parents, text_starts, lengths] = &entry.arrays;
    let spans = Spans {
        starts: ints(text_starts, rows)?,
        lengths: ints(lengths, rows)?,
        total_bytes: entry.text_bytes,
    };
    let labels = Labels {
        starts: Array::within(file, place(starts)?, rows)?,
        sizes: ints(sizes, rows)?,
        parents: ints(parents, rows)?,
        parent_columns: entry.parent_columns,
        parents_sorted: entry.parents_sorted,
        repeats: entry.repeats,
    };
    let ColumnEntry { name, rows, has_text, .. } = entry;
    let heap = Region::default();
    Some(Column { name, segment: 0, rows, labels, spans, has_text, heap, derived })
}

#[cfg(test)]
mod tests {
    use vertq_semantic::Collection;

    use super::*;
    use crate::{LoadOptions, Source, into_memory};

    #[test]
    fn a_profile_that_took_codes_for_floats_is_not_used() {
        let xml = format!("<r>{}</r>", "<code>12345E102</code>".repeat(9));
        let loaded = into_memory(vec![Source::bytes("a", xml)], &LoadOptions::new(), None);
        let data = Collection::new(loaded.unwrap().0);
        let is_used = |flags_then: i64| {
            let (mut entry, bytes) = encode(data.column(data.list("code")[0]));
            entry.aids[0].numbers[2] &= flags_then;
            let file = Region::trusted(arrow_buffer::Buffer::from_slice_ref(bytes));
            decode(entry, &file).unwrap().derived.profile.get().is_some()
        };
        assert!(is_used(-1) && !is_used((1 << 17) - 1));
    }
}
