//! Streams of several bytes a beat, and the parts that read, write and sum them.

mod adler;
mod bit_packer;
pub(crate) mod bus;
mod checksum;
mod crc;
mod gearbox;
mod members;
mod packer;
mod ports;
mod reader;
mod xxhash;

use super::prelude::*;
pub use adler::Adler32;
pub(crate) use bit_packer::{BitPacker, Piece, WordsAsBeats};
pub(crate) use checksum::{Checksum, PacketSum, PacketSummer};
pub use crc::Crc32;
pub use gearbox::gearbox;
pub(crate) use members::{MemberChecker, Trailer, member_joiner};
pub(crate) use packer::{CodeJoiner, Concatenation};
pub use packer::{Codes, Codeword, packer};
pub(crate) use ports::{BeatInput, BeatOutput, Blanker};
pub use reader::BitWindow;
pub(crate) use xxhash::XxHash32;

/// The most bytes in a beat.
const MOST_LANES: usize = 64;

/// `N` bytes, the first in lane 0.
pub type Bytes<const N: usize> = Lanes<Bits<8>, N>;

record! {
    /// Up to `N` bytes of a packet, where `N` is at most 64. Only a packet's last beat has fewer.
    pub struct Beat<const N: usize> {
        /// The bytes, and zeros in the lanes above them.
        pub data: Bytes<N>,
        /// How many bytes it has. A last beat may have none.
        pub count: Bits<7>,
        /// The beat ends its packet.
        pub last: bool,
        /// With `last`: the packet has failed.
        pub error: bool,
    }
}
