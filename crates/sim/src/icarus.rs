//! The Icarus engine: the exported Verilog with four-valued logic, stepped over a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdin, ChildStdout};

use super::Model;
use systole_base::output::{self, TextFile};
use systole_base::process::{Process, Scratch};
use systole_base::tool::{IVERILOG, VVP};
use systole_base::{Result, template};
use systole_hdl::bit_string::word_ranges;

use crate::Design;
use crate::ports::Ports;

pub struct Icarus {
    process: Process,
    requests: Option<ChildStdin>,
    replies: BufReader<ChildStdout>,
    /// An edge that is sent with the next inputs.
    tick: bool,
    _work: Scratch,
}

impl Icarus {
    pub fn new(design: &Design) -> Result<Self> {
        let work = output::scratch()?;
        let mut files = design.verilog();
        files.push(TextFile::new("systole__lockstep.v".into(), bench(design)));
        output::write_all(work.path(), &files)?;
        let names = files.iter().map(|file| &*file.name);
        IVERILOG.run(work.path(), ["-g2005", "-o", "model.vvp"].into_iter().chain(names))?;
        let mut process = VVP.converse(work.path(), &["-n", "model.vvp"])?;
        let replies = process.child.stdout.take().ok_or_else(|| VVP.failed("it has no output"))?;
        let (requests, replies) = (process.child.stdin.take(), BufReader::new(replies));
        Ok(Self { process, requests, replies, tick: false, _work: work })
    }
}

fn bench(design: &Design) -> String {
    let (inputs, outputs) = (Ports::new(design.inputs()), Ports::new(design.outputs()));
    let mut connections: Vec<String> =
        design.clock().iter().map(|c| format!(".{}(clock)", c.name)).collect();
    let mut values = String::new();
    for (array, ports) in [("inputs", &inputs), ("outputs", &outputs)] {
        for (port, words) in ports.iter() {
            let parts = words.zip(word_ranges(port.width));
            let mut parts: Vec<String> = parts
                .map(|(word, bits)| format!("{array}[{word}][{}:0]", bits.len() - 1))
                .collect();
            if array == "outputs" {
                values.extend(parts.iter().map(|part| format!(", {part}")));
            }
            parts.reverse();
            connections.push(format!(".{}({{{}}})", port.name, parts.join(", ")));
        }
    }
    template::fill(
        include_str!("lockstep.v"),
        &[
            ("TOP", &design.name()),
            ("INPUTS", &inputs.words()),
            ("OUTPUTS", &outputs.words()),
            ("CONNECTIONS", &connections.join(", ")),
            ("FORMAT", &" %h".repeat(outputs.words())),
            ("VALUES", &values),
        ],
    )
}

impl Model for Icarus {
    fn settle(&mut self, inputs: &[u64], outputs: &mut [Option<u64>]) -> Result<()> {
        let tick = u8::from(std::mem::take(&mut self.tick));
        let line = inputs.iter().fold(tick.to_string(), |line, value| format!("{line} {value:x}"));
        let mut reply = String::new();
        let sent = self.requests.as_mut().map(|pipe| pipe.write_all((line + "\n").as_bytes()));
        let read = sent
            .unwrap_or(Ok(()))
            .and_then(|()| self.process.watched(|_| self.replies.read_line(&mut reply)));
        if let Some(late) =
            read.as_ref().err().filter(|error| error.kind() == std::io::ErrorKind::TimedOut)
        {
            return Err(VVP.failed(late.to_string()));
        }
        let Some(values) = reply.strip_prefix('=').filter(|_| read.is_ok()) else {
            return Err(VVP.failed(format!("it stopped in mid-simulation: {}", reply.trim())));
        };
        for (output, value) in outputs.iter_mut().zip(values.split_whitespace()) {
            *output = u64::from_str_radix(value, 16).ok();
        }
        Ok(())
    }

    fn clock(&mut self) -> Result<()> {
        self.tick = true;
        Ok(())
    }
}
