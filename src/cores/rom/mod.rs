//! Compressed program memories (Heikkinen, Kuukkanen and Takala).
//!
//! ```
//! use systole::rom::{Hints, Image, Options, Rom};
//!
//! let image = Image::read("cafe\nf00d\ncafe\ncafe\n".as_bytes(), &Hints::default())?;
//! let (rom, _report) = Rom::new(&image, &Options::default())?;
//! assert!(rom.stored_bytes() < image.bytes() && rom.image()? == image);
//! # Ok::<(), systole::Error>(())
//! ```

mod check;
mod choose;
mod fields;
mod files;
mod hardware;
mod image;
mod lanes;
mod model;
mod plan;
mod read;
mod report;

use std::sync::Arc;

use crate::{Error, Result};
pub use choose::{Options, Scheme};
pub use files::Package;
pub use image::Image;
use plan::{Layout, Plan};
pub use read::{Format, Hints};
pub use report::{Report, Size};

#[derive(Clone, Debug)]
struct Memory {
    width: usize,
    words: Arc<Vec<u64>>,
}

impl Memory {
    fn new(width: usize, words: Vec<u64>) -> Self {
        Self { width, words: words.into() }
    }
}

/// A compressed program, and the shape of the hardware that holds it.
#[derive(Clone, Debug)]
pub struct Rom {
    plan: Plan,
    memories: Vec<Memory>,
}

fn no_room(why: String) -> Error {
    Error::Data(format!("the program does not fit this hardware: {why}"))
}

impl Rom {
    /// Gives each memory's words the width and the depth that the plan has for it.
    fn assemble(plan: Plan, contents: Vec<Vec<u64>>) -> Self {
        let memory = |(mut words, [width, depth]): (Vec<u64>, [usize; 2])| {
            words.resize(depth, 0);
            Memory::new(width, words)
        };
        Self { memories: contents.into_iter().zip(plan.shapes()).map(memory).collect(), plan }
    }

    /// The name of its top module.
    pub fn top(&self) -> &str {
        &self.plan.top
    }

    /// How it is compressed; never [`Scheme::Auto`].
    pub fn scheme(&self) -> Scheme {
        self.plan.scheme.parse().unwrap_or(Scheme::Slots)
    }

    /// All that the hardware stores: indices, dictionaries, streams, address tables and models.
    pub fn stored_bytes(&self) -> usize {
        self.bits().iter().sum::<usize>().div_ceil(8)
    }

    /// The bits of the address tables, and of all else.
    fn bits(&self) -> [usize; 2] {
        let bits = |memory: &Memory| memory.width * memory.words.len();
        let all: usize = self.memories.iter().map(bits).sum();
        let Layout::Lanes { order, .. } = self.plan.layout else { return [0, all] };
        let tables = self.memories.iter().skip(2).step_by(3).map(bits).sum();
        let model = if self.plan.is_reloadable { 42 } else { (8 << order) + 5 * order };
        // A constant position is a wire to a rail, as in the paper.
        [tables, all - tables + model * self.plan.models.len()]
    }

    fn address_bits(&self) -> usize {
        fields::index_bits(self.plan.capacity).max(1)
    }

    /// The program, decompressed in software.
    pub fn image(&self) -> Result<Image> {
        let mut image = Image::zeros(self.plan.width, self.plan.words, self.plan.format.parse()?);
        let decoded = match &self.plan.layout {
            Layout::Fields(fields) => fields::decode(fields, &self.memories, &mut image),
            Layout::Lanes { lanes, .. } => {
                lanes::decode(lanes, &self.memories, &self.plan.models, &mut image)
            }
        };
        decoded
            .map(|()| image)
            .ok_or_else(|| Error::Data("the ROM's memories do not hold a whole program".into()))
    }

    /// Another program for the same hardware, or why it does not fit.
    pub fn reloaded(&self, image: &Image) -> Result<Self> {
        let mut plan =
            Plan { words: image.words(), format: image.format.to_string(), ..self.plan.clone() };
        if !plan.is_reloadable {
            return Err(Error::Usage(format!(
                "`{}` has no load port; generate it with `--reloadable`",
                plan.top
            )));
        } else if image.width != plan.width || plan.words > plan.capacity {
            return Err(no_room(format!(
                "it has {} words of {} bits, and there is room for {} of {}",
                plan.words, image.width, plan.capacity, plan.width
            )));
        }
        if let Some((own, other)) = plan.base.zip(image.base).filter(|bases| bases.0 != bases.1) {
            return Err(no_room(format!(
                "it starts at {other:#x}, and the hardware's first program at {own:#x}; `--base` moves that"
            )));
        }
        let memories = match &plan.layout {
            Layout::Fields(fields) => fields::encode(fields, image)?,
            Layout::Lanes { order, block, lanes } => {
                let columns = model::Columns::new(image, true);
                plan.models = columns
                    .models(*order)
                    .iter()
                    .map(|model| lanes::packed(model, *order))
                    .collect();
                lanes::encode(lanes, *block, &columns, &plan.models)?
            }
        };
        Ok(Self::assemble(plan, memories))
    }

    /// What to write through the load port: each memory, address and word. Models are memory 65,535.
    fn loads(&self) -> impl Iterator<Item = [u64; 3]> {
        let memories = (0..)
            .zip(self.memories.iter().map(|memory| &memory.words[..]))
            .chain([(0xffff, &self.plan.models[..])]);
        memories.flat_map(|(number, words)| {
            (0..).zip(words).map(move |(address, word)| [number, address, *word])
        })
    }
}
