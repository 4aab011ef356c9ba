//! Types that travel on signals: records and state enums.

use rust_hdl::prelude::{Bits, Synth, VerilogLiteral};

/// A signal type that a simulator can build from numbers, one for each field.
pub trait Value: Synth + 'static {
    /// Takes one number for each field, in the order they are declared.
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self;
}

impl Value for bool {
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
        next() != 0
    }
}

impl<const N: usize> Value for Bits<N> {
    fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
        next().into()
    }
}

#[doc(hidden)]
pub fn literal_of<T: Synth>(value: T) -> VerilogLiteral {
    super::types::pack(value).into()
}

/// Declares a struct that travels on one signal. Each field becomes a wire of its own in Verilog.
///
/// It stands in for RustHDL's `LogicStruct`, which cannot have a generic width.
///
/// ```
/// use systole::hdl::prelude::*;
///
/// record! {
///     /// A sample that may be absent.
///     pub struct Sample<const W: usize> {
///         pub valid: bool,
///         pub level: Bits<W>,
///     }
/// }
/// assert_eq!(Sample::<12>::BITS, 13);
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
            use $crate::hdl::prelude::{
                Synth, TypeDescriptor, TypeField, TypeKind, VCDValue, VerilogLiteral,
            };

            // `#[hdl_gen]` calls these by name to find a field.
            #[allow(dead_code)]
            impl $(<$(const $generic: usize),+>)? $name $(<$($generic),+>)? {
                const LAYOUT: &[(&str, usize)] = &[$((stringify!($field), <$kind>::BITS)),*];

                $crate::hdl::paste! {$(
                    #[doc(hidden)]
                    pub fn [<get_my_width_ $field>](&self) -> usize {
                        <$kind>::BITS
                    }

                    #[doc(hidden)]
                    pub fn [<get_my_offset_ $field>](&self) -> usize {
                        let before = Self::LAYOUT.iter().take_while(|f| f.0 != stringify!($field));
                        before.map(|field| field.1).sum()
                    }
                )*}
            }

            impl $(<$(const $generic: usize),+>)? Synth for $name $(<$($generic),+>)? {
                const BITS: usize = 0 $(+ <$kind>::BITS)*;

                fn descriptor() -> TypeDescriptor {
                    let fields: Vec<Box<TypeField>> = vec![$(Box::new(TypeField {
                        fieldname: stringify!($field).into(),
                        kind: <$kind>::descriptor(),
                    })),*];
                    TypeDescriptor { name: stringify!($name).into(), kind: TypeKind::Composite(fields) }
                }

                fn vcd(self) -> VCDValue {
                    VCDValue::Composite(vec![$(Box::new(self.$field.vcd())),*])
                }

                fn verilog(self) -> VerilogLiteral {
                    $crate::hdl::literal_of(self)
                }
            }

            impl $(<$(const $generic: usize),+>)? $crate::hdl::Value for $name $(<$($generic),+>)? {
                fn from_fields(_next: &mut dyn FnMut() -> u64) -> Self {
                    Self { $($field: $crate::hdl::Value::from_fields(_next)),* }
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
        #[derive(Clone, Copy, Debug, PartialEq, $crate::hdl::prelude::LogicState)]
        $vis enum $name { $($(#[$doc])* $variant),+ }

        impl $crate::hdl::Value for $name {
            fn from_fields(next: &mut dyn FnMut() -> u64) -> Self {
                [$(Self::$variant),+].get(next() as usize).copied().unwrap_or_default()
            }
        }
    };
}
