//! What `explain` shows of a run: each step with its rows and its time, in the order of events.

use std::fmt::Write;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use vertq_plan::draw::Pen;
use vertq_semantic::runtime::locked;

pub struct Trace {
    query: Arc<str>,
    lines: Mutex<String>,
}

impl Trace {
    pub fn new(query: Arc<str>) -> Self {
        Self { query, lines: Mutex::default() }
    }

    pub fn text(&self) -> String {
        locked(&self.lines).clone()
    }

    pub fn heading(&self, heading: &str) {
        let _ = writeln!(locked(&self.lines), "\n{heading}");
    }
}

/// A step that is being timed, if the run is traced.
pub struct Timing<'a> {
    started: Option<(Instant, &'a Trace)>,
    estimate: Option<f64>,
}

impl<'a> Timing<'a> {
    #[inline]
    pub fn start(trace: Option<&'a Trace>) -> Self {
        Self { started: trace.map(|trace| (Instant::now(), trace)), estimate: None }
    }

    pub fn estimated(mut self, estimate: impl FnOnce() -> f64) -> Self {
        self.estimate = self.started.map(|_| estimate());
        self
    }

    pub fn done(self, rows: usize, describe: impl FnOnce(Pen<'_>) -> String) {
        let Some((started, trace)) = self.started else { return };
        let milliseconds = started.elapsed().as_secs_f64() * 1e3;
        let estimate =
            self.estimate.map(|rows| format!(" (estimated {rows:.0})")).unwrap_or_default();
        let step = describe(Pen { text: &trace.query });
        let _ = writeln!(
            locked(&trace.lines),
            "  {milliseconds:>9.3} ms {rows:>10} rows  {step}{estimate}"
        );
    }
}
