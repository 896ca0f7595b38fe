//! Runs requests on a thread of their own, so that a caller may be inside any runtime or none.

use std::io::{self, ErrorKind};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use object_store::Error;
use tokio::runtime::{Builder, Handle};
use tokio::task::AbortHandle;

/// Before each further try in a row, in milliseconds.
const PAUSES: [u64; 5] = [0, 100, 400, 1500, 4000];

/// Dropping it stops the request.
pub struct Pending<T> {
    result: Receiver<T>,
    task: AbortHandle,
}

impl<T: Send + 'static> Pending<T> {
    pub fn start(request: impl Future<Output = T> + Send + 'static) -> io::Result<Self> {
        let (sender, result) = channel();
        let task = runtime()?.spawn(async move { _ = sender.send(request.await) });
        Ok(Self { result, task: task.abort_handle() })
    }

    pub fn wait(self) -> io::Result<T> {
        self.result.recv().map_err(|_| io::Error::other("the request ended without an answer"))
    }
}

impl<T> Drop for Pending<T> {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// A forked child has none of its parent's threads, so it makes its own.
fn runtime() -> io::Result<Handle> {
    static RUNTIME: Mutex<Option<(u32, Handle)>> = Mutex::new(None);
    let mut known = RUNTIME.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, handle)) = known.as_ref().filter(|known| known.0 == std::process::id()) {
        return Ok(handle.clone());
    }
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let handle = runtime.handle().clone();
    let thread = std::thread::Builder::new().name("vertq-remote".into());
    thread.spawn(move || runtime.block_on(std::future::pending::<()>()))?;
    Ok(known.insert((std::process::id(), handle)).1.clone())
}

/// Counts the failures in a row.
#[derive(Default)]
pub struct Patience(usize);

impl Patience {
    pub fn is_tried(&self) -> bool {
        self.0 > 0
    }

    /// Waits before another try, or gives the error if none would help.
    pub fn bear(&mut self, error: Error) -> io::Result<()> {
        let pause = PAUSES.get(self.0).filter(|_| matches!(error, Error::Generic { .. }));
        std::thread::sleep(Duration::from_millis(*pause.ok_or_else(|| explain(&error))?));
        self.0 += 1;
        Ok(())
    }
}

/// Repeats a request while it fails in a way that may pass.
pub fn persist<T: Send + 'static, F>(request: impl Fn() -> F) -> io::Result<T>
where
    F: Future<Output = Result<T, Error>> + Send + 'static,
{
    let mut patience = Patience::default();
    loop {
        match Pending::start(request())?.wait()? {
            Ok(result) => return Ok(result),
            Err(error) => patience.bear(error)?,
        }
    }
}

pub fn explain(error: &Error) -> io::Error {
    let causes = std::iter::successors(Some(error as &dyn std::error::Error), |it| it.source());
    let cause = causes.last().map(ToString::to_string).unwrap_or_default();
    match error {
        Error::NotFound { .. } => io::Error::new(ErrorKind::NotFound, "there is no such file"),
        Error::PermissionDenied { .. } | Error::Unauthenticated { .. } => {
            io::Error::new(ErrorKind::PermissionDenied, "access is denied; check the credentials")
        }
        _ if cause.contains("Content-Length") => io::Error::other(
            "the server does not tell its size; pipe it in, as with `curl URL | vertq ... -`",
        ),
        // A server's own words may be a whole page.
        _ => io::Error::other(
            cause.lines().next().unwrap_or("").chars().take(200).collect::<String>(),
        ),
    }
}
