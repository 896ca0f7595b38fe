//! Notes on queries that mean, by the language's rules, what their author may not expect.

use vertq_values::{Comparison, Profile, Result, ValueType, counted, excerpt, temporal};

use super::binder::{Binder, Scope};
use crate::tree::{Expr, Kind};

impl Binder<'_> {
    /// For `path <comparison> other`.
    pub fn note_comparison(
        &mut self,
        path: &Expr,
        comparison: Comparison,
        other: &Expr,
        scope: Scope<'_>,
    ) -> Result<()> {
        let Some(places) = path.places().filter(|_| !self.settings.strict) else { return Ok(()) };
        let (data, text) = (self.data, self.source(&path.span));
        // The summary may overstate this, so the survey has the last word.
        let may_have =
            |flags| places.columns.iter().any(|&id| data.column(id).profile().has(flags));
        let Some(literal) = other.as_text() else {
            if other.kind == Kind::Boolean
                && may_have(Profile::BOOLEAN)
                && self
                    .survey
                    .passing(&self.reach(path, scope), &|value| value == "false")?
                    .is_some()
            {
                let text = excerpt(text);
                self.note(format!("against true() or false(), `{text}` asks only whether it is there; write `{text} = 'true'` for its value"));
            }
            return Ok(());
        };
        let is_dated = matches!(literal.as_bytes(), [a, b, c, d, b'-', ..] if [a, b, c, d].into_iter().all(u8::is_ascii_digit));
        if !is_dated {
            return Ok(());
        }
        if matches!(comparison, Comparison::Less | Comparison::LessOrEqual)
            && may_have(Profile::EMPTY)
            && let Some((count, _)) =
                self.survey.passing(&self.reach(path, scope), &str::is_empty)?
        {
            let (count, text) = (counted(count, "empty value"), excerpt(text));
            self.note(format!("`{text}` has {count} in the data, and empty text comes before any date; add `{text} != ''` to leave such rows out"));
        }
        let Some(bound) = temporal::timestamp(literal) else { return Ok(()) };
        let zone = &literal[literal.len() - if literal.ends_with('Z') { 1 } else { 6 }..];
        let is_misjudged = |value: &str| {
            let by_time = || {
                let moment =
                    temporal::timestamp(value).filter(|moment| moment.zoned == bound.zoned)?;
                Some((moment.seconds, moment.nanoseconds).cmp(&(bound.seconds, bound.nanoseconds)))
            };
            let is_spelt_alike =
                value.len() == literal.len() && (!bound.zoned || value.ends_with(zone));
            !is_spelt_alike
                && by_time().is_some_and(|order| {
                    comparison.accepts(order) != comparison.accepts(value.cmp(literal))
                })
        };
        if may_have(Profile::TIMESTAMP | Profile::ZONED_TIMESTAMP)
            && let Some((count, first)) =
                self.survey.passing(&self.reach(path, scope), &is_misjudged)?
        {
            let (count, text) = (counted(count, "value"), excerpt(text));
            self.note(format!("`{text}` is compared as text, and for {count} in the data the instant would compare otherwise; the first is '{first}'"));
        }
        Ok(())
    }

    /// For `min`, `max` and their like. Values that are not numbers have a note of their own.
    pub fn note_ranking(
        &mut self,
        value: &Expr,
        ranked_as: ValueType,
        scope: Scope<'_>,
    ) -> Result<()> {
        if value.is_nodes()
            && ranked_as.is_number()
            && self.cast(value, None, scope)?.value_type == ValueType::Text
            && self.profile(&self.reach(value, scope), false)?.others == 0
        {
            let text = excerpt(self.source(&value.span));
            self.note(format!("`{text}` is ranked as numbers, so leading zeros are lost; write `string({text})` to rank it as text"));
        }
        Ok(())
    }

    /// For a count or a sum over a group.
    pub fn note_repeated_argument(&mut self, path: &Expr) {
        if path.is_nodes() && path.uses.is_invariant() {
            let text = excerpt(self.source(&path.span));
            self.note(format!("`{text}` is taken again for every row of a group; for a grand total, write `aggregate {{ count(), group by ... }}`"));
        }
    }
}
