//! Any file is refused, or reads as an image that can be written and read again. The first byte is the width.

#![no_main]

use systole::rom::{Format, Hints, Image};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((width, file)) = bytes.split_first() else { return };
    let mut hints = Hints::default();
    hints.width = Some(usize::from(*width)).filter(|width| *width != 10);
    if let Ok(image) = Image::read(file, &hints)
        && image.bytes() < 1000
    {
        // Raw words may look like any other kind of file, unless they are read as `binary`.
        let is_raw = matches!(image.format(), Format::Big | Format::Little);
        let format = if is_raw { Format::Binary } else { image.format() };
        (hints.width, hints.format) = (Some(image.width()), Some(format));
        assert_eq!(Image::read(&image.to_file(format)[..], &hints).ok(), Some(image));
    }
});
