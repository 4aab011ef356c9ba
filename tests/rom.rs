//! Compressed program memories: the readers, the sizes, and the hardware of every scheme.

mod common;

use std::process::Command;

use common::{Random, in_parallel, run};
use systole::rom::{Format, Hints, Image, Options, Rom, Scheme};
use systole::{Error, Existing};

fn read(
    file: impl AsRef<[u8]>,
    width: Option<usize>,
    format: Option<Format>,
) -> Result<Image, Error> {
    let mut hints = Hints::default();
    (hints.width, hints.format) = (width, format);
    Image::read(file.as_ref(), &hints)
}

fn image(words: impl IntoIterator<Item = String>) -> Image {
    read(words.into_iter().collect::<Vec<_>>().join("\n"), None, Some(Format::Ascii)).unwrap()
}

/// A synthetic program: slots of 13 bits that are mostly empty, or one of a few moves.
fn program(words: usize, width: usize, seed: u64) -> Image {
    let mut random = Random(seed);
    let mut slot = |slot: usize| {
        let (is_empty, choice) =
            (random.below(10) < 3 + slot % 6, random.below(40) * random.below(40) / 40);
        format!(
            "{:013b}",
            if is_empty {
                0x1800
            } else {
                Random((choice + 99 * slot + 1) as u64 * 0x9e37_79b9).below(4096)
            }
        )
    };
    image(
        (0..words)
            .map(|_| (0..width.div_ceil(13)).map(&mut slot).collect::<String>()[..width].into()),
    )
}

fn options(scheme: Scheme, order: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.scheme, options.order) = (scheme, order);
    options
}

const SCHEMES: [Scheme; 3] = [Scheme::Dictionary, Scheme::Slots, Scheme::Bitwise];

#[test]
fn every_format_reads_as_the_same_image() {
    let clean =
        image(["101000111100", "000000000000", "000000000000", "111111111111"].map(String::from));
    let mif = "-- Memory initialization file\nWIDTH = 12;\nDEPTH = 4;\nADDRESS_RADIX = DEC;\nDATA_RADIX = BIN;\n\nCONTENT BEGIN\n";
    for text in [
        "a3c\n000\n000\nfff\n",
        "// boot\n@0 0xA3C /* a\n gap */\n@3\n\n0xF_FF # end",
        "\"101000111100\",\n\"000000000000\",\n\"000000000000\",\n\"111111111111\"",
        "; Created by generatebits\nmemory_initialization_radix=2;\nmemory_initialization_vector=\n101000111100,\n000000000000,\n000000000000,\n111111111111;\n",
        "memory_initialization_radix = 16;\n; note\nmemory_initialization_vector = a3c 000, 000 fff\n;",
        &format!("{mif}0   :   101000111100;\n1 : 0;\n3   :   111111111111;\nEND;\n"),
        "% all % depth=4; width=12; data_radix=dec; content begin [0..3] : -1; 0 : 2620 0 0; end;",
    ] {
        let wide: Vec<u8> =
            [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        let variants = [
            text.into(),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " \n\n\t"),
            format!("\u{feff}{text}"),
            text.to_uppercase(),
        ];
        for variant in variants.map(String::into_bytes).into_iter().chain([wide]) {
            assert_eq!(read(&variant, None, None).unwrap(), clean, "{}", variant.escape_ascii());
        }
    }
    assert_eq!(read("a3c 0 0 fff", Some(12), None).unwrap(), clean);
    assert_eq!(read([0xa3, 0xc0, 0, 0, 0x0f, 0xff], Some(12), None).unwrap(), clean);
    assert_eq!(
        read([0x3c, 0x0a, 0, 0, 0, 0, 0xff, 0x0f], Some(12), Some(Format::Little)).unwrap(),
        clean
    );
    for (width, format) in [9, 64, 65, 2048].into_iter().flat_map(|width| {
        "ascii array hex mif coe binary big little".split(' ').map(move |format| (width, format))
    }) {
        let (image, format) = (program(5, width, 1), format.parse().unwrap());
        assert_eq!(
            read(image.to_file(format), Some(width), Some(format)).unwrap(),
            image,
            "{format}"
        );
    }
}

