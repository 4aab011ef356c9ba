//! Finds the source's names again in Yosys's flat netlist.

use std::collections::{HashMap, VecDeque};

use serde_json::Value;

use super::device::Resources;

pub struct Netlist<'a> {
    module: &'a Value,
    /// For each bit that has any, the best of its names.
    names: HashMap<u64, String>,
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn bits(list: &Value) -> impl Iterator<Item = u64> {
    list.as_array().into_iter().flatten().filter_map(Value::as_u64)
}

fn pins<'a>(cell: &'a Value, way: &'a str) -> impl Iterator<Item = u64> {
    let ports =
        members(&cell["connections"]).filter(move |(port, _)| cell["port_directions"][port] == way);
    ports.flat_map(|(_, list)| bits(list))
}

/// The Rust path of a flattened Verilog name.
fn source_name(name: &str) -> String {
    let parts = name.split('.').filter(|part| !["u_cell", "u_core"].contains(part));
    parts.map(|part| part.strip_prefix("u_").unwrap_or(part)).collect::<Vec<_>>().join(".")
}

impl<'a> Netlist<'a> {
    pub fn new(module: &'a Value) -> Self {
        // A port is only another name for something; of the rest, the shallowest is nearest its register.
        let rank = |name: &str| {
            (
                ["sink_", "source_", "io_", "before", "after", "unused", "_in", "_out"]
                    .iter()
                    .any(|port| name.rsplit('.').next().is_some_and(|own| own.contains(port))),
                name.len(),
            )
        };
        let mut names: HashMap<u64, String> = HashMap::new();
        for (name, net) in members(&module["netnames"]).filter(|(name, _)| !name.contains('$')) {
            let name = source_name(name);
            for bit in bits(&net["bits"]) {
                if names.get(&bit).is_none_or(|known| rank(&name) < rank(known)) {
                    names.insert(bit, name.clone());
                }
            }
        }
        Self { module, names }
    }

    /// The source's name for one of nextpnr's nets, which may end in a bit's number.
    pub fn net_name(&self, net: &str) -> Option<&str> {
        let (nets, (bus, bit)) = (
            &self.module["netnames"],
            net.strip_suffix(']').and_then(|net| net.rsplit_once('[')).unwrap_or((net, "0")),
        );
        let bit = nets[net]["bits"][0]
            .as_u64()
            .or_else(|| nets[bus]["bits"][bit.parse::<usize>().ok()?].as_u64())?;
        self.names.get(&bit).map(|name| &**name)
    }

    /// The name of what a cell drives. nextpnr may have added to the cell's own.
    pub fn cell_name(&self, cell: &str) -> Option<&str> {
        self.output_name(
            &self.module["cells"][cell.trim_end_matches("_DFFLC").trim_end_matches("_LC")],
        )
    }

    fn output_name(&self, cell: &Value) -> Option<&str> {
        pins(cell, "output").find_map(|bit| self.names.get(&bit)).map(|name| &**name)
    }

    /// Each cell's type, and the block of the nearest register that it feeds.
    pub fn cells(&self) -> Vec<(&str, &str)> {
        let cells: Vec<&Value> = members(&self.module["cells"]).map(|cell| cell.1).collect();
        let kind = |at: usize| cells[at]["type"].as_str().unwrap_or_default();
        let drivers: HashMap<u64, usize> = (0..cells.len())
            .flat_map(|at| pins(cells[at], "output").map(move |bit| (bit, at)))
            .collect();
        let own = |at: usize| {
            self.output_name(cells[at])
                .filter(|_| Resources::of(kind(at)).has_state())?
                .rsplit_once('.')?
                .0
                .split('[')
                .next()
        };
        let mut blocks: Vec<Option<&str>> = (0..cells.len()).map(own).collect();
        let mut queue: VecDeque<usize> =
            (0..cells.len()).filter(|at| blocks[*at].is_some()).collect();
        while let Some(at) = queue.pop_front() {
            for driver in pins(cells[at], "input").filter_map(|bit| drivers.get(&bit)) {
                if blocks[*driver].is_none() {
                    blocks[*driver] = blocks[at];
                    queue.push_back(*driver);
                }
            }
        }
        blocks.iter().enumerate().map(|(at, block)| (kind(at), block.unwrap_or_default())).collect()
    }
}
