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
        let file = image.to_file(format);
        let again = Image::read(&file[..], &hints).expect("a written image can be read");
        // Packed bits have no count, so the padding of their last byte may read as more words.
        let padding = 8 * image.bytes() - image.words() * image.width();
        if format == Format::Binary && padding >= image.width() {
            assert_eq!(again.to_file(format), file);
        } else {
            assert_eq!(again, image);
        }
    }
});
