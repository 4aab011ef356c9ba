//! Any text is refused, or names a core whose own text names it again.

#![no_main]

use systole::Core;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(core) = text.parse::<Core>() {
        assert_eq!(core.to_string().parse::<Core>().ok(), Some(core));
    }
});
