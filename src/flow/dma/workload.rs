//! Packets as jobs in a memory, with what the software codec says that they give.

use super::{Job, System};
use crate::dma::Geometry;
use crate::{Error, Report, Result};

/// What lies between the buffers, and in a destination before its job.
const FILL: u8 = 0xa5;
/// The bytes between two buffers. It is odd, so they start in all sorts of lanes.
const GAP: usize = 37;

/// Jobs whose outputs just fill their destinations.
pub struct Workload {
    pub jobs: Vec<Job>,
    /// The memory before the jobs. `after` is what it must hold after them.
    pub before: Vec<u8>,
    pub after: Vec<u8>,
}

impl Workload {
    /// A job for each of `inputs`, which must give the matching one of `outputs`.
    pub fn new(inputs: &[Vec<u8>], outputs: &[Vec<u8>]) -> Self {
        let (mut jobs, mut before, mut after) = (Vec::new(), Vec::new(), Vec::new());
        let mut place = |first: &[u8], last: &[u8]| {
            before.extend([FILL; GAP].iter().chain(first));
            after.extend([FILL; GAP].iter().chain(last));
            before.len() - first.len()
        };
        for (input, output) in inputs.iter().zip(outputs) {
            let (length, capacity) = (input.len(), output.len());
            let (source, destination) = (place(input, input), place(&vec![FILL; capacity], output));
            jobs.push(Job { source, length, destination, capacity });
        }
        let size = (before.len() + GAP).next_multiple_of(Geometry::WIDEST_WORD);
        before.resize(size, FILL);
        after.resize(size, FILL);
        Self { jobs, before, after }
    }

    /// Fails unless every job is done, and all the memory is right. The cycles run from the first write
    /// to a register until the last result has been collected.
    pub fn run(&self, system: &mut System) -> Result<Report> {
        system.memory.bytes.clone_from(&self.before);
        let start = system.cycle();
        let endings = system.run(&self.jobs)?;
        for (number, (job, (status, written))) in self.jobs.iter().zip(endings).enumerate() {
            if (status, written) != ("DONE", job.capacity) {
                return Err(Error::Mismatch(format!(
                    "job {number} ends as {status} after {written} bytes; the software gives {}",
                    job.capacity
                )));
            }
        }
        if let Some(address) = system.memory.bytes.iter().zip(&self.after).position(|(a, b)| a != b)
        {
            return Err(Error::Mismatch(format!("the byte at {address:#x} is not the software's")));
        }
        let mut report = Report::default();
        report.input_bytes = self.jobs.iter().map(|job| job.length as u64).sum();
        report.output_bytes = self.jobs.iter().map(|job| job.capacity as u64).sum();
        report.cycles = system.cycle() - start;
        Ok(report)
    }
}
