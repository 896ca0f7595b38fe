//! The threads that read and unpack ahead of the parser.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

type Task = Box<dyn FnOnce() + Send>;

/// They start with the first job, and end when the last clone is dropped.
#[derive(Clone)]
pub struct Pool {
    threads: usize,
    tasks: Arc<OnceLock<Sender<Task>>>,
}

impl Pool {
    /// Each thread holds unpacked data, and the parser could not keep up with more.
    const MOST_THREADS: usize = 16;

    pub fn new(threads: usize) -> Self {
        Self { threads: threads.clamp(1, Self::MOST_THREADS), tasks: Arc::default() }
    }

    /// With one, the caller does all the work itself.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// If no thread can be had, no result comes.
    pub fn start<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Receiver<T> {
        let (sender, result) = mpsc::channel();
        _ = self.tasks.get_or_init(|| self.spawn()).send(Box::new(move || _ = sender.send(job())));
        result
    }

    fn spawn(&self) -> Sender<Task> {
        let (sender, receiver) = mpsc::channel::<Task>();
        for receiver in std::iter::repeat_n(Arc::new(Mutex::new(receiver)), self.threads) {
            _ = std::thread::Builder::new().spawn(move || {
                let next = || receiver.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
                std::iter::from_fn(next).for_each(|task| task());
            });
        }
        sender
    }
}
