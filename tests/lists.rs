//! The lists: every architecture against the sequential algorithm, and against the papers' claims.

mod common;

use std::collections::HashSet;

use common::{Random, compress, core, in_parallel, simulate, simulator};
use systole::{
    Architecture, Coder, Core, Direction, Engine, Error, ListDecoder, ListStart, Simulator, Words,
    decompress, lint,
};

const POLICIES: [&str; 7] =
    ["mtf:", "transpose:", "hybrid:", "ahead:k=1,", "ahead:k=2,", "ahead:k=7,", "ahead:k=256,"];

/// The sequential algorithm, as the papers state it.
fn ranks(policy: &str, size: usize, grows: bool, bytes: &[u8]) -> Vec<u8> {
    let mut list: Vec<u8> = (0..=255).take(if grows { 0 } else { size }).collect();
    let mut codes = Vec::new();
    for (time, byte) in bytes.iter().enumerate() {
        let rank = list.iter().position(|entry| entry == byte).unwrap_or(list.len());
        codes.push(rank as u8);
        if rank == list.len() {
            codes.push(*byte);
        }
        let places = match policy {
            "mtf:" => size,
            "hybrid:" if time < 2048 => size,
            "hybrid:" | "transpose:" => 1,
            ahead => ahead["ahead:k=".len()..ahead.len() - 1].parse().unwrap(),
        };
        list.retain(|entry| entry != byte);
        list.insert(rank.saturating_sub(places), *byte);
        list.truncate(size);
    }
    codes
}

/// Every combination of policy, architecture and decoder with these options, as text.
fn combinations(options: &str) -> Vec<(&'static str, String)> {
    let mut texts = Vec::new();
    for policy in POLICIES {
        for arch in ["linear", "tree", "xnet"] {
            for decoder in ["direct", "indexed"] {
                texts.push((policy, format!("{policy}arch={arch},decoder={decoder},{options}")));
            }
        }
    }
    texts
}

/// Both directions, at full rate and under stalls with a noisy power-up.
fn check(core: &Core, plain: &[Vec<u8>], coded: &[Vec<u8>]) {
    for (direction, inputs, expected) in
        [(Direction::Encode, plain, coded), (Direction::Decode, coded, plain)]
    {
        let mut simulator =
            Simulator::with_noise(&core.design(direction).unwrap(), Engine::Native, 1).unwrap();
        for seed in [2, 3] {
            let (packets, report) = simulator.push(inputs).unwrap();
            assert_eq!(report.failed_packets, 0, "{direction} of {core}");
            assert!(
                packets.iter().map(|packet| &packet.bytes).eq(expected),
                "{direction} of {core}"
            );
            simulator.stall(seed);
        }
    }
}

#[test]
fn every_architecture_gives_the_sequential_algorithms_ranks() {
    let mut cases = Vec::new();
    for size in [2, 3, 4, 9, 31, 100, 256] {
        for grows in [false, true] {
            let options = format!(
                "size={size},list={},coder=none,frame=raw",
                if grows { "growing" } else { "fixed" }
            );
            let built = combinations(&options)
                .into_iter()
                .filter_map(|(p, text)| Some((p, text.parse::<Core>().ok()?)));
            cases.extend(built.map(|(policy, core)| (policy, size, grows, core)));
        }
    }
    assert_eq!(cases.len(), 7 * (28 + 9) + 4 * 4);
    in_parallel(cases, |(policy, size, grows, core)| {
        let mut random = Random(size as u64);
        let alphabet = if grows { 256.min(size + size / 2) } else { size };
        let long = if policy == "hybrid:" { 2400 } else { 2 * size + 100 };
        let mut plain = vec![random.bytes(long, alphabet), Vec::new(), random.bytes(1, alphabet)];
        // Few symbols, near the front and near the back, so that accesses in flight collide.
        plain.push(random.bytes(150, alphabet.min(4)));
        plain.push(
            random
                .bytes(150, alphabet.min(4))
                .iter()
                .map(|byte| (alphabet - 1) as u8 - byte)
                .collect(),
        );
        let coded: Vec<_> = plain.iter().map(|bytes| ranks(policy, size, grows, bytes)).collect();
        assert!(
            plain.iter().map(|bytes| compress(&core, bytes)).eq(coded.clone()),
            "software of {core}"
        );
        check(&core, &plain, &coded);
    });
}

#[test]
fn the_papers_examples_come_out() {
    // The 1991 paper's section 4: the list h…a, asked for a…h, gives 8, 8, 6, 6, 4, 4, 2, 2.
    let codes = simulate(
        &core("enc1:size=8,coder=none,frame=raw"),
        Direction::Encode,
        &[7, 6, 5, 4, 3, 2, 1, 0],
    )
    .0;
    assert_eq!(codes.iter().map(|rank| rank + 1).collect::<Vec<_>>(), [8, 8, 6, 6, 4, 4, 2, 2]);
    // Its figures 2 to 4, which print five codes for the six letters.
    let decade = b"decade".map(|letter| letter - b'a');
    for name in ["enc1", "dec1b", "enc2"] {
        let core = core(&format!("{name}:size=6,coder=none,frame=raw"));
        check(&core, &[decade.into()], &[[4, 5, 5, 1, 3, 5].map(|position| position - 1).into()]);
    }
}

