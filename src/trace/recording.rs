//! A simulation with all its signals kept, from which a family picks those that it shows.

use std::rc::Rc;

use systole_sim::Samples;

use super::Grid;
use crate::hdl::Value;
use crate::stream::Pipeline;
use crate::{Design, Engine, Error, Result, Simulator};

/// What follows a stage's last symbol.
#[derive(Clone, Copy)]
pub enum Ending {
    /// The packet's end, which pushes out what the stage holds back.
    PacketEnd,
    /// This many idle cycles. The cells then keep their state, which the packet's end would clear.
    Pause(usize),
}

/// The signals below one block.
#[derive(Clone)]
pub struct Recording {
    samples: Rc<Samples>,
    /// The block's path, with its last dot.
    scope: String,
}

impl Recording {
    /// Records `design` for as long as `drive` runs it.
    pub fn new(design: &Design, drive: impl FnOnce(&mut Simulator) -> Result<()>) -> Result<Self> {
        Self::of_running(Simulator::new(design, Engine::Native)?, drive)
    }

    fn of_running(
        mut simulator: Simulator,
        drive: impl FnOnce(&mut Simulator) -> Result<()>,
    ) -> Result<Self> {
        simulator.keep_samples();
        drive(&mut simulator)?;
        Ok(Self { samples: Rc::new(simulator.take_samples()), scope: String::new() })
    }

    /// Records a stage that takes `symbols` as fast as it can, and whose output is always taken.
    pub fn of_stage<I: Value, O: Value>(
        make: impl Fn() -> Pipeline<I, O> + Send + Sync + 'static,
        symbols: &[u64],
        ending: Ending,
    ) -> Result<Self> {
        let mut stage = Simulator::new(&Design::unchecked("traced", make)?, Engine::Native)?;
        stage.set("reset", 1)?;
        stage.step()?;
        stage.step()?;
        stage.set("reset", 0)?;
        Self::of_running(stage, |stage| feed(stage, symbols, ending))
    }

    pub fn samples(&self) -> &Samples {
        &self.samples
    }

    /// Every block that has the signal `name`, in the order of their paths.
    pub fn blocks_with(&self, name: &str) -> Vec<Self> {
        let signals = self.samples.signals.iter();
        let mut scopes: Vec<&str> =
            signals.filter_map(|signal| signal.name.strip_suffix(name)).collect();
        scopes.sort_unstable();
        let block = |scope: &str| Self { samples: self.samples.clone(), scope: scope.into() };
        scopes.into_iter().map(block).collect()
    }

    /// The one block that has the signal `name`.
    pub fn block_with(&self, name: &str) -> Result<Self> {
        self.blocks_with(name).pop().ok_or_else(|| missing(name))
    }

    pub fn signal(&self, name: &str) -> Result<Grid> {
        self.each(1, |_| name.into())
    }

    /// The signal of each of `count` cells, whose number takes the place of `#` in `name`.
    pub fn cells(&self, count: usize, name: &str) -> Result<Grid> {
        self.each(count, |cell| name.replace('#', &cell.to_string()))
    }

    /// The signal that `name` gives for each of `count` cells.
    pub fn each(&self, count: usize, name: impl Fn(usize) -> String) -> Result<Grid> {
        let column = |cell: usize| {
            let path = self.scope.clone() + &name(cell);
            self.samples.of(&path).map(Vec::from_iter).ok_or_else(|| missing(&path))
        };
        let columns: Vec<Vec<u64>> = (0..count).map(column).collect::<Result<_>>()?;
        Ok(Grid::new(self.samples.cycles, count, |cycle, cell| columns[cell][cycle]))
    }

    /// The cycles in which a beat passes `port`, which is `sink` or `source`.
    pub fn transfers(&self, port: &str) -> Result<Grid> {
        Ok(self.signal(&format!("{port}.valid"))?.and(&self.signal(&format!("{port}.ready"))?))
    }

    /// The same for a stream of tokens, without the beat that ends its packet.
    pub fn data_transfers(&self, port: &str) -> Result<Grid> {
        Ok(self.transfers(port)?.and(&self.signal(&format!("{port}.beat.end"))?.not()))
    }

    /// The `fields` of each token that leaves, one after another.
    pub fn output(&self, fields: &[&str]) -> Result<Vec<u64>> {
        let leaves = self.data_transfers("source")?;
        let beats = self.each(fields.len(), |field| format!("source.beat.{}", fields[field]))?;
        let cycles = (0..leaves.cycles()).filter(|cycle| leaves.holds(*cycle, 0));
        let beat = |cycle: usize| (0..fields.len()).map(move |field| (cycle, field));
        Ok(cycles.flat_map(beat).map(|(cycle, field)| beats.at(cycle, field)).collect())
    }
}

fn missing(name: &str) -> Error {
    Error::Mismatch(format!("the array has no signal `{name}` to trace"))
}

/// Offers each symbol to the stage. The samples' own limit ends a run in which the stage never
/// answers.
fn feed(stage: &mut Simulator, symbols: &[u64], ending: Ending) -> Result<()> {
    let offer = |stage: &mut Simulator| {
        stage.set("sink_valid", 1)?;
        while stage.get("sink_ready")? == 0 {
            stage.step()?;
        }
        stage.step()?;
        stage.set("sink_valid", 0)
    };
    stage.set("source_ready", 1)?;
    for symbol in symbols {
        stage.set("sink_beat_data", *symbol)?;
        offer(stage)?;
    }
    if let Ending::Pause(cycles) = ending {
        return (0..cycles).try_for_each(|_| stage.step());
    }
    stage.set("sink_beat_data", 0)?;
    stage.set("sink_beat_end", 1)?;
    offer(stage)?;
    while stage.get("source_valid")? == 0 || stage.get("source_beat_end")? == 0 {
        stage.step()?;
    }
    Ok(())
}
