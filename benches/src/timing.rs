//! Repetitions budgeted by time, and their medians.

use std::time::Instant;

use crate::Result;

/// The work to time.
pub type Task<'a> = Box<dyn FnMut() -> Result<()> + 'a>;

/// Tasks take turns at least this many times, so that a drift in the machine's speed hits them alike.
pub const ROUNDS: usize = 5;

/// The median seconds of each task, which gets a turn to warm up and then about `seconds` in all.
pub fn side_by_side(seconds: f64, mut tasks: Vec<Task<'_>>) -> Result<Vec<f64>> {
    let mut samples = vec![Vec::new(); tasks.len()];
    let mut slowest: f64 = 0.0;
    for task in &mut tasks {
        task()?;
        slowest = slowest.max(median(repeat(seconds / ROUNDS as f64, task)?));
    }
    // Quick tasks take more turns, of several runs each, since the drift can be quick too.
    let rounds = ((seconds / slowest / 10.0) as usize).clamp(ROUNDS, 20 * ROUNDS);
    for _ in 0..rounds {
        for (task, samples) in tasks.iter_mut().zip(&mut samples) {
            samples.extend(repeat(seconds / rounds as f64, task)?);
        }
    }
    Ok(samples.into_iter().map(median).collect())
}

/// The seconds of each run, of at least one.
fn repeat(seconds: f64, task: &mut Task<'_>) -> Result<Vec<f64>> {
    let (began, mut samples) = (Instant::now(), Vec::new());
    while samples.is_empty() || began.elapsed().as_secs_f64() < seconds {
        let started = Instant::now();
        task()?;
        samples.push(started.elapsed().as_secs_f64());
    }
    Ok(samples)
}

/// NaN if there are no samples.
pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    match samples.len() {
        0 => f64::NAN,
        len => (samples[(len - 1) / 2] + samples[len / 2]) / 2.0,
    }
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}
