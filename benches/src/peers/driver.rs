//! Talking to a peer's driver, which loads one file and then answers a line with a line.
//!
//! | Request | Reply |
//! |---|---|
//! | none, after loading | `ok null` |
//! | `0 FILE`, where the file holds a query | `ok` and its rows as a JSON array |
//! | `SECONDS FILE` | `ok` and the seconds of each run in that time, as a JSON array |
//!
//! With `--serialize`, a driver writes each result as XML, and gives that as one JSON string.
//! In place of `ok`, a reply may be `inexpressible`, or `error` and a message.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde::de::DeserializeOwned;

use crate::rows::Value;

const LOAD_SECONDS: f64 = 3600.0;

#[derive(Clone, Debug)]
pub enum Failure {
    /// The peer's language cannot ask this.
    Inexpressible,
    TooSlow,
    Error(String),
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Error(error.to_string())
    }
}

/// A peer on one file. Its process starts with the first request, and again after a timeout.
pub struct Driver<'a> {
    command: &'a [OsString],
    data: PathBuf,
    query_file: PathBuf,
    patience: f64,
    process: Option<Process>,
}

struct Process {
    child: Child,
    lines: Receiver<String>,
}

impl<'a> Driver<'a> {
    pub fn new(command: &'a [OsString], data: PathBuf, scratch: &Path, patience: f64) -> Self {
        Self { command, data, query_file: scratch.join("query.txt"), patience, process: None }
    }

    pub fn rows(&mut self, query: &str) -> Result<Vec<Value>, Failure> {
        self.ask(query, 0.0)
    }

    pub fn text(&mut self, query: &str) -> Result<String, Failure> {
        self.ask(query, 0.0)
    }

    /// The seconds of each run in about `seconds`; there is at least one.
    pub fn time(&mut self, query: &str, seconds: f64) -> Result<Vec<f64>, Failure> {
        self.ask(query, seconds)
    }

    /// Keeps its main thread on this process's first core, and lets its helpers go anywhere. The
    /// cores of a virtual machine can differ in speed for seconds on end.
    pub fn hold_to_one_core(&self) {
        #[cfg(target_os = "linux")]
        if let Some(Process { child, .. }) = &self.process {
            let tasks =
                std::fs::read_dir(format!("/proc/{}/task", child.id())).into_iter().flatten();
            let ids = tasks.filter_map(|task| task.ok()?.file_name().to_str()?.parse::<u32>().ok());
            // SAFETY: a `cpu_set_t` is plain bits, and each call gets a live one with its size.
            unsafe {
                let [mut all, mut first]: [libc::cpu_set_t; 2] = std::mem::zeroed();
                libc::sched_getaffinity(0, size_of_val(&all), &mut all);
                let mut cores = 0..libc::CPU_SETSIZE as usize;
                libc::CPU_SET(
                    cores.find(|&core| libc::CPU_ISSET(core, &all)).unwrap_or(0),
                    &mut first,
                );
                for id in ids {
                    let cores = if id == child.id() { &first } else { &all };
                    libc::sched_setaffinity(id as i32, size_of_val(cores), cores);
                }
            }
        }
    }

    fn ask<T: DeserializeOwned>(&mut self, query: &str, seconds: f64) -> Result<T, Failure> {
        std::fs::write(&self.query_file, query)?;
        let mut process = self.process.take().map_or_else(|| self.start(), Ok)?;
        if let Some(input) = &mut process.child.stdin {
            writeln!(input, "{seconds} {}", self.query_file.display())?;
        }
        let line = process.line(seconds + self.patience)?;
        self.process = Some(process);
        reply(&line)
    }

    fn start(&self) -> Result<Process, Failure> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).arg(&self.data);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (sender, lines) = channel();
        if let Some(output) = child.stdout.take() {
            let mut replies = BufReader::new(output).lines().map_while(Result::ok);
            std::thread::spawn(move || replies.try_for_each(|line| sender.send(line)));
        }
        let process = Process { child, lines };
        reply::<()>(&process.line(LOAD_SECONDS)?)?;
        Ok(process)
    }
}

impl Process {
    fn line(&self, seconds: f64) -> Result<String, Failure> {
        self.lines.recv_timeout(Duration::from_secs_f64(seconds)).map_err(|error| match error {
            RecvTimeoutError::Timeout => Failure::TooSlow,
            RecvTimeoutError::Disconnected => Failure::Error("its driver ended".into()),
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Either fails only if the process has gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn reply<T: DeserializeOwned>(line: &str) -> Result<T, Failure> {
    match line.split_once(' ').unwrap_or((line, "")) {
        ("ok", json) => Ok(serde_json::from_str(json)?),
        ("inexpressible", _) => Err(Failure::Inexpressible),
        _ => Err(Failure::Error(line.trim_start_matches("error ").into())),
    }
}
