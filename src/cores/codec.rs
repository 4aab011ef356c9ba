//! Cores in software: the same bytes as the hardware, in bounded memory.

use std::io::{self, BufRead, BufReader, Read, Write};

use super::{Chooser, Core, catalogue};
use crate::stream::Spool;
use crate::stream::frame::Header;
use crate::stream::frame::software::{self, Codec, Fill};
use crate::{Direction, Error, Result};
use systole_base::error::{During, READING, WRITING};

const BUFFER: usize = 1 << 16;

impl Core {
    /// Compresses all of `input` as one packet.
    pub fn compress(&self, mut input: impl Read, mut output: impl Write) -> Result<()> {
        self.convert_with(
            Direction::Encode,
            &|input, output| self.circuit.encode(input, output),
            &mut input,
            &mut output,
        )
    }

    /// Decompresses what this core's decoder would: its raw stream, or one or more of its frames.
    /// It writes as [`decompress`] does.
    pub fn decompress(&self, mut input: impl Read, mut output: impl Write) -> Result<()> {
        self.convert_with(
            Direction::Decode,
            &|input, output| self.circuit.decode(input, output),
            &mut input,
            &mut output,
        )
    }

    /// Compresses or decompresses, with `codec` for the code stream.
    pub(crate) fn convert_with(
        &self,
        direction: Direction,
        codec: Codec,
        input: &mut dyn Read,
        output: &mut dyn Write,
    ) -> Result<()> {
        if direction == Direction::Decode {
            return Spool::run(input, output, |input, mut output| match self.is_framed() {
                true => read_frames(Some((self, codec)), input, output),
                false => codec(input, &mut output),
            });
        }
        let mut input = BufReader::with_capacity(BUFFER, input);
        match self.is_framed() {
            true => software::write(self.header(), codec, &mut input, output)?,
            false => codec(&mut input, output)?,
        }
        output.flush().during(WRITING)
    }

    /// A packet for the decoder of a standard format, as another encoder might write it. It stands for
    /// about `length` bytes.
    pub(crate) fn foreign_packet(
        &self,
        chooser: &mut Chooser,
        length: usize,
    ) -> Result<Option<Vec<u8>>> {
        let stream = match self.circuit.foreign_stream(chooser, length)? {
            Some(stream) if self.is_framed() => stream,
            whole => return Ok(whole),
        };
        // The trailer of a faulty stream is that of the bytes before its fault.
        let (mut plain, mut frame) = (Vec::new(), Vec::new());
        match self.circuit.decode(&mut &stream[..], &mut plain) {
            Ok(()) | Err(Error::Data(_)) => {}
            Err(error) => return Err(error),
        }
        let codec: Codec = &|input, output| {
            io::copy(input, &mut io::sink()).during(READING)?;
            output.write_all(&stream).during(WRITING)
        };
        self.convert_with(Direction::Encode, codec, &mut &plain[..], &mut frame)?;
        Ok(Some(frame))
    }

    fn from_header(header: Header) -> Result<Self> {
        let info = catalogue().iter().find(|info| info.family == header.family && info.family > 0);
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

/// Decompresses one or more frames, each of any core; or gzip, zlib, LZ4 or Snappy data.
///
/// Bytes are written and flushed before each read, and before their checksum is seen. After an
/// error, `output` has all that decoded: after a cut that is the start of the original, but after
/// other damage its last part may be wrong.
pub fn decompress(mut input: impl Read, mut output: impl Write) -> Result<()> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start).during(READING)?;
    let mut input = start.chain(input);
    match (standard_format(&start), foreign_format(&start)) {
        (Some(name), _) => Core::new(name, Vec::new())?.decompress(input, output),
        (_, Some(name)) => {
            Err(Error::Data(format!("this is {name} data, which Systole does not read")))
        }
        (None, None) => {
            Spool::run(&mut input, &mut output, |input, output| read_frames(None, input, output))
        }
    }
}

/// The core whose own format starts with these bytes.
fn standard_format(start: &[u8]) -> Option<&'static str> {
    catalogue().iter().find(|info| (info.recognizes)(start)).map(|info| info.name)
}

/// The common format that starts with these bytes, of those that no core has.
fn foreign_format(start: &[u8]) -> Option<&'static str> {
    match start {
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("zstd"),
        [0xfd, b'7', b'z', b'X', ..] => Some("xz"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some("bzip2"),
        _ => None,
    }
}

/// The name of the format, ours or not, that starts with these bytes.
pub(super) fn format_of(start: &[u8]) -> Option<&'static str> {
    standard_format(start).or(foreign_format(start))
}

fn read_frames(
    only: Option<(&Core, Codec)>,
    input: &mut dyn BufRead,
    output: &Spool,
) -> Result<()> {
    let (mut frames, mut last) = (0_u64, None);
    loop {
        match read_frame(only, &mut last, input, output) {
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

/// Decodes the next frame, and says whether there was one. `last` is the header, the core and the
/// fill of the frame before.
fn read_frame(
    only: Option<(&Core, Codec)>,
    last: &mut Option<(Header, Core, Fill)>,
    input: &mut dyn BufRead,
    output: &Spool,
) -> Result<bool> {
    let Some(header) = software::read_header(input, last.is_none(), format_of)? else {
        return Ok(false);
    };
    let (_, core, fill) = match last {
        Some(last) if last.0 == header => last,
        _ => {
            let core = Core::from_header(header)?;
            if let Some((only, _)) = only.filter(|only| only.0.header() != header) {
                let refusal = format!("the frame was made for `{core}`, not for `{only}`");
                return Err(Error::Data(refusal));
            }
            let facts = core.facts();
            let fill = Fill { sample_bytes: facts.sample.bytes(), samples: facts.block - 1 };
            last.insert((header, core, fill))
        }
    };
    let own: Codec = &|input, output| core.circuit.decode(input, output);
    software::read_body(only.map_or(own, |only| only.1), *fill, input, output).map(|()| true)
}
