//! A vector of texts. Stored text is never copied: a text is a view, and the vector keeps alive
//! whatever its views point into.

use std::any::Any;
use std::ops::{Index, Range};
use std::sync::Arc;

type Owner = Arc<dyn Any + Send + Sync>;

#[derive(Clone, Default)]
pub struct Texts {
    /// Not truly static: each lives as long as `owner`, and is only ever lent for less.
    views: Vec<&'static str>,
    owner: Option<Owner>,
}

impl Texts {
    /// The texts that `find` borrows from `owner`.
    #[inline]
    pub fn borrowed<T: Any + Send + Sync>(
        owner: &Arc<T>,
        find: impl for<'a> FnOnce(&'a T) -> Vec<&'a str>,
    ) -> Self {
        // SAFETY: `find` works for any lifetime, so its texts are static or live as long as `T` is
        // borrowed. The clone of the `Arc` keeps `T` in place, and is never used to change it.
        let views = unsafe { std::mem::transmute::<Vec<&str>, Vec<&'static str>>(find(owner)) };
        Self { views, owner: Some(owner.clone()) }
    }

    /// One text for each index below `count`, all written into one buffer.
    pub fn build(count: usize, mut write: impl FnMut(usize, &mut String)) -> Self {
        let Ok(texts) = Self::try_build(count, |index, out| {
            write(index, out);
            Ok::<_, std::convert::Infallible>(())
        });
        texts
    }

    pub fn try_build<E>(
        count: usize,
        mut write: impl FnMut(usize, &mut String) -> Result<(), E>,
    ) -> Result<Self, E> {
        let (mut buffer, mut ends) = (String::new(), Vec::with_capacity(count));
        for index in 0..count {
            write(index, &mut buffer)?;
            ends.push(buffer.len());
        }
        let mut start = 0;
        Ok(Self::borrowed(&Arc::new(buffer), |buffer| {
            ends.into_iter().map(|end| &buffer[std::mem::replace(&mut start, end)..end]).collect()
        }))
    }

    pub fn repeated(text: &Arc<str>, count: usize) -> Self {
        Self::borrowed(&Arc::new(text.clone()), |text| vec![text; count])
    }

    #[inline]
    pub fn views(&self) -> &[&str] {
        &self.views
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.views().iter().copied()
    }

    pub fn len(&self) -> usize {
        self.views.len()
    }

    pub fn is_empty(&self) -> bool {
        self.views.is_empty()
    }

    /// Other views of the same texts: some of them, or parts of them.
    #[inline]
    pub fn derived(&self, derive: impl for<'a> FnOnce(&[&'a str]) -> Vec<&'a str>) -> Self {
        Self { views: derive(&self.views), owner: self.owner.clone() }
    }

    /// Replaces each text with a part of it.
    #[inline]
    pub fn narrowed(mut self, mut part: impl for<'a> FnMut(usize, &'a str) -> &'a str) -> Self {
        self.views.iter_mut().enumerate().for_each(|(index, text)| *text = part(index, text));
        self
    }

    /// Replaces the texts for which `write` appends another and returns true. The rest stay views.
    #[inline]
    pub fn rewritten(
        self,
        mut write: impl FnMut(usize, &str, &mut String) -> vertq_values::Result<bool>,
    ) -> vertq_values::Result<Self> {
        let mut kept = Vec::new();
        let mut written = Self::try_build(self.len(), |index, out| {
            write(index, &self[index], out).map(|changed| kept.extend((!changed).then_some(index)))
        })?;
        if kept.len() == self.len() {
            return Ok(self);
        } else if !kept.is_empty() {
            kept.into_iter().for_each(|index| written.views[index] = self.views[index]);
            written.owner = Some(Arc::new([written.owner.take(), self.owner]));
        }
        Ok(written)
    }

    /// An index past the end gives an empty text.
    pub fn take(&self, indices: &[u32]) -> Self {
        self.derived(|views| {
            indices.iter().map(|&index| views.get(index as usize).copied().unwrap_or("")).collect()
        })
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        self.derived(|views| views[range].to_vec())
    }

    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut views, mut owners) = (Vec::new(), Vec::new());
        for part in parts {
            views.extend(part.views);
            owners.extend(part.owner);
        }
        owners.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let owner = if owners.len() > 1 { Some(Arc::new(owners) as Owner) } else { owners.pop() };
        Self { views, owner }
    }
}

impl From<Vec<&'static str>> for Texts {
    fn from(views: Vec<&'static str>) -> Self {
        Self { views, owner: None }
    }
}

impl Index<usize> for Texts {
    type Output = str;

    #[inline]
    fn index(&self, index: usize) -> &str {
        self.views[index]
    }
}

impl std::fmt::Debug for Texts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.views.fmt(f)
    }
}
