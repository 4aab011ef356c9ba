//! What the registers do: submit jobs, abort them, and show their results.

use super::axi::LiteSubordinate;
use super::map::*;
use super::queue::BufferQueue;
use super::registers::Words;
use super::{Buffer, Geometry, Identity, JobNumber, Outcome, RegisterBank, SLOTS};
use crate::stream::Fifo;
use crate::stream::frame::VERSION as FORMAT_VERSION;
use crate::stream::prelude::*;

/// The registers, and the slots of the jobs. A job has its slot until its result is collected.
#[block]
#[derive(LogicBlock, Default)]
pub struct JobControl {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, bool>,
    pub bus: LiteSubordinate,
    pub irq: Signal<Out, bool>,
    pub sources: Source<Buffer>,
    pub destinations: Source<Buffer>,
    /// The sources go back to that of `first_job`, whether it has been given already or not.
    pub rewinds: Signal<In, bool>,
    pub first_job: Signal<In, JobNumber>,
    /// A bit for each slot whose job is to stop.
    pub aborted: Signal<Out, Bits<SLOTS>>,
    pub outcomes: Sink<Outcome>,
    /// The values of the registers that never change.
    constants: Setting<Words>,
    registers: RegisterBank,
    source_queue: BufferQueue,
    destination_queue: BufferQueue,
    results: Fifo<Outcome>,
    jobs: Reg<JobNumber>,
    next_slot: Reg<Bits<4>>,
    was_refused: Reg<bool>,
    aborts: Reg<Bits<SLOTS>>,
    interrupts: Reg<bool>,
    command: Signal<Local, Bits<32>>,
    submits: Signal<Local, bool>,
    collects: Signal<Local, bool>,
}

impl JobControl {
    pub fn new(identity: &Identity, geometry: Geometry) -> Self {
        let mut constants = [0; REGISTER_COUNT];
        constants[ID] = MAGIC << ID_MAGIC;
        constants[VERSION] =
            MAP_VERSION << VERSION_MAP | usize::from(FORMAT_VERSION) << VERSION_FORMAT;
        constants[CONFIG] = SLOTS << CONFIG_SLOTS
            | geometry.word << CONFIG_WORD
            | usize::from(identity.is_decoder) << CONFIG_DECODER;
        Self {
            constants: Setting::new(constants.map(ToBits::to_bits).into()),
            registers: RegisterBank::new(&identity.name),
            source_queue: BufferQueue::new(),
            destination_queue: BufferQueue::new(),
            results: Fifo::new(SLOTS),
            ..Self::default()
        }
    }
}

#[hdl]
impl Logic for JobControl {
    fn update(&mut self) {
        wire_up!(self);
        LiteSubordinate::link(&mut self.bus, &mut self.registers.bus);
        Sink::<Outcome>::link(&mut self.outcomes, &mut self.results.sink);
        Source::<Buffer>::link(&mut self.sources, &mut self.source_queue.source);
        Source::<Buffer>::link(&mut self.destinations, &mut self.destination_queue.source);

        self.command.next = self.registers.held.val()[COMMAND];
        self.submits.next =
            self.command.val().get_bit(COMMAND_SUBMIT) && self.jobs.q.val() != SLOTS.to_bits::<5>();
        self.results.source.ready.next = self.command.val().get_bit(COMMAND_COLLECT);
        self.collects.next = self.results.source.ready.val() && self.results.source.valid.val();
        if self.command.val().get_bit(COMMAND_SUBMIT) {
            self.was_refused.d.next = !self.submits.val();
        }
        if self.submits.val() && !self.collects.val() {
            self.jobs.d.next = self.jobs.q.val() + 1;
        } else if self.collects.val() && !self.submits.val() {
            self.jobs.d.next = self.jobs.q.val() - 1;
        }
        self.aborted.next = self.aborts.q.val();
        self.aborts.d.next =
            self.aborts.q.val() | self.registers.held.val()[ABORT].get_bits::<SLOTS>(ABORT_SLOTS);
        if self.submits.val() {
            self.next_slot.d.next = self.next_slot.q.val() + 1;
            self.aborts.d.next =
                self.aborts.q.val() & !(bits::<SLOTS>(1) << self.next_slot.q.val());
        }

        self.source_queue.pushes.next = self.submits.val();
        self.source_queue.buffer.next.address = self.registers.held.val()[SOURCE];
        self.source_queue.buffer.next.length = self.registers.held.val()[LENGTH];
        self.source_queue.rewinds.next = self.rewinds.val();
        self.source_queue.first_job.next = self.first_job.val();
        self.destination_queue.pushes.next = self.submits.val();
        self.destination_queue.buffer.next.address = self.registers.held.val()[DESTINATION];
        self.destination_queue.buffer.next.length = self.registers.held.val()[CAPACITY];
        self.destination_queue.rewinds.next = false;
        self.destination_queue.first_job.next = 0.into();

        self.registers.shown.next = self.constants.val();
        self.registers.shown.next[QUEUE] = (bits_as::<Bits<32>>(self.jobs.q.val())
            << QUEUE_JOBS.to_bits::<5>())
            | (bits_as::<Bits<32>>(self.next_slot.q.val()) << QUEUE_SLOT.to_bits::<5>())
            | (bits_as::<Bits<32>>(self.was_refused.q.val()) << QUEUE_REFUSED.to_bits::<5>());
        if self.results.source.valid.val() {
            self.registers.shown.next[RESULT] =
                bits_as::<Bits<32>>(self.results.source.beat.val().status)
                    << RESULT_STATUS.to_bits::<5>();
            self.registers.shown.next[WRITTEN] = self.results.source.beat.val().written;
        }
        self.irq.next = self.interrupts.q.val();
        self.interrupts.d.next = self.results.source.valid.val()
            && self.registers.held.val()[INTERRUPT].get_bit(INTERRUPT_ENABLE);

        if self.reset.val() {
            self.jobs.d.next = 0.into();
            self.next_slot.d.next = 0.into();
            self.was_refused.d.next = false;
            self.aborts.d.next = 0.into();
            self.interrupts.d.next = false;
        }
    }
}
