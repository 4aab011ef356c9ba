//! Cores in software: the same bytes as the hardware, in bounded memory.

use std::io::{BufRead, BufReader, Read, Write};

use super::{Core, catalogue};
use crate::error::During;
use crate::stream::frame::{Header, software};
use crate::{Error, Result};

const BUFFER: usize = 1 << 16;

impl Core {
    /// Compresses all of `input` as one packet.
    pub fn compress(&self, mut input: impl Read, mut output: impl Write) -> Result<()> {
        let encode =
            |input: &mut dyn BufRead, output: &mut dyn Write| self.circuit.encode(input, output);
        match self.is_framed() {
            true => software::write(self.header(), &encode, &mut input, &mut output)?,
            false => encode(&mut BufReader::with_capacity(BUFFER, input), &mut output)?,
        }
        output.flush().during("cannot write the output")
    }

    /// Decompresses what this core's decoder would: its raw stream, or one or more of its frames.
    /// After an error, discard what was written.
    pub fn decompress(&self, input: impl Read, mut output: impl Write) -> Result<()> {
        let mut input = BufReader::with_capacity(BUFFER, input);
        match self.is_framed() {
            true => read_frames(Some(self), &mut input, &mut output)?,
            false => self.circuit.decode(&mut input, &mut output)?,
        }
        output.flush().during("cannot write the output")
    }

    fn from_header(header: Header) -> Result<Self> {
        let info = catalogue().iter().find(|info| info.family == header.family);
        // A header leaves out the options that do not change the bytes; any that can be built will do.
        let core = info.and_then(|info| {
            let given = super::builder::pairs(&(info.read_header)(header.options)).ok()?;
            Self::mended(info, Self::options_of(info.name, given).ok()?.1)
        });
        core.filter(|core| core.header() == header).ok_or_else(|| {
            let Header { family, options } = header;
            Error::Data(format!(
                "the frame's header names no core that this Systole has (family {family}, options \
                 {options:#010x}): it is damaged, or from a later version"
            ))
        })
    }
}

/// Decompresses one or more frames, each of any core. After an error, discard what was written.
pub fn decompress(input: impl Read, mut output: impl Write) -> Result<()> {
    read_frames(None, &mut BufReader::with_capacity(BUFFER, input), &mut output)?;
    output.flush().during("cannot write the output")
}

fn read_frames(only: Option<&Core>, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut frames: u64 = 0;
    loop {
        match read_frame(only, input, output) {
            Ok(true) => frames += 1,
            Ok(false) if frames > 0 => return Ok(()),
            Ok(false) => {
                return Err(Error::Data("the input is empty, so it holds no frame".into()));
            }
            Err(Error::Data(why)) if frames > 0 => {
                return Err(Error::Data(format!("after frame {frames}: {why}")));
            }
            Err(error) => return Err(error),
        }
    }
}

/// Whether there was one.
fn read_frame(
    only: Option<&Core>,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
) -> Result<bool> {
    let Some(header) = software::read_header(input)? else { return Ok(false) };
    let core = Core::from_header(header)?;
    if let Some(only) = only.filter(|only| only.header() != header) {
        return Err(Error::Data(format!("the frame was made for `{core}`, not for `{only}`")));
    }
    software::read_body(&|input, output| core.circuit.decode(input, output), input, output)?;
    Ok(true)
}
