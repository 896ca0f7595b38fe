//! Where serialized text goes.

use std::ops::Range;

use vertq_semantic::runtime::Runtime;
use vertq_values::Result;

const PIECE_BYTES: usize = 64 << 10;
/// About how much one thread writes at a time, and how many such texts it has in memory.
const TASK_BYTES: usize = 128 << 10;
const TASKS_PER_THREAD: usize = 8;

pub type Drain<'d> = &'d mut dyn FnMut(&str) -> Result<()>;

pub struct Output<'o> {
    pub text: String,
    runtime: &'o Runtime,
    /// Without one, all the text is kept.
    drain: Option<Drain<'o>>,
    full_at: usize,
}

impl<'o> Output<'o> {
    pub fn new(runtime: &'o Runtime, drain: Option<Drain<'o>>) -> Self {
        Self { text: String::new(), runtime, drain, full_at: PIECE_BYTES }
    }

    /// Hands on the text if there is enough of it.
    #[inline]
    pub fn spill(&mut self) -> Result<()> {
        if self.text.len() < self.full_at { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.runtime.check_cancelled();
        let Some(drain) = &mut self.drain else {
            self.full_at = 2 * self.text.len();
            return self.runtime.check_fits(self.text.len(), 4, "bytes of text");
        };
        drain(&self.text)?;
        self.text.clear();
        Ok(())
    }

    /// Writes `count` items that do not depend on each other, on all threads. Tasks start small and
    /// grow by what they are seen to write, since an item can be a word or a whole document.
    pub fn in_parallel(
        &mut self,
        count: usize,
        write: impl Fn(Range<usize>, &mut Output<'_>) -> Result<()> + Sync,
        mut before_text: impl FnMut(&mut String),
    ) -> Result<()> {
        let (runtime, mut done, mut grain) = (self.runtime, 0, 1);
        while done < count {
            let tasks =
                (count - done).div_ceil(grain).min(TASKS_PER_THREAD * runtime.workers.threads());
            let texts = runtime.map_tasks(tasks, true, |task| {
                let (start, mut out) = (done + task * grain, Output::new(runtime, None));
                write(start..count.min(start + grain), &mut out).map(|()| out.text)
            })?;
            let longest = texts.iter().map(String::len).max().unwrap_or(0);
            done += tasks * grain;
            grain = (grain * TASK_BYTES / longest.max(1)).clamp(1, 32 * grain);
            for text in texts.iter().filter(|text| !text.is_empty()) {
                before_text(&mut self.text);
                self.text.push_str(text);
                self.spill()?;
            }
        }
        Ok(())
    }
}
