//! Program images: what toolchains write, and files as people save them.

mod common;

use common::images::{image, program, read};
use common::shell::Shell;
use systole::rom::Format;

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
        "memory_initialization_radix=16; hex words\nmemory_initialization_vector=\na3c, ; the first\n; none\n000,000,fff; 4 words\n",
        "memory_initialization_vector=a3c,000,000,fff;\nmemory_initialization_radix=16;\n",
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
            format!("{text}\n\0\0\0"),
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
    let coe = |rest: &str| {
        format!("memory_initialization_radix=16;\nmemory_initialization_vector={rest}")
    };
    let mif = |radix: &str, rest: &str| {
        format!("depth=4; width=8; data_radix={radix}; content begin\n{rest}")
    };
    for (file, width, cause) in [
        ("0101\n\n011\n", None, "line 3: `011` has 3 digits"),
        ("ab\r\nabc\r\n", None, "line 2: `abc` has 3 digits"),
        ("ab\nxx\n", None, "line 2: `xx` is not a word"),
        (&typo, None, "line 10: `01021111` is not binary"),
        ("1ff\n2ff\n", Some(9), "line 2: `2ff` does not fit 9 bits"),
        ("ab\n@0 cd\n", None, "line 2: `cd` is at address 0x0, which line 1"),
        ("@0 ab @100000 cd", None, "line 1: `cd` is beyond"),
        ("ab /* open", None, "line 1: `/`"),
        (":10010000", None, "Intel HEX"),
        ("width=4; depth=1; content begin\n1:f; end;", None, "line 2: `f` is at address 1"),
        ("width=4; depth=1; content begin 0:f;", None, "ends where `END`"),
        ("memory_initialization_radix=10; memory_initialization_vector=1,2;", None, "--width"),
        ("// nothing\n", None, "ends where a word"),
        (&"f".repeat(513), None, "2052 bits"),
        ("12\n34 ; add\n", Some(12), "line 2: `;` could start a comment"),
        ("%0101\n%0110\n%0111\n", None, "line 1: `%`"),
        ("12,,34", None, "line 1: `34` follows an empty field"),
        ("0b0101\n0b0110\n", None, "could be binary"),
        (&format!("@1{} ab", "0".repeat(70)), None, "is not an address"),
        ("@ffffffffffffffff ab cd", None, "beyond any address"),
        (&format!("{}3\x014\n", "1234\n".repeat(9)), Some(16), "line 10: `\\x01`"),
        (&coe("\n12,\n34\n;\nff\n"), None, "line 6: `ff` comes after the `;`"),
        (&coe("\n12;\n34;\n56;\n"), None, "line 4: `34` comes after the `;`"),
        (&coe("12;34;56;"), None, "line 2: `34` could be a word"),
        (
            &coe("12;\nmemory_initialization_vector=34;"),
            None,
            "line 3: `memory_initialization_ve...` is given twice",
        ),
        (&mif("dec", "0:-200; end;"), None, "line 2: `-200` does not fit 8 bits"),
        (&mif("dec", "0:-129; end;"), None, "line 2: `-129` does not fit 8 bits"),
        (&mif("dec", "0:0x10; end;"), None, "line 2: `0x10` is not a word in base 10"),
        (&mif("uns", "0:-1; end;"), None, "line 2: `-1` is negative"),
        (&mif("hex", "[0..1]:1 2 3; end;"), None, "line 2: `3` is a word more"),
        (&mif("hex", "[0..ffffffffff]:1; end;"), None, "line 2: `1` is at address 4"),
        (&mif("hex", "0:1; end;\n1:2;"), None, "line 3: `1` comes after `END`"),
        ("width=8; width=9; depth=1; content begin end;", None, "`width` is given twice"),
        ("width=2048; depth=1048576; content begin [0..fffff]:1; end;", None, "bits in all"),
        ("\0\x01\x02", None, "--width"),
        ("\0\x01\x02", Some(16), "not a whole number"),
        ("\0\x01\x02\x03\x04\x05", Some(12), "could be 4 words"),
    ] {
        let refusal = read(file, width, None).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

/// Eight RISC-V instructions.
const WORDS: &str =
    "00000513\n00100593\n00b50533\nfe051ee3\n00008067\n00000013\n00000013\n00000013\n";

/// Links `source` as `a.elf`, with the tools whose names start with `tools`.
fn link(shell: &Shell, tools: &str, flags: [&str; 2], source: &str, script: &str) {
    shell.write("a.s", source);
    shell.write("a.ld", format!("SECTIONS {{ {script} /DISCARD/ : {{ *(.note*) }} }}"));
    shell.ok(&format!(
        "{tools}as {} a.s -o a.o && {tools}ld {} -T a.ld a.o -o a.elf",
        flags[0], flags[1]
    ));
}

fn code() -> String {
    WORDS.lines().fold(".text\n".into(), |source: String, word| source + ".long 0x" + word + "\n")
}

/// The words of the ROM that `arguments` give, and its report.
fn rom(shell: &Shell, arguments: &str) -> (String, serde_json::Value) {
    let report = shell.json(&format!("systole rom {arguments} --scheme dictionary -o r -f"));
    (shell.ok("systole rom r --restore --format hex"), report)
}

#[test]
fn every_file_of_a_toolchain_gives_the_same_words_at_any_base() {
    let sparc = "sparc64-linux-gnu-";
    for (tools, flags, order) in [
        ("", ["", ""], "little"),
        (sparc, ["-32", "-m elf32_sparc"], "big"),
        (sparc, ["", ""], "big"),
    ] {
        for base in [0_u64, 0xfff8, 0x8000_0000] {
            let shell = Shell::new();
            link(&shell, tools, flags, &code(), &format!(".text {base:#x} : {{ *(.text) }}"));
            for form in ["ihex", "srec", "verilog"] {
                shell.ok(&format!("{tools}objcopy -O {form} a.elf a.{form}"));
                shell.ok(&format!("(printf '\\357\\273\\277\\n'; tr -d '\\r' < a.{form} | tr A-Z a-z | sed G) > saved.{form}"));
                shell.fails(&format!("systole rom a.{form} --width 32 2>&1 | grep -e '--format little.*--format big' >&2"), if form == "verilog" { 1 } else { 2 }, "");
                for name in ["a", "saved"] {
                    let (words, report) =
                        rom(&shell, &format!("{name}.{form} --width 32 --format {order}"));
                    assert_eq!(
                        (&*words, report["base_address"].as_u64()),
                        (WORDS, Some(base)),
                        "{name}.{form}"
                    );
                }
            }
            let (words, report) = rom(&shell, "a.elf --width 32");
            assert_eq!((&*words, report["base_address"].as_u64()), (WORDS, Some(base)));
            assert_eq!(rom(&shell, "a.o --width 32").0, WORDS);
        }
    }
}

#[test]
fn an_elf_file_gives_what_is_loaded_and_names_what_is_not() {
    let (shell, source) = (
        Shell::new(),
        code() + ".section .rodata\n.byte 1,2,3\n.data\n.long 0x11223344\n.bss\n.long 0\n",
    );
    let sections = ".text 0x1000 : { *(.text) } .rodata : { *(.rodata) } .data 0x90000000 :";
    link(
        &shell,
        "",
        ["", ""],
        &source,
        &format!("{sections} AT(0x1028) {{ *(.data) }} .bss : {{ *(.bss) }}"),
    );
    let (words, report) = rom(&shell, "a.elf --width 32");
    assert_eq!(words, format!("{WORDS}00030201\n00000000\n11223344\n"));
    assert!(
        report["notes"].to_string().contains("5 bytes that the file does not give"),
        "{report}"
    );
    shell.ok("objcopy -O binary a.elf a.bin && systole rom r --restore | cmp - a.bin");
    assert_eq!(rom(&shell, "a.elf --width 32 --section .text").0, WORDS);
    assert_eq!(
        rom(&shell, "a.elf --width 32 --section .text --base 0xffc").0,
        format!("00000000\n{WORDS}")
    );
    shell.fails("systole rom a.elf --width 32 --section .txt", 2, "did you mean `.text`");
    shell.fails("systole rom a.elf --width 32 --base 0x1004", 1, "below the base");
    shell.fails("systole rom a.elf", 2, "--width");
    shell.fails("head -c 100 a.elf > cut; systole rom cut --width 32", 1, "cut short");

    link(&shell, "", ["", ""], &source, &format!("{sections} {{ *(.data) }} .bss : {{ *(.bss) }}"));
    let (words, report) = rom(&shell, "a.elf --width 32");
    assert_eq!(words, format!("{WORDS}00030201\n"));
    let notes = report["notes"].to_string();
    assert!(
        notes.contains("Left out: `.data`") && notes.contains("1 byte that the last word lacks"),
        "{notes}"
    );

    // With no script, a linker puts its own note before the code.
    shell.write("a.s", code());
    shell.ok("sparc64-linux-gnu-as -32 a.s -o a.o && sparc64-linux-gnu-ld -m elf32_sparc --build-id a.o -o noted");
    let (words, report) = rom(&shell, "noted --width 32");
    assert!(words == WORDS && report["notes"].to_string().contains("Left out: `.note"), "{report}");

    // Without section headers, a first segment that starts with the file's own headers.
    link(&shell, "", ["", ""], &code(), ". = 0x400000 + SIZEOF_HEADERS; .text : { *(.text) }");
    let mut stripped = std::fs::read(shell.0.path().join("a.elf")).unwrap();
    stripped[0x28..0x30].fill(0);
    stripped[0x3c..0x40].fill(0);
    shell.write("stripped", stripped);
    assert_eq!(rom(&shell, "stripped --width 32").0, WORDS);
}

#[test]
fn no_damage_to_an_elf_file_makes_a_panic() {
    let shell = Shell::new();
    link(
        &shell,
        "",
        ["", "-n"],
        &(code() + ".data\n.long 5\n"),
        ".text 0x100 : { *(.text) } .data : { *(.data) }",
    );
    let (mut random, mut taken) = (common::Random(4), 0);
    for name in ["a.elf", "a.o"] {
        let whole = std::fs::read(shell.0.path().join(name)).unwrap();
        for _ in 0..2000 {
            let (mut file, at) = (whole.clone(), 4 + random.below(whole.len() - 12));
            file[at..at + [1, 8][random.below(2)]]
                .fill([0, 255, random.word() as u8][random.below(3)]);
            taken += usize::from(read(file, Some(32), None).is_ok());
        }
    }
    assert!((100..3900).contains(&taken), "{taken}");
}

#[test]
fn damaged_records_are_refused_with_their_line() {
    for (file, cause) in [
        (
            ":0400000001020304F3\n:00000001FF\n",
            "line 1: `0400000001020304F3` is not an Intel HEX record: invalid checksum",
        ),
        (":0400000001020304F2\n", "cut short"),
        (":04000000010203O4F2\n:00000001FF\n", "line 1"),
        ("S1070000010203O4EE\nS9030000FC\n", "line 1"),
        (":0400000001020304F2\n:00000001FF\n:0400040001020304EE\n", "line 3: `:` comes after"),
        (
            ":0400000001020304F2\n:0400020001020304F0\n:00000001FF\n",
            "line 2: address 0x2 is also filled",
        ),
        (
            ":020000020000FC\n:04FFFE0001020304F5\n:00000001FF\n",
            "line 2: `04FFFE0001020304F5` would wrap",
        ),
        (
            ":0400000001020304F2\n:0200000480007A\n:0400000001020304F2\n:00000001FF\n",
            "line 3: address 0x80000000",
        ),
        (
            "S107000001020304EF\nS9030000FC\n",
            "line 1: `S107000001020304EF` is not an S-record: checksum",
        ),
        ("S107000001020304EE55\nS9030000FC\n", "of the length that it states"),
        ("S107000001020304EE\n", "cut short"),
        ("S107000001020304EE\nS5030002FA\nS9030000FC\n", "line 2: `S5030002FA` counts other"),
        ("S107000001020304EE\nS9030000FC\nS107000401020304EA\n", "line 3"),
        ("@0\n13 05 0g 00\n", "line 2: `0g`"),
        ("@0\n13 5 00 00\n", "line 2: `5` is not whole bytes"),
        ("@0\n1305 00 0000\n", "line 2: `00` is shorter"),
        ("width=8; depth=4; content begin end;", "MIF"),
    ] {
        let refusal = read(file, Some(32), Some(Format::Little)).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    // A header may hold any bytes, and a count may stand for the end.
    assert!(read("S0040000FFFC\nS107000001020304EE\nS5030001FB\n", Some(8), None).is_ok());
}

#[test]
fn bytes_are_grouped_or_kept_apart_only_when_asked() {
    let bytes = "@00000000\r\n13 05 00 00 93 05 10 00\r\n";
    let refusal = read(bytes, Some(32), None).unwrap_err().to_string();
    assert!(
        refusal.contains("`--format little`") && refusal.contains("`--format hex` for a word each")
    );
    let hex = |file: &str, width, format| {
        String::from_utf8(read(file, width, format).unwrap().to_file(Format::Hex)).unwrap()
    };
    assert_eq!(hex(bytes, Some(32), Some(Format::Little)), "00000513\n00100593\n");
    assert_eq!(hex(bytes, Some(32), Some(Format::Big)), "13050000\n93051000\n");
    assert_eq!(hex("@8 0513 0000 0593", Some(32), Some(Format::Little)), "00000513\n00000593\n");
    assert_eq!(read(bytes, Some(32), Some(Format::Hex)).unwrap().words(), 8);
    assert_eq!(read(bytes, None, None).unwrap().width(), 8);
    // Plain text is raw bytes, if the user says so.
    assert_eq!(hex("Hi, you\n", Some(32), Some(Format::Big)), "48692c20\n796f750a\n");

    let high = read("@20000000\n00000513 00100593\n", None, None).unwrap();
    assert_eq!((high.words(), high.base()), (2, 0x2000_0000));
}

#[test]
fn whatever_is_padded_is_said_to_be() {
    for (file, width, note) in [
        ("@2 ab", None, "2 words that the file does not give"),
        ("abc\n1\n", Some(12), "1 word of fewer than 3 digits, from line 2"),
        ("depth=4; width=8; data_radix=dec; content begin 0:-128 255; end;", None, "2 words"),
        ("memory_initialization_radix=16; memory_initialization_vector=12,34", None, "cut short"),
        ("\0\x01", Some(16), "highest byte"),
    ] {
        let image = read(file, width, None).unwrap();
        assert!(image.to_string().contains(note), "{image}");
    }
    let slip = read("13 0g 00 00\n", Some(32), Some(Format::Little)).unwrap();
    assert!(slip.to_string().contains("taken as raw bytes"), "{slip}");
    assert!(read("abc\n123\n", None, None).unwrap().notes().is_empty());
}

#[test]
fn a_slip_in_a_text_image_is_not_read_as_raw_bytes() {
    let shell = Shell::new();
    shell.write("image.bin", "01010101\n01010101\n01x10101\n");
    shell.fails("systole rom image.bin --width 8", 1, "line 3");
}

#[test]
fn a_program_to_load_must_have_its_roms_base() {
    let shell = Shell::new();
    shell.write("first", "@100 12 34");
    shell.write("second", "@102 12 34");
    let flags = "--width 8 --format big";
    shell.ok(&format!("systole rom first {flags} --reloadable=200 -o r"));
    shell.fails(&format!("systole rom second {flags} --into r"), 1, "`--base`");
    assert_eq!(
        shell.json(&format!("systole rom second {flags} --into r --base 0x100"))["words"],
        4
    );
}
