//! The types of result columns.

use vertq_functions::Digits;
use vertq_functions::operators::Cast;
use vertq_semantic::model::DeclaredType;
use vertq_values::{Number, Profile, Result, TimeUnit, ValueType};

use super::binder::{Binder, Scope};
use crate::numeric::Numeric;
use crate::tree::{Expr, Kind, Op};
use crate::uses::{POSITION, SIZE};

impl Binder<'_> {
    /// How `expr` is read as a column.
    pub fn cast(&self, expr: &Expr, pin: Option<DeclaredType>, scope: Scope<'_>) -> Result<Cast> {
        let pin = if pin.is_some() { pin } else { self.declared_type(expr, scope)? };
        if let Some(pin) = pin {
            return Ok(Cast { pinned: true, ..self.inferred(self.pinned_type(expr, pin, scope)?) });
        }
        Ok(self.inferred(match &expr.kind {
            _ if let Some(typed) = self.total_type(expr) => typed.value_type,
            Kind::Nodes(_) => self.profile(&self.reach(expr, scope), true)?.value_type(),
            Kind::Number => self.numeric(expr, scope)?.value_type,
            Kind::Boolean => ValueType::Boolean,
            Kind::Text | Kind::Other(_) => ValueType::Text,
        }))
    }

    fn pinned_type(&self, expr: &Expr, pin: DeclaredType, scope: Scope<'_>) -> Result<ValueType> {
        // Enough for the seventeen digits of a double, down to a thousandth.
        const SCALE_FOR_FLOATS: u16 = 20;
        if self.is_surveying() && expr.is_nodes() {
            // Where this partition has a declared type, the whole may have none.
            self.profile(&self.reach(expr, scope), false)?;
        }
        let profile = || match expr.is_nodes() {
            true => self.profile(&self.reach(expr, scope), false),
            false => Ok(Profile::default()),
        };
        let unit = |profile: Profile| match profile.has(Profile::NANOSECONDS) {
            true => TimeUnit::Nanosecond,
            false => TimeUnit::Microsecond,
        };
        Ok(match pin {
            DeclaredType::Text => ValueType::Text,
            DeclaredType::Int => ValueType::Integer,
            DeclaredType::Float => ValueType::Float,
            DeclaredType::Bool => ValueType::Boolean,
            DeclaredType::Date => ValueType::Date,
            DeclaredType::Time => ValueType::Time(unit(profile()?)),
            DeclaredType::Decimal => ValueType::Decimal {
                scale: self.numeric(expr, scope)?.scale().unwrap_or(SCALE_FOR_FLOATS) as u8,
            },
            DeclaredType::Timestamp => {
                let profile = profile()?;
                ValueType::Timestamp {
                    unit: unit(profile),
                    zoned: profile.has(Profile::ZONED_TIMESTAMP),
                }
            }
        })
    }

    /// The type of `expr` when it is used as a number.
    pub fn numeric(&self, expr: &Expr, scope: Scope<'_>) -> Result<Numeric> {
        let strict = self.settings.strict;
        Ok(match (&expr.op, &expr.kind) {
            (Op::Count(_) | Op::Variable(POSITION | SIZE), _) => self.count_type(),
            (Op::Call(function, _), _) if function.digits == Digits::Count => self.count_type(),
            (Op::Call(function, _), _) if function.digits == Digits::Length => {
                Numeric::count(u32::MAX.into())
            }
            (_, Kind::Number) if let Some(typed) = self.total_type(expr) => typed,
            (_, Kind::Text) => Numeric::FLOAT,
            _ if strict => Numeric::FLOAT,
            (_, Kind::Boolean) => Numeric::count(1),
            (_, Kind::Nodes(_)) => {
                let profile = self.profile(&self.reach(expr, scope), false)?;
                Numeric { value_type: profile.number_type(), whole_digits: profile.whole_digits }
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
            (Op::Call(function, arguments), _) => match function.digits {
                Digits::Same => self.numeric(&arguments[0], scope)?.with_digits(0, None),
                // With a precision, the result may keep any of its places.
                Digits::Rounded => self
                    .numeric(&arguments[0], scope)?
                    .with_digits(1, (arguments.len() == 1).then_some(0)),
                Digits::Unbounded | Digits::Count | Digits::Length => Numeric::FLOAT,
            },
            _ => Numeric::FLOAT,
        })
    }

    /// Text nodes can outnumber the labelled ones, though not by three to one.
    pub fn count_type(&self) -> Numeric {
        Numeric::count(self.labelled_nodes().saturating_mul(3))
    }
}
