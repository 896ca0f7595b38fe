//! The types of result columns.

use vertq_semantic::model::DeclaredType;
use vertq_values::{MAX_DIGITS, Number, Profile, TimeUnit, ValueType};

use super::{Binder, Scope};
use crate::Result;
use crate::plan::expr::{Expr, Function, Kind, Numeric, Op, Operator, Reading};

/// Any integer of this many digits fits 64 bits.
const INT64_DIGITS: u16 = 18;

impl Numeric {
    pub const FLOAT: Self = Self::other(ValueType::Float);

    pub const fn other(value_type: ValueType) -> Self {
        Self { value_type, whole_digits: 0 }
    }

    pub fn exact(whole_digits: u16, scale: u16) -> Self {
        let value_type = match scale {
            0 if whole_digits <= INT64_DIGITS => ValueType::Integer,
            _ if whole_digits + scale <= MAX_DIGITS.into() => {
                ValueType::Decimal { scale: scale as u8 }
            }
            _ => ValueType::Float,
        };
        Self { value_type, whole_digits }
    }

    /// The type of a count that is at most `most`.
    pub fn count(most: u64) -> Self {
        Self::exact(most.checked_ilog10().map_or(1, |log| log as u16 + 1), 0)
    }

    /// `None` unless it is an exact number.
    pub fn scale(self) -> Option<u16> {
        match self.value_type {
            ValueType::Integer => Some(0),
            ValueType::Decimal { scale } => Some(scale.into()),
            _ => None,
        }
    }

    fn combined(self, operator: Operator, other: Self) -> Self {
        let (Some(left), Some(right)) = (self.scale(), other.scale()) else { return Self::FLOAT };
        let widest = self.whole_digits.max(other.whole_digits);
        match operator {
            Operator::Add | Operator::Subtract => Self::exact(widest + 1, left.max(right)),
            Operator::Multiply => Self::exact(self.whole_digits + other.whole_digits, left + right),
            Operator::Remainder => Self::exact(widest, left.max(right)),
            Operator::Divide => Self::FLOAT,
        }
    }
}

impl Binder<'_> {
    /// How `expr` is read as a column.
    pub fn reading(
        &self,
        expr: &Expr,
        pin: Option<DeclaredType>,
        scope: Scope<'_>,
    ) -> Result<Reading> {
        let pin = if pin.is_some() { pin } else { self.declared_type(expr, scope)? };
        if let Some(pin) = pin {
            return Ok(Reading { value_type: self.pinned_type(expr, pin, scope)?, pinned: true });
        }
        Ok(Reading::inferred(match (&expr.op, &expr.kind) {
            (Op::Slot(_, typed), _) => typed.value_type,
            (Op::Aggregate(aggregate), _) => aggregate.output.value_type,
            (_, Kind::Nodes(_)) => self.profile(&self.reach(expr, scope), true)?.value_type(),
            (_, Kind::Number) => self.numeric(expr, scope)?.value_type,
            (_, Kind::Boolean) => ValueType::Boolean,
            (_, Kind::Text) => ValueType::Text,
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
            (Op::Call(Function::Count | Function::Position | Function::Last, _), _) => {
                self.count_type()
            }
            (Op::Call(Function::StringLength, _), _) => Numeric::count(u32::MAX.into()),
            (Op::Slot(_, typed), Kind::Number) => *typed,
            (Op::Aggregate(aggregate), Kind::Number) => aggregate.output,
            (_, Kind::Text) => Numeric::FLOAT,
            _ if strict => Numeric::FLOAT,
            (_, Kind::Boolean) => Numeric::count(1),
            (_, Kind::Nodes(_)) => {
                let profile = self.profile(&self.reach(expr, scope), false)?;
                Numeric { value_type: profile.number_type(), whole_digits: profile.whole_digits }
            }
            (Op::Number(Number::Exact { units, scale }), _) => {
                let digits = units.unsigned_abs().checked_ilog10().map_or(1, |log| log as u16 + 1);
                Numeric::exact(digits.saturating_sub((*scale).into()), (*scale).into())
            }
            (Op::Arithmetic(operator, sides), _) => {
                self.numeric(&sides[0], scope)?.combined(*operator, self.numeric(&sides[1], scope)?)
            }
            (Op::Call(Function::Number, arguments), _) => self.numeric(&arguments[0], scope)?,
            (Op::Call(function, arguments), _) => {
                let operand = self.numeric(&arguments[0], scope)?;
                match operand.scale() {
                    None => Numeric::FLOAT,
                    Some(scale) if *function == Function::Negate => {
                        Numeric::exact(operand.whole_digits, scale)
                    }
                    Some(_) => Numeric::exact(operand.whole_digits + 1, 0),
                }
            }
            _ => Numeric::FLOAT,
        })
    }

    /// Text nodes can outnumber the labelled ones, though not by three to one.
    pub fn count_type(&self) -> Numeric {
        Numeric::count(self.labelled_nodes().saturating_mul(3))
    }
}
