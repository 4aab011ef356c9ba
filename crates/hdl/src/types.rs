//! The type of a RustHDL signal, and its value as plain bits.

use std::ops::Range;

use rust_hdl_core::prelude::{Synth, TypeDescriptor, TypeKind, VCDValue};

use crate::Value;
use crate::bit_string::BitString;
use crate::graph::WORD;

/// The name by which `Lanes` introduce themselves.
pub(crate) const LANES: &str = "systole::Lanes";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Clock,
    Bits(u32),
    Signed(u32),
    Enum {
        name: String,
        variants: Vec<String>,
    },
    Record(Vec<(String, Type)>),
    /// A lane's type, and their count. All the lanes are one wire.
    Lanes(Box<Type>, u32),
}

/// A part of a signal that is not itself a record. Each becomes a netlist signal of its own.
pub struct Field<'a> {
    /// Empty for the whole signal, otherwise `.name` for each level of record.
    pub suffix: String,
    pub kind: &'a Type,
    /// Its lowest bit, within the whole.
    pub offset: u32,
}

impl Field<'_> {
    pub fn bits(&self) -> Range<u32> {
        self.offset..self.offset + self.kind.width()
    }
}

impl Type {
    pub fn new(descriptor: TypeDescriptor) -> Self {
        match descriptor.kind {
            TypeKind::Bits(_) if descriptor.name == "clock" => Self::Clock,
            TypeKind::Bits(width) => Self::Bits(width as u32),
            TypeKind::Signed(width) => Self::Signed(width as u32),
            TypeKind::Enum(paths) => {
                let variant = |path: &String| path.rsplit(':').next().unwrap_or(path).to_owned();
                Self::Enum { name: descriptor.name, variants: paths.iter().map(variant).collect() }
            }
            TypeKind::Composite(mut lanes) if descriptor.name == LANES => {
                let count = lanes.len() as u32;
                Self::Lanes(lanes.pop().map_or(Self::Bits(0), |l| Self::new(l.kind)).into(), count)
            }
            TypeKind::Composite(fields) => Self::Record(
                fields.into_iter().map(|field| (field.fieldname, Self::new(field.kind))).collect(),
            ),
        }
    }

    pub fn width(&self) -> u32 {
        match self {
            Self::Clock => 1,
            Self::Bits(width) | Self::Signed(width) => *width,
            Self::Enum { variants, .. } => variants.len().next_power_of_two().ilog2(),
            Self::Record(fields) => fields.iter().map(|(_, kind)| kind.width()).sum(),
            Self::Lanes(lane, count) => lane.width() * count,
        }
    }

    /// The fields that have bits, from the lowest up.
    pub fn wires(&self) -> Vec<Field<'_>> {
        let Self::Record(members) = self else {
            let whole = Field { suffix: String::new(), kind: self, offset: 0 };
            return if self.width() > 0 { vec![whole] } else { Vec::new() };
        };
        let (mut fields, mut offset) = (Vec::new(), 0);
        for (name, kind) in members {
            for Field { suffix, kind, .. } in kind.wires() {
                fields.push(Field { suffix: format!(".{name}{suffix}"), kind, offset });
                offset += kind.width();
            }
        }
        fields
    }

    /// The smallest parts that can be assigned, in records and in lanes, each with its bits. Those
    /// without bits are among them.
    pub fn scalars(&self) -> Vec<(&Self, Range<u32>)> {
        let parts: Vec<&Self> = match self {
            Self::Record(members) => members.iter().map(|member| &member.1).collect(),
            Self::Lanes(lane, count) => vec![lane; *count as usize],
            _ => return vec![(self, 0..self.width())],
        };
        let (mut scalars, mut offset) = (Vec::new(), 0);
        for (kind, bits) in parts.into_iter().flat_map(Self::scalars) {
            scalars.push((kind, offset..offset + bits.len() as u32));
            offset += bits.len() as u32;
        }
        scalars
    }

    /// The bits of a value. RustHDL shows one of unknown type only in its VCD form.
    pub fn read(&self, value: &VCDValue) -> BitString {
        let mut bits = BitString::default();
        self.append(value, &mut bits);
        bits
    }

    fn append(&self, value: &VCDValue, bits: &mut BitString) {
        let high = VCDValue::from(true);
        match (self, value) {
            (Self::Record(members), VCDValue::Composite(values)) => {
                members.iter().zip(values).for_each(|((_, kind), value)| kind.append(value, bits));
            }
            (Self::Lanes(lane, _), VCDValue::Composite(values)) => {
                values.iter().for_each(|value| lane.append(value, bits));
            }
            (Self::Enum { variants, .. }, VCDValue::String(name)) => {
                let number = variants.iter().position(|variant| variant == name).unwrap_or(0);
                bits.push(number as u64, self.width());
            }
            (_, VCDValue::Vector(digits)) => {
                for digit in digits.iter().rev() {
                    bits.push((VCDValue::Single(*digit) == high).into(), 1);
                }
            }
            (_, digit) => bits.push((*digit == high).into(), 1),
        }
    }

    /// The bits of each number that [`Value::from_fields`] takes. A field without bits takes one too.
    pub fn number_ranges(&self) -> Vec<Range<u32>> {
        let mut numbers = Vec::new();
        for (_, Range { start, end }) in self.scalars() {
            let lows = (start..end.max(start + 1)).step_by(WORD as usize);
            numbers.extend(lows.map(|low| low..end.min(low + WORD)));
        }
        numbers
    }
}

/// A value's bits, its first field or lane lowest.
pub fn pack<T: Synth>(value: T) -> BitString {
    Type::new(T::descriptor()).read(&value.vcd())
}

/// The value whose bits are the lowest of `bits`, with zeros if they are too few.
pub fn unpack<T: Value>(bits: &BitString) -> T {
    let mut numbers = Type::new(T::descriptor()).number_ranges().into_iter();
    T::from_fields(&mut || numbers.next().map_or(0, |place| bits.get(place)))
}
