//! Waveforms in the Value Change Dump format, at 10 ns a cycle.

use std::io::{self, Write};
use std::ops::Range;

use super::Model;
use systole_base::Result;
use systole_base::error::During;
use systole_base::output::OutputFile;
use systole_hdl::graph::NodeId;

use crate::Design;
use crate::ports::Ports;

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
    Input(Range<usize>),
    Output(Range<usize>),
    Inside(Vec<NodeId>, usize),
}

pub struct Vcd {
    file: OutputFile,
    /// Each with its last words, once it has any. Trace `n` has the code of `n + 1`; 0 is the clock.
    traces: Vec<(Trace, Vec<Option<u64>>)>,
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
        let (inputs, outputs) = (Ports::new(design.inputs()), Ports::new(design.outputs()));
        let inputs = inputs.iter().map(|(port, words)| (port, Trace::Input(words)));
        let outputs = outputs.iter().map(|(port, words)| (port, Trace::Output(words)));
        let mut signals: Vec<_> =
            inputs.chain(outputs).map(|(p, trace)| (p.name.clone(), p.width, trace)).collect();
        let ports: Vec<&str> = design.netlist.top().ports().map(|(_, port)| &*port.name).collect();
        let mut inner = Vec::new();
        for probe in design.flat.probes.iter().filter(|probe| !ports.contains(&&*probe.name)) {
            let shown = depth == Depth::Cells || probe.cells.is_none();
            if shown && model.inside(probe.words[0], 0).is_some() {
                for lane in 0..probe.cells.unwrap_or(1) {
                    let name = probe.name.replace("[]", &format!("[{lane}]"));
                    inner.push((
                        name,
                        design.flat.width_of(probe),
                        Trace::Inside(probe.words.clone(), lane),
                    ));
                }
            }
        }
        inner.sort_by(|a, b| a.0.cmp(&b.0));
        signals.extend(inner);

        let clock = design.clock().map_or("clock".into(), |port| port.name);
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
            traces: signals.into_iter().map(|signal| (signal.2, Vec::new())).collect(),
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
            let mut words = Vec::new();
            for (index, (trace, last)) in self.traces.iter_mut().enumerate() {
                words.clear();
                match trace {
                    Trace::Input(place) => {
                        words.extend(inputs[place.clone()].iter().copied().map(Some))
                    }
                    Trace::Output(place) => words.extend(&outputs[place.clone()]),
                    Trace::Inside(nodes, lane) => {
                        words.extend(nodes.iter().map(|node| model.inside(*node, *lane)))
                    }
                }
                if words != *last {
                    writeln!(self.file, "b{} {}", binary(&words), code(index + 1))?;
                    last.clone_from(&words);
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

/// The digits of a value, given its words, the lowest first.
fn binary(words: &[Option<u64>]) -> String {
    let digits = |(at, word): (usize, &Option<u64>)| match (at, word) {
        (0, Some(word)) => format!("{word:b}"),
        (0, None) => "x".into(),
        (_, Some(word)) => format!("{word:064b}"),
        (_, None) => "x".repeat(64),
    };
    words.iter().rev().enumerate().map(digits).collect()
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
