//! A query of XQuery that is ready to run.

use std::sync::{Arc, OnceLock};

use vertq_functions::Environment;
use vertq_functions::vector::Items;
use vertq_plan::draw::Pen;
use vertq_plan::lower::xquery::lower;
use vertq_plan::rules::{Planner, rewrite_program};
use vertq_plan::{Program, Settings};
use vertq_semantic::runtime::{Workers, memory};
use vertq_syntax::xquery::Module;
use vertq_values::{Result, stack};

use crate::batch::Batch;
use crate::evaluate::context;
use crate::routines::Frame;
use crate::trace::Trace;

pub struct XQuery {
    pub environment: Environment,
    /// The `output:` options of the prolog.
    pub output: Vec<(String, String)>,
    /// If it was asked for: each rewrite, and then the plan.
    pub explanation: Option<String>,
    program: Program,
    trace: Option<Trace>,
}

impl XQuery {
    /// Applies the prolog to the environment, reads the libraries, lowers and rewrites.
    pub fn new(
        mut environment: Environment,
        module: &Module,
        text: &Arc<str>,
        settings: &Settings,
        is_explained: bool,
    ) -> Result<Self> {
        memory::keep_freed_memory();
        let declared = &module.prolog.settings;
        environment.apply(&module.prolog);
        let mut program = lower(module, &environment, settings)?;
        if !stack::fits_worker(program.levels) {
            let all = program.libraries.environments_mut().chain([&mut environment]);
            all.for_each(|environment| environment.runtime.workers = Workers::new(1));
        }
        let planner = Planner::new(&environment.corpus, settings);
        if is_explained {
            planner.start_log(text);
        }
        let explanation = stack::with_room(program.levels, || {
            rewrite_program(&mut program, &planner);
            is_explained.then(|| planner.explanation(&Pen { text }.program(&program)))
        });
        let (output, trace) =
            (declared.output.clone(), is_explained.then(|| Trace::new(text.clone())));
        Ok(Self { environment, output, explanation, program, trace })
    }

    /// An error in a library has its place in its message already.
    pub fn run(&self) -> Result<Items> {
        let program = &self.program;
        let globals: Vec<_> = program.globals.iter().map(|_| OnceLock::new()).collect();
        let frame =
            Frame::outermost(context(&self.environment, self.trace.as_ref()), program, &globals);
        let value = stack::with_room(program.levels, || {
            frame.context(0).evaluate(&program.body, &Batch::of_len(1))
        });
        Ok(value
            .map_err(|error| program.libraries.locate(error))?
            .packed(&self.environment.runtime)?
            .1)
    }

    /// Each step so far, if the query is being explained.
    pub fn trace(&self) -> String {
        self.trace.as_ref().map(Trace::text).unwrap_or_default()
    }
}
