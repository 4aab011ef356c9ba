//! The top of a core with DMA.

use super::adapter::adapted;
use super::axi::{ERROR_BIT, INCREMENTING, LiteSubordinate, Manager, UNBUFFERED, WriteWord};
use super::control::JobControl;
use super::write::WriteCommand;
use super::{Buffer, Geometry, Identity, Outcome, Reader, WritePort, Writer};
use crate::stream::Transfer;
use crate::stream::prelude::*;
use crate::stream::shell::AnyShell;

/// A core from memory to memory, on an AXI4 port of `W` bytes.
#[block]
#[derive(LogicBlock, Default)]
pub struct Dma<const W: usize> {
    clk: Signal<In, Clock>,
    rst: Signal<In, bool>,
    s_axil: LiteSubordinate,
    m_axi: Manager<W>,
    irq: Signal<Out, bool>,
    word_bits: Setting<Bits<3>>,
    control: JobControl,
    reader: Reader<W>,
    /// The core, with ports as wide as the memory's.
    stream: Pipeline<Transfer<W>, Beat<W>>,
    writer: Writer<W>,
    write_port: WritePort<W>,
    /// The core's reset comes from a register, because it has a large fan-out.
    resets_core: Reg<bool>,
}

inputs!(
    [const W: usize] Dma<W>:
    clk, rst, s_axil.awaddr, s_axil.awprot, s_axil.awvalid, s_axil.wdata, s_axil.wstrb, s_axil.wvalid,
    s_axil.bready, s_axil.araddr, s_axil.arprot, s_axil.arvalid, s_axil.rready, m_axi.awready,
    m_axi.wready, m_axi.bid, m_axi.bresp, m_axi.bvalid, m_axi.arready, m_axi.rid, m_axi.rdata,
    m_axi.rresp, m_axi.rlast, m_axi.rvalid
);

impl<const W: usize> Dma<W> {
    pub fn new(core: Box<dyn AnyShell>, identity: &Identity, geometry: Geometry) -> Self {
        Self {
            word_bits: geometry.word_bits(),
            control: JobControl::new(identity, geometry),
            reader: Reader::new(geometry),
            stream: adapted(core),
            writer: Writer::new(geometry),
            write_port: WritePort::new(geometry),
            ..Self::default()
        }
    }
}

#[hdl]
impl<const W: usize> Logic for Dma<W> {
    fn update(&mut self) {
        wire_up!(self);
        LiteSubordinate::link(&mut self.s_axil, &mut self.control.bus);
        self.irq.next = self.control.irq.val();
        Source::<Buffer>::join(&mut self.control.sources, &mut self.reader.sources);
        Source::<Buffer>::join(&mut self.control.destinations, &mut self.writer.destinations);
        self.writer.aborted.next = self.control.aborted.val();
        Source::<Transfer<W>>::join(&mut self.reader.source, &mut self.stream.sink);
        Source::<Beat<W>>::join(&mut self.stream.source, &mut self.writer.sink);
        Source::<WriteWord<W>>::join(&mut self.writer.words, &mut self.write_port.sink);
        Source::<WriteCommand>::join(&mut self.writer.commands, &mut self.write_port.commands);
        Source::<Outcome>::join(&mut self.writer.endings, &mut self.write_port.endings);
        Source::<Outcome>::join(&mut self.write_port.outcomes, &mut self.control.outcomes);

        self.writer.reading.next = self.reader.progress.val();
        self.writer.writing.next = self.write_port.progress.val();
        self.reader.flushes.next = self.writer.flushes.val();
        self.reader.first_job.next = self.writer.next_job.val();
        self.control.rewinds.next = self.writer.flushes.val();
        self.control.first_job.next = self.writer.next_job.val();
        self.resets_core.d.next = self.rst.val() || self.writer.flushes.val();
        self.stream.reset.next = self.resets_core.q.val();

        self.m_axi.arid.next = false;
        self.m_axi.araddr.next = self.reader.bursts.beat.val().address;
        self.m_axi.arlen.next = self.reader.bursts.beat.val().length;
        self.m_axi.arsize.next = self.word_bits.val();
        self.m_axi.arburst.next = INCREMENTING.to_bits();
        self.m_axi.arlock.next = false;
        self.m_axi.arcache.next = UNBUFFERED.to_bits();
        self.m_axi.arprot.next = 0.into();
        self.m_axi.arvalid.next = self.reader.bursts.valid.val();
        self.reader.bursts.ready.next = self.m_axi.arready.val();

        self.reader.words.beat.next.data = self.m_axi.rdata.val();
        self.reader.words.beat.next.last = self.m_axi.rlast.val();
        self.reader.words.beat.next.failed = self.m_axi.rresp.val().get_bit(ERROR_BIT);
        self.reader.words.valid.next = self.m_axi.rvalid.val();
        self.m_axi.rready.next = self.reader.words.ready.val();

        self.m_axi.awid.next = false;
        self.m_axi.awaddr.next = self.write_port.bursts.beat.val().address;
        self.m_axi.awlen.next = self.write_port.bursts.beat.val().length;
        self.m_axi.awsize.next = self.word_bits.val();
        self.m_axi.awburst.next = INCREMENTING.to_bits();
        self.m_axi.awlock.next = false;
        self.m_axi.awcache.next = UNBUFFERED.to_bits();
        self.m_axi.awprot.next = 0.into();
        self.m_axi.awvalid.next = self.write_port.bursts.valid.val();
        self.write_port.bursts.ready.next = self.m_axi.awready.val();

        self.m_axi.wdata.next = self.write_port.words.beat.val().data;
        self.m_axi.wstrb.next = self.write_port.words.beat.val().strobes;
        self.m_axi.wlast.next = self.write_port.words.beat.val().last;
        self.m_axi.wvalid.next = self.write_port.words.valid.val();
        self.write_port.words.ready.next = self.m_axi.wready.val();

        self.write_port.responses.beat.next = self.m_axi.bresp.val().get_bit(ERROR_BIT);
        self.write_port.responses.valid.next = self.m_axi.bvalid.val();
        self.m_axi.bready.next = self.write_port.responses.ready.val();
    }
}
