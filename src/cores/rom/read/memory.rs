//! Bytes at addresses, as toolchains write them, grouped into words.

use super::{Format, Hints, Image, counted, most_words, raw};
use crate::{Error, Result};

/// Bytes at consecutive addresses.
#[derive(Clone)]
pub struct Piece {
    pub address: u64,
    pub bytes: Vec<u8>,
    /// Where they start in the file, such as `line 3`.
    pub origin: String,
}

impl Piece {
    /// The address after the piece. It may lie just past the last possible address.
    pub fn end(&self) -> u128 {
        u128::from(self.address) + self.bytes.len() as u128
    }
}

/// Adds the bytes of one line, to the last piece if they follow on.
pub fn add(pieces: &mut Vec<Piece>, address: u64, bytes: &[u8], line: usize) {
    match pieces.last_mut() {
        _ if bytes.is_empty() => {}
        Some(last) if last.end() == address.into() => last.bytes.extend(bytes),
        _ => pieces.push(Piece { address, bytes: bytes.into(), origin: format!("line {line}") }),
    }
}

/// The width that the user gave, which no file of bytes says.
pub fn width(container: &str, hints: &Hints) -> Result<usize> {
    hints.width.ok_or_else(|| {
        Error::Usage(format!(
            "the image is {container}, which does not say how wide a word is; give `--width`"
        ))
    })
}

/// The address of the word that holds `address`. Only words of a power of two bytes are aligned.
pub fn word_start(address: u64, width: usize) -> u64 {
    let size = width.div_ceil(8) as u64;
    if size.is_power_of_two() { address / size * size } else { address }
}

/// The most bytes from an image's first address to its last.
pub fn most_bytes(width: usize) -> u128 {
    u128::from(most_words(width)) * width.div_ceil(8) as u128
}

/// The words from the lowest address, or the given base, to the highest. `order` is `Big` or `Little`.
pub fn image(
    pieces: &[Piece],
    container: &'static str,
    order: Option<Format>,
    hints: &Hints,
) -> Result<Image> {
    let width = width(container, hints)?;
    let order = order.or((width <= 8).then_some(Format::Big)).ok_or_else(|| {
        Error::Usage(format!(
            "the image is {container}, which does not say in what order a word's bytes come; say \
             `--format little` or `--format big`"
        ))
    })?;
    let mut pieces: Vec<&Piece> = pieces.iter().collect();
    pieces.sort_by_key(|piece| piece.address);
    let lowest = pieces.first().map_or(0, |piece| piece.address);
    let base = hints.base.unwrap_or(word_start(lowest, width));

    let (mut bytes, mut before) = (Vec::new(), None::<&Piece>);
    for piece in &pieces {
        let Piece { address, origin, .. } = piece;
        let refuse =
            |why: String| Err(Error::Data(format!("{origin}: address {address:#x} {why}")));
        if let Some(before) =
            before.replace(piece).filter(|before| before.end() > (*address).into())
        {
            return refuse(format!("is also filled by the bytes from {} on", before.origin));
        } else if *address < base {
            return refuse(format!("lies below the base address {base:#x}"));
        } else if piece.end() - u128::from(base) > most_bytes(width) {
            return refuse(format!(
                "starts bytes that reach beyond the {} words that an image of this width may have, counted from {base:#x}",
                most_words(width)
            ));
        }
        bytes.resize((address - base) as usize, 0);
        bytes.extend(&piece.bytes);
    }
    let given: usize = pieces.iter().map(|piece| piece.bytes.len()).sum();
    let (gaps, spare) =
        (bytes.len() - given, bytes.len().next_multiple_of(width.div_ceil(8)) - bytes.len());
    bytes.resize(bytes.len() + spare, 0);

    let mut image = raw::padded(&bytes, width, order)?;
    (image.base, image.container) = (Some(base), Some(container));
    for (count, which) in
        [(gaps, "that the file does not give"), (spare, "that the last word lacks")]
    {
        if count > 0 {
            image
                .notes
                .push(format!("Filled with zeros: {} {which}.", counted(count as u64, "byte")));
        }
    }
    Ok(image)
}