#[test]
fn a_ragged_or_ambiguous_file_is_refused_with_its_line() {
    let typo = format!("{}01021111\n", "11011111\n".repeat(9));
    for (file, width, cause) in [
        ("0101\n\n011\n", None, "line 3: `011` has 3 digits"),
        ("ab\r\nabc\r\n", None, "line 2: `abc` has 3 digits"),
        ("ab\nxx\n", None, "line 2: `xx` is not a word"),
        (&typo, None, "line 10: `01021111` is not binary"),
        ("1ff\n2ff\n", Some(9), "line 2: `2ff` does not fit 9 bits"),
        ("ab\n@0 cd\n", None, "line 2: `cd` is at address 0x0, which line 1"),
        ("@100000 ab", None, "line 1: `ab` is beyond"),
        ("ab /* open", None, "line 1: `/`"),
        (":10010000", None, "Intel HEX"),
        ("width=4; depth=1; content begin\n1:f; end;", None, "line 2: `f` is at address 1"),
        ("width=4; depth=1; content begin 0:f;", None, "ends where `END`"),
        ("memory_initialization_radix=10; memory_initialization_vector=1,2;", None, "--width"),
        ("// nothing\n", None, "ends where a word"),
        (&"f".repeat(513), None, "2052 bits"),
        ("\0\x01\x02", None, "--width"),
        ("\0\x01\x02", Some(16), "not a whole number"),
        ("\0\x01\x02\x03\x04\x05", Some(12), "could be 4 words"),
    ] {
        let refusal = read(file, width, None).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn the_dictionary_has_the_papers_sizes() {
    for (words, width, entries, bytes) in [(208, 88, 189, 2287), (8550, 128, 4353, 83_542)] {
        let image = image((0..words).map(|word| format!("{:0width$b}", word % entries)));
        let (rom, report) = Rom::new(&image, &options(Scheme::Dictionary, None)).unwrap();
        assert_eq!((report.sizes[0].estimate_bytes, rom.stored_bytes()), (bytes, bytes));
    }
}

#[test]
fn the_bitwise_stream_is_within_a_tenth_of_the_estimate() {
    for (words, width) in [(127, 272), (208, 88), (1038, 96), (8550, 128)] {
        let image = program(words, width, 2);
        let report = Rom::new(&image, &Options::default()).unwrap().1;
        for size in &report.sizes[2..] {
            assert!(
                10 * (size.stored_bytes - size.table_bytes) <= 11 * size.estimate_bytes,
                "{report}"
            );
        }
        let lines = String::from_utf8(image.to_file(Format::Ascii)).unwrap();
        let ones = |bit: usize| {
            lines.lines().filter(|line| line.as_bytes()[bit] == b'1').count() as f64 / words as f64
        };
        let bytes =
            |p: f64| 1.0 - words as f64 * (p * p.log2() + (1.0 - p) * (1.0 - p).log2()) / 8.0;
        let order_0: f64 = (0..width).map(ones).filter(|p| 0.0 < *p && *p < 1.0).map(bytes).sum();
        assert_eq!(report.sizes[2].estimate_bytes, order_0.ceil() as usize);
        assert!(
            report
                .sizes
                .iter()
                .all(|size| size.stored_bytes >= report.sizes[report.chosen].stored_bytes)
        );
    }
}

#[test]
fn slots_are_found_and_noise_is_said_to_save_nothing() {
    assert_eq!(Rom::new(&program(3000, 52, 3), &Options::default()).unwrap().1.slots, [13; 4]);
    let noise = read(Random(1).bytes(4000, 256), Some(32), None).unwrap();
    assert!(
        Rom::new(&noise, &Options::default()).unwrap().1.to_string().contains("Nothing is saved")
    );
}

#[test]
fn images_of_every_shape_come_back_from_the_hardware_and_from_the_files() {
    let rare = image((0..3000).map(|word| if word == 77 { "1" } else { "0" }.repeat(20)));
    let images = [
        program(1, 1, 1),
        program(1, 100, 1),
        image(vec!["10".repeat(70); 65]),
        program(2, 7, 4),
        program(129, 1, 5),
        program(70, 2048, 6),
        rare,
    ];
    in_parallel(
        images.iter().flat_map(|image| SCHEMES.map(|scheme| (image, scheme))).collect(),
        |(image, scheme)| {
            let (rom, report) = Rom::new(image, &options(scheme, Some(0))).unwrap();
            let work = tempfile::tempdir().unwrap();
            // Packaging reads the words under the native engine.
            let package = rom.package(image, &report).unwrap();
            package.write(&work, Existing::Keep).unwrap();
            assert_eq!(Rom::open(&work).unwrap().image().unwrap(), *image);
            if image.width() < 2048 {
                run(Command::new("verilator")
                    .args(["--lint-only", "-Wall"])
                    .args(&package.verilog)
                    .current_dir(&work));
                run(Command::new("iverilog")
                    .args(&package.verilog)
                    .arg(&package.test_bench)
                    .current_dir(&work));
                assert!(run(Command::new("vvp").arg("a.out").current_dir(&work)).contains("PASS"));
            }
        },
    );
}

#[test]
fn every_scheme_reads_right_under_every_engine_and_maps_to_block_ram() {
    let image = program(600, 70, 7);
    in_parallel(SCHEMES.into(), |scheme| {
        let (rom, report) = Rom::new(&image, &options(scheme, Some(2))).unwrap();
        let (package, work) = (rom.package(&image, &report).unwrap(), tempfile::tempdir().unwrap());
        rom.verify(&image, &package).unwrap();
        package.write(&work, Existing::Keep).unwrap();
        let script = "synth_ecp5 -top rom -run :map_ffram; select -assert-min 2 t:DP16KD t:PDPW16KD; select -assert-none t:$mem_v2 r:SIZE>32 %i";
        run(Command::new("yosys")
            .args(["-q", "-p", script])
            .args(&package.verilog)
            .current_dir(&work));
    });
}

#[test]
fn another_program_loads_into_the_same_hardware_if_it_fits() {
    let (first, second) = (program(300, 39, 8), program(320, 39, 9));
    in_parallel(SCHEMES.into(), |scheme| {
        let (mut options, work) = (options(scheme, Some(1)), tempfile::tempdir().unwrap());
        options.spare = Some(50);
        let (rom, report) = Rom::new(&first, &options).unwrap();
        let package = rom.package(&first, &report).unwrap();
        package.write(&work, Existing::Keep).unwrap();
        Rom::open(&work)
            .unwrap()
            .load_files(&second, "second")
            .unwrap()
            .write(&work, Existing::Keep)
            .unwrap();
        run(Command::new("verilator")
            .args(["--lint-only", "-Wall"])
            .args(&package.verilog)
            .current_dir(&work));
        run(Command::new("iverilog")
            .args(&package.verilog)
            .arg(&package.test_bench)
            .current_dir(&work));
        let bench = |more: &[&str]| {
            Command::new("vvp")
                .arg("a.out")
                .args(more)
                .current_dir(&work)
                .output()
                .unwrap()
                .status
                .success()
        };
        let programs = ["+load=programs/second.load.hex", "+expected=programs/second.expected.hex"];
        assert!(bench(&[]) && bench(&programs) && !bench(&programs[1..]), "{scheme}");

        let noise = read(Random(1).bytes(39 * 56, 256), Some(39), Some(Format::Binary)).unwrap();
        for unfit in [program(451, 39, 1), program(10, 38, 1), noise] {
            assert!(
                rom.reloaded(&unfit).unwrap_err().to_string().contains("does not fit"),
                "{scheme}"
            );
        }
        std::fs::write(work.path().join("rom_core_memory0.hex"), "0\n").unwrap();
        assert!(matches!(Rom::open(&work), Err(Error::Data(_))));
    });
}
