//! What the rules may ask about the data, and the log of what they did.

use std::cell::{Cell, RefCell};
use std::fmt::Write;

use vertq_semantic::model::Model;
use vertq_semantic::{Collection, Corpus};

use crate::draw::Pen;
use crate::rule::Rule;
use crate::settings::Settings;

pub struct Planner<'a> {
    pub data: &'a Collection,
    pub model: &'a Model,
    pub settings: &'a Settings,
    last_id: Cell<u32>,
    log: RefCell<Option<(Pen<'a>, String)>>,
}

impl<'a> Planner<'a> {
    pub fn new(corpus: &'a Corpus, settings: &'a Settings) -> Self {
        let (last_id, log) = Default::default();
        Self { data: &corpus.data, model: &corpus.model, settings, last_id, log }
    }

    /// From now on, writes down each rewrite of the query `text`.
    pub fn start_log(&self, text: &'a str) {
        self.log.replace(Some((Pen { text }, String::new())));
    }

    /// Takes the log, and puts the drawing of the plan after it.
    pub fn explanation(&self, plan: &str) -> String {
        let tree: String = plan.lines().flat_map(|line| ["  ", line, "\n"]).collect();
        format!("{}Plan\n{tree}", self.log.take().map(|log| log.1).unwrap_or_default())
    }

    /// No two parts of the plans of one planner have the same.
    pub(super) fn next_id(&self) -> u32 {
        self.last_id.set(self.last_id.get() + 1);
        self.last_id.get()
    }

    pub(super) fn allows(&self, rule: Rule) -> bool {
        self.settings.allows(rule)
    }

    /// Logs what `rule` has made, or else a new twig.
    pub(super) fn log(&self, rule: Option<Rule>, describe: impl FnOnce(Pen<'_>) -> String) {
        if let Some((pen, log)) = &mut *self.log.borrow_mut() {
            let _ = match rule {
                Some(rule) => writeln!(log, "After {}", rule.name()),
                None => writeln!(log, "Twig"),
            };
            describe(*pen).lines().for_each(|line| log.extend(["  ", line, "\n"]));
            log.push('\n');
        }
    }
}
