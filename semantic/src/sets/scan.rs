//! Range scans over packed integers.

use std::ops::RangeInclusive;

use crate::buffer::{Ints, Width};

use super::rows::{Rows, push_set_bits};

/// The rows whose value is in `range`.
pub fn rows_between(values: &Ints, range: RangeInclusive<i64>, rows: &Rows) -> Rows {
    let start = values.base.max(*range.start());
    if *range.end() < start {
        return Rows::NONE;
    }
    let (low, high) = (start.abs_diff(values.base), range.end().abs_diff(values.base));
    let row = |distance: u64| u32::try_from(distance).unwrap_or(u32::MAX);
    macro_rules! scan {
        ($values:ident, $width:ty) => {{
            let Some(low) = <$width>::try_from(low).ok() else { return Rows::NONE };
            let (values, span) = ($values.all(), high.try_into().unwrap_or(<$width>::MAX) - low);
            let passes = move |value: $width| value.wrapping_sub(low) <= span;
            match rows {
                Rows::Range(rows) => {
                    let values = &values[rows.start as usize..rows.end as usize];
                    Rows::sorted(scan_with_best_instructions(values, rows.start, passes))
                }
                listed => listed.filter(|row| passes(values[row as usize])),
            }
        }};
    }
    match &values.width {
        Width::U8(values) => scan!(values, u8),
        Width::U16(values) => scan!(values, u16),
        Width::U32(values) => scan!(values, u32),
        Width::U64(values) => scan!(values, u64),
        Width::Sequence => rows.intersection(&Rows::Range(row(low)..row(high).saturating_add(1))),
        Width::Constant if low == 0 => rows.clone(),
        Width::Constant => Rows::NONE,
    }
}

fn scan_with_best_instructions<T: Copy>(
    values: &[T],
    first_row: u32,
    passes: impl Fn(T) -> bool,
) -> Vec<u32> {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("popcnt")
    {
        #[target_feature(enable = "avx2,bmi1,popcnt")]
        fn with_avx2<T: Copy>(
            values: &[T],
            first_row: u32,
            passes: impl Fn(T) -> bool,
        ) -> Vec<u32> {
            scan(values, first_row, passes)
        }
        // SAFETY: the processor has each feature that the function is compiled for.
        return unsafe { with_avx2(values, first_row, passes) };
    }
    scan(values, first_row, passes)
}

/// Written so that the compiler vectorises it for whichever instructions the caller enables.
#[inline(always)]
fn scan<T: Copy>(values: &[T], first_row: u32, passes: impl Fn(T) -> bool) -> Vec<u32> {
    // Multiplying by this gathers the low bit of each of eight bytes into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut rows = Vec::with_capacity(values.len());
    let (blocks, rest) = values.as_chunks::<64>();
    let mut row = first_row;
    for block in blocks {
        let mut flags = [0u8; 64];
        for (flag, &value) in flags.iter_mut().zip(block) {
            *flag = u8::from(passes(value));
        }
        let mut word = 0;
        for (index, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
            word |= u64::from_le_bytes(*eight).wrapping_mul(GATHER) >> 56 << (8 * index);
        }
        push_set_bits(word, row, &mut rows);
        row += 64;
    }
    rows.extend((row..).zip(rest).filter(|(_, value)| passes(**value)).map(|(row, _)| row));
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_width_and_both_paths_agree_with_a_filter() {
        for spread in [1, 100, 100_000, 1 << 40] {
            let values: Vec<i64> = (0..333).map(|row| (row * 37 % 101 - 50) * spread).collect();
            let range = -7 * spread..=20 * spread;
            let wanted: Vec<_> =
                (5..333).filter(|&row| range.contains(&values[row as usize])).collect();
            let found = rows_between(&Ints::pack(&values), range.clone(), &Rows::Range(5..333));
            assert_eq!(found.iter().collect::<Vec<_>>(), wanted);
            assert_eq!(scan(&values[5..], 5, |value| range.contains(&value)), wanted);
        }
    }

    #[test]
    fn a_range_may_reach_past_the_values() {
        let bounds = [i64::MIN, 0, 7, 8, 9, 262, 263, 1 << 32, i64::MAX];
        for values in [[7, 7, 7], [7, 8, 9], [9, 7, 262], [7, 9, 1 << 32]] {
            for range in bounds.iter().flat_map(|&low| bounds.map(|high| low..=high)) {
                let wanted = (0..3).filter(|&row| range.contains(&values[row as usize]));
                let found = rows_between(&Ints::pack(&values), range.clone(), &Rows::Range(0..3));
                assert!(found.iter().eq(wanted), "{range:?} of {values:?}");
            }
        }
    }
}
