//! The type of a RustHDL signal, and its value, as a list of plain fields.

use std::ops::Range;

use rust_hdl::prelude::{Synth, TypeDescriptor, TypeKind, VCDValue};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Clock,
    Bits(u32),
    Signed(u32),
    Enum { name: String, variants: Vec<String> },
    Record(Vec<(String, Type)>),
}

/// A part of a signal that is not itself a record. Each becomes a netlist signal of its own.
pub struct Field<'a> {
    /// Empty for the whole signal, otherwise `.name` for each level of record.
    pub suffix: String,
    pub kind: &'a Type,
    /// Its lowest bit, within the whole.
    pub offset: u32,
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
        }
    }

    /// The fields, from the lowest bits up.
    pub fn fields(&self) -> Vec<Field<'_>> {
        let Self::Record(members) = self else {
            return vec![Field { suffix: String::new(), kind: self, offset: 0 }];
        };
        let (mut fields, mut offset) = (Vec::new(), 0);
        for (name, kind) in members {
            for Field { suffix, kind, .. } in kind.fields() {
                fields.push(Field { suffix: format!(".{name}{suffix}"), kind, offset });
                offset += kind.width();
            }
        }
        fields
    }

    /// The fields that have bits.
    pub fn wires(&self) -> Vec<Field<'_>> {
        self.fields().into_iter().filter(|field| field.kind.width() > 0).collect()
    }

    /// The bits of each word, where whole fields are packed into words of at most `most` bits.
    pub fn words(&self, most: u32) -> Vec<Range<u32>> {
        let mut words: Vec<Range<u32>> = Vec::new();
        for field in self.wires() {
            let end = field.offset + field.kind.width();
            match words.last_mut().filter(|word| end - word.start <= most) {
                Some(word) => word.end = end,
                None => words.push(field.offset..end),
            }
        }
        words
    }

    /// The value of each field. RustHDL shows a value of unknown type only in its VCD form.
    pub fn read(&self, value: &VCDValue) -> Vec<u64> {
        let high = VCDValue::from(true);
        match (self, value) {
            (Self::Record(members), VCDValue::Composite(values)) => {
                members.iter().zip(values).flat_map(|((_, kind), value)| kind.read(value)).collect()
            }
            (Self::Enum { variants, .. }, VCDValue::String(name)) => {
                vec![variants.iter().position(|variant| variant == name).unwrap_or(0) as u64]
            }
            (_, VCDValue::Vector(bits)) => vec![
                bits.iter()
                    .fold(0, |sum, bit| sum << 1 | u64::from(VCDValue::Single(*bit) == high)),
            ],
            (_, bit) => vec![u64::from(*bit == high)],
        }
    }
}

/// A value as one number, its first field lowest. Bits past the 128th are dropped.
pub fn pack<T: Synth>(value: T) -> u128 {
    let kind = Type::new(T::descriptor());
    let fields = kind.fields().into_iter().zip(kind.read(&value.vcd()));
    fields.rev().fold(0, |packed: u128, (field, bits)| {
        packed.unbounded_shl(field.kind.width()) | u128::from(bits)
    })
}
