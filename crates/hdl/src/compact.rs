//! Stand-ins for the names with which `#[hdl_gen]` builds a syntax tree, so that it compiles fast.
//!
//! With RustHDL's own types, each node is a large value that is boxed, moved, and dropped if a later
//! node panics; such code was most of a build. Here a node is a call that returns a small number,
//! and the same tree is built behind it. `#[hdl]` brings these names into scope.

use std::cell::RefCell;

use rust_hdl_core::prelude::ast as real;

/// What `#[hdl_gen]` implements, in place of `Logic`.
pub trait Body {
    fn update(&mut self)
    where
        Self: Sized;
    fn connect(&mut self)
    where
        Self: Sized;
    fn hdl(&self) -> ast::Verilog;
}

/// RustHDL's tree for a block. Called directly, `hdl` would be inlined, and optimised a second time.
#[inline(never)]
pub fn tree(block: &dyn Body) -> real::Verilog {
    let ast::Verilog::Combinatorial(body) = block.hdl();
    let tree = real::Verilog::Combinatorial(body.statements());
    NODES.take();
    tree
}

/// A field's default. As a call, it is compiled once for each type, not once for each field.
#[inline(never)]
pub fn default<T: Default>() -> T {
    T::default()
}

#[derive(Default)]
struct Nodes {
    expressions: Vec<Option<real::VerilogExpression>>,
    lists: Vec<Vec<real::VerilogStatement>>,
    arms: Vec<(usize, real::VerilogCase)>,
}

thread_local! {
    static NODES: RefCell<Nodes> = RefCell::default();
}

#[derive(Clone, Copy)]
pub struct Expression(usize);

impl Expression {
    fn new(node: real::VerilogExpression) -> Self {
        NODES.with_borrow_mut(|nodes| {
            nodes.expressions.push(Some(node));
            Self(nodes.expressions.len() - 1)
        })
    }

    fn take(self) -> real::VerilogExpression {
        let node = NODES.with_borrow_mut(|nodes| nodes.expressions[self.0].take());
        node.expect("`hdl_gen` uses each node once")
    }

    fn boxed(self) -> std::boxed::Box<real::VerilogExpression> {
        self.take().into()
    }
}

/// Statements, or the arms of a `match`. One statement is a list too.
#[derive(Clone, Copy)]
pub struct List(usize);

impl List {
    #[inline(never)]
    pub fn empty() -> Self {
        NODES.with_borrow_mut(|nodes| {
            nodes.lists.push(Vec::new());
            Self(nodes.lists.len() - 1)
        })
    }

    fn of(statement: real::VerilogStatement) -> Self {
        let list = Self::empty();
        NODES.with_borrow_mut(|nodes| nodes.lists[list.0].push(statement));
        list
    }

    pub fn push(&mut self, item: impl Item) {
        item.add_to(*self);
    }

    fn statements(self) -> Vec<real::VerilogStatement> {
        NODES.with_borrow_mut(|nodes| std::mem::take(&mut nodes.lists[self.0]))
    }

    fn arms(self) -> Vec<real::VerilogCase> {
        NODES.with_borrow_mut(|nodes| {
            nodes.arms.extract_if(.., |arm| arm.0 == self.0).map(|arm| arm.1).collect()
        })
    }
}

pub trait Item {
    fn add_to(self, list: List);
}

impl Item for List {
    #[inline(never)]
    fn add_to(self, list: List) {
        let statements = self.statements();
        NODES.with_borrow_mut(|nodes| nodes.lists[list.0].extend(statements));
    }
}

impl Item for ast::VerilogCase {
    #[inline(never)]
    fn add_to(self, list: List) {
        let arm = real::VerilogCase { condition: self.condition, block: self.block.statements() };
        NODES.with_borrow_mut(|nodes| nodes.arms.push((list.0, arm)));
    }
}

impl Item for ast::VerilogStatement::SliceAssignment {
    #[inline(never)]
    fn add_to(self, list: List) {
        let [base, offset, replacement] =
            [self.base, self.offset, self.replacement].map(Expression::take);
        let width = self.width;
        List::of(real::VerilogStatement::SliceAssignment { base, width, offset, replacement })
            .add_to(list);
    }
}

#[derive(Clone, Copy)]
pub enum Number {
    Bit(bool),
    Integer(u128),
}

impl From<bool> for Number {
    fn from(bit: bool) -> Self {
        Self::Bit(bit)
    }
}

macro_rules! number_from {
    ($($integer:ty),+) => {$(
        impl From<$integer> for Number {
            #[inline]
            fn from(number: $integer) -> Self {
                Self::Integer(number as u128)
            }
        }
    )+};
}
number_from!(i32, u8, u16, u32, u64, u128, usize);

