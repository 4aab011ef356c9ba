//! Adaptive Huffman coding.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::adaptive::{Classes, Member};
use crate::Result;
use crate::stream::{BitReader, BitWriter};

#[derive(Clone)]
struct Model {
    /// Each class's bits and their number.
    codes: Vec<(u32, u32)>,
    counts: Vec<u32>,
    /// The weights of the next code, as far as they have been taken.
    weights: Vec<u32>,
    /// The symbols of this period so far.
    age: usize,
}

impl Model {
    fn count(&mut self, class: usize) {
        self.age += 1;
        if self.age == 4 * self.counts.len() - 2 {
            self.age = 0;
            self.rebuild();
        }
        if let Some(count) = self.counts.get_mut(self.age) {
            self.weights.push(*count + 1);
            *count -= *count / 4;
        }
        self.counts[class] += 4;
    }

    /// Of trees with one weight, the one made first is joined first.
    fn rebuild(&mut self) {
        let classes = self.counts.len();
        let mut trees: BinaryHeap<_> = self.weights.drain(..).zip(0..).map(Reverse).collect();
        let mut joins = Vec::new();
        while let (Some(Reverse(zero)), Some(Reverse(one))) = (trees.pop(), trees.pop()) {
            trees.push(Reverse((zero.0 + one.0, classes + joins.len())));
            joins.push([zero.1, one.1]);
        }
        self.codes = vec![(0, 0); classes + joins.len()];
        for (join, children) in joins.into_iter().enumerate().rev() {
            let (code, length) = self.codes[classes + join];
            for (bit, child) in (0..).zip(children) {
                self.codes[child] = (code | bit << length, length + 1);
            }
        }
        self.codes.truncate(classes);
    }
}

pub struct Huffman {
    widths: Vec<u32>,
    models: [Model; 2],
}

impl Classes for Huffman {
    fn new(widths: Vec<u32>) -> Self {
        let classes = widths.len() as u32;
        let codes = (0..classes).map(|class| (class, (classes - 1).ilog2() + 1)).collect();
        let model = Model { codes, counts: vec![8; widths.len()], weights: vec![9], age: 0 };
        Self { widths, models: [model.clone(), model] }
    }

    fn put(&mut self, context: usize, member: Member, bits: &mut BitWriter) -> Result<()> {
        let model = &mut self.models[context];
        let (code, length) = model.codes[member.class];
        model.count(member.class);
        bits.put(code | member.extra << length, length + self.widths[member.class])
    }

    fn get(&mut self, context: usize, bits: &mut BitReader) -> Result<Option<Member>> {
        let model = &mut self.models[context];
        let member = bits.read(|window| {
            let class =
                model.codes.iter().position(|(code, length)| window % (1 << length) == *code)?;
            let (length, width) = (model.codes[class].1, self.widths[class]);
            Some((Member { class, extra: (window >> length) % (1 << width) }, length + width))
        })?;
        Ok(member.inspect(|member| model.count(member.class)))
    }
}
