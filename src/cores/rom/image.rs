//! A program: words of one width.

use std::fmt;

use super::read::Format;
use systole_hdl::graph::mask;

/// The words of a program memory, each of 1 to 2,048 bits. [`Image::read`] makes one.
#[derive(Clone, Debug)]
pub struct Image {
    pub(super) width: usize,
    /// Each word's 64-bit parts, the lowest first.
    pub(super) limbs: Vec<u64>,
    pub(super) format: Format,
    /// What held its bytes, such as `ELF`.
    pub(super) container: Option<&'static str>,
    pub(super) base: Option<u64>,
    pub(super) notes: Vec<String>,
}

/// What was read, and then the notes: a sentence in each line.
impl fmt::Display for Image {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Read {} words of {} bits ", self.words(), self.width)?;
        match self.container {
            Some(container) if self.width <= 8 => write!(out, "from {container}")?,
            Some(container) => write!(out, "from {container}, {}-endian", self.format)?,
            None => write!(out, "in the format `{}`", self.format)?,
        }
        match self.base {
            Some(base) => writeln!(out, ". Word 0 is at the base address {base:#010x}.")?,
            None => writeln!(out, ".")?,
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "{note}"))
    }
}

/// Two images are equal if their words are, however they were written.
impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.width == other.width && self.limbs == other.limbs
    }
}

impl Image {
    pub(super) fn zeros(width: usize, words: usize, format: Format) -> Self {
        let limbs = vec![0; words * width.div_ceil(64)];
        Self { width, limbs, format, container: None, base: None, notes: Vec::new() }
    }

    /// The bits of a word.
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many words it has.
    pub fn words(&self) -> usize {
        self.limbs.len() / self.width.div_ceil(64)
    }

    /// Its size with no bit to spare.
    pub fn bytes(&self) -> usize {
        (self.words() * self.width).div_ceil(8)
    }

    /// How it was written.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The address that its file gives to word 0, in that file's units.
    pub fn base(&self) -> u64 {
        self.base.unwrap_or(0)
    }

    /// What was filled in, left out or assumed in reading it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Up to 64 bits of a word, from `low` up.
    pub(super) fn bits(&self, word: usize, low: usize, width: usize) -> u64 {
        let (at, shift) = (word * self.width.div_ceil(64) + low / 64, low % 64);
        let above = if shift + width > 64 { self.limbs[at + 1] << (64 - shift) } else { 0 };
        (self.limbs[at] >> shift | above) & mask(width as u32)
    }

    /// Sets the ones of `value`, which must lie within the word.
    pub(super) fn add(&mut self, word: usize, low: usize, value: u64) {
        let (at, placed) =
            (word * self.width.div_ceil(64) + low / 64, u128::from(value) << (low % 64));
        self.limbs[at] |= placed as u64;
        if placed >> 64 != 0 {
            self.limbs[at + 1] |= (placed >> 64) as u64;
        }
    }

    /// A word in digits of `bits` each.
    pub(super) fn digits(&self, word: usize, bits: usize) -> String {
        let digit = |low: usize| {
            char::from(
                b"0123456789abcdef"[self.bits(word, low, bits.min(self.width - low)) as usize],
            )
        };
        (0..self.width).step_by(bits).rev().map(digit).collect()
    }

    /// The image as a file, without comments.
    pub fn to_file(&self, format: Format) -> Vec<u8> {
        let (width, words) = (self.width, self.words());
        let lines = |bits: usize, line: &dyn Fn(usize, String) -> String, between: &str| {
            (0..words)
                .map(|word| line(word, self.digits(word, bits)))
                .collect::<Vec<_>>()
                .join(between)
        };
        let byte = |word: usize, low: usize| self.bits(word, low, 8.min(width - low)) as u8;
        let text = match format {
            Format::Ascii => lines(1, &|_, digits| digits, "\n") + "\n",
            Format::Hex => lines(4, &|_, digits| digits, "\n") + "\n",
            Format::Array => lines(1, &|_, digits| format!("\"{digits}\""), ",\n"),
            Format::Coe => format!(
                "memory_initialization_radix=2;\nmemory_initialization_vector=\n{};\n",
                lines(1, &|_, digits| digits, ",\n")
            ),
            Format::Mif => format!(
                "WIDTH = {width};\nDEPTH = {words};\nADDRESS_RADIX = DEC;\nDATA_RADIX = BIN;\n\nCONTENT BEGIN\n{}\nEND;\n",
                lines(1, &|word, digits| format!("{word} : {digits};"), "\n")
            ),
            Format::Little => {
                return (0..words)
                    .flat_map(|word| (0..width).step_by(8).map(move |low| byte(word, low)))
                    .collect();
            }
            Format::Big => {
                return (0..words)
                    .flat_map(|word| (0..width).step_by(8).rev().map(move |low| byte(word, low)))
                    .collect();
            }
            Format::Binary => {
                let bit = |at: usize| {
                    if at < words * width {
                        self.bits(at / width, width - 1 - at % width, 1) as u8
                    } else {
                        0
                    }
                };
                return (0..self.bytes())
                    .map(|at| (8 * at..8 * at + 8).fold(0, |byte, at| byte << 1 | bit(at)))
                    .collect();
            }
        };
        text.into_bytes()
    }
}

/// The parts of at most 64 bits of a field, each as its lowest bit and its width.
pub fn parts(low: usize, width: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..width).step_by(64).map(move |start| (low + start, 64.min(width - start)))
}
