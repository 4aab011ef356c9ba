//! LEON2's side of the port, cycle for cycle as its integer unit drives it.

use crate::{Error, Result, Simulator};

/// An instruction, its operands and its result.
pub type Exchange = (u16, [u64; 2], u64);

pub struct Processor<'a> {
    pub simulator: &'a mut Simulator,
    /// The cycles after which an instruction has hung.
    pub patience: u64,
    pub log: Option<Vec<Exchange>>,
    pub trace: u64,
}

impl Processor<'_> {
    /// `Reset` lasts four cycles after a trap, and the same will do at power-up.
    pub fn reset(&mut self) -> Result<()> {
        for (port, level) in [("FpOp", 0), ("FpLd", 0), ("Reset", 1)] {
            self.simulator.set(port, level)?;
        }
        (0..4).try_for_each(|_| self.simulator.step())?;
        self.simulator.set("Reset", 0)
    }

    /// Runs an instruction. With stalls, traps abandon it or annul it, and it is then run again.
    pub fn execute(&mut self, opcode: u16, operands: [u64; 2]) -> Result<u64> {
        while let Some(random) = &mut self.simulator.stalls
            && random.below(8) == 0
        {
            let longest = 2 << random.below(9);
            let trap = random.below(longest) as u64;
            self.issue(opcode, operands, Some(trap))?;
        }
        let result = self.issue(opcode, operands, None)?;
        self.log.iter_mut().for_each(|log| log.push((opcode, operands, result)));
        self.trace = (self.trace ^ result).rotate_left(9).wrapping_add(self.simulator.cycle());
        Ok(result)
    }

    fn issue(&mut self, opcode: u16, operands: [u64; 2], trap: Option<u64>) -> Result<u64> {
        for cycle in 0..self.patience {
            if trap == Some(cycle) {
                return self.reset().map(|()| 0);
            }
            // Each is valid for its one cycle only.
            let noise = self.simulator.stalls.as_mut().map_or(0, |random| random.word());
            if cycle < 3 {
                let [first, second] = if cycle == 1 { operands } else { [noise, !noise] };
                let instruction = if cycle == 0 { opcode.into() } else { noise >> 54 };
                let levels = [(cycle == 0).into(), (cycle == 1).into(), instruction, first, second];
                for (port, level) in
                    ["FpOp", "FpLd", "FpInst", "fprf_dout1", "fprf_dout2"].iter().zip(levels)
                {
                    self.simulator.set(port, level)?;
                }
            }
            let is_busy = cycle == 0 || self.simulator.get("FpBusy")? == 1;
            self.simulator.step()?;
            if !is_busy {
                // A cache miss may hold the pipeline before it takes the result.
                (0..noise % 4).try_for_each(|_| self.simulator.step())?;
                return self.result(opcode & 3 == 1);
            }
        }
        Err(Error::Hang {
            cycle: self.simulator.cycle(),
            symptom: format!("`FpBusy` stays high after opcode {opcode:#x}"),
        })
    }

    fn result(&mut self, is_single: bool) -> Result<u64> {
        let mut field = |port: &str| self.simulator.get(port);
        let (sign, exponent, fraction) =
            (field("SignResult")?, field("ExpResult")?, field("FracResult")?);
        Ok(if is_single {
            sign << 31 | (exponent & 0xff) << 23 | fraction >> 29
        } else {
            sign << 63 | exponent << 52 | fraction
        })
    }
}
