//! Running a plan: content search, structural match, then extraction or grouping.
//!
//! Two evaluators share the work. `matching` takes sets of nodes through twigs, a column at a
//! time. `eval` computes any other expression for a whole frame of rows at once.

mod arrays;
mod distinct;
mod eval;
pub mod export;
mod extract;
mod group;
mod join;
mod keys;
mod matching;
mod order;
pub mod parallel;
mod required;
mod rows;
mod run;
mod survey;
mod trace;

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex};

use hashbrown::HashMap;
pub use vertq_semantic::Corpus;
use vertq_semantic::runtime::{locked, memory};
use vertq_semantic::{Collection, Interrupt};

pub use extract::arrow_fields;
pub use run::Execution;

use crate::plan::Settings;
use crate::{Cancel, Result};

/// What stays the same throughout one run of one query.
pub struct Context {
    pub corpus: Arc<Corpus>,
    pub text: Arc<str>,
    pub settings: Settings,
    pub workers: parallel::Workers,
    pub cancel: Option<Cancel>,
}

/// What one run gathers as it goes. Entries are keyed by the address of an expression, so a
/// `Scratch` must not outlive the expressions that it was used with.
#[derive(Default)]
struct Scratch {
    shared: Mutex<HashMap<(usize, TypeId), Arc<dyn Any + Send + Sync>>>,
    notes: Mutex<Vec<String>>,
    trace: Option<trace::Trace>,
}

impl Scratch {
    fn notes(&self) -> Vec<String> {
        locked(&self.notes).clone()
    }
}

#[derive(Clone, Copy)]
struct Executor<'a> {
    data: &'a Collection,
    strict: bool,
    context: &'a Context,
    scratch: &'a Scratch,
    arena: &'a eval::Arena,
}

impl<'a> Executor<'a> {
    fn new(context: &'a Context, scratch: &'a Scratch, arena: &'a eval::Arena) -> Self {
        Self {
            data: &context.corpus.data,
            strict: context.settings.strict,
            context,
            scratch,
            arena,
        }
    }

    fn check_cancelled(self) {
        if self.context.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Interrupt::Cancelled.raise();
        }
    }

    fn note(self, note: String) {
        let mut notes = locked(&self.scratch.notes);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// The `T` that belongs to a part of the plan, computed once in a run.
    fn once<T: Any + Send + Sync>(
        self,
        part: &impl Sized,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = (std::ptr::from_ref(part) as usize, TypeId::of::<T>());
        let known = locked(&self.scratch.shared).get(&key).cloned();
        if let Some(value) = known.and_then(|value| value.downcast().ok()) {
            return Ok(value);
        }
        // The lock is not held meanwhile: `compute` may need it, or run on other threads.
        let value = Arc::new(compute()?);
        locked(&self.scratch.shared).insert(key, value.clone());
        Ok(value)
    }
}
