//! Dot plots on a logarithmic axis: a line for each case, and a mark for each engine.

/// Okabe and Ito's colours, each with a shape, so that neither alone tells series apart.
const MARKS: [(&str, &str); 5] = [
    ("#0072b2", "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"),
    ("#d55e00", "m-4-4h8v8h-8z"),
    ("#009e73", "m0-6l6 6l-6 6l-6-6z"),
    ("#cc79a7", "m0-6l6 10h-12z"),
    ("#e69f00", "m0 6l6-10h-12z"),
];
const WIDTH: f64 = 780.0;
const LEFT: f64 = 190.0;
const RIGHT: f64 = WIDTH - 40.0;
const TOP: f64 = 70.0;
const LINE: f64 = 20.0;

pub struct Chart {
    pub(super) title: String,
    series: Vec<String>,
    lines: Vec<(String, Vec<Option<f64>>)>,
}

impl Chart {
    /// The title names the unit.
    pub fn new(title: &str, series: &[&str]) -> Self {
        let series = series.iter().map(|&name| name.into()).collect();
        Self { title: title.into(), series, lines: Vec::new() }
    }

    /// Adds a line with a value, or none, for each series.
    pub fn add(&mut self, name: &str, values: impl IntoIterator<Item = Option<f64>>) {
        let drawable = |value: Option<f64>| value.filter(|value| value.is_normal() && *value > 0.0);
        self.lines.push((name.into(), values.into_iter().map(drawable).collect()));
    }

    /// Adds a line of times, in milliseconds.
    pub fn add_seconds(&mut self, name: &str, seconds: &[f64]) {
        self.add(name, seconds.iter().map(|seconds| Some(seconds * 1e3)));
    }

    pub fn svg(&self) -> String {
        let values = || self.lines.iter().flat_map(|(_, values)| values).flatten().copied();
        let lowest = values().reduce(f64::min).unwrap_or(1.0).log10().floor();
        let highest = values().reduce(f64::max).unwrap_or(1.0).log10().ceil().max(lowest + 1.0);
        let x =
            |power: f64| (LEFT + (power - lowest) / (highest - lowest) * (RIGHT - LEFT)).round();
        let bottom = TOP + LINE * self.lines.len() as f64;
        let height = bottom + 30.0;
        let mut parts = vec![
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="12">"#
            ),
            format!(r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#),
            text(12.0, 22.0, r#"font-size="14" font-weight="bold""#, &self.title),
        ];
        for (series, name) in self.series.iter().enumerate() {
            let left = LEFT + 110.0 * series as f64;
            parts.extend([mark(series, left, 46.0), text(left + 11.0, 50.0, "", name)]);
        }
        for power in lowest as i32..=highest as i32 {
            let left = x(power.into());
            let label = format!("{:.*}", (-power).max(0) as usize, 10f64.powi(power));
            parts.push(format!(r##"<path d="M{left} {TOP}V{bottom}" stroke="#bbb"/>"##));
            parts.push(text(left, bottom + 18.0, r#"text-anchor="middle""#, &label));
        }
        for (number, (name, values)) in self.lines.iter().enumerate() {
            let y = TOP + LINE * (number as f64 + 0.5);
            parts.push(format!(r##"<path d="M{LEFT} {y}H{RIGHT}" stroke="#eee"/>"##));
            parts.push(text(LEFT - 12.0, y + 4.0, r#"text-anchor="end""#, name));
            for (series, value) in values.iter().enumerate() {
                parts.extend(value.map(|value| mark(series, x(value.log10()), y)));
            }
        }
        parts.join("\n") + "\n</svg>\n"
    }
}

fn mark(series: usize, x: f64, y: f64) -> String {
    let (colour, shape) = MARKS[series % MARKS.len()];
    format!(r#"<path d="M{x} {y}{shape}" fill="{colour}" fill-opacity="0.8"/>"#)
}

fn text(x: f64, y: f64, style: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(r#"<text x="{x}" y="{y}" {style}>{}</text>"#, words.replace(char::is_control, " "))
}
