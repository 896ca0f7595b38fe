use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use arrow_buffer::{ArrowNativeType, ScalarBuffer};

use super::Region;

/// A typed buffer, verified as it is read if it lies in a file.
#[derive(Debug)]
pub struct Array<T: ArrowNativeType> {
    values: ScalarBuffer<T>,
    verified: AtomicBool,
    /// The file's region and the array's offset in it.
    origin: Option<Box<(Region, usize)>>,
}

impl<T: ArrowNativeType> Array<T> {
    /// The `len` values at byte `offset` of `region`, unless they are misaligned or outside it.
    pub fn within(region: &Region, offset: usize, len: usize) -> Option<Self> {
        let end = len.checked_mul(size_of::<T>())?.checked_add(offset)?;
        let address = region.buffer().as_ptr() as usize + offset;
        (end <= region.len() && address.is_multiple_of(align_of::<T>())).then(|| Self {
            values: region.buffer().slice_with_length(offset, end - offset).into(),
            verified: AtomicBool::new(!region.is_checked()),
            origin: Some(Box::new((region.clone(), offset))),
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
            self.verify(0..self.len());
            self.verified.store(true, Relaxed);
        }
        &self.values
    }

    /// One value. Only its page is verified, so that a point query reads little.
    #[inline]
    pub fn get(&self, index: usize) -> T {
        if !self.verified.load(Relaxed) {
            self.verify(index..index + 1);
        }
        self.values[index]
    }

    #[inline(never)]
    fn verify(&self, range: Range<usize>) {
        if let Some((region, offset)) = self.origin.as_deref() {
            let size = size_of::<T>();
            region.bytes(offset + range.start * size..offset + range.end * size);
        }
    }
}

impl<T: ArrowNativeType> From<Vec<T>> for Array<T> {
    fn from(values: Vec<T>) -> Self {
        Self { values: values.into(), verified: AtomicBool::new(true), origin: None }
    }
}
