//! Runs statements: a later assignment wins, and a branch becomes a multiplexer.

use std::ops::Range;

use super::Lowered;
use super::expression::Operand;
use super::reference::{Reference, Selection};
use super::scope::{Layer, Scope};
use crate::capture::{Body, Role};
use crate::graph::{Binary, NodeId, Op};
use crate::index::parse_integer;
use crate::netlist::Update;
use crate::syntax::{Expression, Statement};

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
            Statement::Define(name, value) => {
                self.constants.insert(name, *value);
                Ok(())
            }
            Statement::WireUp => Err("`wire_up!` must not stand within a branch or a loop".into()),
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
        let only_skipped = skipped.assigned.keys().filter(|key| !taken.assigned.contains_key(*key));
        for target in taken.assigned.keys().chain(only_skipped) {
            let value =
                |side: &Layer| side.assigned.get(target).copied().unwrap_or(self.current(target));
            let both = value(&taken).zip(value(&skipped));
            let merged = both.map(|(a, b)| self.module.graph.mux(test, a, b));
            self.layer().assigned.insert(target.clone(), merged);
        }
        self.layer().updates.push(Update::If(test, taken.updates, skipped.updates));
        Ok(())
    }

    /// Returns what `run` assigns, without keeping it.
    fn apart(&mut self, run: impl FnOnce(&mut Self) -> Lowered<()>) -> Lowered<Layer> {
        self.layers.push(Layer::default());
        run(self)?;
        Ok(self.layers.pop().unwrap_or_default())
    }

    /// Runs a `match`. Rust has checked that the arms cover every value, so the last needs no test.
    fn choose(&mut self, subject: Operand, arms: &'a [Arm]) -> Lowered<()> {
        let Some(((pattern, body), rest)) = arms.split_first() else { return Ok(()) };
        if rest.is_empty() || pattern == "default" {
            return self.block(body);
        }
        let wanted = self.pattern(pattern)?;
        let test = self.binary(Binary::Eq, subject, wanted)?;
        let test = self.sized(test, 1)?;
        self.branch(test, |scope| scope.block(body), |scope| scope.choose(subject, rest))?;
        if let Op::Binary(Binary::Eq, subject, label) = self.module.graph.op(test) {
            self.restate_as_case(subject, label, &rest[0].0);
        }
        Ok(())
    }

    /// Makes the `if` that tested `subject` for `label` an arm of a `case`. `next` is the pattern after it.
    fn restate_as_case(&mut self, subject: NodeId, label: NodeId, next: &str) {
        let next = if let Ok(Operand::Node(next)) = self.pattern(next) { Some(next) } else { None };
        let updates = &mut self.layer().updates;
        let Some(Update::If(_, body, otherwise)) = updates.pop() else { return };
        let mut arms = match &otherwise[..] {
            [Update::Case(same, arms)] if *same == subject => arms.clone(),
            _ => vec![(next, otherwise)],
        };
        arms.insert(0, (Some(label), body));
        updates.push(Update::Case(subject, arms));
    }

    fn pattern(&mut self, pattern: &str) -> Lowered<Operand> {
        match (pattern, parse_integer(pattern)) {
            ("true", _) => Ok(Operand::Number(1)),
            ("false", _) => Ok(Operand::Number(0)),
            (_, Some(number)) => Ok(Operand::Number(number)),
            _ if pattern.contains('.') => self.read(pattern),
            _ => Err(format!("the pattern `{pattern}` is not a number or a variant")),
        }
    }

    fn assignment(&mut self, target: &Expression, value: &Expression) -> Lowered<()> {
        let (path, field) = match target {
            Expression::Path(path) => (path, None),
            Expression::Slice(whole, offset, width) => match (&**whole, &**offset) {
                (Expression::Path(path), Expression::Literal(offset, _)) => {
                    (path, Some(*offset as u32..*offset as u32 + width))
                }
                _ => return Err("only a signal or a field of one can be assigned".into()),
            },
            _ => return Err("only a signal or a field of one can be assigned".into()),
        };
        self.assign(path, &field, value)
    }

    /// Assigns to `path`, or to the bits `field` of it.
    fn assign(
        &mut self,
        path: &str,
        field: &Option<Range<u32>>,
        value: &Expression,
    ) -> Lowered<()> {
        if let Some(selection) = self.selection(path)? {
            return self.assign_selection(selection, field, value);
        }
        let target = self.writable(path)?;
        let bits = field
            .as_ref()
            .map_or(target.bits(), |field| target.offset + field.start..target.offset + field.end);
        if bits.is_empty() {
            return Ok(());
        }
        let value = self.evaluate(value).and_then(|value| self.sized(value, bits.len() as u32));
        let value = value.map_err(|reason| format!("in the value of `{path}`: {reason}"))?;
        self.store(&target, bits, value);
        Ok(())
    }

    /// Each choice is assigned if the index names it; the last, if the index is past it too.
    fn assign_selection(
        &mut self,
        Selection { index, choices }: Selection,
        field: &Option<Range<u32>>,
        value: &Expression,
    ) -> Lowered<()> {
        let Some(index) = index else { return self.assign(&choices[0], field, value) };
        // Evaluated anew for a later choice, the value might see an earlier one's assignment; but
        // only under the earlier one's condition, which is then false.
        for (number, choice) in choices.iter().enumerate() {
            let is_last = number + 1 == choices.len() && !choices.len().is_power_of_two();
            let graph = &mut self.module.graph;
            let number = graph.constant(number as u64, graph.width(index));
            let test = graph.binary(if is_last { Binary::Ge } else { Binary::Eq }, index, number);
            self.branch(test, |scope| scope.assign(choice, field, value), |_| Ok(()))?;
        }
        Ok(())
    }

    fn store(&mut self, target: &Reference, bits: Range<u32>, value: NodeId) {
        let register = target.child.filter(|child| {
            matches!(child.blueprint.body, Body::Register(_)) && target.member.name == "d"
        });
        for wire in target.wires(&bits) {
            let stored = register.map(|register| self.register(register, &wire));
            for (_, place) in wire.kind.scalars() {
                let (offset, start) = (place.start, wire.offset + place.start);
                if place.is_empty() || !bits.contains(&start) {
                    continue;
                }
                let value = self.module.graph.slice(value, start - bits.start, place.len() as u32);
                self.layer().assigned.insert((target.name(&wire), offset), Some(value));
                if let Some(Op::Signal(register)) = stored.map(|leaf| self.module.graph.op(leaf)) {
                    self.layer().updates.push(Update::Assign { register, offset, value });
                }
            }
        }
    }

    fn writable(&self, path: &str) -> Lowered<Reference<'a>> {
        let target = self.resolve(path)?.ok_or_else(|| {
            format!(
                "`{path}` is not a signal of this block or its children, or is in an empty array or past the end"
            )
        })?;
        match (&target.member.role, target.child) {
            (Role::Output | Role::Local, None) | (Role::Input, Some(_)) => Ok(target),
            _ => Err(format!("`{path}` is assigned here, but is driven from elsewhere")),
        }
    }
}
