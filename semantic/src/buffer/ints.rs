use super::Array;

/// Integers stored as their distance from `base`, in the fewest bytes that hold them all.
#[derive(Debug)]
pub struct Ints {
    pub base: i64,
    pub width: Width,
}

#[derive(Debug)]
pub enum Width {
    /// Every distance is zero.
    Constant,
    /// Each distance is its own index.
    Sequence,
    U8(Array<u8>),
    U16(Array<u16>),
    U32(Array<u32>),
    U64(Array<u64>),
}

impl Ints {
    pub fn constant(base: i64) -> Self {
        Self { base, width: Width::Constant }
    }

    pub fn sequence(base: i64) -> Self {
        Self { base, width: Width::Sequence }
    }

    /// Takes the values as they are, which costs no pass over them.
    pub fn plain(values: Vec<u32>) -> Self {
        Self { base: 0, width: Width::U32(values.into()) }
    }

    pub fn pack<T: Copy + Into<i64>>(values: &[T]) -> Self {
        let wide = || values.iter().map(|&value| value.into());
        let base = wide().min().unwrap_or(0);
        let span = wide().max().unwrap_or(0).abs_diff(base);
        let distances = || wide().map(|value| value.abs_diff(base));
        let width = match span {
            0 => Width::Constant,
            _ if distances().eq(0..values.len() as u64) => Width::Sequence,
            1..0x100 => Width::U8(distances().map(|d| d as u8).collect::<Vec<_>>().into()),
            0x100..0x1_0000 => Width::U16(distances().map(|d| d as u16).collect::<Vec<_>>().into()),
            0x1_0000..0x1_0000_0000 => {
                Width::U32(distances().map(|d| d as u32).collect::<Vec<_>>().into())
            }
            _ => Width::U64(distances().collect::<Vec<_>>().into()),
        };
        Self { base, width }
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> i64 {
        let at = index as usize;
        let distance = match &self.width {
            Width::Constant => 0,
            Width::Sequence => i64::from(index),
            Width::U8(values) => i64::from(values.get(at)),
            Width::U16(values) => i64::from(values.get(at)),
            Width::U32(values) => i64::from(values.get(at)),
            Width::U64(values) => values.get(at) as i64,
        };
        self.base.wrapping_add(distance)
    }

    /// A value that is a row, a count or a code.
    #[inline(always)]
    pub fn get_u32(&self, index: u32) -> u32 {
        self.get(index) as u32
    }

    /// Appends `map` of the value at each index, choosing the width once for the whole loop.
    #[inline]
    pub fn gather<T>(
        &self,
        indices: impl ExactSizeIterator<Item = u32>,
        out: &mut Vec<T>,
        mut map: impl FnMut(i64) -> T,
    ) {
        const FEW: usize = 16;
        if indices.len() <= FEW {
            return out.extend(indices.map(|index| map(self.get(index))));
        }
        let base = self.base;
        macro_rules! from {
            ($values:ident) => {{
                let values = $values.all();
                out.extend(indices.map(|i| map(base.wrapping_add(values[i as usize] as i64))))
            }};
        }
        match &self.width {
            Width::Constant => out.extend(indices.map(|_| map(base))),
            Width::Sequence => out.extend(indices.map(|index| map(base + i64::from(index)))),
            Width::U8(values) => from!(values),
            Width::U16(values) => from!(values),
            Width::U32(values) => from!(values),
            Width::U64(values) => from!(values),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_keeps_every_value() {
        let cases: [&[i64]; 6] =
            [&[7, 7], &[3, 4, 5], &[-1, 254], &[0, 256], &[5, 70_000], &[i64::MIN, i64::MAX, 0]];
        for values in cases {
            let ints = Ints::pack(values);
            let back: Vec<_> = (0..values.len() as u32).map(|index| ints.get(index)).collect();
            assert_eq!(back, values);
        }
    }
}
