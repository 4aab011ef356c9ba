//! Other programs that read and write gzip, zlib and deflate.

use std::io::Read;
use std::path::Path;
use std::process::Command;

use super::run;

pub const LANES: [usize; 5] = [1, 2, 4, 8, 16];

/// Runs `tests/zlib_peer.py` on packets, and gives one for each; `None` if zlib refuses it.
pub fn peer(task: &str, format: &str, packets: &[Vec<u8>]) -> Vec<Option<Vec<u8>>> {
    run_peer("zlib_peer.py", task, format, packets)
}

pub fn run_peer(
    script: &str,
    task: &str,
    format: &str,
    packets: &[Vec<u8>],
) -> Vec<Option<Vec<u8>>> {
    let work = tempfile::tempdir().unwrap();
    let records = packets
        .iter()
        .flat_map(|packet| [&(packet.len() as i32).to_le_bytes()[..], packet].concat());
    std::fs::write(work.path().join("in"), records.collect::<Vec<u8>>()).unwrap();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(script);
    run(Command::new("python3")
        .arg("-B")
        .arg(script)
        .args([task, format, "in", "out"])
        .current_dir(&work));
    let (records, mut results) = (std::fs::read(work.path().join("out")).unwrap(), Vec::new());
    let mut rest = &records[..];
    while let Some((length, after)) = rest.split_first_chunk() {
        let length = usize::try_from(i32::from_le_bytes(*length)).ok();
        results.push(length.map(|length| after[..length].to_vec()));
        rest = &after[length.unwrap_or(0)..];
    }
    results
}

pub fn filtered(command: &str, bytes: &[u8]) -> Vec<u8> {
    // Some decompressors go by a file's name.
    let suffix = if command.contains(" -d") { ".gz" } else { "" };
    let file = tempfile::NamedTempFile::with_suffix(suffix).unwrap();
    std::fs::write(&file, bytes).unwrap();
    let words: Vec<&str> = command.split(' ').collect();
    let output = Command::new(words[0]).args(&words[1..]).arg(file.path()).output().expect(command);
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub fn text(length: usize) -> Vec<u8> {
    let sources = [
        include_str!("../../docs/format.md"),
        include_str!("../../docs/lists.md"),
        include_str!("../lists.rs"),
        include_str!("../lowering.rs"),
    ];
    sources.concat().bytes().cycle().take(length).collect()
}

/// zlib, libdeflate and pigz must each make `plain` of `coded`, if they read its format.
pub fn others_accept(format: &str, coded: &[Vec<u8>], plain: &[Vec<u8>]) {
    assert!(
        peer("inflate", format, coded).into_iter().eq(plain.iter().cloned().map(Some)),
        "{format}"
    );
    if format == "gzip" {
        let mut back = Vec::new();
        flate2::read::MultiGzDecoder::new(&coded.concat()[..]).read_to_end(&mut back).unwrap();
        assert!(back == plain.concat());
        for program in ["gzip -d -c", "pigz -d -c", "libdeflate-gzip -d -c"] {
            assert!(filtered(program, &coded.concat()) == back, "{program}");
        }
    }
    for (coded, plain) in coded.iter().zip(plain).filter(|_| format == "zlib") {
        assert!(filtered("pigz -d -z -c", coded) == *plain);
    }
}
