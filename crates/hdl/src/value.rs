//! Types that travel on signals: records and state enums.

use crate::prelude::*;

/// A signal type that a simulator can build from numbers, one for each field.
pub trait Value: Synth + 'static {
    /// Takes one number for each field, in the order they are declared. A field of more than 64
    /// bits takes one for each 64, the lowest first.
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self;
}

impl Value for bool {
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
        next() != 0
    }
}

impl<const N: usize> Value for Bits<N> {
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
        let mut value: Self = next().into();
        for low in (64..N).step_by(64) {
            value = value | Self::from(next()) << low as u64;
        }
        value
    }
}

#[doc(hidden)]
pub fn literal_of<T: Synth>(value: T) -> VerilogLiteral {
    // The lowering reads constants through `vcd`, which has all the bits.
    let bits = crate::types::pack(value);
    (u128::from(bits.get(64..128)) << 64 | u128::from(bits.get(0..64))).into()
}

// The next three are not generic, so that each record adds little code.

pub fn record_type(name: &str, fields: &[(&str, FieldType)]) -> TypeDescriptor {
    let field = |(name, kind): &(&str, FieldType)| {
        Box::new(TypeField { fieldname: (*name).into(), kind: kind() })
    };
    TypeDescriptor {
        name: name.into(),
        kind: TypeKind::Composite(fields.iter().map(field).collect()),
    }
}

type FieldType = fn() -> TypeDescriptor;

pub fn record_value(fields: &[&dyn Fn() -> VCDValue]) -> VCDValue {
    VCDValue::Composite(fields.iter().map(|field| Box::new(field())).collect())
}

/// `layout` has the name and the width of each field.
pub fn field_offset(layout: &[(&str, usize)], name: &str) -> usize {
    layout.iter().take_while(|field| field.0 != name).map(|field| field.1).sum()
}

/// Declares a struct that travels on one signal. Each field becomes a wire of its own in Verilog.
///
/// It stands in for RustHDL's `LogicStruct`, which cannot have a generic width.
///
/// ```text
/// record! {
///     /// A sample that may be absent.
///     pub struct Sample<const W: usize> {
///         pub valid: bool,
///         pub level: Bits<W>,
///     }
/// }
/// ```
#[macro_export]
macro_rules! record {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident $(<$(const $generic:ident: usize),+>)? {
            $($(#[$field_meta:meta])* $field_vis:vis $field:ident: $kind:ty),* $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        $vis struct $name $(<$(const $generic: usize),+>)? {
            $($(#[$field_meta])* $field_vis $field: $kind),*
        }

        const _: () = {
            use $crate::prelude::{Synth, TypeDescriptor, VCDValue, VerilogLiteral};

            // `#[hdl_gen]` calls these by name to find a field.
            #[allow(dead_code)]
            impl $(<$(const $generic: usize),+>)? $name $(<$($generic),+>)? {
                const LAYOUT: &[(&str, usize)] = &[$((stringify!($field), <$kind>::BITS)),*];

                $crate::paste! {$(
                    #[doc(hidden)]
                    pub fn [<get_my_width_ $field>](&self) -> usize {
                        <$kind>::BITS
                    }

                    #[doc(hidden)]
                    pub fn [<get_my_offset_ $field>](&self) -> usize {
                        $crate::support::field_offset(Self::LAYOUT, stringify!($field))
                    }
                )*}
            }

            impl $(<$(const $generic: usize),+>)? Synth for $name $(<$($generic),+>)? {
                const BITS: usize = 0 $(+ <$kind>::BITS)*;

                fn descriptor() -> TypeDescriptor {
                    $crate::support::record_type(
                        stringify!($name),
                        &[$((stringify!($field), <$kind>::descriptor)),*],
                    )
                }

                fn vcd(self) -> VCDValue {
                    $crate::support::record_value(&[$(&|| self.$field.vcd()),*])
                }

                fn verilog(self) -> VerilogLiteral {
                    $crate::literal_of(self)
                }
            }

            impl $(<$(const $generic: usize),+>)? $crate::Value for $name $(<$($generic),+>)? {
                fn from_fields(_next: &mut dyn FnMut() -> u64) -> Self {
                    Self { $($field: $crate::Value::from_fields(_next)),* }
                }
            }
        };
    };
}

/// Declares an enum that travels on a signal: a RustHDL `LogicState` that is also a [`Value`].
/// Variants are numbered from 0, and the first is the default.
#[macro_export]
macro_rules! states {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, $crate::prelude::LogicState)]
        $vis enum $name { $($(#[$doc])* $variant),+ }

        impl $crate::Value for $name {
            fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
                [$(Self::$variant),+].get(next() as usize).copied().unwrap_or_default()
            }
        }
    };
}
