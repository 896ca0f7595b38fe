//! Shares the stages between threads.
//!
//! The caller's thread reads items into a bounded queue, and helps whenever the queue is full.
//! Any thread scans any chunk in it, and any thread may take the stitcher to work off its front.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use crate::dtd::Dtd;
use crate::events::Sink;
use crate::options::Options;
use crate::qnames::QNames;
use crate::scan::{Scanner, Speculation};
use crate::source::{Flow, Item, Outlet, Plan, Stopped};
use crate::stitch::{Prepared, Stitcher};

/// Beyond this, threads would only wait for the ordered stage.
const MOST_THREADS: usize = 16;
/// The queue's room for each thread.
const ROOM_PER_THREAD: usize = 1 << 20;
/// What any item counts for in the queue, on top of its text.
const ITEM_WEIGHT: usize = 1 << 10;
/// Less work than this is not worth waking a thread for.
const WORTH_WAKING: usize = 128 << 10;

pub fn run<S: Sink>(
    plan: Plan,
    stitcher: Stitcher<'_, S>,
    qnames: &QNames,
    options: &Options,
) -> Result<Vec<String>, S::Error> {
    let threads = options.threads.clamp(1, MOST_THREADS);
    let shared = Shared {
        qnames,
        options,
        threads,
        changed: Condvar::new(),
        state: Mutex::new(State {
            dtd: stitcher.dtd().clone(),
            stitcher: Some(Box::new(stitcher)),
            queue: VecDeque::new(),
            front: 0,
            unclaimed: VecDeque::new(),
            weight: 0,
            buffers: Vec::new(),
            speculations: Vec::new(),
            sleeping: 0,
            stopped: false,
            error: None,
        }),
    };
    thread::scope(|scope| {
        let _stop = StopOnDrop(&shared);
        let mut feed = Feed { shared: &shared, scope, scanner: None, helpers: 0 };
        // The reason for a stop is in the queue or in `error`.
        let _ = plan.feed(&mut feed);
        let _ = feed.help_until(shared.lock(), 0);
    });
    let state = shared.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    match state.error {
        Some(error) => Err(error),
        None => Ok(state.stitcher.map(|stitcher| stitcher.into_notes()).unwrap_or_default()),
    }
}

enum Work {
    Raw(Item),
    /// A thread is scanning it.
    Claimed,
    Prepared(Box<Prepared>),
}

struct State<'r, S: Sink> {
    /// `None` while a thread is using it.
    stitcher: Option<Box<Stitcher<'r, S>>>,
    /// Work and its weight, in order.
    queue: VecDeque<(Work, usize)>,
    /// The serial number of the queue's front, and those of the chunks that wait to be scanned.
    front: usize,
    unclaimed: VecDeque<usize>,
    weight: usize,
    dtd: Arc<Dtd>,
    buffers: Vec<Vec<u8>>,
    speculations: Vec<Speculation>,
    sleeping: usize,
    stopped: bool,
    error: Option<S::Error>,
}

impl<S: Sink> State<'_, S> {
    fn can_stitch(&self) -> bool {
        let ready = self.queue.front().is_some_and(|(work, _)| !matches!(work, Work::Claimed));
        ready && self.stitcher.is_some() && self.unclaimed.front() != Some(&self.front)
    }
}

struct Shared<'r, S: Sink> {
    qnames: &'r QNames,
    options: &'r Options,
    threads: usize,
    state: Mutex<State<'r, S>>,
    changed: Condvar,
}

type Guard<'g, 'r, S> = MutexGuard<'g, State<'r, S>>;

/// Ends the read when a thread leaves, so that a panic in the sink cannot strand the others.
struct StopOnDrop<'g, 'r, S: Sink>(&'g Shared<'r, S>);

impl<S: Sink> Drop for StopOnDrop<'_, '_, S> {
    fn drop(&mut self) {
        self.0.lock().stopped = true;
        self.0.changed.notify_all();
    }
}

impl<'r, S: Sink> Shared<'r, S> {
    fn lock(&self) -> Guard<'_, 'r, S> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wake(&self, state: &State<'r, S>) {
        if state.sleeping > 0 {
            self.changed.notify_all();
        }
    }

