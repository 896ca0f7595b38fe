//! The syntax tree.
//!
//! Brackets, pragmas, `ordered` and `unordered` leave no trace, `{}` is the empty sequence, and an
//! arrow is the call that it stands for. Chains of one precedence are flat, and read from the left.

use vertq_values::{Arithmetic, Atomic, AtomicType, Collation, Comparison, QName};

use super::namespaces::Namespaces;
use super::settings::Settings;
use crate::{Axis, ItemType, KindTest, NameTest, SequenceType, Span};

#[derive(Clone, Debug)]
pub struct Module {
    pub kind: ModuleKind,
    pub prolog: Prolog,
    /// How deeply it nests. One level can be about twenty expressions deep.
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub enum ModuleKind {
    Main(Expr),
    /// With its target namespace.
    Library(String),
}

#[derive(Clone, Debug, Default)]
pub struct Prolog {
    pub settings: Settings,
    pub namespaces: Namespaces,
    pub imports: Vec<Import>,
    pub context_item: Option<ContextItemDeclaration>,
    pub variables: Vec<VariableDeclaration>,
    pub functions: Vec<FunctionDeclaration>,
}

#[derive(Clone, Debug)]
pub struct Import {
    pub namespace: String,
    /// As written.
    pub locations: Vec<String>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ContextItemDeclaration {
    pub item_type: Option<ItemType>,
    pub is_external: bool,
    /// The default, if it is external.
    pub value: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct VariableDeclaration {
    pub variable: Variable,
    pub is_private: bool,
    pub is_external: bool,
    /// The default, if it is external.
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct FunctionDeclaration {
    pub name: QName,
    pub is_private: bool,
    pub function: Function,
    /// That of the name.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<Variable>,
    pub result: Option<SequenceType>,
    pub body: Expr,
}

/// A variable where it is bound.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: QName,
    pub declared: Option<SequenceType>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Atomic),
    Variable(QName),
    ContextItem,
    /// None, or two and more.
    Sequence(Vec<Expr>),

    /// The clauses, and what is returned.
    Flwor(Vec<Clause>, Box<Expr>),
    Quantified {
        is_every: bool,
        bindings: Vec<(Variable, Expr)>,
        test: Box<Expr>,
    },
    /// The condition and result of each `if` and `else if`, and the last `else`.
    If(Vec<(Expr, Expr)>, Box<Expr>),
    Switch {
        operand: Box<Expr>,
        /// Each clause's values and result.
        cases: Vec<(Vec<Expr>, Expr)>,
        default: Box<Expr>,
    },
    /// The last case is the default.
    Typeswitch(Box<Expr>, Vec<TypeCase>),
    Try(Box<Expr>, Vec<Catch>),

    Or(Vec<Expr>),
    And(Vec<Expr>),
    /// `=`
    GeneralComparison(Comparison, Box<[Expr; 2]>),
    /// `eq`
    ValueComparison(Comparison, Box<[Expr; 2]>),
    /// `is` is `Equal`, `<<` is `Less` and `>>` is `Greater`.
    NodeComparison(Comparison, Box<[Expr; 2]>),
    /// `||`
    Concat(Vec<Expr>),
    Range(Box<[Expr; 2]>),
    Arithmetic(Box<Expr>, Vec<(Arithmetic, Expr)>),
    /// Signs that come to `-`.
    Negate(Box<Expr>),
    /// Signs that come to `+`.
    Plus(Box<Expr>),
    Union(Vec<Expr>),
    IntersectExcept(Box<Expr>, Vec<(SetOperator, Expr)>),
    InstanceOf(Box<Expr>, Box<SequenceType>),
    Treat(Box<Expr>, Box<SequenceType>),
    Castable(Box<Expr>, CastTarget),
    Cast(Box<Expr>, CastTarget),
    /// `!`
    SimpleMap(Vec<Expr>),

    /// The document of the context node: `/` alone, or at the start of a path.
    Root,
    /// Two or more operands of `/`. `//` is there as `descendant-or-self::node()`.
    Path(Vec<Expr>),
    Step(Box<Step>),
    Postfix(Box<Expr>, Vec<Postfix>),

    /// Also of a constructor function, such as `xs:integer`.
    Call {
        name: QName,
        arguments: Arguments,
        namespaces: Namespaces,
    },
    /// `name#arity`
    FunctionReference {
        name: QName,
        arity: usize,
        namespaces: Namespaces,
    },
    InlineFunction(Box<Function>),
    /// Keys and values.
    Map(Vec<(Expr, Expr)>),
    /// `[a, b]`
    SquareArray(Vec<Expr>),
    /// `array { a }`
    CurlyArray(Box<Expr>),
    /// A string constructor or a direct attribute's value: one string, of each part's atomized
    /// items with spaces between them, and nothing between the parts.
    Template(Vec<Expr>),
    Constructor(Box<Constructor>),
}

/// `None` is the placeholder `?`.
pub type Arguments = Vec<Option<Expr>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetOperator {
    Intersect,
    Except,
}

#[derive(Clone, Debug)]
pub struct CastTarget {
    pub atomic: AtomicType,
    /// It is a list of `atomic`, such as `xs:NMTOKENS`.
    pub is_list: bool,
    pub allows_empty: bool,
    pub namespaces: Namespaces,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub axis: Axis,
    pub test: KindTest,
    pub predicates: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum Postfix {
    /// One or more predicates in a row.
    Filter(Vec<Expr>),
    /// The span runs from the start of the whole expression.
    Call(Arguments, Span),
    /// `None` is `?*`, and a name is a string. `?key` alone is `.?key`.
    Lookup(Option<Expr>, Span),
}

/// Each binding of a `for` or `let` is a clause.
#[derive(Clone, Debug)]
pub enum Clause {
    For {
        variable: Variable,
        allows_empty: bool,
        position: Option<Variable>,
        source: Expr,
    },
    Let(Variable, Expr),
    Window(Box<Window>),
    Where(Expr),
    /// `$key := value` has become a `let` before it.
    GroupBy(Vec<GroupKey>),
    /// To be sorted stably, whether or not it says so.
    OrderBy(Vec<SortKey>),
    Count(Variable),
}

#[derive(Clone, Debug)]
pub struct Window {
    pub is_sliding: bool,
    pub variable: Variable,
    pub source: Expr,
    pub start: WindowCondition,
    pub end: Option<WindowCondition>,
    /// `only end`
    pub needs_end: bool,
}

#[derive(Clone, Debug)]
pub struct WindowCondition {
    pub current: Option<Variable>,
    pub position: Option<Variable>,
    pub previous: Option<Variable>,
    pub next: Option<Variable>,
    pub when: Expr,
}

#[derive(Clone, Debug)]
pub struct GroupKey {
    /// An earlier clause of the same FLWOR binds it.
    pub variable: QName,
    /// `None` for the default.
    pub collation: Option<Collation>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct SortKey {
    pub value: Expr,
    pub is_descending: bool,
    /// The prolog's default is applied.
    pub empty_is_greatest: bool,
    /// `None` for the default.
    pub collation: Option<Collation>,
}

#[derive(Clone, Debug)]
pub struct TypeCase {
    pub variable: Option<Variable>,
    /// Any of them; `item()*` for the default.
    pub types: Vec<SequenceType>,
    pub result: Expr,
}

#[derive(Clone, Debug)]
pub struct Catch {
    pub codes: Vec<NameTest>,
    pub result: Expr,
}

/// A direct or computed constructor of a node.
#[derive(Clone, Debug)]
pub enum Constructor {
    Document(Expr),
    Element(Element),
    Attribute(NodeName, Expr),
    Text(Expr),
    Comment(Expr),
    /// A target written as a name is a string here.
    Instruction {
        target: Expr,
        content: Expr,
    },
    /// A prefix written as a name is a string here.
    Namespace {
        prefix: Expr,
        uri: Expr,
    },
}

#[derive(Clone, Debug)]
pub enum NodeName {
    Fixed(QName),
    Computed(Expr, Namespaces),
}

#[derive(Clone, Debug)]
pub struct Element {
    pub name: NodeName,
    /// With its own declarations. See [`Namespaces::of_constructors`].
    pub namespaces: Namespaces,
    /// Those of the start tag but `xmlns`, of distinct names. Each value is a string or a template.
    pub attributes: Vec<(QName, Expr)>,
    pub content: Vec<Content>,
}

#[derive(Clone, Debug)]
pub enum Content {
    /// Never empty; boundary space is gone unless the prolog keeps it.
    Text(String),
    /// A direct constructor, whose node is not copied.
    Direct(Expr),
    Enclosed(Expr),
}