impl Number {
    fn literal(self) -> real::VerilogLiteral {
        match self {
            Self::Bit(bit) => bit.into(),
            Self::Integer(number) => number.into(),
        }
    }
}

/// Stands between a signal and its field, so that `#[hdl_gen]` keeps them as one path.
pub trait Itself {
    fn __itself(&mut self) -> &mut Self {
        self
    }
}

impl<T: rust_hdl_core::prelude::Synth> Itself for T {}

pub struct Box;

impl Box {
    #[allow(clippy::new_ret_no_self)]
    pub fn new<T>(node: T) -> T {
        node
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! compact_vec {
    ($($item:expr)?) => {{
        #[allow(unused_mut)]
        let mut list = $crate::support::compact::List::empty();
        $(list.push($item);)?
        list
    }};
}
pub use compact_vec as vec;

/// Each function has the name of the variant that it builds.
#[allow(non_snake_case)]
pub mod ast {
    pub use super::real::{VerilogOp, VerilogOpUnary};
    use super::{Expression, List, Number};

    pub enum Verilog {
        Combinatorial(List),
    }

    pub struct VerilogConditional {
        pub test: Expression,
        pub then: List,
        pub otherwise: VerilogBlockOrConditional,
    }

    pub enum VerilogBlockOrConditional {
        Block(List),
        Conditional(List),
        None,
    }

    pub struct VerilogMatch {
        pub test: Expression,
        pub cases: List,
    }

    pub struct VerilogCase {
        pub condition: String,
        pub block: List,
    }

    pub struct VerilogLoop {
        pub index: &'static str,
        pub from: Number,
        pub to: Number,
        pub block: List,
    }

    pub mod VerilogExpression {
        use super::super::real::{VerilogExpression as Real, VerilogOp, VerilogOpUnary};
        use super::{Expression, Number};

        macro_rules! variants {
            ($($name:ident($($argument:ident: $kind:ty),+) => ($($field:expr),+);)+) => {$(
                #[inline(never)]
                pub fn $name($($argument: $kind),+) -> Expression {
                    Expression::new(Real::$name($($field),+))
                }
            )+};
        }

        variants! {
            Signal(path: String) => (path);
            Literal(number: Number) => (number.literal());
            Cast(value: Expression, width: usize) => (value.boxed(), width);
            Signed(value: Expression) => (value.boxed());
            Unsigned(value: Expression) => (value.boxed());
            Paren(value: Expression) => (value.boxed());
            Binary(a: Expression, op: VerilogOp, b: Expression) => (a.boxed(), op, b.boxed());
            Unary(op: VerilogOpUnary, value: Expression) => (op, value.boxed());
            Index(value: Expression, at: Expression) => (value.boxed(), at.boxed());
            Slice(value: Expression, width: usize, at: Expression) => (value.boxed(), width, at.boxed());
            IndexReplace(value: Expression, at: Expression, bit: Expression) => (value.boxed(), at.boxed(), bit.boxed());
        }
    }

    pub mod VerilogStatement {
        use super::super::real::{self, VerilogStatement as Real};
        use super::{Expression, List, VerilogBlockOrConditional as Otherwise};

        pub struct SliceAssignment {
            pub base: Expression,
            pub width: usize,
            pub offset: Expression,
            pub replacement: Expression,
        }

        #[inline(never)]
        pub fn Assignment(target: Expression, value: Expression) -> List {
            List::of(Real::Assignment(target.take(), value.take()))
        }

        #[inline(never)]
        pub fn If(branch: super::VerilogConditional) -> List {
            let otherwise = real::VerilogBlockOrConditional::Block(match branch.otherwise {
                Otherwise::Block(list) | Otherwise::Conditional(list) => list.statements(),
                Otherwise::None => Vec::new(),
            });
            let (test, then) = (branch.test.take(), branch.then.statements());
            List::of(Real::If(real::VerilogConditional { test, then, otherwise }))
        }

        #[inline(never)]
        pub fn Match(choice: super::VerilogMatch) -> List {
            List::of(Real::Match(real::VerilogMatch {
                test: choice.test.take(),
                cases: choice.cases.arms(),
            }))
        }

        #[inline(never)]
        pub fn Loop(repeat: super::VerilogLoop) -> List {
            let (from, to, block) =
                (repeat.from.literal(), repeat.to.literal(), repeat.block.statements());
            List::of(Real::Loop(real::VerilogLoop { index: repeat.index.into(), from, to, block }))
        }

        #[inline(never)]
        pub fn Link(links: Vec<real::VerilogLink>) -> List {
            List::of(Real::Link(links))
        }

        #[inline(never)]
        pub fn Comment(text: String) -> List {
            List::of(Real::Comment(text))
        }

        pub fn Macro(statements: List) -> List {
            statements
        }
    }
}
