//! Where serialized text goes.

use vertq_semantic::runtime::Runtime;
use vertq_values::Result;

use crate::item::Item;

const PIECE_BYTES: usize = 64 << 10;
/// So many items are one thread's task, and so many tasks are held in memory at a time.
const TASK_ITEMS: usize = 512;
const WAVE_TASKS: usize = 64;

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

    /// Writes runs of items that do not depend on each other, on all threads if there are many.
    /// `write` is also told whether its run is the first.
    pub fn in_parallel(
        &mut self,
        items: &[Item],
        write: impl Fn(&[Item], bool, &mut Output<'_>) -> Result<()> + Sync,
    ) -> Result<()> {
        let runtime = self.runtime;
        if items.len() <= 4 * TASK_ITEMS || runtime.workers.threads() == 1 {
            return write(items, true, self);
        }
        for (number, wave) in items.chunks(TASK_ITEMS * WAVE_TASKS).enumerate() {
            let tasks: Vec<_> = wave.chunks(TASK_ITEMS).collect();
            let texts = runtime.map_tasks(tasks.len(), true, |task| {
                let mut out = Output::new(runtime, None);
                write(tasks[task], number + task == 0, &mut out).map(|()| out.text)
            })?;
            for text in texts {
                self.text.push_str(&text);
                self.spill()?;
            }
        }
        Ok(())
    }
}
