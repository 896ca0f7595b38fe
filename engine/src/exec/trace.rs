//! What `explain` shows: each drawing and each step, in the order in which they happened.

use std::fmt::Write;
use std::sync::Mutex;
use std::time::Instant;

use super::{Executor, locked};
use crate::plan::draw::Pen;

#[derive(Default)]
pub struct Trace(Mutex<String>);

impl Trace {
    pub fn text(&self) -> String {
        locked(&self.0).clone()
    }
}

/// A step that is being timed, if the run is traced.
pub struct Timing<'a> {
    started: Option<(Instant, &'a Trace, Pen<'a>)>,
    estimate: Option<f64>,
}

impl<'a> Executor<'a> {
    /// Adds a heading, and lines to indent under it.
    pub(super) fn show(self, describe: impl FnOnce(Pen<'_>) -> (String, String)) {
        if let Some(trace) = &self.scratch.trace {
            let (heading, body) = describe(Pen { text: &self.context.text });
            let mut text = locked(&trace.0);
            let gap = if text.is_empty() { "" } else { "\n" };
            let _ = writeln!(text, "{gap}{heading}");
            body.lines().for_each(|line| text.extend(["  ", line, "\n"]));
        }
    }

    pub(super) fn heading(self, heading: &str) {
        self.show(|_| (heading.to_owned(), String::new()));
    }

    pub(super) fn timing(self) -> Timing<'a> {
        let pen = Pen { text: &self.context.text };
        let started = self.scratch.trace.as_ref().map(|trace| (Instant::now(), trace, pen));
        Timing { started, estimate: None }
    }
}

impl Timing<'_> {
    pub fn estimated(mut self, estimate: impl FnOnce() -> f64) -> Self {
        self.estimate = self.started.map(|_| estimate());
        self
    }

    pub fn done(self, rows: usize, describe: impl FnOnce(Pen<'_>) -> String) {
        let Some((started, trace, pen)) = self.started else { return };
        let milliseconds = started.elapsed().as_secs_f64() * 1e3;
        let estimate =
            self.estimate.map(|rows| format!(" (estimated {rows:.0})")).unwrap_or_default();
        let step = describe(pen);
        let _ = writeln!(
            locked(&trace.0),
            "  {milliseconds:>9.3} ms {rows:>10} rows  {step}{estimate}"
        );
    }
}