#[test]
fn word_lists_are_lossless_on_any_bytes() {
    let mut random = Random(5);
    let words = [
        "a ",
        "a\0",
        "a",
        "the ",
        "The,",
        "\n",
        "\0",
        "abcdefg ",
        "abcdefgh",
        "abcdefghijklmnopqrstuvwxyz",
        "é",
    ];
    let mut plain: Vec<Vec<u8>> =
        vec![(0..2200).flat_map(|_| words[random.below(words.len())].bytes()).collect()];
    plain.extend([
        random.bytes(500, 256),
        Vec::new(),
        b"the the".to_vec(),
        b"abcdefg".to_vec(),
        b"abcdefgh".to_vec(),
    ]);
    let options = [
        "size=2,words=bounded",
        "size=9,words=bounded",
        "size=2,words=hashed",
        "size=9,words=hashed",
    ];
    let cases = options
        .iter()
        .flat_map(|options| combinations(options))
        .filter(|case| !case.0.contains("k=") || case.0.contains("k=2,"));
    let cores: Vec<Core> = cases.filter_map(|(_, text)| text.parse().ok()).collect();
    assert_eq!(cores.len(), 2 * (6 + 16) + 4);
    in_parallel(cores, |core| {
        let coded: Vec<_> = plain.iter().map(|bytes| compress(&core, bytes)).collect();
        let mut back = Vec::new();
        decompress(&coded.concat()[..], &mut back).unwrap();
        assert!(back == plain.concat(), "software of {core}");
        check(&core, &plain, &coded);
    });
}

#[test]
fn word_lists_of_4096_entries_fill_and_overflow() {
    let mut random = Random(6);
    let word = |number: usize| {
        [number % 26, number / 26 % 26, number / 676].map(|digit| b'a' + digit as u8)
    };
    let numbers = (0..4300).chain((0..1500).map(|_| random.below(4400)));
    let plain: Vec<u8> = numbers.flat_map(|number| [&word(number)[..], b" "].concat()).collect();
    let cores = [
        "mtf:size=4096,words=bounded,coder=arithmetic",
        "mtf:size=4096,arch=tree,words=hashed,coder=huffman",
    ];
    in_parallel(cores.map(core).into(), |core| {
        let coded = compress(&core, &plain);
        assert!(simulate(&core, Direction::Encode, &plain).0 == coded, "{core}");
        assert!(simulate(&core, Direction::Decode, &coded).0 == plain, "{core}");
    });
}

/// The bare array's results for `inputs` offered without a pause, its cycles a symbol, its latency,
/// and its processors.
fn measure(core: &Core, direction: Direction, inputs: &[u8]) -> (Vec<u8>, [usize; 3]) {
    let mut array = Simulator::new(&core.bare(direction).unwrap(), Engine::Native).unwrap();
    let (input, output) = if direction == Direction::Encode { ("w", "p") } else { ("p", "w") };
    array.set("rst", 1).and_then(|()| array.step()).and_then(|()| array.set("rst", 0)).unwrap();
    let (mut entered, mut left, mut results) = (Vec::new(), Vec::new(), Vec::new());
    while left.len() < inputs.len() {
        let next = inputs.get(entered.len());
        array.set("in_valid", next.is_some().into()).unwrap();
        array.set(input, next.copied().unwrap_or(0).into()).unwrap();
        if next.is_some() && array.get("in_ready").unwrap() == 1 {
            entered.push(array.cycle() as usize);
        }
        if array.get("out_valid").unwrap() == 1 {
            left.push(array.cycle() as usize);
            results.push(array.get(output).unwrap() as u8);
        }
        array.step().unwrap();
        assert!(array.cycle() < 10_000);
    }
    let intervals: HashSet<usize> = entered.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let latencies: HashSet<usize> =
        entered.iter().zip(&left).map(|(entered, left)| left - entered).collect();
    assert_eq!((intervals.len(), latencies.len()), (1, 1), "{direction} of {core}");
    let signals = array.signals();
    let is_processor = |cell: &&str| {
        ["cells[", "leaves[", "broadcast[", "reduce[", "elements["]
            .iter()
            .any(|kind| cell.contains(kind))
    };
    let processors: HashSet<&str> = signals
        .iter()
        .filter_map(|name| Some(name.rsplit_once(']')?.0))
        .filter(is_processor)
        .collect();
    (results, [intervals.into_iter().sum(), latencies.into_iter().sum(), processors.len()])
}

