//! Program images for the tests.

use systole::Error;
use systole::rom::{Format, Hints, Image};

use super::Random;

pub fn read(
    file: impl AsRef<[u8]>,
    width: Option<usize>,
    format: Option<Format>,
) -> Result<Image, Error> {
    let mut hints = Hints::default();
    (hints.width, hints.format) = (width, format);
    Image::read(file.as_ref(), &hints)
}

pub fn image(words: impl IntoIterator<Item = String>) -> Image {
    read(words.into_iter().collect::<Vec<_>>().join("\n"), None, Some(Format::Ascii)).unwrap()
}

/// A synthetic program: slots of 13 bits that are mostly empty, or one of a few moves.
pub fn program(words: usize, width: usize, seed: u64) -> Image {
    let mut random = Random(seed);
    let mut slot = |slot: usize| {
        let (is_empty, choice) =
            (random.below(10) < 3 + slot % 6, random.below(40) * random.below(40) / 40);
        format!(
            "{:013b}",
            if is_empty {
                0x1800
            } else {
                Random((choice + 99 * slot + 1) as u64 * 0x9e37_79b9).below(4096)
            }
        )
    };
    image(
        (0..words)
            .map(|_| (0..width.div_ceil(13)).map(&mut slot).collect::<String>()[..width].into()),
    )
}
