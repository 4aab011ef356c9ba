//! Endless seeded data of every kind, made from some files.

use std::io::{self, Read};

use systole_base::random::Random;

pub struct Data<'a> {
    files: &'a [Vec<u8>],
    random: Random,
    stretch: io::Cursor<Vec<u8>>,
}

impl<'a> Data<'a> {
    /// None of `files` may be empty.
    pub fn new(files: &'a [Vec<u8>], seed: u64) -> Self {
        Self { files, random: Random::new(seed), stretch: io::Cursor::default() }
    }

    /// A length below 2 to the power `bits`, in which each order of magnitude is as likely.
    pub fn length(&mut self, bits: usize) -> usize {
        self.random.skewed(1 << bits)
    }

    /// Half of these are parts of the files. The others are noise, repeats and a wandering signal.
    fn stretch(&mut self) -> Vec<u8> {
        let (length, period) = (1 + self.length(17), 1 + self.length(16));
        let (random, alphabet) = (&mut self.random, 1 + period % 256);
        match random.below(8) {
            0 => random.bytes(length, 256),
            1 => random.bytes(length, alphabet),
            2 => random.bytes(period, 256).into_iter().cycle().take(length).collect(),
            3 => {
                let mut level = 0_u16;
                let mut sample = || {
                    level = level.wrapping_add(random.below(alphabet) as u16);
                    level.to_le_bytes()
                };
                (0..length.div_ceil(2)).flat_map(|_| sample()).collect()
            }
            _ => {
                let file = &self.files[random.below(self.files.len())];
                file[random.below(file.len())..].iter().take(length).copied().collect()
            }
        }
    }
}

impl Read for Data<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.stretch.position() == self.stretch.get_ref().len() as u64 {
            self.stretch = io::Cursor::new(self.stretch());
        }
        self.stretch.read(bytes)
    }
}
