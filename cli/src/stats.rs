//! The line of JSON that `--stats` prints.

use std::fmt;
use std::time::Duration;

pub(crate) struct Stats {
    pub(crate) load: Duration,
    /// One for each run, and at least one.
    pub(crate) runs: Vec<Duration>,
    pub(crate) rows: usize,
    pub(crate) labelled_nodes: u64,
    pub(crate) inverted_lists: u64,
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;
        write!(
            f,
            r#"{{"load_ms":{:.3},"query_ms":{:.6},"rows":{},"labelled_nodes":{},"inverted_lists":{}}}"#,
            milliseconds(self.load),
            milliseconds(median(&self.runs)),
            self.rows,
            self.labelled_nodes,
            self.inverted_lists,
        )
    }
}

fn median(times: &[Duration]) -> Duration {
    let mut times = times.to_vec();
    times.sort_unstable();
    (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_the_middle_run_or_the_mean_of_two() {
        let [a, b, c, d] = [90, 2, 4, 1].map(Duration::from_millis);
        assert_eq!(median(&[a]), a);
        assert_eq!(median(&[a, b, c]), c);
        assert_eq!(median(&[a, b, c, d]), Duration::from_millis(3));
    }
}
