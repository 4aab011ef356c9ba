//! Reads a ROM's hardware, and holds each word to the image.

use std::collections::VecDeque;

use super::{Image, Rom, hardware};
use crate::{Design, Engine, Error, Result, Simulator};
use systole_base::random::Random;

impl Rom {
    /// Reads the first `in_order` words and then `at_random` others from `design` under the native
    /// engine. With `is_loaded`, this program is first written through the load port.
    pub(super) fn simulate(
        &self,
        design: &Design,
        image: &Image,
        [in_order, at_random]: [usize; 2],
        is_loaded: bool,
    ) -> Result<()> {
        let mut simulator = Simulator::with_noise(design, Engine::Native, 1)?;
        for load in self.loads().filter(|_| is_loaded) {
            ["load_memory", "load_addr", "load_data"]
                .iter()
                .zip(load)
                .try_for_each(|(port, value)| simulator.set(port, value))?;
            simulator.set("load_valid", 1).and_then(|()| simulator.step())?;
        }
        simulator.set("load_valid", 0).and(simulator.set("rst", 1))?;
        simulator.step().and_then(|()| simulator.step()).and(simulator.set("rst", 0))?;

        let (mut random, in_order) = (Random::new(1), in_order.min(image.words()));
        let mut addresses =
            (0..in_order).chain((0..at_random).map(|_| random.below(image.words()))).peekable();
        let outputs = design.outputs().into_iter().filter(|port| port.name.starts_with("parts"));
        let parts: Vec<_> = outputs.zip(hardware::parts(&self.plan.layout)).collect();
        let (mut asked, start, mut answers, mut silent) =
            (VecDeque::new(), simulator.cycle(), 0, 0);
        let mismatch = |what: String| Err(Error::Mismatch(format!("the ROM's hardware {what}")));
        while addresses.peek().is_some() || !asked.is_empty() {
            simulator.set("req_valid", addresses.peek().is_some().into())?;
            simulator.set("req_addr", addresses.peek().map_or(0, |address| *address as u64))?;
            if simulator.get("rsp_valid")? == 1 {
                let Some(address) = asked.pop_front() else {
                    return mismatch("answers unasked".into());
                };
                for (port, (low, width)) in &parts {
                    if simulator.get(&port.name)? != image.bits(address, *low, *width) {
                        return mismatch(format!(
                            "differs from the image in word {address}, from bit {low} up"
                        ));
                    }
                }
                // Only the first of the words in order may be a jump.
                (answers, silent) = (answers + 1, 0);
                if answers == in_order
                    && (simulator.cycle() - start) as usize
                        > in_order + hardware::latency(&self.plan.layout)
                {
                    return mismatch("does not give a word in every cycle".into());
                }
            } else if silent > 10_000 {
                return mismatch("does not answer".into());
            }
            if simulator.get("req_ready")? == 1 {
                asked.extend(addresses.next());
            }
            silent += 1;
            simulator.step()?;
        }
        Ok(())
    }
}
