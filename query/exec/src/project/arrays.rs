//! Cells to Arrow arrays. Stored text is not copied: a result is a view of it.

use std::sync::Arc;

use arrow_array::types::{
    Date32Type, Decimal128Type, Float64Type, Int64Type, Time64MicrosecondType,
    Time64NanosecondType, TimestampMicrosecondType, TimestampNanosecondType,
};
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, ListArray, PrimitiveArray, StringViewArray,
};
use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer, OffsetBuffer};
use arrow_schema::{DataType, FieldRef};
use vertq_functions::vector::{Cells, Data};
use vertq_semantic::Collection;
use vertq_semantic::runs::Runs;
use vertq_values::{Error, ErrorKind, MAX_DIGITS, Result, TimeUnit, ValueType};

/// A view's offset and length each have 31 bits, so a heap is shared in overlapping windows.
const WINDOW: usize = 1 << 30;
const LONGEST: usize = i32::MAX as usize;
const INLINE: usize = 12;

pub fn data_type(value_type: ValueType) -> DataType {
    let arrow_unit = |unit| match unit {
        TimeUnit::Microsecond => arrow_schema::TimeUnit::Microsecond,
        TimeUnit::Nanosecond => arrow_schema::TimeUnit::Nanosecond,
    };
    match value_type {
        ValueType::Text => DataType::Utf8View,
        ValueType::Integer => DataType::Int64,
        ValueType::Decimal { scale } => DataType::Decimal128(MAX_DIGITS, scale as i8),
        ValueType::Float => DataType::Float64,
        ValueType::Boolean => DataType::Boolean,
        ValueType::Date => DataType::Date32,
        ValueType::Time(unit) => DataType::Time64(arrow_unit(unit)),
        ValueType::Timestamp { unit, zoned } => {
            DataType::Timestamp(arrow_unit(unit), zoned.then(|| "UTC".into()))
        }
    }
}

pub fn too_large(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Limit, format!("a value is too large for Arrow: {cause}"))
}

pub fn list_of(
    item: &FieldRef,
    runs: &Runs,
    values: ArrayRef,
    nulls: Option<NullBuffer>,
) -> Result<ArrayRef> {
    i32::try_from(values.len())
        .map_err(|_| too_large("the lists of one batch have over 2^31 - 1 items"))?;
    let offsets = (0..=runs.rows()).map(|row| runs.start(row) as i32).collect();
    Ok(Arc::new(ListArray::new(item.clone(), OffsetBuffer::new(offsets), values, nulls)))
}

/// As arrow's `make_view`, which is not inlined and took a sixth of the time of a simple query.
#[inline(always)]
fn make_view(text: &[u8], buffer: u32, offset: u32) -> u128 {
    let len = text.len();
    // Two loads that overlap read any length without a loop.
    let body = match (text.first_chunk(), text.last_chunk()) {
        (Some(&head), Some(&tail)) => {
            let word = |bytes: [u8; 4]| u128::from(u32::from_le_bytes(bytes));
            if len > INLINE {
                word(head) | u128::from(buffer) << 32 | u128::from(offset) << 64
            } else {
                let at = (len - 4) / 2;
                let middle = text[at..].first_chunk().map_or(0, |&middle| word(middle));
                word(head) | middle << (8 * at) | word(tail) << (8 * (len - 4))
            }
        }
        _ => text.iter().rev().fold(0, |bytes, &byte| bytes << 8 | u128::from(byte)),
    };
    body << 32 | len as u128
}

