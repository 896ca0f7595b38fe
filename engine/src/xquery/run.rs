//! Running an XQuery on a database.

use std::path::Path;

use vertq_functions::serialize::Parameters;
use vertq_functions::{Environment, Resources, file_uri};
use vertq_values::counted;

use super::prepared::XQuery;
use super::sequence::Sequence;
use crate::{Answer, Database, QueryOptions, Result};

impl Database {
    /// Parses and runs an XQuery with the default options, for a table: see [`Sequence::to_answer`].
    pub fn xquery(&self, text: &str) -> Result<Answer> {
        self.evaluate(&XQuery::parse(text)?, &QueryOptions::new())?.to_answer()
    }

    /// Runs a parsed XQuery with parameters and options, and returns its items.
    pub fn evaluate(&self, query: &XQuery, options: &QueryOptions) -> Result<Sequence> {
        let (query, planned) = self.plan_xquery(query, options, false)?;
        let parameters =
            query.attempt(|| Parameters::from_options(&planned.environment, &planned.output))?;
        let items = query.attempt(|| planned.run())?;
        Ok(Sequence { query, environment: planned.environment, parameters, items })
    }

    /// As [`explain`](Self::explain), for an XQuery.
    pub fn explain_xquery(&self, query: &XQuery, options: &QueryOptions) -> Result<String> {
        self.describe_xquery(query, options, true)
    }

    pub(crate) fn describe_xquery(
        &self,
        query: &XQuery,
        options: &QueryOptions,
        runs: bool,
    ) -> Result<String> {
        let (query, planned) = self.plan_xquery(query, options, true)?;
        let mut report = planned.explanation.clone().unwrap_or_default();
        if runs {
            let items = counted(query.attempt(|| planned.run())?.len(), "item");
            report += &format!("{}\nAnswer: {items}\n", planned.trace());
        }
        report.extend(
            planned.environment.runtime.notes().iter().map(|note| format!("note: {note}\n")),
        );
        Ok(report)
    }

    fn plan_xquery(
        &self,
        query: &XQuery,
        options: &QueryOptions,
        is_explained: bool,
    ) -> Result<(XQuery, vertq_exec::XQuery)> {
        let (query, module) = query.bound(&options.settings.namespaces)?;
        let mut environment =
            Environment::new(self.corpus.clone(), options.runtime(options.threads));
        let base_uri = query.uri.clone().or_else(|| Some(file_uri(Path::new("."))?.into()));
        environment.resources = Resources { base_uri, is_local_allowed: options.local_access };
        let planned = query.attempt(|| {
            vertq_exec::XQuery::new(
                environment,
                &module,
                &query.text,
                &options.settings,
                is_explained,
            )
        })?;
        Ok((query, planned))
    }
}
