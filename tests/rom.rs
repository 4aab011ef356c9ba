//! Compressed program memories: the sizes, and the hardware of every scheme.

mod common;

use std::process::Command;

use common::images::{image, program, read};
use common::{Random, in_parallel, run};
use systole::rom::{Format, Options, Rom, Scheme};
use systole::{Error, Existing};

fn options(scheme: Scheme, order: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.scheme, options.order) = (scheme, order);
    options
}

const SCHEMES: [Scheme; 3] = [Scheme::Dictionary, Scheme::Slots, Scheme::Bitwise];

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

#[test]
fn too_many_lanes_are_refused_before_any_hardware_is_built() {
    let noise = read(Random(1).bytes(200 * 256, 256), Some(2048), None).unwrap();
    let mut options = options(Scheme::Bitwise, Some(0));
    options.lane = 1;
    let refusal = Rom::new(&noise, &options).unwrap_err().to_string();
    assert!(refusal.contains("the limit is 512; give `--lane 4`"), "{refusal}");
    options.lane = 4;
    Rom::new(&noise, &options).unwrap();
}

/// Each folder in `roms/vN` has the files that hold a ROM of `roms/original.hex`.
#[test]
fn stored_roms_of_every_version_open() {
    let roms = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/roms");
    let original = read(std::fs::read(roms.join("original.hex")).unwrap(), None, None).unwrap();
    for scheme in SCHEMES {
        let rom = Rom::open(roms.join("v1").join(scheme.to_string())).unwrap();
        assert_eq!((rom.scheme(), rom.image().unwrap()), (scheme, original.clone()));
    }
}

/// A folder that was edited, and whose checksum was then made right again.
#[test]
fn a_manifest_that_contradicts_itself_is_refused() {
    let edits = [
        ("bitwise", "", ""),
        ("bitwise", r#""width":16,"words""#, r#""width":0,"words""#),
        ("bitwise", r#""words":24"#, r#""words":18446744073709551615"#),
        ("bitwise", r#""capacity":24"#, r#""capacity":23"#),
        ("bitwise", r#""low":0"#, r#""low":64"#),
        ("bitwise", r#""block":64"#, r#""block":0"#),
        ("bitwise", r#""order":1"#, r#""order":70"#),
        ("bitwise", r#""word_bits":8"#, r#""word_bits":0"#),
        ("bitwise", "[15,14,", "[200,14,"),
        ("bitwise", "[15,14,", "[14,"),
        ("bitwise", r#""is_reloadable":false"#, r#""is_reloadable":true"#),
        ("dictionary", r#""low":0"#, r#""low":18446744073709551615"#),
        ("dictionary", r#""entries":8"#, r#""entries":18446744073709551615"#),
        ("dictionary", "[16,8]", "[15,8]"),
    ];
    for (scheme, old, new) in edits {
        let (folder, mut words) = (tempfile::tempdir().unwrap(), Vec::new());
        let read = |name: &str| std::fs::read_to_string(format!("tests/roms/v1/{scheme}/{name}"));
        let sound: serde_json::Value = serde_json::from_str(&read("rom.json").unwrap()).unwrap();
        for (memory, shape) in sound["memories"].as_array().unwrap().iter().enumerate() {
            let (name, depth) =
                (format!("rom_core_memory{memory}.hex"), shape[1].as_u64().unwrap());
            let text = read(&name).unwrap();
            let word = |word: &str| u64::from_str_radix(word, 16).unwrap().to_le_bytes();
            words.extend(text.split_whitespace().take(depth as usize).flat_map(word));
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let manifest = read("rom.json").unwrap().replacen(old, new, 1);
        let plan = &manifest
            [manifest.find(r#"{"top""#).unwrap()..manifest.find(r#","memories""#).unwrap()];
        let check = crc32fast::hash(&[plan.as_bytes(), &words].concat());
        let manifest =
            format!(r#"{}"check":{check}}}"#, manifest.split(r#""check""#).next().unwrap());
        std::fs::write(folder.path().join("rom.json"), manifest).unwrap();
        match Rom::open(folder.path()).and_then(|rom| rom.image()) {
            Ok(image) => assert!(new.is_empty() && image.words() == 24, "{new}"),
            Err(why) => assert!(
                !new.is_empty() && why.to_string().starts_with("rom.json is damaged"),
                "{new}: {why}"
            ),
        }
    }
}
