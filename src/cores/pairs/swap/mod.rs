//! `full=swap`: while one pipe codes, the other learns from the same bytes, and then they change
//! places. `docs/pairs.md` has the rule.

mod decoder;
mod encoder;
mod reversible;

pub use decoder::Decoder;
pub use encoder::Encoder;