pub fn array(data: &Collection, cells: Cells) -> Result<ArrayRef> {
    fn primitive<T: ArrowPrimitiveType>(
        values: Vec<T::Native>,
        nulls: Option<NullBuffer>,
        of: ValueType,
    ) -> ArrayRef {
        Arc::new(PrimitiveArray::<T>::new(values.into(), nulls).with_data_type(data_type(of)))
    }
    let (nulls, of) = (cells.valid.map(NullBuffer::from), cells.value_type);
    Ok(match (cells.data, of) {
        (Data::Text(texts), _) => text_array(data, texts.views(), nulls)?,
        (Data::Float(values), _) => primitive::<Float64Type>(values, nulls, of),
        (Data::Wide(units), _) => primitive::<Decimal128Type>(units, nulls, of),
        (Data::Narrow(values), of) => match of {
            ValueType::Decimal { .. } => {
                primitive::<Decimal128Type>(values.into_iter().map(i128::from).collect(), nulls, of)
            }
            ValueType::Boolean => Arc::new(BooleanArray::new(
                BooleanBuffer::collect_bool(values.len(), |at| values[at] != 0),
                nulls,
            )),
            ValueType::Date => primitive::<Date32Type>(
                values.into_iter().map(|days| days as i32).collect(),
                nulls,
                of,
            ),
            ValueType::Time(TimeUnit::Microsecond) => {
                primitive::<Time64MicrosecondType>(values, nulls, of)
            }
            ValueType::Time(TimeUnit::Nanosecond) => {
                primitive::<Time64NanosecondType>(values, nulls, of)
            }
            ValueType::Timestamp { unit: TimeUnit::Microsecond, .. } => {
                primitive::<TimestampMicrosecondType>(values, nulls, of)
            }
            ValueType::Timestamp { .. } => primitive::<TimestampNanosecondType>(values, nulls, of),
            _ => primitive::<Int64Type>(values, nulls, of),
        },
    })
}

/// `nulls` has an entry for each text.
pub fn text_array(
    data: &Collection,
    texts: &[&str],
    nulls: Option<NullBuffer>,
) -> Result<ArrayRef> {
    assert!(nulls.as_ref().is_none_or(|nulls| nulls.len() == texts.len()));
    let mut buffers: Vec<Buffer> = Vec::new();
    let (mut copied, mut copied_views) = (Vec::new(), Vec::new());
    let mut views = Vec::with_capacity(texts.len());
    let offset_in = |buffer: &Buffer, text: &str| {
        let offset = (text.as_ptr() as usize).wrapping_sub(buffer.as_ptr() as usize);
        (offset < buffer.len() && text.len() <= buffer.len() - offset).then_some(offset)
    };
    for text in texts {
        if text.len() <= INLINE {
            views.push(make_view(text.as_bytes(), 0, 0));
            continue;
        } else if text.len() > LONGEST {
            return Err(too_large(format!(
                "a text of {} bytes is past 2 GiB; take a substring",
                text.len()
            )));
        }
        let mut known = buffers.iter().enumerate().rev();
        let place = known
            .find_map(|(index, buffer)| Some((index, offset_in(buffer, text)?)))
            .or_else(|| {
                let (heap, offset) = data
                    .heaps()
                    .find_map(|heap| Some((heap.buffer(), offset_in(heap.buffer(), text)?)))?;
                let start = if text.len() < WINDOW { offset / WINDOW * WINDOW } else { offset };
                buffers.push(heap.slice_with_length(start, (heap.len() - start).min(LONGEST)));
                Some((buffers.len() - 1, offset - start))
            });
        if place.is_none() {
            copied_views.push(views.len());
        }
        views.push(
            place.map_or(0, |(index, offset)| {
                make_view(text.as_bytes(), index as u32, offset as u32)
            }),
        );
    }
    for index in copied_views {
        let text = texts[index].as_bytes();
        if copied.len() + text.len() > LONGEST {
            buffers.push(Buffer::from_vec(std::mem::take(&mut copied)));
        }
        views[index] = make_view(text, buffers.len() as u32, copied.len() as u32);
        copied.extend_from_slice(text);
    }
    if !copied.is_empty() {
        buffers.push(Buffer::from_vec(copied));
    }
    // SAFETY: each view was made from a `&str`, and is inline or names the buffer and offset
    // at which that text lies. `nulls` has one entry for each text.
    let array = unsafe { StringViewArray::new_unchecked(views.into(), buffers.into(), nulls) };
    Ok(Arc::new(array))
}

#[cfg(test)]
mod tests {
    #[test]
    fn views_are_those_of_arrow() {
        let text = b"abcdefghijklmnopqrst";
        for len in 0..text.len() {
            let wanted = arrow_array::builder::make_view(&text[..len], 3, 1 << 30);
            assert_eq!(super::make_view(&text[..len], 3, 1 << 30), wanted, "{len} bytes");
        }
    }
}
