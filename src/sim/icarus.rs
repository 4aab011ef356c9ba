//! The Icarus engine: the exported Verilog with four-valued logic, stepped over a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{ChildStdin, ChildStdout};

use super::Model;
use crate::output::{self, TextFile};
use crate::process::{Process, Scratch};
use crate::tool::{IVERILOG, VVP};
use crate::{Design, Result, template};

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
        files.push(TextFile { name: "systole__lockstep.v".into(), text: bench(design) });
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
    let (inputs, outputs) = (design.inputs(), design.outputs());
    let mut connections: Vec<String> =
        design.clock().iter().map(|c| format!(".{c}(clock)")).collect();
    let mut values = String::new();
    for (array, ports) in [("inputs", &inputs), ("outputs", &outputs)] {
        for (index, port) in ports.iter().enumerate() {
            let bits = format!("{array}[{index}][{}:0]", port.width - 1);
            connections.push(format!(".{}({bits})", port.name));
            if array == "outputs" {
                values += &format!(", {bits}");
            }
        }
    }
    template::fill(
        include_str!("../../sim/lockstep.v"),
        &[
            ("TOP", &design.name()),
            ("INPUTS", &inputs.len()),
            ("OUTPUTS", &outputs.len()),
            ("CONNECTIONS", &connections.join(", ")),
            ("FORMAT", &" %h".repeat(outputs.len())),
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
