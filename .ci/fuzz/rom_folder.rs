//! Any folder is refused, or gives a program. The input is `rom.json` and then each memory's file,
//! with a zero byte between them. A build for fuzzing ignores the folder's checksum.

#![no_main]

use systole::rom::Rom;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let memories = (0..).map(|number| format!("rom_core_memory{number}.hex"));
    let names = std::iter::once("rom.json".into()).chain(memories);
    for (name, file) in names.zip(bytes.split(|byte| *byte == 0).take(8)) {
        std::fs::write(folder.path().join(name), file).unwrap();
    }
    if let Ok(image) = Rom::open(folder.path()).and_then(|rom| rom.image()) {
        assert!(image.words() > 0);
    }
});
