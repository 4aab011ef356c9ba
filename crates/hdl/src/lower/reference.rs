//! What a path in a block's body names.

use std::ops::Range;

use super::Lowered;
use super::expression::Operand;
use super::scope::{Child, Scope};
use crate::capture::{self, Blueprint, Member};
use crate::graph::NodeId;
use crate::index::Index;
use crate::types::{Field, Type};

/// A signal, or a field or a lane of one.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub child: Option<Child<'a>>,
    pub member: &'a Member,
    pub kind: &'a Type,
    /// Its lowest bit, within the member.
    pub offset: u32,
}

impl<'a> Reference<'a> {
    pub fn bits(&self) -> Range<u32> {
        self.offset..self.offset + self.kind.width()
    }

    /// The member's wires that have any of `bits`.
    pub fn wires(&self, bits: &Range<u32>) -> Vec<Field<'a>> {
        let mut wires = self.member.kind.wires();
        wires.retain(|wire| wire.offset < bits.end && bits.start < wire.bits().end);
        wires
    }

    /// The name of one of its wires, within the block that declares it.
    pub fn port(&self, wire: &Field) -> String {
        format!("{}{}", self.member.name, wire.suffix)
    }

    /// The name of one of its wires, from the block being lowered.
    pub fn name(&self, wire: &Field) -> String {
        match self.child {
            Some(child) => format!("{}.{}", child.name, self.port(wire)),
            None => self.port(wire),
        }
    }
}

/// A path in which a signal is an index.
pub struct Selection {
    /// The bits of that signal that are used; none if there is only one choice.
    pub index: Option<NodeId>,
    /// The path with each number in its place.
    pub choices: Vec<String>,
}

/// The text before the first index of `path`, the index, and the text after it.
fn first_index(path: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = path.split_once('[')?;
    let mut depth = 1;
    let end = rest.find(|character: char| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        depth == 0
    })?;
    Some((before, &rest[..end], &rest[end + 1..]))
}

impl<'a> Scope<'a> {
    /// Reads an index, in which loop variables stay symbolic.
    pub fn index(&self, text: &str) -> Lowered<Index> {
        let lookup = |name: &str| {
            let name = name.trim_start_matches("self.");
            if self.variables.iter().any(|variable| variable.0 == name) {
                return Some(Index::Variable(name.into()));
            }
            if let Some(value) = self.constants.get(name) {
                return Some(Index::Number((*value).try_into().ok()?));
            }
            if let Some(vector) = name.strip_suffix(".len()") {
                return Some(Index::Number(self.length(vector)? as i64));
            }
            match &self.blueprint.members.iter().find(|member| member.name == name)?.role {
                capture::Role::Constant(value) => {
                    Some(Index::Number(*value.words().first()? as i64))
                }
                _ => None,
            }
        };
        Index::parse(text, &lookup).ok_or_else(|| {
            format!(
                "the index `{text}` is not made of numbers, loop variables and `Constant`s, nor \
                 is it one signal"
            )
        })
    }

    /// The elements of a vector of signals or blocks, or the lanes of a signal.
    fn length(&self, vector: &str) -> Option<usize> {
        if let Some(Type::Lanes(_, count)) = self.find(vector).map(|found| found.kind) {
            return Some(*count as usize);
        }
        let prefix = format!("{vector}[");
        let members = self.blueprint.members.iter().map(|member| &*member.name);
        let names = members.chain(self.children.iter().map(|child| child.name));
        let elements = names.filter_map(|name| name.strip_prefix(&prefix)?.split_once(']'));
        Some(elements.filter_map(|(index, _)| index.parse::<usize>().ok()).max()? + 1)
    }

    fn fixed_index(&self, text: &str, path: &str) -> Lowered<i64> {
        let index = self.index(text)?.evaluate(&self.variables);
        index.ok_or_else(|| format!("the index in `{path}` is out of range"))
    }

    /// What `path` names, with the loop variables at their present values.
    pub fn resolve(&self, path: &str) -> Lowered<Option<Reference<'a>>> {
        let (mut plain, mut rest) = (String::new(), path);
        while let Some((before, text, after)) = first_index(rest) {
            plain += &format!("{before}[{}]", self.fixed_index(text, path)?);
            rest = after;
        }
        Ok(self.find(&(plain + rest)))
    }

    /// The choices of the first index in `path` that is a signal, if one is.
    pub fn selection(&mut self, path: &str) -> Lowered<Option<Selection>> {
        let (mut plain, mut rest) = (String::new(), path);
        while let Some((before, text, after)) = first_index(rest) {
            plain += before;
            if let Err(refusal) = self.index(text) {
                let (Some(count), Ok(Operand::Node(index))) =
                    (self.length(&plain), self.read(text))
                else {
                    return Err(refusal);
                };
                let bits = count.next_power_of_two().ilog2();
                return Ok(Some(Selection {
                    index: (bits > 0).then(|| self.module.graph.slice(index, 0, bits)),
                    choices: (0..count).map(|number| format!("{plain}[{number}]{after}")).collect(),
                }));
            }
            plain += &format!("[{}]", self.fixed_index(text, path)?);
            rest = after;
        }
        Ok(None)
    }

    /// Finds what `path` names. It has only numbers for indices.
    fn find(&self, path: &str) -> Option<Reference<'a>> {
        let below_child = path.match_indices('.').find_map(|(dot, _)| {
            Some((self.children[*self.child_by_name.get(&path[..dot])?], &path[dot + 1..]))
        });
        match below_child {
            Some((child, path)) => find_member(child.blueprint, Some(child), path),
            None => find_member(self.blueprint, None, path),
        }
    }
}

fn find_member<'a>(
    block: &'a Blueprint,
    child: Option<Child<'a>>,
    path: &str,
) -> Option<Reference<'a>> {
    block.members.iter().find_map(|member| {
        let (kind, offset) = follow(&member.kind, path.strip_prefix(&member.name)?)?;
        Some(Reference { child, member, kind, offset })
    })
}

/// The type and the offset that `steps`, such as `.codes[2].length`, lead to.
fn follow<'a>(kind: &'a Type, steps: &str) -> Option<(&'a Type, u32)> {
    let (part, offset, rest) = match kind {
        _ if steps.is_empty() => return Some((kind, 0)),
        Type::Record(fields) => {
            let steps = steps.strip_prefix('.')?;
            let (name, rest) = steps.split_at(steps.find(['.', '[']).unwrap_or(steps.len()));
            let at = fields.iter().position(|field| field.0 == name)?;
            (&fields[at].1, fields[..at].iter().map(|field| field.1.width()).sum(), rest)
        }
        Type::Lanes(lane, count) => {
            let (index, rest) = steps.strip_prefix('[')?.split_once(']')?;
            let index = index.parse::<u32>().ok().filter(|index| index < count)?;
            (&**lane, index * lane.width(), rest)
        }
        _ => return None,
    };
    follow(part, rest).map(|(kind, within)| (kind, offset + within))
}
