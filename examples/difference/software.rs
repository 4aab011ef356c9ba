//! The same code in software, written from its definition and not from the stages.

use std::io::{BufRead, Write};

use crate::Result;
use crate::coders::Tail;
use crate::coders::software::{Reader, Writer};
use crate::stream::each_chunk;
use systole_base::error::{During, WRITING};

pub fn encode(tail: Tail, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let (mut writer, mut last) = (Writer::new(tail, output), 0_u8);
    each_chunk(input, |chunk| {
        for byte in chunk {
            let difference = byte.wrapping_sub(last) as i8;
            writer.put(2 * usize::from(difference.unsigned_abs()) - usize::from(difference < 0))?;
            last = *byte;
        }
        Ok(())
    })?;
    writer.finish()
}

pub fn decode(tail: Tail, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let (mut reader, mut last) = (Reader::new(tail, input), 0_u8);
    while let Some(symbol) = reader.get()? {
        let distance = symbol.div_ceil(2) as u8;
        last =
            if symbol % 2 == 0 { last.wrapping_add(distance) } else { last.wrapping_sub(distance) };
        output.write_all(&[last]).during(WRITING)?;
    }
    Ok(())
}
