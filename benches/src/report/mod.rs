//! What an experiment found, as Markdown and SVG.

mod chart;
mod page;

pub use chart::Chart;
pub use page::{Page, machine};

/// One experiment's part of the page.
#[derive(Default)]
pub struct Section {
    /// Tables and paragraphs.
    blocks: Vec<String>,
    targets: Vec<String>,
    charts: Vec<Chart>,
    /// Wrong rows and errors, which make the run fail. A missed target does not.
    pub faults: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum Goal {
    AtLeast(f64),
    AtMost(f64),
}

const TARGETS_HEAD: &str = "| Target | Goal | Measured | Verdict |\n|---|--:|--:|---|\n";
const VERDICTS: [&str; 3] = ["met", "**missed**", "not measured"];

impl Section {
    /// Adds a table whose first column is text, and the others figures.
    pub fn table(&mut self, head: &[impl AsRef<str>], rows: &[Vec<String>]) {
        let rule = format!("|---|{}\n", "--:|".repeat(head.len() - 1));
        self.blocks
            .push(line(head) + &rule + &rows.iter().map(|row| line(row)).collect::<String>());
    }

    pub fn note(&mut self, text: &str) {
        self.blocks.push(escape(text) + "\n");
    }

    pub fn fault(&mut self, text: String) {
        self.note(&format!("Fault: {text}"));
        self.faults.push(text);
    }

    pub fn chart(&mut self, chart: Chart) {
        self.charts.push(chart);
    }

    pub fn target(&mut self, what: &str, goal: Goal, measured: Option<f64>) {
        let (goal, met) = match goal {
            Goal::AtLeast(least) => (format!("≥ {least}"), measured.map(|value| value >= least)),
            Goal::AtMost(most) => (format!("≤ {most}"), measured.map(|value| value <= most)),
        };
        let verdict = VERDICTS[met.map_or(2, |met| usize::from(!met))];
        let (what, measured) = (escape(what), measured.map_or("–".into(), figure));
        self.targets.push(format!("| {what} | {goal} | {measured} | {verdict} |\n"));
    }

    /// A count that must be exact.
    pub fn target_count(&mut self, what: &str, goal: u64, counted: u64) {
        let (what, verdict) = (escape(what), VERDICTS[usize::from(counted != goal)]);
        self.targets.push(format!("| {what} | = {goal} | {counted} | {verdict} |\n"));
    }

    /// A target that each of the named `values` must meet. It shows the worst.
    pub fn target_for_all(&mut self, what: &str, goal: Goal, values: &[(String, f64)]) {
        let margin = |value: f64| match goal {
            Goal::AtLeast(least) => value - least,
            Goal::AtMost(most) => most - value,
        };
        let Some((name, worst)) = values.iter().min_by(|a, b| margin(a.1).total_cmp(&margin(b.1)))
        else {
            return self.target(what, goal, None);
        };
        let met = values.iter().filter(|(_, value)| margin(*value) >= 0.0).count();
        let what = format!("{what} ({met} of {} meet it; worst: {name})", values.len());
        self.target(&what, goal, Some(*worst));
    }
}

fn line(cells: &[impl AsRef<str>]) -> String {
    cells.iter().map(|cell| format!("| {} ", escape(cell.as_ref()))).collect::<String>() + "|\n"
}

/// Keeps a name from a workload file as text, on one line.
fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '\\' | '|' | '*' | '`' | '<' | '[' | '&' | '_' => format!("\\{c}"),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// At least three significant digits.
pub fn figure(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).clamp(0.0, 6.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

pub fn milliseconds(seconds: f64) -> String {
    figure(seconds * 1e3)
}

pub fn megabytes(bytes: f64) -> String {
    figure(bytes / 1e6)
}
