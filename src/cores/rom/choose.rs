//! Tries every scheme on an image, and keeps the smallest.

use super::lanes::SAFE_POSITIONS;
use super::model::{Columns, model_bytes};
use super::read::MOST_IMAGE_BITS;
use super::{Image, Layout, Plan, Report, Rom, Size, fields, hardware, lanes};
use crate::choice::choices;
use crate::{Error, Result};

/// The most lanes. Each delays its bits until the last has the word, so the registers grow as their
/// square.
const MOST_LANES: usize = 512;
pub(super) const HIGHEST_ORDER: usize = 2;
pub(super) const LONGEST_BLOCK: usize = 4096;
/// The most spare room, in per cent.
pub(super) const MOST_SPARE: usize = 1000;

choices! {
    /// How a program is compressed.
    pub enum Scheme {
        /// Whichever of the others is smallest.
        Auto = "auto",
        /// A dictionary of whole words.
        Dictionary = "dictionary",
        /// A dictionary for each field.
        Slots = "slots",
        /// A model of each bit position, and an entropy coder.
        Bitwise = "bitwise",
    }
}

/// What to build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The top module's name; `rom` by default.
    pub name: String,
    /// By default the smallest.
    pub scheme: Scheme,
    /// The bitwise model's order, from 0 to 2; by default the smallest.
    pub order: Option<usize>,
    /// The fields' widths, from the highest bit down; by default they are searched for.
    pub slots: Option<Vec<usize>>,
    /// The words from one entry of the bitwise address table to the next: a power of two, by default 64.
    pub block: usize,
    /// The positions that a bitwise lane decodes in a cycle, from 1 to the default of 8.
    pub lane: usize,
    /// Adds a load port, and this many per cent of room for other programs.
    pub spare: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            name: "rom".into(),
            scheme: Scheme::Auto,
            order: None,
            slots: None,
            block: 64,
            lane: 8,
            spare: None,
        }
    }
}

impl Options {
    fn check(&self, width: usize) -> Result<()> {
        let slots = self.slots.as_deref().unwrap_or_default();
        let sum = slots.iter().fold(0_usize, |sum, slot| sum.saturating_add(*slot));
        Err(Error::Usage(match () {
            _ if self.order > Some(HIGHEST_ORDER) => "the order must be 0, 1 or 2".into(),
            _ if self.slots.is_some() && (sum != width || slots.contains(&0)) => format!(
                "the slots must each have a bit, and add up to the image's {width}, not {sum}"
            ),
            _ if !self.block.is_power_of_two() || self.block > LONGEST_BLOCK => {
                format!("a block must be a power of two, up to {LONGEST_BLOCK} words")
            }
            _ if !(1..=8).contains(&self.lane) => "a lane must have from 1 to 8 positions".into(),
            _ if self.spare > Some(MOST_SPARE) => {
                format!("the spare room is at most {MOST_SPARE} per cent")
            }
            _ => return systole_hdl::verilog::names::check_top(&self.name),
        }))
    }

    fn roomy(&self, count: usize) -> usize {
        (count * (100 + self.spare.unwrap_or(0))).div_ceil(100)
    }
}