#[test]
fn rate_latency_and_cells_are_the_papers() {
    for n in [4usize, 64, 256] {
        let trip = 2 * n.ilog2() as usize + 1;
        let (trees, corrected) = ([1, trip, 3 * n - 2], [1, 2 * trip, 3 * n - 2 + trip]);
        // Cycles a symbol, latency and processors, of the encoder and of the decoder.
        for (policy, options, encoder, decoder) in [
            ("mtf:", "", [1, n, n], [1, n / 2, n / 2]),
            ("transpose:", "", [2, n, n], [2, n, n]),
            ("transpose:", "decoder=indexed,", [2, n, n], [1, n + 1, n]),
            ("transpose:", "arch=tree,", trees, trees),
            ("mtf:", "arch=xnet,", [2, 2 * n, n], [8, 4 * n, n]),
            ("transpose:", "arch=xnet,", [8, 4 * n, n], [8, 4 * n, n]),
            ("mtf:", "arch=tree,", corrected, corrected),
            ("hybrid:", "arch=tree,decoder=indexed,", corrected, [1, trip + 1, 3 * n - 2]),
            ("ahead:k=2,", "", [1, n / 2, n / 2], [1, n / 2, n / 2]),
        ] {
            let core = core(&format!("{policy}{options}size={n},coder=none,frame=raw"));
            let plain = Random(9).bytes(600, n);
            let coded = ranks(policy, n, false, &plain);
            assert_eq!(
                measure(&core, Direction::Encode, &plain),
                (coded.clone(), encoder),
                "encoder of {core}"
            );
            assert_eq!(
                measure(&core, Direction::Decode, &coded),
                (plain.clone(), decoder),
                "decoder of {core}"
            );
            // The whole core keeps its array's rate.
            for (direction, input, [interval, ..]) in
                [(Direction::Encode, &plain, encoder), (Direction::Decode, &coded, decoder)]
            {
                let mut whole = simulator(&core, direction);
                let mut cycles =
                    |length: usize| whole.push(&[&input[..length]]).unwrap().1.cycles as usize;
                let (_, short, long) = (cycles(200), cycles(200), cycles(600));
                assert_eq!(long - short, 400 * interval, "{direction} of {core}");
            }
        }
    }
}

#[test]
fn a_bare_growing_list_takes_new_words() {
    let core = core("mtf:size=3,words=bounded");
    let (encoder, decoder) =
        (core.bare(Direction::Encode).unwrap(), core.bare(Direction::Decode).unwrap());
    assert_eq!(measure(&core, Direction::Encode, b"abacdb").0, [0, 1, 1, 2, 3, 3]);
    let mut array = Simulator::new(&decoder, Engine::Native).unwrap();
    array.set("rst", 1).and_then(|()| array.step()).unwrap();
    for (is_new, word, position) in [(1, u64::MAX, 0), (1, 7, 1), (0, 0, 1), (0, 0, 0)] {
        for (port, value) in
            [("rst", 0), ("in_valid", 1), ("new_valid", is_new), ("new_w", word), ("p", position)]
        {
            array.set(port, value).unwrap();
        }
        array.step().unwrap();
    }
    assert_eq!(array.get("w").unwrap(), u64::MAX);
    for design in [encoder, decoder, common::core("dec1b:size=5").bare(Direction::Decode).unwrap()]
    {
        lint(&design).unwrap();
    }
}

#[test]
fn the_verilog_does_not_grow_with_the_array() {
    for arch in ["linear", "tree", "xnet"] {
        let design = core(&format!("mtf:size=1024,words=hashed,arch={arch}"))
            .bare(Direction::Encode)
            .unwrap();
        let lines: usize = design.verilog().iter().map(|file| file.text.lines().count()).sum();
        assert!(lines < 1200, "{arch}: {lines}");
    }
}

#[test]
fn a_refusal_names_a_core_that_can_be_built() {
    let mut refusals = 0;
    for size in [2, 200, 256, 4000] {
        for rest in [
            "list=fixed",
            "list=growing",
            "words=bounded",
            "words=hashed",
            "words=hashed,list=fixed",
        ] {
            for (_, text) in combinations(&format!("size={size},{rest}")) {
                if let Err(error) = text.parse::<Core>() {
                    assert!(matches!(error, Error::Usage(_)));
                    let message = error.to_string();
                    let (_, nearest) =
                        message.split_once("; the nearest that can is `").expect(&message);
                    core(nearest.trim_end_matches('`'));
                    refusals += 1;
                }
            }
        }
    }
    assert!(refusals > 100);
}

#[test]
fn aliases_and_constructors_name_the_same_cores() {
    for (text, built) in [
        ("enc1", Core::transpose()),
        ("DEC1a", Core::transpose().arch(Architecture::Linear)),
        ("dec1b", Core::transpose().decoder(ListDecoder::Indexed)),
        ("enc2:size=9", Core::transpose().arch(Architecture::Tree).size(9)),
        ("dec2:list=growing", Core::transpose().arch(Architecture::Tree).list(ListStart::Growing)),
        ("xmtf:words=hashed", Core::mtf().arch(Architecture::Xnet).words(Words::Hashed)),
        ("xtr", Core::transpose().arch(Architecture::Xnet)),
        ("ahead:k=9", Core::ahead(9)),
        ("hybrid:coder=sss", Core::hybrid().coder(Coder::Sss)),
    ] {
        assert_eq!(core(text), built.build().unwrap());
    }
}
