//! Variables, and which of them an expression depends on.

use std::sync::Arc;

/// Each binding in a plan has its own number, but for the three of the focus.
pub type Variable = u32;

/// The context item.
pub const FOCUS: Variable = 0;
pub const POSITION: Variable = 1;
pub const SIZE: Variable = 2;
/// Only in [`Uses`]: the document of the context item.
pub(crate) const ROOT: Variable = 3;
/// Only in [`Uses`]: each evaluation differs, as when it makes new nodes.
pub(crate) const EFFECT: Variable = 4;
/// The first number that lowering may give to a variable.
pub(crate) const FIRST_VARIABLE: Variable = 5;

const OF_FOCUS: u64 = 1 << FOCUS | 1 << POSITION | 1 << SIZE | 1 << ROOT;

/// A set of variables. Nearly all fit in its bits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Uses {
    bits: u64,
    /// Sorted, and never empty.
    others: Option<Arc<Vec<Variable>>>,
}

impl Uses {
    pub fn of(variable: Variable) -> Self {
        match 1u64.checked_shl(variable) {
            Some(bits) => Self { bits, others: None },
            None => Self { bits: 0, others: Some(Arc::new(vec![variable])) },
        }
    }

    #[inline]
    pub fn has(&self, variable: Variable) -> bool {
        match self.bits.checked_shr(variable) {
            Some(bits) => bits & 1 == 1,
            None => self.others().binary_search(&variable).is_ok(),
        }
    }

    /// Whether a batch must have this variable.
    #[inline]
    pub fn needs(&self, variable: Variable) -> bool {
        self.has(variable) || variable == FOCUS && self.has_root()
    }

    pub fn add(&mut self, other: &Self) {
        self.bits |= other.bits;
        if other.others.is_some() {
            let all = Arc::make_mut(self.others.get_or_insert_default());
            all.extend(other.others());
            all.sort_unstable();
            all.dedup();
        }
    }

    fn others(&self) -> &[Variable] {
        self.others.as_ref().map_or(&[], |others| others)
    }

    /// What is left outside a binding of `variable`. Binding [`FOCUS`] binds all of the focus.
    pub fn without(&self, variable: Variable) -> Self {
        let bound = if variable == FOCUS { OF_FOCUS } else { Self::of(variable).bits };
        let others = self.others.as_ref().and_then(|all| {
            let rest: Vec<_> = all.iter().copied().filter(|&other| other != variable).collect();
            (!rest.is_empty()).then(|| Arc::new(rest))
        });
        Self { bits: self.bits & !bound, others }
    }

    pub fn is_empty(&self) -> bool {
        self.bits == 0 && self.others.is_none()
    }

    pub fn has_root(&self) -> bool {
        self.has(ROOT)
    }

    pub fn has_effect(&self) -> bool {
        self.has(EFFECT)
    }

    pub fn has_focus(&self) -> bool {
        self.bits & OF_FOCUS != 0
    }

    pub fn has_position(&self) -> bool {
        self.has(POSITION) || self.has(SIZE)
    }

    /// The variables besides those of the focus.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        let mut bits = self.bits >> FIRST_VARIABLE << FIRST_VARIABLE;
        let low = std::iter::from_fn(move || {
            let variable = (bits != 0).then(|| bits.trailing_zeros());
            bits &= bits.wrapping_sub(1);
            variable
        });
        low.chain(self.others().iter().copied())
    }

    pub fn has_variables(&self) -> bool {
        self.bits >> FIRST_VARIABLE != 0 || self.others.is_some()
    }

    /// The value is the same for all rows of a document.
    pub fn is_invariant(&self) -> bool {
        self.bits & !(1 << ROOT) == 0 && self.others.is_none()
    }

    /// The value depends on the item in `variable`, and on nothing else.
    pub fn is_only(&self, variable: Variable) -> bool {
        self.has(variable) && !self.has_position() && self.without(variable).is_empty()
    }
}
