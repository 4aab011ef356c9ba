//! Any bytes decompress or are refused as bad data.

#![no_main]

use systole::Error;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The header's check byte is mended, so that the options are reached.
    let mut bytes = bytes.to_vec();
    if let [b'S', b'Y', .., check] = &mut bytes.get_mut(..8).unwrap_or_default() {
        *check = 0;
        bytes[7] = bytes[..8].iter().fold(0, |check, byte| check ^ byte);
    }
    assert!(matches!(
        systole::decompress(&bytes[..], std::io::sink()),
        Ok(()) | Err(Error::Data(_))
    ));
});
