//! Every signal of a short run, cycle by cycle, kept in memory.

use std::collections::HashMap;

use systole_base::{Error, Result};
use systole_hdl::graph::NodeId;

use crate::{Design, Model};

/// The most values that are kept, which take 256 MiB.
const MOST_VALUES: usize = 1 << 25;

/// A signal that was sampled. A wide one is several, of which the later end in `.word1` and so on.
pub struct Sampled {
    pub name: String,
    pub is_register: bool,
}

#[derive(Default)]
pub struct Samples {
    pub signals: Vec<Sampled>,
    /// Signals that are the same lane of the same node share a column.
    columns: HashMap<String, usize>,
    sources: Vec<(NodeId, usize)>,
    values: Vec<u64>,
    pub cycles: usize,
}

impl Samples {
    pub(crate) fn new(design: &Design) -> Self {
        let (mut samples, mut known) = (Self::default(), HashMap::new());
        for probe in &design.flat.probes {
            for lane in 0..probe.cells.unwrap_or(1) {
                for (word, node) in probe.words.iter().copied().enumerate() {
                    let suffix = if word == 0 { String::new() } else { format!(".word{word}") };
                    let name = probe.name.replace("[]", &format!("[{lane}]")) + &suffix;
                    let source = (node, if design.flat.lanes[node].is_some() { lane } else { 0 });
                    let column = *known.entry(source).or_insert_with(|| {
                        samples.sources.push(source);
                        samples.sources.len() - 1
                    });
                    samples.columns.insert(name.clone(), column);
                    samples.signals.push(Sampled { name, is_register: probe.is_register });
                }
            }
        }
        samples
    }

    pub(crate) fn add_cycle(&mut self, model: &dyn Model) -> Result<()> {
        if self.values.len() + self.sources.len() > MOST_VALUES {
            return Err(Error::Usage(format!(
                "a trace of so large an array holds {} cycles, and this run takes more; \
                 take fewer cells or a shorter input",
                self.cycles
            )));
        }
        let value = |(node, lane): &(NodeId, usize)| model.inside(*node, *lane).unwrap_or(0);
        self.values.extend(self.sources.iter().map(value));
        self.cycles += 1;
        Ok(())
    }

    /// The signal's value in each cycle, if there is such a signal.
    pub fn of(&self, name: &str) -> Option<impl Iterator<Item = u64>> {
        let column = *self.columns.get(name)?;
        Some(self.values.iter().skip(column).step_by(self.sources.len()).copied())
    }
}
