//! What the adaptive coders share: classes, contexts, and the class that ends a packet.

use super::Symbols;
use crate::Result;
use crate::coders::{Spelling, Tail};
use crate::stream::{BitReader, BitWriter};

/// A class, and which of its symbols.
#[derive(Clone, Copy)]
pub struct Member {
    pub class: usize,
    pub extra: u32,
}

/// Codes the members of classes. `widths` has each class's extra bits.
pub trait Classes {
    fn new(widths: Vec<u32>) -> Self;
    fn put(&mut self, context: usize, member: Member, bits: &mut BitWriter) -> Result<()>;
    /// After the last class, writes what is left.
    fn flush(&mut self, _bits: &mut BitWriter) -> Result<()> {
        Ok(())
    }
    /// `None` where the stream has no such member.
    fn get(&mut self, context: usize, bits: &mut BitReader) -> Result<Option<Member>>;
    /// After the last class, whether the stream ended as `flush` ends it.
    fn is_flushed(&self) -> bool {
        true
    }
}

/// The first 16 symbols are a class each. From there on, each octave is four classes.
fn extra_bits(symbol: usize) -> u32 {
    if symbol < 16 { 0 } else { symbol.ilog2() - 2 }
}

pub struct Adaptive<C> {
    classes: C,
    /// Each class's first symbol. The last class, which ends the packet, has none.
    firsts: Vec<usize>,
    spelling: Option<Spelling>,
    /// The symbols of the word being spelt, so far.
    spelt: Option<usize>,
}

impl<C: Classes> Adaptive<C> {
    pub fn new(tail: Tail) -> Self {
        let firsts =
            std::iter::successors(Some(0), |first| Some(first + (1 << extra_bits(*first))));
        let firsts: Vec<usize> = firsts.take_while(|first| *first < tail.alphabet).collect();
        let widths = firsts.iter().map(|first| extra_bits(*first)).chain([0]).collect();
        Self { classes: C::new(widths), firsts, spelling: tail.spelling, spelt: None }
    }

    fn context(&self) -> usize {
        self.spelt.is_some().into()
    }

    fn follow(&mut self, symbol: usize) {
        let Some(Spelling { first_letter, last_letter, longest }) = self.spelling else { return };
        self.spelt = match self.spelt {
            None => (symbol == 0).then_some(0),
            Some(before) => Some(before + 1)
                .filter(|n| *n < longest && (first_letter..=last_letter).contains(&symbol)),
        };
    }
}

impl<C: Classes> Symbols for Adaptive<C> {
    fn put(&mut self, symbol: usize, bits: &mut BitWriter) -> Result<()> {
        let width = extra_bits(symbol);
        let class = if width == 0 { symbol } else { 4 + 4 * width as usize + (symbol >> width) };
        let member = Member { class, extra: (symbol - self.firsts[class]) as u32 };
        self.classes.put(self.context(), member, bits)?;
        self.follow(symbol);
        Ok(())
    }

    fn close(&mut self, bits: &mut BitWriter) -> Result<()> {
        self.classes.put(self.context(), Member { class: self.firsts.len(), extra: 0 }, bits)?;
        self.classes.flush(bits)
    }

    fn get(&mut self, bits: &mut BitReader) -> Result<Option<usize>> {
        let Some(member) = self.classes.get(self.context(), bits)? else {
            return Err(bits.damaged("no code starts there, and the end code has not come"));
        };
        let Some(first) = self.firsts.get(member.class) else {
            return match self.classes.is_flushed() {
                true => bits.finish_after_end_code().map(|()| None),
                false => Err(bits.damaged("its last bits do not fit its end code")),
            };
        };
        let symbol = first + member.extra as usize;
        self.follow(symbol);
        Ok(Some(symbol))
    }
}
