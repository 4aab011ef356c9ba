//! A trace of the shared array, as the driver's instructions make it sort or search.

use super::{Leon2, Mode};
use crate::cores::catalogue::Traceable;
use crate::cores::lz77::priority::Segments;
use crate::cores::tracing::{Subject, widened};
use crate::cores::{bwt, lz77};
use crate::stream::BitReader;
use crate::trace::{Recording, Style, Trace};
use crate::{Direction, Result};

impl Traceable for Leon2 {
    fn trace(&self, direction: Direction, subject: &Subject) -> Result<Trace> {
        if self.mode == Mode::Lz77 && direction == Direction::Decode {
            return Err(lz77::no_array("`--decode`"));
        }
        let input =
            if direction == Direction::Encode { &subject.plain } else { &subject.compressed };
        let mut output = Vec::new();
        let recording = Recording::new(&subject.core.design(direction)?, |simulator| {
            simulator.stream(&input[..], &mut output).map(drop)
        })?;
        if direction == Direction::Encode {
            output = Subject::new(subject.core, output)?.stream;
        }
        let engine = recording.block_with("sorter.pass")?;
        if self.mode == Mode::Bwt {
            let across = Segments::new(self.cells).cells / 2;
            let pair =
                |at: usize| format!("array.tree.leaves[{}].pairs[{}]", at / across, at % across);
            let rows = bwt::trace::rows(&engine, self.cells, pair)?;
            return Trace::new(rows, widened(&output), &[Style::Symbol]);
        }
        let cell = |at: usize| {
            let row = format!("pairs[{}].{}", at / 2, ["left", "right"][at % 2]);
            [format!("{row}.symbol"), format!("{row}.origin")]
        };
        let rows = lz77::trace::rows(&engine, self.cells, "array.tree", cell)?;
        Trace::new(rows, self.tokens(&output)?, &lz77::trace::TOKEN)
    }
}

impl Leon2 {
    /// The offset, length and next byte of each token in `stream`.
    fn tokens(&self, mut stream: &[u8]) -> Result<Vec<u64>> {
        let (mut bits, mut fields) = (BitReader::new(&mut stream), Vec::new());
        while let Some(token) = bits.get(self.lz77().token_bits() as u32)? {
            fields.extend(self.lz77().split_token(token).map(|field| field as u64));
        }
        Ok(fields)
    }
}
