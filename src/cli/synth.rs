//! `systole synth`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use systole::{Board, Core, Device, Result, Synthesis};

use super::Outcome;
use super::arguments::{Force, Half};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    half: Half,
    /// The core with DMA, as `generate --dma` writes it
    #[arg(long, conflicts_with = "board")]
    dma: bool,
    /// ecp5-25, ecp5-45, ecp5-85, ice40-hx8k, ice40-up5k or xc7
    #[arg(long, required_unless_present = "board", conflicts_with = "board")]
    device: Option<String>,
    /// Stop after Yosys: the area, and no clock
    #[arg(long)]
    no_route: bool,
    /// Build a serial-port demo to a bitstream: ice40-hx8k-breakout or ulx3s-85f
    #[arg(long)]
    board: Option<String>,
    /// Where to write the demo
    #[arg(short, long, value_name = "DIR", default_value = "rtl_out/demo")]
    output: PathBuf,
    #[command(flatten)]
    pub force: Force,
}

pub fn synth(arguments: &Arguments) -> Result<Outcome> {
    let (core, direction): (Core, _) = (arguments.half.core.parse()?, arguments.half.direction());
    let board: Option<Board> = arguments.board.as_deref().map(str::parse).transpose()?;
    let device: Device = board.map_or_else(
        || arguments.device.as_deref().unwrap_or_default().parse(),
        |board| Ok(board.device()),
    )?;
    let area = match board {
        Some(board) => {
            board.build(&core, direction, &arguments.output, arguments.force.existing())?
        }
        None => {
            let design = if arguments.dma { core.dma(direction) } else { core.design(direction) }?;
            Synthesis::new(&design, device, !arguments.no_route)?
        }
    };
    let rate = core.bytes_per_cycle(direction)?;
    let Synthesis { luts, flip_flops, ram_bits, multipliers, mhz, critical_path, largest, .. } =
        &area;
    let with_dma = if arguments.dma { ", with DMA," } else { "" };
    let mut text = format!(
        "The {direction} of `{core}`{with_dma} on the {device}:\n  {luts} LUTs, {flip_flops} flip-flops, {ram_bits} bits of block RAM, {multipliers} multipliers\n"
    );
    let margin = board.zip(*mhz).map(|(board, mhz)| mhz - f64::from(board.mhz()));
    // A demo runs on its board's clock, however fast it could.
    let clock = board.map(|board| f64::from(board.mhz())).or(*mhz);
    if let (Some(mhz), Some(clock), Some(margin)) = (mhz, clock, margin) {
        text += &format!(
            "  The board's clock is {clock} MHz. The demo reaches {mhz:.1} MHz, a margin of {margin:.1} MHz.\n"
        );
    } else if let Some(mhz) = mhz {
        text +=
            &format!("  {mhz:.1} MHz; {:.0} MB/s at {rate:.2} bytes a cycle on text\n", mhz * rate);
        if area.is_pinless {
            text +=
                "  It has more ports than the package has pins, so it was routed without them.\n";
        }
        text += "Critical path:\n";
        text.extend(critical_path.iter().map(|signal| format!("  {signal}\n")));
    }
    text += if largest.is_empty() { "" } else { "Largest blocks, in LUTs:\n" };
    text.extend(largest.iter().map(|(block, luts)| format!("  {luts:6} {block}\n")));
    if board.is_some() {
        text += &format!(
            "Wrote {}: demo.bit, its sources, and host.py. It has been run on no board.\n",
            arguments.output.display()
        );
    }
    let mut json = json!(area);
    (json["core"], json["device"]) = (core.to_string().into(), device.to_string().into());
    (json["bytes_per_cycle"], json["megabytes_per_second"]) =
        (rate.into(), clock.map(|clock| clock * rate).into());
    if board.is_some() {
        (json["board_mhz"], json["margin_mhz"]) = (clock.into(), margin.into());
    }
    Ok(Outcome::new(json, text))
}
