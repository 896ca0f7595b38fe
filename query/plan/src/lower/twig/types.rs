//! The types of result columns.

use vertq_functions::operators::Cast;
use vertq_functions::{Digits, Function};
use vertq_semantic::model::DeclaredType;
use vertq_values::{AtomicType, Error, Number, Profile, Result, ValueType};

use super::binder::{Binder, Scope};
use super::computed::{is_computed, item_type};
use crate::numeric::Numeric;
use crate::operation::Operation;
use crate::tree::{Expr, Kind, Op};
use crate::uses::{POSITION, SIZE};

impl Binder<'_> {
    /// How `expr` is read as a column.
    pub fn cast(&self, expr: &Expr, pin: Option<DeclaredType>, scope: Scope<'_>) -> Result<Cast> {
        let pin = if pin.is_some() { pin } else { self.declared_type(expr, scope)? };
        if let Some(pin) = pin {
            return Ok(Cast { pinned: true, ..self.inferred(self.pinned_type(expr, pin, scope)?) });
        }
        let value_type = match &expr.kind {
            Kind::Nodes(_) => self.profile(&self.reach(expr, scope), true)?.value_type(),
            _ => self.common_type(expr, scope)?,
        };
        Ok(self.cast_to(expr, value_type))
    }

    /// A function may give what the survey did not foresee. That must not become a null.
    pub fn cast_to(&self, expr: &Expr, value_type: ValueType) -> Cast {
        fn has_surveyed_part(expr: &Expr) -> bool {
            let mut found = is_computed(expr)
                && matches!(expr.op, Op::Call(..))
                && item_type(expr) != AtomicType::String;
            if !expr.is_nodes() {
                expr.op.for_each_child(&mut |child, _| found |= has_surveyed_part(child));
            }
            found
        }
        let can_misfit =
            !matches!(value_type, ValueType::Text | ValueType::Float | ValueType::Boolean);
        Cast { pinned: can_misfit && has_surveyed_part(expr), ..self.inferred(value_type) }
    }

    /// The type that holds the values of all sources. Quoted text can stand for a date or a time.
    fn common_type(&self, expr: &Expr, scope: Scope<'_>) -> Result<ValueType> {
        if self.is_surveying() && is_computed(expr) {
            // The types of the whole may differ where those of this partition agree.
            self.numeric(expr, scope)?;
            self.time_profile(expr, scope)?;
        }
        let (mut types, mut quoted) = (Vec::new(), Profile::default());
        self.for_each_source(expr, scope, &mut |source, scope| {
            if let Some(text) = source.as_text() {
                quoted.add(text);
                quoted.flags |=
                    if text.is_empty() || quoted.numbers > 0 { Profile::TEXT } else { 0 };
            } else if !source.is_nodes() {
                types.push(self.own_type(source, scope)?);
            } else {
                let (cast, profile) = (
                    self.cast(source, None, scope)?,
                    self.profile(&self.reach(source, scope), false)?,
                );
                types.extend((cast.pinned || profile.kinds() != 0).then_some(cast.value_type));
            }
            Ok(())
        })?;
        if !types.is_empty() && quoted.kinds() != 0 {
            types.push(quoted.value_type());
        }
        let is_dated =
            |own: &ValueType| matches!(own, ValueType::Date | ValueType::Timestamp { .. });
        Ok(match types.first() {
            Some(first) if types.iter().all(|own| own == first) => *first,
            Some(_) if types.iter().all(|own| own.is_number()) => {
                self.numeric(expr, scope)?.value_type
            }
            Some(_) if types.iter().all(is_dated) => {
                let profile = self.time_profile(expr, scope)?;
                DeclaredType::Timestamp.or_text(&profile).value_type(&profile)
            }
            _ => ValueType::Text,
        })
    }

    /// Of a source that is not a path.
    fn own_type(&self, source: &Expr, scope: Scope<'_>) -> Result<ValueType> {
        let item = item_type(source);
        Ok(match item.primitive() {
            _ if let Some(typed) = self.total_type(source) => typed.value_type,
            _ if item.derives_from(AtomicType::Integer) && item != AtomicType::Error => {
                let is_cast = matches!(source.op, Op::Call(own, _) if own.name.starts_with("xs:"));
                match is_cast && self.numeric(source, scope)?.whole_digits > 18 {
                    true => {
                        let add = |all: &mut Profile, text: &str| _ = all.add(text);
                        self.surveyed(source, scope, "values", &add)?.number_type()
                    }
                    false => ValueType::Integer,
                }
            }
            _ if item.is_numeric() => self.numeric(source, scope)?.value_type,
            AtomicType::Boolean => ValueType::Boolean,
            AtomicType::Date => ValueType::Date,
            AtomicType::DateTime => self.pinned_type(source, DeclaredType::Timestamp, scope)?,
            // No type holds a time with a zone.
            AtomicType::Time => {
                self.surveyed(source, scope, "values", &|all, text| _ = all.add(text))?.value_type()
            }
            _ => ValueType::Text,
        })
    }

    fn pinned_type(&self, expr: &Expr, pin: DeclaredType, scope: Scope<'_>) -> Result<ValueType> {
        // Enough for the seventeen digits of a double, down to a thousandth.
        const SCALE_FOR_FLOATS: u16 = 20;
        if self.is_surveying() && expr.is_nodes() {
            // Where this partition has a declared type, the whole may have none.
            self.profile(&self.reach(expr, scope), false)?;
        }
        Ok(match pin {
            DeclaredType::Time if expr.is_nodes() => {
                pin.value_type(&self.profile(&self.reach(expr, scope), false)?)
            }
            DeclaredType::Decimal => ValueType::Decimal {
                scale: self.numeric(expr, scope)?.scale().unwrap_or(SCALE_FOR_FLOATS) as u8,
            },
            DeclaredType::Timestamp => pin.value_type(&self.time_profile(expr, scope)?),
            _ => pin.value_type(&Profile::default()),
        })
    }

    /// The type of `expr` when it is used as a number.
    pub fn numeric(&self, expr: &Expr, scope: Scope<'_>) -> Result<Numeric> {
        let mut common: Option<Numeric> = None;
        self.for_each_source(expr, scope, &mut |source, scope| {
            let own = self.own_numeric(source, scope)?;
            common = Some(common.map_or(own, |common| common.or(own)));
            Ok(())
        })?;
        Ok(common.unwrap_or(Numeric::count(0)))
    }

    fn own_numeric(&self, expr: &Expr, scope: Scope<'_>) -> Result<Numeric> {
        let strict = self.settings.strict;
        Ok(match (&expr.op, &expr.kind) {
            (Op::Count(_) | Op::Variable(POSITION | SIZE), _) => self.count_type(),
            (Op::Call(function, _), _) if function.digits == Digits::Count => self.count_type(),
            (Op::Call(function, _), _) if function.digits == Digits::Length => {
                Numeric::count(u32::MAX.into())
            }
            (_, Kind::Number) if let Some(typed) = self.total_type(expr) => typed,
            (_, Kind::Text) => Numeric::FLOAT,
            (Op::Call(function, arguments), Kind::Other(_)) => {
                self.numeric_result(expr, function, arguments, scope)?
            }
            _ if strict => Numeric::FLOAT,
            (_, Kind::Boolean) => Numeric::count(1),
            (_, Kind::Nodes(_)) => {
                let reach = self.reach(expr, scope);
                let profile @ Profile { whole_digits, scale, .. } = self.profile(&reach, false)?;
                match (profile.number_type(), self.declared_scale(&reach, scale)) {
                    (own, Some(scale)) if own != ValueType::Float => {
                        Numeric::decimal(whole_digits, scale.into())
                    }
                    (value_type, _) => Numeric { value_type, whole_digits },
                }
            }
            _ if let Some(Number::Exact { units, scale }) = expr.as_number() => {
                let digits = units.unsigned_abs().checked_ilog10().map_or(1, |log| log as u16 + 1);
                Numeric::exact(digits.saturating_sub(scale.into()), scale.into())
            }
            // A negation, whose factor has no place of its own in the query.
            (Op::Arithmetic(_, _, sides), _) if sides[0].span == sides[1].span => {
                self.numeric(&sides[0], scope)?.with_digits(0, None)
            }
            (Op::Arithmetic(operator, _, sides), _) => {
                self.numeric(&sides[0], scope)?.combined(*operator, self.numeric(&sides[1], scope)?)
            }
            (Op::Convert(_, _, operand), _) => self.numeric(operand, scope)?,
            (Op::Apply(Operation::Coerce(_), operands), _) => self.numeric(&operands[0], scope)?,
            (Op::Call(function, arguments), _) => match function.digits {
                Digits::Same => self.numeric(&arguments[0], scope)?.with_digits(0, None),
                // With a precision, the result may keep any of its places.
                Digits::Rounded => {
                    let own = self.numeric(&arguments[0], scope)?;
                    let places =
                        arguments.get(1).map_or(Some(0), |places| places.as_number()?.units_at(0));
                    let scale = places
                        .zip(own.scale())
                        .map(|(places, own)| places.clamp(0, own.into()) as u16);
                    own.with_digits(1, scale)
                }
                Digits::Unbounded | Digits::Count | Digits::Length => Numeric::FLOAT,
            },
            _ => Numeric::FLOAT,
        })
    }

    /// Of a function that XPath 1.0 lacks. Exact results have the digits that the data gives them.
    fn numeric_result(
        &self,
        call: &Expr,
        function: &Function,
        arguments: &[Expr],
        scope: Scope<'_>,
    ) -> Result<Numeric> {
        let item = item_type(call);
        let is_integer = item.derives_from(AtomicType::Integer);
        if let "vertq:seconds-between" | "vertq:days-between" = function.name {
            let mut times = self.time_profile(&arguments[0], scope)?;
            times.merge(&self.time_profile(&arguments[1], scope)?);
            return Ok(match function.name {
                "vertq:days-between" if times.kinds() & !Profile::DATE == 0 => Numeric::exact(8, 0),
                "vertq:days-between" => Numeric::FLOAT,
                _ if times.has(Profile::NANOSECONDS) => Numeric::exact(13, 9),
                _ => Numeric::exact(13, if times.has(Profile::FRACTION) { 6 } else { 0 }),
            });
        } else if item == AtomicType::Boolean || is_integer && function.name.contains("-from-date")
        {
            return Ok(Numeric::exact(9, 0));
        } else if item.primitive() != AtomicType::Decimal {
            return Ok(Numeric::FLOAT);
        }
        let add = |profile: &mut Profile, text: &str| _ = profile.add(text);
        // The text that is cast fails for no row, so it is quicker to survey.
        let profile = match arguments.first().map(|argument| &argument.op) {
            Some(Op::Convert(_, _, text))
                if function.name.starts_with("xs:") && !item_type(text).is_numeric() =>
            {
                let mut all = Profile::default();
                self.for_each_source(text, scope, &mut |source, scope| {
                    all.merge(&match source.is_nodes() {
                        true => self.profile(&self.reach(source, scope), false)?,
                        false => self.surveyed(source, scope, "values", &add)?,
                    });
                    Ok(())
                })?;
                all
            }
            _ => self.surveyed(call, scope, "values", &add)?,
        };
        if profile.has(Profile::INEXACT) && !profile.has(Profile::EXPONENT) {
            let message = "some value here has more than 38 digits, which no exact number holds";
            return Err(Error::query(&call.span, message));
        }
        let whole_digits = profile.whole_digits.max(1);
        Ok(if is_integer {
            Numeric::exact(whole_digits, 0)
        } else {
            Numeric::decimal(whole_digits, profile.scale)
        })
    }

    /// Text nodes can outnumber the labelled ones, though not by three to one.
    pub fn count_type(&self) -> Numeric {
        Numeric::count(self.labelled_nodes().saturating_mul(3))
    }
}
