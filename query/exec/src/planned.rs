//! A query that is ready to run.

use std::sync::Arc;

use arrow_schema::{Schema, SchemaRef};
use vertq_functions::Environment;
use vertq_plan::draw::Pen;
use vertq_plan::lower::twig::lower;
use vertq_plan::rules::{Planner, rewrite};
use vertq_plan::{Plan, Settings};
use vertq_semantic::runtime::memory;
use vertq_syntax::twig::Query;
use vertq_values::Result;

use crate::evaluate::context;
use crate::project::arrow_fields;
use crate::survey::Surveyor;

pub struct Planned {
    pub(crate) environment: Environment,
    pub(crate) plan: Plan,
    pub(crate) text: Arc<str>,
    pub schema: SchemaRef,
    /// If it was asked for: each rewrite, and then the plan.
    pub explanation: Option<String>,
}

impl Planned {
    /// Lowers and rewrites a query of the twig language. Types rest on the data, which is surveyed.
    pub fn twig(
        environment: Environment,
        query: &Query,
        text: &Arc<str>,
        settings: &Settings,
        is_explained: bool,
    ) -> Result<Self> {
        memory::keep_freed_memory();
        let planner = Planner::new(&environment.corpus, settings);
        let surveyor = Surveyor { cx: context(&environment, None), planner: &planner };
        let (mut plan, notes) = lower(query, text, &environment, settings, &surveyor)?;
        // What the surveys met is no part of the query.
        environment.runtime.replace_notes(notes);
        if is_explained {
            planner.start_log(text);
        }
        rewrite(&mut plan, &planner);
        let explanation = is_explained.then(|| planner.explanation(&Pen { text }.plan(&plan)));
        let schema = Arc::new(Schema::new(arrow_fields(&plan.fields)));
        Ok(Self { environment, plan, text: text.clone(), schema, explanation })
    }

    pub fn notes(&self) -> Vec<String> {
        self.environment.runtime.notes()
    }
}
