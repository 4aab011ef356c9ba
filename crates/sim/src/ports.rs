//! A design's ports, and where the words of each are among those of all.

use std::ops::Range;

use systole_base::Result;
use systole_base::error::unknown;
use systole_hdl::graph::WORD;

/// A port of a [`Design`](crate::Design).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its name in Verilog.
    pub name: String,
    /// Its bits.
    pub width: u32,
}

/// The inputs or the outputs. Engines see them as one row of 64-bit words, each port's lowest first.
pub struct Ports(Vec<(Port, Range<usize>)>);

impl Ports {
    pub fn new(ports: Vec<Port>) -> Self {
        let mut end = 0;
        let place = |port: Port| {
            let start = end;
            end += port.width.div_ceil(WORD) as usize;
            (port, start..end)
        };
        Self(ports.into_iter().map(place).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Port, Range<usize>)> {
        self.0.iter().map(|(port, words)| (port, words.clone()))
    }

    pub fn words(&self) -> usize {
        self.0.last().map_or(0, |port| port.1.end)
    }

    pub fn get(&self, name: &str) -> Option<(&Port, Range<usize>)> {
        self.iter().find(|(port, _)| port.name == name)
    }

    /// As `get`. The error calls it `what`, and suggests the nearest name.
    pub fn find(&self, what: &str, name: &str) -> Result<(&Port, Range<usize>)> {
        let known = || self.iter().map(|(port, _)| &*port.name).collect::<Vec<_>>();
        self.get(name).ok_or_else(|| unknown(what, name, &known()))
    }

    /// The name of the port that has `word`.
    pub fn name_at(&self, word: usize) -> &str {
        self.iter().find(|(_, words)| words.contains(&word)).map_or("", |(port, _)| &port.name)
    }
}
