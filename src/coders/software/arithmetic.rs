//! Adaptive arithmetic coding.

use super::adaptive::{Classes, Member};
use crate::Result;
use crate::stream::{BitReader, BitWriter};

/// The range is kept from `HALF` up to twice that, in whole multiples of all the shares.
const HALF: u64 = 1 << 23;
const SHARES: u64 = 1 << 16;
/// The bits of the code that are being worked on.
const WINDOW: u32 = 24;

#[derive(Clone)]
struct Model {
    /// For each class, the shares of those after it.
    below: Vec<u64>,
    /// How often each class has come in this period.
    seen: Vec<u64>,
    period: u64,
    age: u64,
}

impl Model {
    fn count(&mut self, class: usize) {
        self.age += 1;
        if self.age < self.period {
            self.seen[class] += 1;
            return;
        }
        let mut gained = 0;
        for (below, seen) in self.below.iter_mut().zip(&mut self.seen).rev() {
            *below = *below / 2 + gained;
            gained += 1 + std::mem::take(seen) * 32768 / self.period;
        }
        (self.period, self.age) = ((2 * self.period).min(512), 0);
    }
}

/// Writes a number whose later digits may carry into earlier ones.
#[derive(Default)]
struct Carrier {
    /// The bits that a carry could still change: a zero, if there has been one, and the ones after
    /// it.
    has_zero: bool,
    ones: u64,
}

impl Carrier {
    fn put(&mut self, number: u64, length: u32, bits: &mut BitWriter) -> Result<()> {
        if number >> length == 1 {
            self.release(true, bits)?;
        }
        for place in (0..length).rev() {
            if number >> place & 1 == 1 {
                self.ones += 1;
            } else {
                self.release(false, bits)?;
                self.has_zero = true;
            }
        }
        Ok(())
    }

    fn release(&mut self, carry: bool, bits: &mut BitWriter) -> Result<()> {
        bits.put(carry.into(), std::mem::take(&mut self.has_zero).into())?;
        (0..std::mem::take(&mut self.ones)).try_for_each(|_| bits.put((!carry).into(), 1))
    }
}

pub struct Arithmetic {
    widths: Vec<u32>,
    models: [Model; 2],
    range: u64,
    /// An encoder's low end.
    low: u64,
    carrier: Carrier,
    /// A decoder's code less the low end, once it has been read.
    value: Option<u64>,
}

impl Arithmetic {
    fn class_start(&self, context: usize, class: usize) -> u64 {
        self.range / SHARES * self.models[context].below[class]
    }

    #[inline(always)]
    fn class_span(&self, context: usize, class: usize) -> (u64, u64) {
        let above = class.checked_sub(1).map(|above| self.class_start(context, above));
        (self.class_start(context, class), above.unwrap_or(self.range))
    }

    fn member_start(&self, class: usize, extra: u32) -> u64 {
        let even = u64::from(extra) * (HALF >> self.widths[class]);
        even + even.min(self.range - HALF)
    }

    fn member_span(&self, Member { class, extra }: Member) -> (u64, u64) {
        (self.member_start(class, extra), self.member_start(class, extra + 1))
    }

    /// Makes the span the range, and returns the bits by which that was then widened.
    fn narrow(&mut self, (start, stop): (u64, u64)) -> u32 {
        let shift = HALF.ilog2() - (stop - start).ilog2();
        self.range = ((stop - start) << shift) / SHARES * SHARES;
        shift
    }

    fn write(&mut self, span: (u64, u64), bits: &mut BitWriter) -> Result<()> {
        let shift = self.narrow(span);
        let moved = (self.low + span.0) << shift;
        self.low = moved % (1 << WINDOW);
        self.carrier.put(moved >> WINDOW, shift, bits)
    }

    #[inline(always)]
    fn read(&mut self, value: u64, span: (u64, u64), bits: &mut BitReader) -> Result<Option<u64>> {
        let shift = self.narrow(span);
        let value = digits(bits, shift)?.map(|digits| (value - span.0) << shift | digits);
        Ok(value.filter(|value| *value < self.range))
    }
}

/// The next `count` bits as a number, the first highest.
fn digits(bits: &mut BitReader, count: u32) -> Result<Option<u64>> {
    Ok(bits.get(count)?.map(|digits| u64::from(digits.reverse_bits()) >> (32 - count)))
}

impl Classes for Arithmetic {
    fn new(widths: Vec<u32>) -> Self {
        let even = SHARES / widths.len().next_power_of_two() as u64;
        let below = (0..widths.len() as u64).rev().map(|after| after * even).collect();
        let model = Model { below, seen: vec![0; widths.len()], period: 32, age: 0 };
        let (models, carrier) = ([model.clone(), model], Carrier::default());
        Self { widths, models, range: HALF, low: 0, carrier, value: None }
    }

    fn put(&mut self, context: usize, member: Member, bits: &mut BitWriter) -> Result<()> {
        self.write(self.class_span(context, member.class), bits)?;
        self.models[context].count(member.class);
        self.write(self.member_span(member), bits)
    }

    fn flush(&mut self, bits: &mut BitWriter) -> Result<()> {
        self.carrier.put(self.low, WINDOW, bits)?;
        self.carrier.release(false, bits)
    }

    fn get(&mut self, context: usize, bits: &mut BitReader) -> Result<Option<Member>> {
        if self.value.is_none() {
            self.value = digits(bits, WINDOW)?.filter(|value| *value < HALF);
        }
        let Some(value) = self.value else { return Ok(None) };
        let class = (0..).take_while(|class| value < self.class_start(context, *class)).count();
        let Some(value) = self.read(value, self.class_span(context, class), bits)? else {
            return Ok(None);
        };
        self.models[context].count(class);
        let extra = (0..self.widths[class]).rev().fold(0, |extra, place| {
            extra | u32::from(self.member_start(class, extra | 1 << place) <= value) << place
        });
        let member = Member { class, extra };
        self.value = self.read(value, self.member_span(member), bits)?;
        Ok(self.value.map(|_| member))
    }

    fn is_flushed(&self) -> bool {
        self.value == Some(0)
    }
}
