//! Builds a core, pushes packets through both directions, then steps the clock and looks inside.

use systole::{Coder, Core, Direction, Engine, Simulator};

fn main() -> systole::Result<()> {
    let core = Core::mtf().size(128).coder(Coder::Fibonacci).build()?;
    let mut encoder = Simulator::new(&core.design(Direction::Encode)?, Engine::Native)?;
    let mut decoder = Simulator::new(&core.design(Direction::Decode)?, Engine::Native)?;

    let text = "to be or not to be, ".repeat(20);
    let (coded, report) = encoder.push(&[&text])?;
    println!("{} bytes became {} in {} cycles", text.len(), report.output_bytes, report.cycles);

    decoder.stall(42);
    let (decoded, _) = decoder.push(&[&coded[0].bytes])?;
    assert!(!decoded[0].failed && decoded[0].bytes == text.as_bytes());

    // Offer `z` by hand, and wait for it to reach the front of the list.
    let front = encoder.signals().into_iter().find(|name| name.ends_with("cells[0].entry"));
    let front = front.expect("the first cell has an entry");
    for (port, value) in [("s_axis_tdata", b'z'), ("s_axis_tkeep", 1), ("s_axis_tvalid", 1)] {
        encoder.set(port, value.into())?;
    }
    let start = encoder.cycle();
    while encoder.get(&front)? != u64::from(b'z') {
        encoder.step()?;
    }
    println!("`{front}` holds `z` after {} cycles", encoder.cycle() - start);
    Ok(())
}
