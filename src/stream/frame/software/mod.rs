//! Frames in software, as adapters around a core's raw codec.

mod fill;
mod payload;

use std::io::{BufRead, BufReader, BufWriter, ErrorKind, Read, Write};

use super::{Header, MAGIC, VERSION};
use crate::stream::measured::Measured;
use crate::stream::{Spool, trailing_bytes};
use crate::{Error, Result};
pub use fill::Fill;
use fill::Trimmer;
use payload::{PayloadReader, PayloadWriter};
use systole_base::error::{During, READING, WRITING};

const BUFFER: usize = 1 << 16;

/// A raw encoder or decoder: all of its input, to its output.
pub type Codec<'a> = &'a dyn Fn(&mut dyn BufRead, &mut dyn Write) -> Result<()>;

/// Writes one frame of all of `input`.
pub fn write(
    header: Header,
    encode: Codec,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<()> {
    let mut output = BufWriter::with_capacity(BUFFER, output);
    output.write_all(&header.bytes()).during(WRITING)?;
    let mut input = BufReader::with_capacity(BUFFER, Measured::new(input));
    let mut payload = PayloadWriter::new(&mut output);
    encode(&mut input, &mut payload)?;
    payload.finish().during(WRITING)?;
    let (length, crc) = input.get_mut().restart();
    let trailer = [length, crc].map(u32::to_le_bytes);
    output.write_all(trailer.as_flattened()).and_then(|()| output.flush()).during(WRITING)
}

/// Reads the next frame's header, or finds the end of the input.
/// `format_of` names the other format that starts with some bytes, if it knows one.
pub fn read_header(
    input: &mut dyn BufRead,
    is_first: bool,
    format_of: fn(&[u8]) -> Option<&'static str>,
) -> Result<Option<Header>> {
    let mut bytes = Vec::new();
    input.take(8).read_to_end(&mut bytes).during(READING)?;
    let refuse = |why: String| Err(Error::Data(why));
    let is_frame = MAGIC.starts_with(&bytes[..bytes.len().min(2)]);
    match bytes[..] {
        [] => Ok(None),
        _ if !is_frame && !is_first => {
            Err(trailing_bytes("the frame is whole", bytes.len() as u64, input))
        }
        _ if !is_frame => refuse(match format_of(&bytes) {
            Some(format) => format!("this is {format} data, not a Systole frame"),
            None => {
                "not a Systole frame: it does not start with `SY` (a raw stream needs its core \
                named)"
                    .into()
            }
        }),
        [_, _, kind, a, b, c, d, _] => {
            let header = Header { family: kind & 15, options: u32::from_le_bytes([a, b, c, d]) };
            if bytes.iter().fold(0, |check, byte| check ^ byte) != 0 {
                refuse("the frame's header is damaged: its check byte is wrong".into())
            } else if kind >> 4 != VERSION {
                refuse(format!(
                    "the frame has format version {}; this Systole reads {VERSION}",
                    kind >> 4
                ))
            } else {
                Ok(Some(header))
            }
        }
        _ => refuse("the frame is cut short inside its header".into()),
    }
}

/// Reads the rest of a frame, after its header.
pub fn read_body(
    decode: Codec,
    fill: Fill,
    input: &mut dyn BufRead,
    mut output: &Spool,
) -> Result<()> {
    let mut trimmer = Trimmer::new(output, fill);
    let decoded: &mut dyn Write = if fill.samples > 0 { &mut trimmer } else { &mut output };
    decode(&mut PayloadReader::new(input), decoded)?;
    let said_length = read_word(input)?;
    trimmer.finish(said_length).during(WRITING)?;
    let (length, crc) = output.measure()?;
    match (said_length, read_word(input)?) {
        (said, _) if said != length => Err(Error::Data(format!(
            "the frame is damaged: its length is {said} bytes (modulo 2^32), but it decodes to {length}"
        ))),
        (_, said) if said != crc => Err(Error::Data(format!(
            "the frame is damaged: its CRC-32 is {said:08x}, but its data's is {crc:08x}"
        ))),
        _ => Ok(()),
    }
}

fn read_word(input: &mut dyn BufRead) -> Result<u32> {
    let mut word = [0; 4];
    match input.read_exact(&mut word) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(Error::Data("the frame is cut short inside its trailer".into()))
        }
        read => read.during(READING).map(|()| u32::from_le_bytes(word)),
    }
}
