//! Keeps a loop that only wires cells together as a loop, for Verilog's `generate`.

use super::expression::Operand;
use super::reference::Reference;
use super::scope::Scope;
use crate::capture::Role;
use crate::graph::{Binary, mask};
use crate::index::Index;
use crate::netlist::{Link, Loop, Source};
use crate::syntax::{Expression, Statement};

/// A signal of some cell of an array.
struct CellSignal<'a> {
    instance: usize,
    cell: Index,
    /// The same signal of cell 0.
    first: Reference<'a>,
}

impl<'a> Scope<'a> {
    /// Adds the links of `statement`, if it is a loop of nothing else.
    pub fn keep_as_links(&mut self, statement: &'a Statement) -> bool {
        let mut links = Vec::new();
        let is_loop = matches!(statement, Statement::For { .. });
        let kept = is_loop && self.collect(statement, &mut Vec::new(), &mut links).is_some();
        self.variables.clear();
        for (instance, link) in links.into_iter().filter(|_| kept) {
            self.module.instances[instance].links.push(link);
        }
        kept
    }

    fn collect(
        &mut self,
        statement: &'a Statement,
        loops: &mut Vec<Loop>,
        links: &mut Vec<(usize, Link)>,
    ) -> Option<()> {
        match statement {
            Statement::For { from, to, .. } if from >= to => Some(()),
            Statement::For { variable, from, to, body } => {
                let shadows = self.variables.iter().any(|outer| outer.0 == variable);
                (!shadows && *to <= 1 << 16).then_some(())?;
                self.variables.push((variable, *from as i64));
                loops.push(Loop { variable: variable.clone(), from: *from as i64, to: *to as i64 });
                body.iter().try_for_each(|inner| self.collect(inner, loops, links))?;
                loops.pop();
                self.variables.pop().map(drop)
            }
            Statement::Assign(Expression::Path(target), value) => {
                let target = self.cell_signal(target, Role::Input)?;
                let wires = target.first.wires(&target.first.bits());
                for (field, source) in wires.iter().zip(self.sources(&target, value)?) {
                    let port = self.port(target.instance, &target.first.port(field)).ok()?;
                    let link =
                        Link { loops: loops.clone(), cell: target.cell.clone(), port, source };
                    let too_large = |pass: &(usize, Source<usize>)| matches!(pass.1, Source::Number(n) if n as u64 > mask(field.kind.width()));
                    (!link.passes()?.iter().any(too_large)).then_some(())?;
                    links.push((target.instance, link));
                }
                Some(())
            }
            _ => None,
        }
    }

    /// What drives each wire of `target`.
    fn sources(&mut self, target: &CellSignal, value: &Expression) -> Option<Vec<Source<Index>>> {
        let wires = target.first.kind.wires();
        if let Expression::Path(path) = value
            && let Some(CellSignal { instance, cell, first }) = self.cell_signal(path, Role::Output)
        {
            (first.kind == target.first.kind).then_some(())?;
            let port = |wire| self.port(instance, &first.port(wire)).ok();
            let source = |port: usize| Source::Cell { instance, port, cell: cell.clone() };
            let wires = first.wires(&first.bits());
            return wires.iter().map(|wire| port(wire).map(source)).collect();
        }
        if let Some(number) = self.number(value).filter(|_| wires.len() == 1) {
            return Some(vec![Source::Number(number)]);
        }
        let whole = match self.outside_loops(|scope| scope.evaluate(value)).ok()? {
            Operand::Empty => return Some(Vec::new()),
            value => self.sized(value, target.first.kind.width()).ok()?,
        };
        let graph = &mut self.module.graph;
        Some(
            wires
                .iter()
                .map(|f| Source::Node(graph.slice(whole, f.offset, f.kind.width())))
                .collect(),
        )
    }

    /// Runs `read` with the loop variables hidden, so it fails unless it is the same in every pass.
    fn outside_loops<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let variables = std::mem::take(&mut self.variables);
        let result = read(self);
        self.variables = variables;
        result
    }

    fn cell_signal(&mut self, path: &str, role: Role) -> Option<CellSignal<'a>> {
        let (array, rest) = path.rsplit_once('[')?;
        let (cell, rest) = rest.split_once(']')?;
        // Only the last index may vary, and it must be the cell's.
        let first =
            self.outside_loops(|scope| scope.resolve(&format!("{array}[0]{rest}"))).ok()??;
        let is_whole = first.wires(&first.bits()).iter().map(|wire| wire.kind.width()).sum::<u32>()
            == first.kind.width();
        (is_whole && !first.member.name.contains('[')).then_some(())?;
        let (instance, _) = first.child?.place?;
        self.module.instances[instance].cells.filter(|_| first.member.role == role)?;
        Some(CellSignal { instance, cell: self.index(cell).ok()?, first })
    }

    fn number(&self, value: &Expression) -> Option<Index> {
        match value {
            Expression::Literal(number, _) => {
                Some(Index::Number(i32::try_from(*number).ok()?.into()))
            }
            Expression::Path(name) if self.variables.iter().any(|known| known.0 == name) => {
                Some(Index::Variable(name.clone()))
            }
            Expression::Binary(op @ (Binary::Add | Binary::Sub | Binary::Mul), left, right) => {
                let (left, right) = (self.number(left)?.into(), self.number(right)?.into());
                Some(Index::Operation(op.symbol().chars().next()?, left, right))
            }
            _ => None,
        }
    }
}
