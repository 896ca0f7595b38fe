//! Comparisons of atomic values.

use std::cmp::Ordering;

use crate::atomic::Atomic;
use crate::atomic_type::AtomicType as Type;
use crate::cast::Resolver;
use crate::collation::Collation;
use crate::comparison::Comparison;
use crate::error::{Error, Result};

/// What a comparison depends on besides its operands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Comparing {
    pub collation: Collation,
    /// Minutes east of UTC.
    pub implicit_timezone: i16,
}

enum Relation {
    /// `None` where a side is NaN.
    Ordered(Option<Ordering>),
    /// The types have equality, but no order.
    Equal(bool),
    Incomparable,
}

impl Comparing {
    /// A value comparison, such as `eq`. An untyped value counts as a string.
    pub fn compare(self, comparison: Comparison, left: &Atomic, right: &Atomic) -> Result<bool> {
        match self.relate(left, right) {
            Relation::Ordered(Some(order)) => Ok(comparison.accepts(order)),
            Relation::Ordered(None) => Ok(comparison == Comparison::NotEqual),
            Relation::Equal(equal) if comparison.is_equality() => {
                Ok(equal == (comparison == Comparison::Equal))
            }
            relation => Err(refusal(&relation, left, right)),
        }
    }

    /// The order of `lt` and `gt`; `None` if either is NaN.
    pub fn order(self, left: &Atomic, right: &Atomic) -> Result<Option<Ordering>> {
        match self.relate(left, right) {
            Relation::Ordered(order) => Ok(order),
            relation => Err(refusal(&relation, left, right)),
        }
    }

    /// One pair of a general comparison, such as `=`: an untyped value takes the other's type.
    pub fn general(self, comparison: Comparison, left: &Atomic, right: &Atomic) -> Result<bool> {
        self.general_with(comparison, left, right, &|_| None)
    }

    /// As `general`, with the prefixes for an untyped value that meets a QName.
    pub fn general_with(
        self,
        comparison: Comparison,
        left: &Atomic,
        right: &Atomic,
        resolver: Resolver,
    ) -> Result<bool> {
        let like = |untyped: &Atomic, other: &Atomic| {
            let to = match other.atomic_type() {
                kind if kind.is_numeric() => Type::Double,
                kind @ (Type::YearMonthDuration | Type::DayTimeDuration) => kind,
                kind => kind.primitive(),
            };
            untyped.cast_with(to, resolver)
        };
        match (left, right) {
            (Atomic::Untyped(_), Atomic::Untyped(_)) => self.compare(comparison, left, right),
            (Atomic::Untyped(_), _) => self.compare(comparison, &like(left, right)?, right),
            (_, Atomic::Untyped(_)) => self.compare(comparison, left, &like(right, left)?),
            _ => self.compare(comparison, left, right),
        }
    }

    /// `eq`, but false for types that it refuses, as in `fn:index-of`.
    pub fn equal(self, left: &Atomic, right: &Atomic) -> bool {
        let relation = self.relate(left, right);
        matches!(relation, Relation::Ordered(Some(Ordering::Equal)) | Relation::Equal(true))
    }

    /// As `equal`, and NaN equals NaN.
    pub fn deep_equal(self, left: &Atomic, right: &Atomic) -> bool {
        self.equal(left, right) || (left.is_nan() && right.is_nan())
    }

    fn relate(self, left: &Atomic, right: &Atomic) -> Relation {
        let ordered = |order| Relation::Ordered(Some(order));
        match (left, right) {
            (Atomic::Integer(a, _), Atomic::Integer(b, _)) => ordered(a.cmp(b)),
            (
                Atomic::Untyped(a) | Atomic::String(a, _),
                Atomic::Untyped(b) | Atomic::String(b, _),
            ) => ordered(self.collation.compare(a, b)),
            (Atomic::Boolean(a), Atomic::Boolean(b)) => ordered(a.cmp(b)),
            (Atomic::DateTime(a, kind), Atomic::DateTime(b, other))
                if kind.primitive() == other.primitive() =>
            {
                let order =
                    a.instant(self.implicit_timezone).cmp(&b.instant(self.implicit_timezone));
                match kind.primitive() {
                    Type::DateTime | Type::Date | Type::Time => ordered(order),
                    _ => Relation::Equal(order.is_eq()),
                }
            }
            (Atomic::Duration(a, kind), Atomic::Duration(b, other)) => {
                match kind == other && *kind != Type::Duration {
                    true => ordered(a.cmp(b)),
                    false => Relation::Equal(a == b),
                }
            }
            (Atomic::Binary(a, kind), Atomic::Binary(b, other)) if kind == other => {
                ordered(a.cmp(b))
            }
            (Atomic::QName(a), Atomic::QName(b)) => Relation::Equal(a == b),
            (Atomic::Float(_), Atomic::Integer(..) | Atomic::Decimal(..))
            | (Atomic::Integer(..) | Atomic::Decimal(..), Atomic::Float(_)) => {
                Relation::Ordered(left.to_f32().partial_cmp(&right.to_f32()))
            }
            _ => match left.to_number().zip(right.to_number()) {
                Some((a, b)) => Relation::Ordered(a.compare(b)),
                None => Relation::Incomparable,
            },
        }
    }
}

fn refusal(relation: &Relation, left: &Atomic, right: &Atomic) -> Error {
    let cause = match relation {
        Relation::Incomparable => "cannot be compared",
        Relation::Ordered(_) | Relation::Equal(_) => "have no order",
    };
    Error::coded("XPTY0004", format!("{} and {} {cause}", left.described(), right.described()))
}