    /// Does one piece of work, or waits for there to be some.
    fn step<'g>(
        &'g self,
        mut state: Guard<'g, 'r, S>,
        scanner: &mut Option<Scanner<'r>>,
        prefer_stitching: bool,
    ) -> Guard<'g, 'r, S> {
        if state.can_stitch() && (prefer_stitching || state.unclaimed.is_empty()) {
            self.stitch(state)
        } else if let Some(serial) = state.unclaimed.pop_front() {
            let scanner =
                scanner.get_or_insert_with(|| Scanner::new(self.qnames, self.options.tolerance()));
            self.scan(state, serial, scanner)
        } else {
            state.sleeping += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleeping -= 1;
            state
        }
    }

    fn scan<'g>(
        &'g self,
        mut state: Guard<'g, 'r, S>,
        serial: usize,
        scanner: &mut Scanner<'r>,
    ) -> Guard<'g, 'r, S> {
        let index = serial - state.front;
        let Work::Raw(Item::Chunk(chunk)) =
            std::mem::replace(&mut state.queue[index].0, Work::Claimed)
        else {
            unreachable!("only raw chunks are unclaimed")
        };
        let (speculation, dtd) = (state.speculations.pop().unwrap_or_default(), state.dtd.clone());
        drop(state);
        let mut chunk = Box::new(Prepared::new(chunk, self.options, speculation));
        chunk.speculation.scan(scanner, &chunk.clean.text[chunk.split..], chunk.starts_file, dtd);
        let mut state = self.lock();
        let index = serial - state.front;
        state.queue[index].0 = Work::Prepared(chunk);
        if state.can_stitch() {
            self.wake(&state);
        }
        state
    }

    fn stitch<'g>(&'g self, mut state: Guard<'g, 'r, S>) -> Guard<'g, 'r, S> {
        let (Some(mut stitcher), Some((work, weight))) =
            (state.stitcher.take(), state.queue.pop_front())
        else {
            unreachable!("`can_stitch` holds")
        };
        state.front += 1;
        drop(state);
        let (outcome, used) = match work {
            Work::Prepared(mut chunk) => (stitcher.chunk(&mut chunk), Some(chunk)),
            Work::Raw(Item::Chunk(chunk)) => {
                let mut chunk = Prepared::new(chunk, self.options, Speculation::default());
                (stitcher.chunk(&mut chunk), Some(Box::new(chunk)))
            }
            Work::Raw(item) => (stitcher.item(item), None),
            Work::Claimed => unreachable!("`can_stitch` holds"),
        };
        let mut state = self.lock();
        if let Some(chunk) = used.filter(|_| weight > WORTH_WAKING / 2) {
            // Fresh memory costs page faults, so it goes round.
            if state.buffers.len() < 8 * self.threads {
                state.buffers.push(chunk.clean.text.into_bytes());
            }
            if self.threads > 1 && state.speculations.len() < 8 * self.threads {
                state.speculations.push(chunk.speculation);
            }
        }
        state.dtd = stitcher.dtd().clone();
        state.stopped |= stitcher.is_done();
        state.stitcher = Some(stitcher);
        state.weight -= weight;
        if let Err(error) = outcome {
            (state.error, state.stopped) = (Some(error), true);
        }
        self.wake(&state);
        state
    }
}

/// The caller's side of the queue.
struct Feed<'s, 'e, 'r, S: Sink> {
    shared: &'e Shared<'r, S>,
    scope: &'s Scope<'s, 'e>,
    scanner: Option<Scanner<'r>>,
    helpers: usize,
}

impl<'e, 'r, S: Sink> Feed<'_, 'e, 'r, S> {
    /// Works until the queue weighs at most `room`. The helpers prefer the ordered stage and this
    /// thread prefers scanning, so that the sink's data mostly stays in one core's cache.
    fn help_until(&mut self, mut state: Guard<'e, 'r, S>, room: usize) -> Flow {
        if state.weight > room {
            self.shared.wake(&state);
        }
        while state.weight > room && !state.stopped {
            state = self.shared.step(state, &mut self.scanner, self.helpers == 0);
        }
        if state.stopped { Err(Stopped) } else { Ok(()) }
    }

    fn add_helper(&mut self) {
        let shared = self.shared;
        self.helpers += 1;
        // If the system has no thread to give, the others do its share.
        let _ = thread::Builder::new().spawn_scoped(self.scope, move || {
            let _stop = StopOnDrop(shared);
            let mut scanner = None;
            let mut state = shared.lock();
            while !state.stopped {
                state = shared.step(state, &mut scanner, true);
            }
        });
    }
}

impl<S: Sink> Outlet for Feed<'_, '_, '_, S> {
    fn push(&mut self, item: Item) -> Flow {
        let threads = self.shared.threads;
        let mut state = self.shared.lock();
        let mut weight = ITEM_WEIGHT;
        if let Item::Chunk(chunk) = &item {
            weight += chunk.bytes.len();
            if threads > 1 {
                let serial = state.front + state.queue.len();
                state.unclaimed.push_back(serial);
            }
        }
        state.queue.push_back((Work::Raw(item), weight));
        state.weight += weight;
        if state.weight >= WORTH_WAKING {
            self.shared.wake(&state);
            if self.helpers + 1 < threads && state.sleeping == 0 {
                self.add_helper();
            }
        }
        self.help_until(state, if threads == 1 { 0 } else { threads * ROOM_PER_THREAD })
    }

    fn spare_buffer(&mut self) -> Vec<u8> {
        self.shared.lock().buffers.pop().unwrap_or_default()
    }
}
