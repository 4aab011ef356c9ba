//! The signals of AXI4 and AXI4-Lite, and what their channels carry.

use crate::stream::prelude::*;

/// The type of burst whose address increments.
pub const INCREMENTING: usize = 0b01;
/// Normal memory, neither cached nor buffered: a write's response comes from the memory itself.
pub const UNBUFFERED: usize = 0b0010;
/// The bit of a response that SLVERR and DECERR have.
pub const ERROR_BIT: usize = 1;

record! {
    /// A burst of whole words.
    pub struct Burst {
        pub address: Bits<32>,
        /// The number of words, less one.
        pub length: Bits<8>,
    }
}

record! {
    /// A word of a read burst.
    pub struct ReadWord<const W: usize> {
        pub data: Bytes<W>,
        pub last: bool,
        pub failed: bool,
    }
}

record! {
    /// A word of a write burst.
    pub struct WriteWord<const W: usize> {
        pub data: Bytes<W>,
        pub strobes: Bits<W>,
        pub last: bool,
    }
}

/// An AXI4 manager's port, with `W` bytes of data.
#[derive(LogicInterface, Default)]
pub struct Manager<const W: usize> {
    pub awid: Signal<Out, bool>,
    pub awaddr: Signal<Out, Bits<32>>,
    pub awlen: Signal<Out, Bits<8>>,
    pub awsize: Signal<Out, Bits<3>>,
    pub awburst: Signal<Out, Bits<2>>,
    pub awlock: Signal<Out, bool>,
    pub awcache: Signal<Out, Bits<4>>,
    pub awprot: Signal<Out, Bits<3>>,
    pub awvalid: Signal<Out, bool>,
    pub awready: Signal<In, bool>,
    pub wdata: Signal<Out, Bytes<W>>,
    pub wstrb: Signal<Out, Bits<W>>,
    pub wlast: Signal<Out, bool>,
    pub wvalid: Signal<Out, bool>,
    pub wready: Signal<In, bool>,
    pub bid: Signal<In, bool>,
    pub bresp: Signal<In, Bits<2>>,
    pub bvalid: Signal<In, bool>,
    pub bready: Signal<Out, bool>,
    pub arid: Signal<Out, bool>,
    pub araddr: Signal<Out, Bits<32>>,
    pub arlen: Signal<Out, Bits<8>>,
    pub arsize: Signal<Out, Bits<3>>,
    pub arburst: Signal<Out, Bits<2>>,
    pub arlock: Signal<Out, bool>,
    pub arcache: Signal<Out, Bits<4>>,
    pub arprot: Signal<Out, Bits<3>>,
    pub arvalid: Signal<Out, bool>,
    pub arready: Signal<In, bool>,
    pub rid: Signal<In, bool>,
    pub rdata: Signal<In, Bytes<W>>,
    pub rresp: Signal<In, Bits<2>>,
    pub rlast: Signal<In, bool>,
    pub rvalid: Signal<In, bool>,
    pub rready: Signal<Out, bool>,
}

/// An AXI4-Lite subordinate's port, for 4 KiB of 32-bit registers.
#[derive(LogicInterface, Default)]
pub struct LiteSubordinate {
    pub awaddr: Signal<In, Bits<12>>,
    pub awprot: Signal<In, Bits<3>>,
    pub awvalid: Signal<In, bool>,
    pub awready: Signal<Out, bool>,
    pub wdata: Signal<In, Bytes<4>>,
    pub wstrb: Signal<In, Bits<4>>,
    pub wvalid: Signal<In, bool>,
    pub wready: Signal<Out, bool>,
    pub bresp: Signal<Out, Bits<2>>,
    pub bvalid: Signal<Out, bool>,
    pub bready: Signal<In, bool>,
    pub araddr: Signal<In, Bits<12>>,
    pub arprot: Signal<In, Bits<3>>,
    pub arvalid: Signal<In, bool>,
    pub arready: Signal<Out, bool>,
    pub rdata: Signal<Out, Bits<32>>,
    pub rresp: Signal<Out, Bits<2>>,
    pub rvalid: Signal<Out, bool>,
    pub rready: Signal<In, bool>,
}
