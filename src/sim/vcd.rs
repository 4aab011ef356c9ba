//! Waveforms in the Value Change Dump format, at 10 ns a cycle.

use std::io::{self, Write};

use super::Model;
use crate::error::During;
use crate::hdl::graph::NodeId;
use crate::{Design, OutputFile, Result};

/// Which signals a waveform shows. Engines other than the native one show the ports alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// The ports, and every signal outside the arrays.
    Blocks,
    /// Every cell's signals too.
    Cells,
}

enum Trace {
    Input(usize),
    Output(usize),
    Inside(NodeId, usize),
}

pub struct Vcd {
    file: OutputFile,
    /// Each with its last value, once it has one. Trace `n` has the code of `n + 1`; 0 is the clock.
    traces: Vec<(Trace, Option<Option<u64>>)>,
    cycles: u64,
}

const ACTION: &str = "cannot write the waveform";

impl Vcd {
    pub fn new(
        mut file: OutputFile,
        design: &Design,
        model: &dyn Model,
        depth: Depth,
    ) -> Result<Self> {
        let inputs = design.inputs().into_iter().enumerate().map(|(i, p)| (p, Trace::Input(i)));
        let outputs = design.outputs().into_iter().enumerate().map(|(i, p)| (p, Trace::Output(i)));
        let mut signals: Vec<_> =
            inputs.chain(outputs).map(|(p, trace)| (p.name, p.width, trace)).collect();
        let ports: Vec<&str> = design.netlist.top().ports().map(|(_, port)| &*port.name).collect();
        let mut inner = Vec::new();
        for probe in design.flat.probes.iter().filter(|probe| !ports.contains(&&*probe.name)) {
            let shown = depth == Depth::Cells || probe.cells.is_none();
            if shown && model.inside(probe.node, 0).is_some() {
                for lane in 0..probe.cells.unwrap_or(1) {
                    let name = probe.name.replace("[]", &format!("[{lane}]"));
                    inner.push((
                        name,
                        design.flat.graph.width(probe.node),
                        Trace::Inside(probe.node, lane),
                    ));
                }
            }
        }
        inner.sort_by(|a, b| a.0.cmp(&b.0));
        signals.extend(inner);

        let clock = design.clock().unwrap_or("clock".into());
        let mut text = format!("$timescale 1ns $end\n$scope module {} $end\n", design.name());
        text += &format!("$var wire 1 {} {clock} $end\n", code(0));
        let mut open: Vec<String> = Vec::new();
        for (index, (name, width, _)) in signals.iter().enumerate() {
            let mut path: Vec<String> =
                name.split('.').map(|p| p.replace('[', "_").replace(']', "")).collect();
            let own = path.pop().unwrap_or_default();
            let shared = open.iter().zip(&path).take_while(|(a, b)| a == b).count();
            text += &"$upscope $end\n".repeat(open.len() - shared);
            text.extend(path[shared..].iter().map(|scope| format!("$scope module {scope} $end\n")));
            text += &format!("$var wire {width} {} {own} $end\n", code(index + 1));
            open = path;
        }
        text += &"$upscope $end\n".repeat(open.len() + 1);
        writeln!(file, "{text}$enddefinitions $end").during(ACTION)?;
        Ok(Self {
            file,
            traces: signals.into_iter().map(|signal| (signal.2, None)).collect(),
            cycles: 0,
        })
    }

    /// Adds a cycle: its rising edge, then the values that the next edge will see.
    pub fn sample(
        &mut self,
        inputs: &[u64],
        outputs: &[Option<u64>],
        model: &dyn Model,
    ) -> Result<()> {
        let mut write = || -> io::Result<()> {
            let (time, clock) = (self.cycles * 10, code(0));
            writeln!(self.file, "#{time}\n1{clock}")?;
            for (index, (trace, last)) in self.traces.iter_mut().enumerate() {
                let value = match *trace {
                    Trace::Input(port) => Some(inputs[port]),
                    Trace::Output(port) => outputs[port],
                    Trace::Inside(node, lane) => model.inside(node, lane),
                };
                match (last.replace(value) == Some(value), value) {
                    (true, _) => {}
                    (false, Some(value)) => writeln!(self.file, "b{value:b} {}", code(index + 1))?,
                    (false, None) => writeln!(self.file, "bx {}", code(index + 1))?,
                }
            }
            writeln!(self.file, "#{}\n0{clock}", time + 5)
        };
        let written = write();
        self.cycles += 1;
        written.during(ACTION)
    }

    pub fn finish(self) -> Result<()> {
        self.file.commit()
    }
}

/// A short identifier of printable characters.
fn code(mut number: usize) -> String {
    let mut code = String::new();
    loop {
        code.push(char::from(b'%' + (number % 90) as u8));
        number /= 90;
        if number == 0 {
            return code;
        }
    }
}
