//! A simulated core with DMA, between a model of its memory and one of its processor.

use super::Memory;
use crate::dma::SLOTS;
use crate::dma::map::*;
use crate::{Design, Engine, Error, Result, Simulator};

/// Cycles without a transfer, beyond the core's own patience, after which it has hung.
const SILENT_CYCLES: u64 = 100_000;

/// What software writes to the registers for a job.
#[derive(Clone, Copy, Debug, Default)]
pub struct Job {
    pub source: usize,
    pub length: usize,
    pub destination: usize,
    pub capacity: usize,
}

/// How a job has ended: the name of its status, and the bytes that it has written.
pub type Ending = (&'static str, usize);

/// A core with DMA, and its memory.
pub struct System {
    pub memory: Memory,
    core: Simulator,
    patience: u64,
    latest_transfer: u64,
}

impl System {
    /// Powers `design` up and resets it. With a seed, it powers up with noise and the memory stalls.
    pub fn new(design: &Design, engine: Engine, seed: Option<u64>) -> Result<Self> {
        let core = match seed {
            Some(seed) => Simulator::with_noise(design, engine, seed)?,
            None => Simulator::new(design, engine)?,
        };
        let memory = Memory::new(super::word_bytes(design), seed);
        let patience = SILENT_CYCLES + design.patience;
        let mut system = Self { memory, core, patience, latest_transfer: 0 };
        system.reset().map(|()| system)
    }

    /// Resets the core and the bus for two cycles, and enables the interrupt.
    pub fn reset(&mut self) -> Result<()> {
        self.memory.reset();
        for port in ["m_axi_rvalid", "m_axi_bvalid"] {
            self.core.set(port, 0)?;
        }
        self.core.set("rst", 1)?;
        self.core.step()?;
        self.core.step()?;
        self.core.set("rst", 0)?;
        self.write(INTERRUPT, 1 << INTERRUPT_ENABLE)
    }

    /// The clock edges so far.
    pub fn cycle(&self) -> u64 {
        self.core.cycle()
    }

    /// One clock edge.
    pub fn step(&mut self) -> Result<()> {
        if self.memory.serve(&mut self.core)? {
            self.latest_transfer = self.cycle();
        }
        self.core.step()
    }

    /// Steps until the output `port` is high.
    fn wait_for(&mut self, port: &str) -> Result<()> {
        self.latest_transfer = self.cycle();
        while self.core.get(port)? == 0 {
            if self.cycle() - self.latest_transfer > self.patience {
                let symptom = format!("`{port}` stays low, and the memory port is silent");
                return Err(Error::Hang { cycle: self.cycle(), symptom });
            }
            self.step()?;
        }
        Ok(())
    }

    /// Holds `inputs` high until an edge at which `output` is.
    fn handshake(&mut self, inputs: &[&str], output: &str) -> Result<()> {
        inputs.iter().try_for_each(|input| self.core.set(input, 1))?;
        self.wait_for(output)?;
        self.step()?;
        inputs.iter().try_for_each(|input| self.core.set(input, 0))
    }

    fn write(&mut self, register: usize, value: usize) -> Result<()> {
        self.core.set("s_axil_awaddr", (register * REGISTER_BYTES) as u64)?;
        self.core.set("s_axil_wdata", value as u64)?;
        self.core.set("s_axil_wstrb", 0b1111)?;
        self.handshake(&["s_axil_awvalid", "s_axil_wvalid"], "s_axil_awready")?;
        self.handshake(&["s_axil_bready"], "s_axil_bvalid")
    }

    fn read(&mut self, register: usize) -> Result<usize> {
        self.core.set("s_axil_araddr", (register * REGISTER_BYTES) as u64)?;
        self.handshake(&["s_axil_arvalid"], "s_axil_arready")?;
        self.wait_for("s_axil_rvalid")?;
        let value = self.core.get("s_axil_rdata")? as usize;
        self.handshake(&["s_axil_rready"], "s_axil_rvalid").map(|()| value)
    }

    /// Submits a job. A slot must be free.
    pub fn submit(&mut self, job: Job) -> Result<()> {
        self.write(SOURCE, job.source)?;
        self.write(LENGTH, job.length)?;
        self.write(DESTINATION, job.destination)?;
        self.write(CAPACITY, job.capacity)?;
        self.write(COMMAND, 1 << COMMAND_SUBMIT)
    }

    /// Aborts a job, given by its number since the reset.
    pub fn abort(&mut self, number: usize) -> Result<()> {
        self.write(ABORT, 1 << (ABORT_SLOTS + number % SLOTS))
    }

    /// Waits for the oldest job's interrupt, and frees its slot.
    pub fn collect(&mut self) -> Result<Ending> {
        self.wait_for("irq")?;
        let (code, written) = (self.read(RESULT)? >> RESULT_STATUS, self.read(WRITTEN)?);
        self.write(COMMAND, 1 << COMMAND_COLLECT)?;
        let unknown = || Error::Mismatch(format!("a job ends with the unknown status {code}"));
        Ok((STATUSES.iter().find(|status| status.1 == code).ok_or_else(unknown)?.0, written))
    }

    /// Runs `jobs`, with as many at once as there are slots.
    pub fn run(&mut self, jobs: &[Job]) -> Result<Vec<Ending>> {
        let mut endings = Vec::new();
        for (number, job) in jobs.iter().enumerate() {
            if number >= SLOTS {
                endings.push(self.collect()?);
            }
            self.submit(*job)?;
        }
        while endings.len() < jobs.len() {
            endings.push(self.collect()?);
        }
        Ok(endings)
    }
}
