//! The C driver's files. Only the core's own header differs from one core to another.

use crate::dma::SLOTS;
use crate::dma::map::{
    MAGIC, MAP_VERSION, NAME_BYTES, NAME_OFFSET, REGISTER_BYTES, REGISTERS, Register, STATUSES,
};
use crate::{Core, Direction, TextFile, template};

/// The bound's factor is a fixed-point number with this many fraction bits, which keeps division
/// out of the C.
const FRACTION_BITS: u32 = 10;

fn define(name: &str, value: String, comment: &str) -> String {
    let comment = if comment.is_empty() { String::new() } else { format!("/* {comment} */\n") };
    format!("{comment}#define SYSTOLE_DMA_{name} {value}\n")
}

fn register_defines((number, register): (usize, &Register)) -> String {
    let offset = format!("{:#04x}u", number * REGISTER_BYTES);
    let mut text =
        define(register.name, offset, &format!("Register {}: {}.", register.name, register.access));
    for field in register.fields {
        text += &define(
            &format!("{}_MASK", field.name),
            format!("{:#x}u", field.mask()),
            field.meaning,
        );
        text += &define(&format!("{}_SHIFT", field.name), field.bits.start.to_string(), "");
    }
    text
}

fn registers_header() -> String {
    let registers: Vec<String> = REGISTERS.iter().enumerate().map(register_defines).collect();
    let status =
        |(name, code, meaning): &(&str, usize, &str)| define(name, code.to_string(), meaning);
    template::fill(
        include_str!("../../../driver/systole_dma_registers.h"),
        &[
            ("MAGIC", &format_args!("{MAGIC:#x}")),
            ("MAP_VERSION", &MAP_VERSION),
            ("SLOTS", &SLOTS),
            ("NAME_OFFSET", &format_args!("{NAME_OFFSET:#x}")),
            ("NAME_BYTES", &NAME_BYTES),
            ("REGISTERS", &registers.join("\n")),
            ("STATUSES", &STATUSES.iter().map(status).collect::<String>()),
        ],
    )
}

fn core_header(core: &Core, direction: Direction, top: &str) -> String {
    let limit = core.bounds(Direction::Encode).compressed;
    template::fill(
        include_str!("../../../driver/core.h"),
        &[
            ("TOP", &top),
            ("PREFIX", &top.to_ascii_uppercase()),
            ("CORE", core),
            ("DIRECTION", &direction),
            ("PER_BYTE", &(limit.per_byte * f64::from(1 << FRACTION_BITS)).ceil()),
            ("FRACTION_BITS", &FRACTION_BITS),
            // One more makes up for the shift, which rounds down.
            ("PER_PACKET", &(limit.at(0) + 1)),
        ],
    )
}

pub fn files(core: &Core, direction: Direction, top: &str) -> Vec<TextFile> {
    let file = |name: &str, text: String| TextFile::new(format!("driver/{name}"), text);
    vec![
        file("systole_dma.c", include_str!("../../../driver/systole_dma.c").into()),
        file("systole_dma.h", include_str!("../../../driver/systole_dma.h").into()),
        file("systole_dma_registers.h", registers_header()),
        file(&format!("{top}_core.h"), core_header(core, direction, top)),
    ]
}
