//! Images that are not text.

use super::{Format, Hints, Image, check_size, memory};
use crate::{Error, Result};

pub fn read(bytes: &[u8], hints: &Hints) -> Result<Image> {
    let width = memory::width("raw binary", hints)?;
    let padded = |format: Format| padded(bytes, width, format);
    match (hints.format, width % 8) {
        (Some(Format::Binary), _) => packed(bytes, width),
        (Some(format), _) => padded(format),
        (None, 0) if width == 8 => padded(Format::Big),
        (None, 0) => padded(Format::Big).map(|mut image| {
            image.notes.push("Each word's highest byte was taken to come first; `--format little` turns that round.".into());
            image
        }),
        (None, _) => match (packed(bytes, width), padded(Format::Big)) {
            (Ok(packed), Ok(padded)) if packed != padded => Err(Error::Data(format!(
                "the image could be {} words packed together or {} words of whole bytes; say `--format binary`, `big` or `little`",
                packed.words(),
                padded.words()
            ))),
            (Err(_), Ok(padded)) => Ok(padded),
            (packed, _) => packed,
        },
    }
}

fn ragged(bytes: &[u8], width: usize) -> Error {
    Error::Data(format!(
        "the image's {} bytes are not a whole number of {width}-bit words",
        bytes.len()
    ))
}

fn packed(bytes: &[u8], width: usize) -> Result<Image> {
    let (words, spare) = (8 * bytes.len() / width, 8 * bytes.len() % width);
    if spare >= 8 || bytes.last().is_some_and(|last| last % (1 << spare) != 0) {
        return Err(ragged(bytes, width));
    }
    check_size(width, words as u64)?;
    let mut image = Image::zeros(width, words, Format::Binary);
    for at in 0..words * width {
        image.add(at / width, width - 1 - at % width, (bytes[at / 8] >> (7 - at % 8) & 1).into());
    }
    Ok(image)
}

/// Words of whole bytes, in the byte order `format`.
pub fn padded(bytes: &[u8], width: usize, format: Format) -> Result<Image> {
    let size = width.div_ceil(8);
    if !bytes.len().is_multiple_of(size) {
        return Err(ragged(bytes, width));
    }
    check_size(width, (bytes.len() / size) as u64)?;
    let mut image = Image::zeros(width, bytes.len() / size, format);
    for (at, byte) in bytes.iter().enumerate() {
        let low = 8 * if format == Format::Little { at % size } else { size - 1 - at % size };
        if low + 8 - byte.leading_zeros() as usize > width {
            return Err(Error::Data(format!(
                "word {} of the image has more than {width} bits",
                at / size
            )));
        }
        image.add(at / size, low, (*byte).into());
    }
    Ok(image)
}