impl Rom {
    /// Compresses `image` in every scheme, and keeps the smallest that `options` allow.
    pub fn new(image: &Image, options: &Options) -> Result<(Self, Report)> {
        options.check(image.width)?;
        if options.roomy(image.words()) * image.width > 2 * MOST_IMAGE_BITS {
            return Err(Error::Usage(format!(
                "with its spare room the ROM would hold more than {} bits",
                2 * MOST_IMAGE_BITS
            )));
        }
        let slots = options.slots.clone().unwrap_or_else(|| fields::search(image));
        let mut report =
            Report { original_bytes: image.bytes(), sizes: Vec::new(), chosen: 0, slots };
        let (columns, mut best) = (Columns::new(image, options.spare.is_some()), None::<Self>);
        let orders = [0, 1, 2].map(|order| (Scheme::Bitwise, Some(order)));
        for (scheme, order) in
            [(Scheme::Dictionary, None), (Scheme::Slots, None)].into_iter().chain(orders)
        {
            let (rom, estimate) = match (scheme, order) {
                (_, Some(order)) => bitwise(image, &columns, order, options)?,
                (Scheme::Slots, _) => dictionaries(image, &report.slots, scheme, options)?,
                _ => dictionaries(image, &[image.width], scheme, options)?,
            };
            let is_allowed = [Scheme::Auto, scheme].contains(&options.scheme)
                && order.zip(options.order).is_none_or(|(own, asked)| own == asked);
            report.sizes.push(Size {
                scheme,
                order,
                estimate_bytes: estimate.div_ceil(8),
                stored_bytes: rom.stored_bytes(),
                table_bytes: rom.bits()[0] / 8,
                latency: hardware::latency(&rom.plan.layout),
                jump_cycles: order.map_or(0, |_| options.block.min(image.words())),
            });
            if is_allowed
                && best.as_ref().is_none_or(|best| rom.stored_bytes() < best.stored_bytes())
            {
                (report.chosen, best) = (report.sizes.len() - 1, Some(rom));
            }
        }
        let rom = best.ok_or_else(|| Error::Usage("no scheme is allowed".into()))?;
        match &rom.plan.layout {
            Layout::Lanes { lanes, .. } if lanes.len() > MOST_LANES => Err(Error::Usage(format!(
                "the bitwise scheme would need {} lanes, and the limit is {MOST_LANES}; give `--lane {}` or more",
                lanes.len(),
                image.width.div_ceil(MOST_LANES)
            ))),
            _ => Ok((rom, report)),
        }
    }
}

fn plan(
    image: &Image,
    scheme: Scheme,
    options: &Options,
    layout: Layout,
    models: Vec<u64>,
) -> Plan {
    Plan {
        top: options.name.clone(),
        scheme: scheme.to_string(),
        format: image.format.to_string(),
        width: image.width,
        words: image.words(),
        capacity: options.roomy(image.words()),
        is_reloadable: options.spare.is_some(),
        layout,
        models,
        base: image.base,
    }
}

/// A plan of dictionaries, and the paper's estimate of its bits.
fn dictionaries(
    image: &Image,
    widths: &[usize],
    scheme: Scheme,
    options: &Options,
) -> Result<(Rom, usize)> {
    let (mut fields, words) = (fields::plan(image, widths, scheme == Scheme::Slots), image.words());
    let estimate = fields
        .iter()
        .map(|field| {
            if field.entries == 0 {
                words * field.width
            } else {
                fields::dictionary_bits(words, field.width, field.entries)
            }
        })
        .sum();
    for field in &mut fields {
        field.entries = options.roomy(field.entries).min(1 << field.width.min(30));
    }
    let memories = fields::encode(&fields, image)?;
    Ok((
        Rom::assemble(plan(image, scheme, options, Layout::Fields(fields), Vec::new()), memories),
        estimate,
    ))
}

fn bitwise(
    image: &Image,
    columns: &Columns,
    order: usize,
    options: &Options,
) -> Result<(Rom, usize)> {
    let models = columns.models(order);
    let varying = models.iter().filter(|model| {
        [0, 1].iter().all(|bit| model.counts.iter().skip(*bit).step_by(2).any(|count| *count > 0))
    });
    let estimate: f64 =
        varying.map(|model| model.entropy() + 8.0 * model_bytes(order) as f64).sum();
    let models: Vec<u64> = models.iter().map(|model| lanes::packed(model, order)).collect();
    let mut lanes = lanes::plan(
        image,
        columns,
        &models,
        options.spare.map_or(options.lane, |_| options.lane.min(SAFE_POSITIONS)),
    );
    if options.spare.is_some() {
        // Another program may be busy where this one is idle.
        let mean = lanes.iter().map(|lane| lane.stream_words * lane.word_bits).sum::<usize>()
            / lanes.len();
        for lane in &mut lanes {
            (lane.stream_words, lane.word_bits) =
                (options.roomy(mean.max(lane.stream_words * lane.word_bits)).div_ceil(64), 64);
        }
    }
    let memories = lanes::encode(&lanes, options.block, columns, &models)?;
    let layout = Layout::Lanes { order, block: options.block, lanes };
    Ok((
        Rom::assemble(plan(image, Scheme::Bitwise, options, layout, models), memories),
        estimate.ceil() as usize,
    ))
}
