//! The operators of XQuery that need no more than the values of their operands.

use std::sync::Arc;

use vertq_functions::Function;
use vertq_functions::construct::Template;
use vertq_syntax::xquery::{CastTarget, SetOperator};
use vertq_syntax::{FunctionType, SequenceType};
use vertq_values::{Comparison, QName};

#[derive(Clone, Debug)]
pub enum Operation {
    /// `,`
    Sequence,
    /// `to`
    Range,
    /// `eq`, of operands that are [`Self::Comparand`]s.
    CompareValues(Comparison),
    CompareNodes(Comparison),
    /// At most one atomic value; an untyped one becomes a string.
    Comparand,
    Negate,
    Plus,
    /// The atomized items as one string, with spaces between them.
    Spaced,
    Atomize,
    /// Nodes of the database, each cast to a double.
    Doubles,
    /// The function conversion rules.
    Coerce(Box<SequenceType>),
    /// With the code of the error.
    Treat(Box<(SequenceType, &'static str)>),
    InstanceOf(Box<SequenceType>),
    Cast(CastTarget),
    Castable(CastTarget),

    /// Nodes in document order, without duplicates.
    DocumentOrder,
    /// As [`Self::DocumentOrder`] in the rows that have nodes, which must have nothing else.
    PathResult,
    Combine(SetOperator),
    /// The document of a node of any tree.
    Root,
    /// Filters the first operand by the second, which is the same for all its items.
    Select,

    Construct(Arc<Template>),
    /// Keys and values in turn.
    Map,
    SquareArray,
    CurlyArray,
    /// `?*` if there is no second operand.
    Lookup,

    /// The value of a global variable, by its index in the program.
    Global(u32),
    /// Of a routine, by its index in the program. The arguments have the types of its signature.
    Call {
        routine: u32,
        has_effect: bool,
    },
    /// The first operand is the function.
    Invoke,
    /// Likewise, with whether each argument is given.
    PartiallyApply(Box<[bool]>),
    /// A routine as an item, with the values that it captures.
    Closure(u32, Option<QName>, Arc<FunctionType>),
    /// A function of the library with so many parameters, and the focus if it needs one.
    Named(&'static Function, usize),
    /// An error that is raised only if a row comes here: its code and its message.
    Fail(Box<(&'static str, Arc<str>)>),
}

impl Operation {
    /// Two evaluations can differ, or one must not be moved.
    pub fn has_effect(&self) -> bool {
        matches!(self, Self::Construct(_) | Self::Invoke | Self::Call { has_effect: true, .. })
    }
}
