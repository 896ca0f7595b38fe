use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use arrow_buffer::{ArrowNativeType, ScalarBuffer};

use super::Region;

/// A typed buffer, verified as it is read if it lies in a file.
#[derive(Debug)]
pub struct Array<T: ArrowNativeType> {
    values: ScalarBuffer<T>,
    verified: AtomicBool,
    origin: Option<Box<Origin>>,
}

#[derive(Debug)]
struct Origin {
    file: Region,
    offset: usize,
    /// About how many values have been verified one by one; threads may lose counts.
    single_reads: AtomicUsize,
}

impl<T: ArrowNativeType> Array<T> {
    /// The `len` values at byte `offset` of `region`, unless they are misaligned or outside it.
    pub fn within(region: &Region, offset: usize, len: usize) -> Option<Self> {
        let end = len.checked_mul(size_of::<T>())?.checked_add(offset)?;
        let address = region.buffer().as_ptr() as usize + offset;
        (end <= region.len() && address.is_multiple_of(align_of::<T>())).then(|| Self {
            values: region.buffer().slice_with_length(offset, end - offset).into(),
            verified: AtomicBool::new(!region.is_checked()),
            origin: Some(Box::new(Origin { file: region.clone(), offset, single_reads: 0.into() })),
        })
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    #[inline]
    pub fn all(&self) -> &[T] {
        if !self.verified.load(Relaxed) {
            self.verify_all();
        }
        &self.values
    }

    /// One value. Only its page is verified, so that a point query reads little.
    #[inline]
    pub fn get(&self, index: usize) -> T {
        if !self.verified.load(Relaxed) {
            self.verify_one(index);
        }
        self.values[index]
    }

    #[inline(never)]
    fn verify_all(&self) {
        if let Some(Origin { file, offset, .. }) = self.origin.as_deref() {
            file.bytes(*offset..offset + size_of_val(&self.values[..]));
        }
        self.verified.store(true, Relaxed);
    }

    #[inline(never)]
    fn verify_one(&self, index: usize) {
        /// Verifying this many values in bulk costs about as much as one call of this function.
        const BULK: usize = 32;
        let Some(Origin { file, offset, single_reads }) = self.origin.as_deref() else { return };
        let reads = single_reads.load(Relaxed) + 1;
        single_reads.store(reads, Relaxed);
        if reads * BULK >= self.len() {
            return self.verify_all();
        }
        let start = offset + index * size_of::<T>();
        file.bytes(start..start + size_of::<T>());
    }
}

impl<T: ArrowNativeType> From<Vec<T>> for Array<T> {
    fn from(values: Vec<T>) -> Self {
        Self { values: values.into(), verified: AtomicBool::new(true), origin: None }
    }
}
