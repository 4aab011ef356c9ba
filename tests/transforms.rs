//! The Weavesorter and the CAM, against the paper and against naive algorithms.

mod common;

use common::{Random, both_ways, compress, core, corpus, in_parallel, simulate};
use systole::{Direction, lint};

const EXAMPLE: &[u8] = b"_she_sells_sea_shells";

fn rotations(block: &[u8]) -> Vec<(Vec<u8>, usize)> {
    let mut rows: Vec<_> =
        (0..block.len()).map(|at| ([&block[at..], &block[..at]].concat(), at)).collect();
    rows.sort();
    rows
}

fn naive_bwt(bytes: &[u8], block: usize) -> Vec<u8> {
    let one = |block: &[u8]| {
        let rows = rotations(block);
        let index = rows.iter().position(|row| row.1 == 0).unwrap() as u16;
        index.to_le_bytes().into_iter().chain(rows.into_iter().map(|row| *row.0.last().unwrap()))
    };
    bytes.chunks(block).flat_map(one).collect()
}

/// Distance, length and next byte.
fn brute_force(bytes: &[u8], window: usize) -> Vec<[usize; 3]> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let most = (bytes.len() - 1 - at).min(if window <= 256 { 15 } else { 31 });
        let length = |distance: usize| {
            (0..most).take_while(|i| bytes[at + i] == bytes[at + i - distance]).count()
        };
        let distance = (1..=window.min(at)).rev().max_by_key(|distance| length(*distance));
        let [distance, length] = distance.map_or([1, 0], |distance| [distance, length(distance)]);
        tokens.push([distance, length, usize::from(bytes[at + length])]);
        at += length + 1;
    }
    tokens
}

fn tokens(stream: &[u8], window: usize) -> Vec<[usize; 3]> {
    let bits: Vec<usize> = stream
        .iter()
        .flat_map(|byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)))
        .collect();
    let number = |bits: &[usize]| bits.iter().rfold(0, |sum, bit| sum << 1 | bit);
    let offset = window.next_power_of_two().ilog2() as usize;
    let next = offset + if window <= 256 { 4 } else { 5 };
    bits.chunks_exact(next + 8)
        .map(|t| [number(&t[..offset]) + 1, number(&t[offset..next]), number(&t[next..])])
        .collect()
}

#[test]
fn the_papers_examples_come_out() {
    let sorted = simulate(&core("bwt:coder=none,frame=raw"), Direction::Encode, EXAMPLE).0;
    assert_eq!(sorted, b"\x02\x00sesaehsshsseellll____");
    let coded = simulate(&core("lz77:frame=raw"), Direction::Encode, EXAMPLE).0;
    assert_eq!(tokens(&coded, 64)[4], [4, 2, usize::from(b'e')]);
}

#[test]
fn the_weavesorter_equals_a_naive_rotation_sort() {
    in_parallel(vec![2, 3, 4, 5, 16, 63, 300, 4096], |block| {
        let (core, mut random) =
            (core(&format!("bwt:block={block},coder=none,frame=raw")), Random(block as u64));
        let mut plain: Vec<_> = (0..9).map(|length| random.bytes(length, 2)).collect();
        plain.extend([2, 3, 256].map(|few| random.bytes(block + 500, few)));
        plain.extend([1, 2, 3, 8].map(|period| {
            random.bytes(period, 4).repeat(block.next_multiple_of(24) / period)
                [..block / period * period]
                .to_vec()
        }));
        plain.push([vec![0; block.min(100) - 1], vec![1]].concat());
        for bytes in &plain {
            assert_eq!(compress(&core, bytes), naive_bwt(bytes, block), "{core}");
        }
        both_ways(&core, &plain, Some(1));
    });
}

#[test]
fn the_sort_takes_no_more_than_the_papers_cycles() {
    for n in [16, 64, 200] {
        let (core, mut random) = (core(&format!("bwt:block={n},coder=none,frame=raw")), Random(4));
        let blocks = [
            random.bytes(n, 256),
            random.bytes(n, 2),
            [vec![0; n - 1], vec![1]].concat(),
            [7, 9].repeat(n / 2),
            vec![5; n],
        ];
        for block in blocks {
            // The columns that part all rows which can be parted; a periodic block needs one more to show it.
            let rows = rotations(&block);
            let agreed = |pair: &[(Vec<u8>, usize)]| {
                pair[0].0.iter().zip(&pair[1].0).position(|(a, b)| a != b)
            };
            let parting = rows.windows(2).filter_map(agreed).max().map_or(0, |columns| columns + 1);
            let t = parting + usize::from(rows.windows(2).any(|pair| pair[0].0 == pair[1].0));
            let cycles = |blocks: usize| {
                simulate(&core, Direction::Encode, &block.repeat(blocks)).1.cycles as usize
            };
            let each = cycles(3) - cycles(2);
            assert_eq!(each, (n + 3) * (t + 2) + 4, "n = {n}, t = {t}");
            assert!(each <= 2 * n * (t + 1));
        }
    }
}

#[test]
fn the_cam_equals_a_brute_force_matcher_at_a_byte_a_cycle() {
    in_parallel(vec![2, 3, 5, 16, 17, 33, 64, 257, 1000, 4096], |window| {
        let (core, mut random) =
            (core(&format!("lz77:window={window},frame=raw")), Random(window as u64));
        let mut plain: Vec<_> = (0..9).map(|length| random.bytes(length, 2)).collect();
        plain.extend([1, 2, 5, 256].map(|few| random.bytes(window + 900, few)));
        plain.extend([window, window + 1].map(|period| random.bytes(period, 256).repeat(3)));
        for bytes in &plain {
            assert_eq!(
                tokens(&compress(&core, bytes), window),
                brute_force(bytes, window),
                "{core}"
            );
        }
        both_ways(&core, &plain, Some(1));
        let [encoder, decoder] = both_ways(&core, &[plain[9..].concat()], None);
        assert_eq!(encoder.input_cycles, encoder.input_bytes);
        assert!(
            decoder.cycles - decoder.latency <= decoder.output_bytes + 1,
            "{core}: {decoder:?}"
        );
    });
}

/// The software's hash chains count bytes modulo 65,536, and its input comes in chunks of that size.
#[test]
fn the_software_finds_the_same_matches_in_a_long_packet() {
    let mut random = Random(5);
    let stretch = |_| {
        let (alphabet, repeats) = ([2, 4, 30, 256][random.below(4)], 1 << random.below(3));
        random.bytes(1400 / repeats, alphabet).repeat(repeats)
    };
    let bytes: Vec<u8> = (0..100).flat_map(stretch).collect();
    for window in [2, 200, 4096] {
        let coded = compress(&core(&format!("lz77:window={window},frame=raw")), &bytes);
        assert!(tokens(&coded, window) == brute_force(&bytes, window), "{window}");
    }
}

#[test]
fn the_bare_arrays_are_clean() {
    for text in ["bwt", "lz77", "leon2"] {
        lint(&core(text).bare(Direction::Encode).unwrap()).unwrap();
    }
}

#[test]
#[ignore = "needs the corpora"]
fn canterbury_round_trips() {
    let files = corpus("canterbury");
    in_parallel(vec!["bwt", "lz77", "lz77:window=1024,coder=huffman"], |text| {
        both_ways(&core(text), &files, None);
    });
}
