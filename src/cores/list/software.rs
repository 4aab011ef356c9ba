//! The sequential algorithm.

use std::io::{BufRead, Write};

use super::List;
use crate::coders::software::{Reader, Writer};
use crate::stream::{BitWriter, each_chunk};
use crate::{Error, Result};

pub fn encode(list: &List, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut entries: Vec<u8> = (0..=255).take(list.size).collect();
    let mut writer = Writer::new(list.tail(), output);
    let mut offset: u64 = 0;
    each_chunk(input, |chunk| {
        for byte in chunk {
            let Some(rank) = entries.iter().position(|entry| entry == byte) else {
                return Err(Error::Data(format!(
                    "byte {byte} at offset {offset} is outside the alphabet"
                )));
            };
            entries.copy_within(..rank, 1);
            entries[0] = *byte;
            writer.put(rank)?;
            offset += 1;
        }
        Ok(())
    })?;
    writer.finish()
}

pub fn decode(list: &List, input: &mut dyn BufRead, output: &mut dyn Write) -> Result<()> {
    let mut entries: Vec<u8> = (0..=255).take(list.size).collect();
    let (mut reader, mut bytes) = (Reader::new(list.tail(), input), BitWriter::new(output));
    while let Some(rank) = reader.get()? {
        let byte = entries[rank];
        entries.copy_within(..rank, 1);
        entries[0] = byte;
        bytes.put(byte.into(), 8)?;
    }
    bytes.finish()
}
