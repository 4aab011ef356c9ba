//! RustHDL's syntax tree, restated so that two bodies can be compared and hashed.

use rust_hdl_core::prelude::ast::{
    VerilogBlockOrConditional, VerilogExpression, VerilogLink, VerilogLiteral, VerilogOp,
    VerilogOpUnary, VerilogStatement,
};

use crate::graph::Binary;
use crate::wire_up;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    /// A Rust path below `self`, such as `cells[i-1].io.output`; or a variant or loop variable.
    Path(String),
    /// A value, and the bits of its Rust type.
    Literal(u64, u32),
    Cast(Box<Self>, u32),
    Not(Box<Self>),
    All(Box<Self>),
    Any(Box<Self>),
    Parity(Box<Self>),
    Binary(Binary, Box<Self>, Box<Self>),
    /// `&&` or `||`, whose right side may go unevaluated.
    ShortCircuit(Binary, Box<Self>, Box<Self>),
    /// Value, offset, width.
    Slice(Box<Self>, Box<Self>, u32),
    /// Value, index, new bit.
    ReplaceBit(Box<Self>, Box<Self>, Box<Self>),
    /// The highest part first.
    Concat(Vec<Self>),
    Rotate {
        value: Box<Self>,
        amount: Box<Self>,
        /// The bits that move together.
        lane: u32,
        is_left: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Statement {
    /// The target is a path, or a slice of one that names a field.
    Assign(Expression, Expression),
    If(Expression, Vec<Self>, Vec<Self>),
    Match(Expression, Vec<(String, Vec<Self>)>),
    For {
        variable: String,
        from: u64,
        to: u64,
        body: Vec<Self>,
    },
    /// A Rust constant's name and value.
    Define(String, u64),
    /// `wire_up!`, until the capture expands it.
    WireUp,
}

/// The error is the reason that the construct cannot be lowered.
type Converted<T> = Result<T, String>;

pub const NO_SIGNED: &str = "signed numbers are not supported; use `Bits` and two's complement";

pub fn block(statements: &[VerilogStatement]) -> Converted<Vec<Statement>> {
    let mut converted = Vec::new();
    for statement in statements {
        append(statement, &mut converted)?;
    }
    Ok(converted)
}

fn append(statement: &VerilogStatement, out: &mut Vec<Statement>) -> Converted<()> {
    match statement {
        VerilogStatement::Assignment(target, value) => {
            out.push(Statement::Assign(expression(target)?, expression(value)?));
        }
        VerilogStatement::SliceAssignment { base, width, offset, replacement } => {
            let target = Expression::Slice(boxed(base)?, boxed(offset)?, *width as u32);
            out.push(Statement::Assign(target, expression(replacement)?));
        }
        VerilogStatement::If(branch) => {
            let otherwise = match &branch.otherwise {
                VerilogBlockOrConditional::Block(statements) => block(statements)?,
                VerilogBlockOrConditional::Conditional(next) => block(std::slice::from_ref(next))?,
                VerilogBlockOrConditional::None => Vec::new(),
            };
            out.push(Statement::If(expression(&branch.test)?, block(&branch.then)?, otherwise));
        }
        VerilogStatement::Match(choice) => {
            let arms =
                choice.cases.iter().map(|arm| Ok((path(&arm.condition), block(&arm.block)?)));
            out.push(Statement::Match(expression(&choice.test)?, arms.collect::<Converted<_>>()?));
        }
        VerilogStatement::Loop(mark) if mark.index.starts_with("__") && mark.block.is_empty() => {
            out.push(Statement::Define(mark.index[2..].into(), literal(&mark.from)?.0));
        }
        VerilogStatement::Loop(repeat) => out.push(Statement::For {
            variable: repeat.index.clone(),
            from: literal(&repeat.from)?.0,
            to: literal(&repeat.to)?.0,
            body: block(&repeat.block)?,
        }),
        VerilogStatement::Link(links) => {
            for link in links {
                let (ends, target, source) = match link {
                    VerilogLink::Forward(ends) if ends.my_name == wire_up::MARK => {
                        out.push(Statement::WireUp);
                        continue;
                    }
                    VerilogLink::Forward(ends) => (ends, &ends.other_name, &ends.owner_name),
                    VerilogLink::Backward(ends) => (ends, &ends.owner_name, &ends.other_name),
                    VerilogLink::Bidirectional(_) => {
                        return Err("`InOut` signals are not supported".into());
                    }
                };
                let end = |owner: &str| Expression::Path(path(&format!("{owner}{}", ends.my_name)));
                out.push(Statement::Assign(end(target), end(source)));
            }
        }
        VerilogStatement::Macro(statements) => out.extend(block(statements)?),
        VerilogStatement::Comment(_) => {}
    }
    Ok(())
}

fn boxed(source: &VerilogExpression) -> Converted<Box<Expression>> {
    expression(source).map(Box::new)
}

fn expression(source: &VerilogExpression) -> Converted<Expression> {
    use VerilogExpression as Source;
    if let Some(intrinsic) = intrinsic(source)? {
        return Ok(intrinsic);
    }
    Ok(match source {
        Source::Signal(name) => Expression::Path(path(name)),
        Source::Literal(number) => {
            let (value, bits) = literal(number)?;
            Expression::Literal(value, bits)
        }
        Source::Cast(value, width) => Expression::Cast(boxed(value)?, *width as u32),
        Source::Paren(inner) => expression(inner)?,
        // The tree does not say which width `signed_bit_cast` extends to.
        Source::Signed(_) | Source::Unsigned(_) | Source::Unary(VerilogOpUnary::Neg, _) => {
            return Err(NO_SIGNED.into());
        }
        Source::Unary(VerilogOpUnary::Not, value) => Expression::Not(boxed(value)?),
        Source::Unary(VerilogOpUnary::All, value) => Expression::All(boxed(value)?),
        Source::Unary(VerilogOpUnary::Any, value) => Expression::Any(boxed(value)?),
        Source::Unary(VerilogOpUnary::Xor, value) => Expression::Parity(boxed(value)?),
        Source::Binary(left, op @ (VerilogOp::LogicalAnd | VerilogOp::LogicalOr), right) => {
            Expression::ShortCircuit(operator(op), boxed(left)?, boxed(right)?)
        }
        Source::Binary(left, op, right) => {
            Expression::Binary(operator(op), boxed(left)?, boxed(right)?)
        }
        Source::Index(value, index) => Expression::Slice(boxed(value)?, boxed(index)?, 1),
        Source::Slice(value, width, offset) => {
            Expression::Slice(boxed(value)?, boxed(offset)?, *width as u32)
        }
        Source::IndexReplace(value, index, bit) => {
            Expression::ReplaceBit(boxed(value)?, boxed(index)?, boxed(bit)?)
        }
    })
}

/// What `#[hdl]` wrote as a product whose first factor is a mark.
fn intrinsic(mut source: &VerilogExpression) -> Converted<Option<Expression>> {
    let mut factors = Vec::new();
    while let VerilogExpression::Binary(left, VerilogOp::Mul, right) = source {
        factors.insert(0, &**right);
        source = left;
    }
    let VerilogExpression::Signal(first) = source else { return Ok(None) };
    Ok(match (first.strip_prefix("hdl_support$"), &factors[..]) {
        (Some("Cat"), _) => {
            Some(Expression::Concat(factors.into_iter().map(expression).collect::<Converted<_>>()?))
        }
        (Some("Cast"), [value, VerilogExpression::Cast(_, width)]) => {
            Some(Expression::Cast(boxed(value)?, *width as u32))
        }
        (Some(mark), [value, amount, VerilogExpression::Cast(_, lane)]) => {
            Some(Expression::Rotate {
                value: boxed(value)?,
                amount: boxed(amount)?,
                lane: *lane as u32,
                is_left: mark == "RotateLeft",
            })
        }
        _ => None,
    })
}

fn operator(op: &VerilogOp) -> Binary {
    match op {
        VerilogOp::Add => Binary::Add,
        VerilogOp::Sub => Binary::Sub,
        VerilogOp::Mul => Binary::Mul,
        VerilogOp::LogicalAnd | VerilogOp::BitAnd => Binary::And,
        VerilogOp::LogicalOr | VerilogOp::BitOr => Binary::Or,
        VerilogOp::BitXor => Binary::Xor,
        VerilogOp::Shl => Binary::Shl,
        VerilogOp::Shr => Binary::Shr,
        VerilogOp::Eq => Binary::Eq,
        VerilogOp::Lt => Binary::Lt,
        VerilogOp::Le => Binary::Le,
        VerilogOp::Ne => Binary::Ne,
        VerilogOp::Ge => Binary::Ge,
        VerilogOp::Gt => Binary::Gt,
    }
}

/// A literal's fields are private; its hexadecimal form, `32'h1f`, shows both.
fn literal(number: &VerilogLiteral) -> Converted<(u64, u32)> {
    let text = format!("{number:x}");
    let parts = text.split_once("'h");
    parts
        .and_then(|(bits, value)| Some((u64::from_str_radix(value, 16).ok()?, bits.parse().ok()?)))
        .ok_or_else(|| format!("the number {text} is negative or wider than 64 bits"))
}

/// Undoes RustHDL's mangling, and drops the accessors: `a$b$val()$c` is `a.b.c`.
fn path(mangled: &str) -> String {
    const ACCESSORS: [&str; 6] = ["val()", "index()", "next", "__itself()", "__slots", "__lane"];
    let text: String = mangled.split_whitespace().collect();
    let mut dotted = String::new();
    for part in text.split(['$', '.']).skip_while(|part| *part == "self") {
        // What follows an accessor, such as an index, belongs to the part before it.
        let rest = ACCESSORS.iter().find_map(|accessor| part.strip_prefix(accessor));
        match rest.filter(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_')) {
            Some(rest) => dotted += rest,
            None if dotted.is_empty() => dotted += part,
            None => dotted.extend([".", part]),
        }
    }
    dotted
}
