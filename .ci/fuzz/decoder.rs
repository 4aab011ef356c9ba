//! What the targets for the standard formats share. The software decoder must take any bytes or
//! refuse them as bad data, and the hardware must do the same, under stalls.

use systole::{Core, Direction, Engine, Error, Simulator};

/// A stream that gives more is left to the software, to keep each run short.
const LONGEST_OUTPUT: usize = 1 << 14;

pub struct Decoder {
    core: Core,
    /// It lives from input to input, so a packet that harms the next is found too.
    hardware: Simulator,
}

impl Decoder {
    pub fn new(core: &str) -> Self {
        let core: Core = core.parse().unwrap();
        let design = core.design(Direction::Decode).unwrap();
        let mut hardware = Simulator::with_noise(&design, Engine::Native, 1).unwrap();
        hardware.stall(1);
        Self { core, hardware }
    }

    pub fn check(&mut self, stream: &[u8]) {
        let mut output = [0; LONGEST_OUTPUT];
        let mut room = &mut output[..];
        let is_good = match self.core.decompress(stream, &mut room) {
            _ if room.is_empty() => return,
            Ok(()) => true,
            Err(Error::Data(_)) => false,
            Err(other) => panic!("{}: {other}", self.core),
        };
        let length = LONGEST_OUTPUT - room.len();
        let packet = self.hardware.push(&[stream]).unwrap().0.remove(0);
        assert_eq!(packet.failed, !is_good, "{}", self.core);
        assert!(packet.failed || packet.bytes == output[..length], "{}", self.core);
    }
}

/// A target that gives each input to the decoder of each of these cores.
#[macro_export]
macro_rules! decoders {
    ($($core:literal),+ $(,)?) => {
        thread_local! {
            static DECODERS: std::cell::RefCell<Vec<decoder::Decoder>> =
                vec![$(decoder::Decoder::new($core)),+].into();
        }

        libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
            DECODERS.with_borrow_mut(|all| all.iter_mut().for_each(|one| one.check(stream)));
        });
    };
}
