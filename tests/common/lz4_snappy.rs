//! Other programs that read and write LZ4 and Snappy.

use std::io::{Read, Write};

use systole::Core;

use super::zlib::{filtered, run_peer};

pub fn is_raw(core: &Core) -> bool {
    core.options().any(|option| option == ("frame", "raw"))
}

/// As liblz4 or Google's Snappy writes bare blocks.
pub fn reference_blocks(format: &str, plain: &[Vec<u8>]) -> Vec<Vec<u8>> {
    run_peer("arrow_peer.py", "compress", format, plain).into_iter().map(Option::unwrap).collect()
}

/// As the `snap` crate frames Snappy. Google's library has no frames.
pub fn snappy_stream(plain: &[u8]) -> Vec<u8> {
    let mut writer = snap::write::FrameEncoder::new(Vec::new());
    writer.write_all(plain).unwrap();
    writer.into_inner().unwrap()
}

/// The type and the bytes of each of a stream's chunks.
pub fn chunks(mut stream: &[u8]) -> Vec<(u8, &[u8])> {
    let mut chunks = Vec::new();
    while let Some((header, rest)) = stream.split_first_chunk() {
        let body;
        (body, stream) = rest.split_at(u32::from_le_bytes(*header) as usize >> 8);
        chunks.push((header[0], body));
    }
    chunks
}

fn blocks_decode_to(format: &str, blocks: &[(&[u8], &[u8])]) {
    let with_length =
        |(coded, plain): &(&[u8], &[u8])| [&(plain.len() as u32).to_le_bytes(), *coded].concat();
    let back = run_peer(
        "arrow_peer.py",
        "decompress",
        format,
        &Vec::from_iter(blocks.iter().map(with_length)),
    );
    assert_eq!(back.len(), blocks.len());
    let wrong = back.iter().zip(blocks).position(|(back, block)| back.as_deref() != Some(block.1));
    assert_eq!(wrong, None, "a block of {format}");
}

/// `lz4 -d`, liblz4, Google's Snappy and the `snap` crate must each make `plain` of what they read.
pub fn others_accept(core: &Core, coded: &[Vec<u8>], plain: &[Vec<u8>]) {
    let format = core.info().name;
    if is_raw(core) {
        let blocks = coded.iter().zip(plain).map(|(coded, plain)| (&coded[..], &plain[..]));
        return blocks_decode_to(format, &Vec::from_iter(blocks));
    }
    let (coded, plain) = (coded.concat(), plain.concat());
    if format == "lz4" {
        return assert!(filtered("lz4 -d -c", &coded) == plain, "{core}");
    }
    let mut back = Vec::new();
    snap::read::FrameDecoder::new(&coded[..]).read_to_end(&mut back).unwrap();
    assert!(back == plain, "{core}");
    let (mut blocks, mut rest) = (Vec::new(), &plain[..]);
    for (kind, body) in chunks(&coded).into_iter().filter(|chunk| chunk.0 < 2) {
        let (block, own) = (&body[4..], &mut rest);
        let length =
            if kind == 0 { snap::raw::decompress_len(block).unwrap() } else { block.len() };
        let own = own.split_off(..length).unwrap();
        blocks.extend((kind == 0).then_some((block, own)));
    }
    blocks_decode_to(format, &blocks);
}
