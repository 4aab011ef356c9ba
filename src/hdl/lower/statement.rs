//! Runs statements: a later assignment wins, and a branch becomes a multiplexer.

use super::super::capture::Role;
use super::super::graph::{Binary, NodeId};
use super::super::index::parse_integer;
use super::super::syntax::{Expression, Statement};
use super::Lowered;
use super::expression::Operand;
use super::scope::{Assignments, Reference, Scope};

/// The most passes of one loop.
const MAX_PASSES: u64 = 1 << 16;

type Arm = (String, Vec<Statement>);

impl<'a> Scope<'a> {
    pub fn execute(&mut self, statement: &'a Statement) -> Lowered<()> {
        match statement {
            Statement::Assign(target, value) => self.assignment(target, value),
            Statement::If(test, then, otherwise) => {
                let test = self.condition(test)?;
                self.branch(test, |scope| scope.block(then), |scope| scope.block(otherwise))
            }
            Statement::Match(subject, arms) => {
                let subject = self.evaluate(subject)?;
                self.choose(subject, arms)
            }
            Statement::For { from, to, .. } if to.saturating_sub(*from) > MAX_PASSES => {
                Err(format!("a loop has {} passes; at most {MAX_PASSES}", to - from))
            }
            Statement::For { variable, from, to, body } => (*from..*to).try_for_each(|value| {
                self.variables.push((variable, value as i64));
                self.block(body)?;
                self.variables.pop();
                Ok(())
            }),
        }
    }

    fn block(&mut self, statements: &'a [Statement]) -> Lowered<()> {
        statements.iter().try_for_each(|statement| self.execute(statement))
    }

    fn branch(
        &mut self,
        test: NodeId,
        then: impl FnOnce(&mut Self) -> Lowered<()>,
        otherwise: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        // The branch not taken may index out of range, as it may in Rust.
        if let Some(known) = self.module.graph.value(test) {
            return if known == 1 { then(self) } else { otherwise(self) };
        }
        let (taken, skipped) = (self.apart(then)?, self.apart(otherwise)?);
        let only_skipped = skipped.keys().filter(|name| !taken.contains_key(*name));
        for name in taken.keys().chain(only_skipped) {
            let value = |side: &Assignments| side.get(name).copied().unwrap_or(self.current(name));
            let both = value(&taken).zip(value(&skipped));
            let merged = both.map(|(a, b)| self.module.graph.mux(test, a, b));
            self.assign(name.clone(), merged);
        }
        Ok(())
    }

    /// What `run` assigns, without keeping it.
    fn apart(&mut self, run: impl FnOnce(&mut Self) -> Lowered<()>) -> Lowered<Assignments> {
        self.assigned.push(Assignments::new());
        run(self)?;
        Ok(self.assigned.pop().unwrap_or_default())
    }

    /// Rust has checked that the arms cover every value, so the last needs no test.
    fn choose(&mut self, subject: Operand, arms: &'a [Arm]) -> Lowered<()> {
        let Some(((pattern, body), rest)) = arms.split_first() else { return Ok(()) };
        let wanted = match pattern.as_str() {
            _ if rest.is_empty() => return self.block(body),
            "default" => return self.block(body),
            "true" => Operand::Number(1),
            "false" => Operand::Number(0),
            _ => match parse_integer(pattern) {
                Some(number) => Operand::Number(number),
                None if pattern.contains('.') => self.read(pattern)?,
                None => {
                    return Err(format!("the pattern `{pattern}` is not a number or a variant"));
                }
            },
        };
        let test = self.binary(Binary::Eq, subject, wanted)?;
        let test = self.sized(test, 1)?;
        self.branch(test, |scope| scope.block(body), |scope| scope.choose(subject, rest))
    }

    fn assignment(&mut self, target: &Expression, value: &Expression) -> Lowered<()> {
        let (path, part) = match target {
            Expression::Path(path) => (path, None),
            Expression::Slice(whole, offset, width) => match (&**whole, &**offset) {
                (Expression::Path(path), Expression::Literal(offset, _)) => {
                    (path, Some((*offset as u32, *width)))
                }
                _ => return Err("only a signal or a field of one can be assigned".into()),
            },
            _ => return Err("only a signal or a field of one can be assigned".into()),
        };
        let target = self.writable(path)?;
        let (start, width) = part.unwrap_or((0, target.kind.width()));
        if width == 0 {
            return Ok(());
        }
        let value = self.evaluate(value).and_then(|value| self.sized(value, width));
        let value = value.map_err(|reason| format!("in the value of `{path}`: {reason}"))?;
        for field in target.kind.wires() {
            if (start..start + width).contains(&field.offset) {
                let bits = self.module.graph.slice(value, field.offset - start, field.kind.width());
                self.assign(target.name(&field.suffix), Some(bits));
            }
        }
        Ok(())
    }

    fn writable(&self, path: &str) -> Lowered<Reference<'a>> {
        let target = self.resolve(path)?.ok_or_else(|| {
            format!(
                "`{path}` is not a signal of this block or its children, or is in an empty array"
            )
        })?;
        match (&target.member.role, target.child) {
            (Role::Output | Role::Local, None) | (Role::Input, Some(_)) => Ok(target),
            _ => Err(format!("`{path}` is assigned here, but is driven from elsewhere")),
        }
    }
}
