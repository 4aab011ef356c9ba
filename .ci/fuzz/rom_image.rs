//! Any file is refused, or reads as an image that can be written and read again. The first byte is the width.

#![no_main]

use systole::rom::{Hints, Image};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((width, file)) = bytes.split_first() else { return };
    let mut hints = Hints::default();
    hints.width = Some(usize::from(*width)).filter(|width| *width != 10);
    if let Ok(image) = Image::read(file, &hints)
        && image.bytes() < 1000
    {
        (hints.width, hints.format) = (Some(image.width()), Some(image.format()));
        assert_eq!(Image::read(&image.to_file(image.format())[..], &hints).ok(), Some(image));
    }
});
