//! What is done with a core that has DMA: simulating it, checking it, and the files that come with it.

mod checks;
mod driver;
pub(super) mod files;
mod memory;
mod system;
mod workload;

pub use checks::verify_dma;
pub use memory::Memory;
pub use system::{Ending, Job, System};
pub use workload::Workload;

use crate::Design;

/// The bytes of the memory port's data.
fn word_bytes(design: &Design) -> usize {
    let strobes = design.outputs().into_iter().find(|port| port.name == "m_axi_wstrb");
    strobes.map_or(0, |port| port.width as usize)
}
