//! The time and peak memory of whole processes.

use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;
use crate::timing::median;

/// As the harness's first argument: be the `vertq` command, so that both come from one build.
pub const AS_VERTQ: &str = "--as-vertq";
/// As the harness's first argument: run the other arguments, and print their [`Cost`].
pub const AS_LAUNCHER: &str = "--as-launcher";
/// As the harness's first argument: be a driver for vertq, on the file that follows.
pub const AS_DRIVER: &str = "--as-driver";

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: f64,
}

/// The command line for `vertq` with these arguments.
pub fn vertq(arguments: &[&dyn AsRef<OsStr>]) -> Result<Vec<OsString>> {
    let start = [std::env::current_exe()?.into(), AS_VERTQ.into()];
    Ok(start.into_iter().chain(arguments.iter().map(|word| word.as_ref().into())).collect())
}

/// Runs a command once. A child's peak memory starts at its parent's, so a fresh, small process
/// launches it.
pub fn measure(command: &[OsString]) -> Result<Cost> {
    let output = Command::new(std::env::current_exe()?).arg(AS_LAUNCHER).args(command).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).trim().into());
    }
    let (seconds, peak_bytes) = serde_json::from_slice(&output.stdout)?;
    Ok(Cost { seconds, peak_bytes })
}

/// The median cost of each command. They take turns for `seconds`, and at least three times.
pub fn side_by_side(seconds: f64, commands: &[Vec<OsString>]) -> Result<Vec<Cost>> {
    let (began, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < 3 || began.elapsed().as_secs_f64() < seconds {
        rounds.push(commands.iter().map(|command| measure(command)).collect::<Result<Vec<_>>>()?);
    }
    let costs = |at: usize| rounds.iter().map(|round| round[at]).collect::<Vec<_>>();
    Ok((0..commands.len()).map(|at| median_cost(&costs(at))).collect())
}

pub fn median_cost(costs: &[Cost]) -> Cost {
    Cost {
        seconds: median(costs.iter().map(|cost| cost.seconds).collect()),
        peak_bytes: median(costs.iter().map(|cost| cost.peak_bytes).collect()),
    }
}

/// The launcher's side of [`measure`].
pub fn launch(command: &[OsString]) -> Result<()> {
    let (program, arguments) = command.split_first().ok_or("there is no command to launch")?;
    let started = Instant::now();
    let status = Command::new(program).args(arguments).stdout(Stdio::null()).status()?;
    let seconds = started.elapsed().as_secs_f64();
    if !status.success() {
        return Err(format!("the measured command ended with {status}").into());
    }
    println!("[{seconds}, {}]", peak_bytes_of_children()?);
    Ok(())
}

#[cfg(unix)]
fn peak_bytes_of_children() -> Result<f64> {
    // SAFETY: `rusage` is all integers, so zeros are valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: the pointer is to a live `rusage`.
    if unsafe { libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage) } != 0 {
        return Err(std::io::Error::last_os_error().into());
    }
    Ok(usage.ru_maxrss as f64 * if cfg!(target_os = "macos") { 1.0 } else { 1024.0 })
}

#[cfg(not(unix))]
fn peak_bytes_of_children() -> Result<f64> {
    Err("peak memory is measured only on Unix".into())
}
