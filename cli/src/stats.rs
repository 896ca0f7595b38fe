//! The line of JSON that `--stats` prints.

use std::fmt;
use std::num::NonZeroU32;
use std::time::{Duration, Instant};

use clap::Args;
use vertq::Database;

use crate::console;

#[derive(Args)]
pub(crate) struct StatsArgs {
    /// End standard error with a line of JSON: times, rows and index sizes
    #[arg(long)]
    stats: bool,

    /// Run the query N times and report the median time; implies --stats
    #[arg(long, value_name = "N")]
    repeat: Option<NonZeroU32>,
}

impl StatsArgs {
    pub(crate) fn is_wanted(&self) -> bool {
        self.stats || self.repeat.is_some()
    }

    /// The last run's answer, and each run's time from query text to finished answer.
    pub(crate) fn timed<T, E>(
        &self,
        run: impl Fn() -> Result<T, E>,
    ) -> Result<(T, Vec<Duration>), E> {
        let wanted = self.repeat.map_or(1, NonZeroU32::get) as usize;
        let mut runs = Vec::new();
        loop {
            let started = Instant::now();
            let answer = run()?;
            runs.push(started.elapsed());
            if runs.len() == wanted {
                return Ok((answer, runs));
            }
        }
    }

    pub(crate) fn report(
        &self,
        database: &Database,
        load: Duration,
        runs: Vec<Duration>,
        rows: usize,
    ) {
        let (labelled_nodes, inverted_lists) =
            (database.labelled_nodes(), database.inverted_lists());
        console::say(&Stats { load, runs, rows, labelled_nodes, inverted_lists }.to_string());
    }
}

struct Stats {
    load: Duration,
    /// One for each run, and at least one.
    runs: Vec<Duration>,
    rows: usize,
    labelled_nodes: u64,
    inverted_lists: u64,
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
