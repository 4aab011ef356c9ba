//! `trace`: every array against the software codec, and the papers' examples cycle by cycle.

mod common;

use common::shell::Shell;
use common::{Random, compress, core, in_parallel};
use serde_json::{Value, json};
use systole::hdl::prelude::*;
use systole::{Design, Direction, Trace};

/// One of each array, in each form that it is drawn in. No coder and no frame hides their symbols.
const ARRAYS: &[&str] = &[
    "mtf:size=7",
    "mtf:size=5,list=growing",
    "mtf:size=7,decoder=indexed",
    "mtf:size=7,arch=tree",
    "mtf:size=5,arch=tree,list=growing",
    "mtf:size=7,arch=tree,decoder=indexed",
    "xmtf:size=9",
    "xmtf:size=4,list=growing",
    "mtf:size=4,words=hashed",
    "mtf:size=4,words=bounded",
    "enc1:size=7",
    "enc1:size=2,list=growing",
    "dec1b:size=7",
    "enc2:size=7",
    "xtr:size=9",
    "xtr:size=4,list=growing",
    "ahead:k=2,size=7",
    "ahead:k=3,size=5,arch=tree,words=bounded",
    "hybrid:size=8",
    "pairs:cells=5",
    "pairs:cells=1,pipe=dual",
    "pairs:cells=3,full=swap",
    "bwt:block=7",
    "bwt:block=2",
];

fn trace(text: &str, direction: Direction, input: &[u8]) -> Trace {
    core(text).trace(direction, input).unwrap_or_else(|error| panic!("{text} {direction}: {error}"))
}

fn widened(bytes: &[u8]) -> Vec<u64> {
    bytes.iter().map(|byte| u64::from(*byte)).collect()
}

/// The codes of `stream`, whose fields have these `widths` in turn, the lowest bit first.
fn fields(stream: &[u8], widths: &[usize]) -> Vec<u64> {
    let mut bits = stream.iter().flat_map(|byte| (0..8).map(move |bit| u64::from(byte >> bit & 1)));
    let codes = 8 * stream.len() / widths.iter().sum::<usize>();
    let field = |width: &usize| (0..*width).map(|bit| bits.next().unwrap() << bit).sum();
    widths.iter().cycle().take(codes * widths.len()).map(field).collect()
}

fn inputs(text: &str) -> Vec<Vec<u8>> {
    let mut random = Random(7);
    let mut inputs = vec![vec![3], vec![1; 20], random.bytes(23, 2), random.bytes(90, 7)];
    if text.contains("words") || text.contains("growing") {
        inputs.extend([b"to be or not to be, to see or not".into(), random.bytes(150, 256)]);
    }
    // Long enough for the hybrid to turn to transposing, and for the pipes to swap.
    if text.contains("hybrid") || text.contains("swap") {
        inputs.push(random.bytes(if text.contains("swap") { 8300 } else { 2100 }, 7));
    }
    inputs
}

#[test]
fn every_arrays_output_is_the_software_codecs() {
    in_parallel(ARRAYS.into(), |array| {
        let bare = format!("{array},coder=none,frame=raw");
        let (width, coded) = if array.starts_with("pairs") { (9, "") } else { (8, ",coder=gamma") };
        for plain in inputs(array) {
            let stream = compress(&core(&bare), &plain);
            let encoder = trace(&bare, Direction::Encode, &plain);
            assert_eq!(encoder.output(), fields(&stream, &[width]), "{array} on {plain:?}");
            let framed = format!("{array}{coded}");
            let decoder = trace(&framed, Direction::Decode, &compress(&core(&framed), &plain));
            assert_eq!(decoder.output(), widened(&plain), "{array}");
            for trace in [encoder, decoder].iter().filter(|_| plain.len() < 100) {
                assert!(
                    trace.table(None).unwrap().contains("Output: ")
                        && trace.html().contains("states")
                );
            }
        }
    });
}

#[test]
fn the_cam_and_the_coprocessor_give_the_software_codecs_symbols() {
    for plain in inputs("") {
        let raw = |text: &str| compress(&core(&format!("{text},coder=none,frame=raw")), &plain);
        for (cam, window, offset_bits) in
            [("lz77:window=2", 2, 1), ("lz77:window=37", 37, 6), ("leon2:cells=8,mode=lz77", 8, 3)]
        {
            let tokens = fields(&raw(&format!("lz77:window={window}")), &[offset_bits, 4, 8]);
            assert_eq!(trace(cam, Direction::Encode, &plain).output(), tokens, "{cam}");
        }
        let sorter = "leon2:cells=8";
        assert_eq!(trace(sorter, Direction::Encode, &plain).output(), widened(&raw("bwt:block=8")));
        let frame = compress(&core(sorter), &plain);
        assert_eq!(trace(sorter, Direction::Decode, &frame).output(), widened(&plain));
    }
}

#[test]
fn a_lists_cells_end_as_the_sequential_list() {
    let plain = Random(3).bytes(40, 9);
    for (array, stride) in [
        ("mtf:size=9", 9),
        ("mtf:size=9,arch=tree", 9),
        ("enc1:size=9", 1),
        ("enc2:size=9", 1),
        ("xtr:size=9", 1),
        ("ahead:k=2,size=9", 2),
    ] {
        // Asking for the front entry moves nothing, and gives the last moves time to land.
        let (mut list, mut input): (Vec<u8>, _) = ((0..9).collect(), plain.clone());
        for symbol in &plain {
            let rank = list.iter().position(|entry| entry == symbol).unwrap();
            list[rank.saturating_sub(stride)..=rank].rotate_right(1);
        }
        input.extend([list[0]; 12]);
        let coded = compress(&core(array), &input);
        for (direction, input) in [(Direction::Encode, &input), (Direction::Decode, &coded)] {
            let trace = trace(array, direction, input);
            let entries: Vec<u64> =
                trace.cells(trace.cycles() - 1).iter().map(|cell| cell["entry"]).collect();
            assert_eq!(entries, widened(&list), "{array} {direction}");
            assert!(trace.cells(trace.cycles()).is_empty());
        }
    }
}

/// One register of every cell, for each cycle.
fn register(report: &Value, name: &str) -> Vec<Vec<u64>> {
    let cells = |cycle: &Value| {
        cycle.as_array().unwrap().iter().map(|cell| cell[name].as_u64().unwrap()).collect()
    };
    report["cycles"].as_array().unwrap().iter().map(cells).collect()
}

#[test]
fn decade_on_enc1_is_figure_2() {
    let report = Shell::new().json("printf decade | systole trace enc1:size=5 - --alphabet abcde");
    // The paper counts from 1, and prints the first five.
    assert_eq!(report["output"], json!([4, 5, 5, 1, 3, 5].map(|position| position - 1)));
    let spell = |list: &Vec<u64>| {
        list.iter().map(|entry| (b'a' + *entry as u8) as char).collect::<String>()
    };
    let lists: Vec<String> = register(&report, "entry").iter().map(spell).collect();
    let expected = "abcde abcde abcde abcde abcce abdce abdce abdcc abdec abdee abdce abbce adbce adbce adbce adbcc";
    assert_eq!(lists.join(" "), expected);
}

#[test]
fn the_weavesorter_gives_the_papers_last_column_and_index() {
    let trace = trace("bwt:block=21,coder=none", Direction::Encode, b"_she_sells_sea_shells");
    assert_eq!(trace.output(), widened(b"\x02\0sesaehsshsseellll____"));
}

/// Each example there is a command after `$ `, and then its output, in which `…` stands for any lines.
#[test]
fn the_manuals_walks_are_what_the_program_prints() {
    let examples = include_str!("../docs/trace.md").split("```text\n$ ").skip(1);
    let examples: Vec<&str> = examples.map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(examples.len() >= 5);
    for example in examples {
        let (command, shown) = example.split_once('\n').unwrap();
        let printed = Shell::new().ok(command);
        shown.split("…\n").fold(&printed[..], |rest, part| {
            rest.split_once(part).unwrap_or_else(|| panic!("{command} prints\n{printed}")).1
        });
    }
}

#[test]
fn text_reads_the_same_however_an_editor_saved_it() {
    let shell = Shell::new();
    let traced = |text: &str| {
        shell.write("word", text);
        shell.json("systole trace enc2:size=5 word --alphabet abcde")
    };
    for text in ["decade\n", "decade\r\n", "\u{feff}decade\r\n\r\n", " decade "] {
        assert_eq!(traced(text), traced("decade"), "{text:?}");
    }
    let decoded = shell.json("systole trace dec2:size=5 word --alphabet abcde --decode --plain");
    assert_eq!(decoded["output"], json!([3, 4, 2, 0, 3, 4]));
}

#[test]
fn a_long_array_is_shown_where_it_works() {
    let shell = Shell::new();
    assert!(shell.ok("printf decade | systole trace enc1 -").contains("cells 96 to 107 of 256"));
    assert!(
        shell.ok("printf decade | systole trace mtf - --cells 0-3").contains("cells 0 to 3 of 256")
    );
}

#[test]
fn what_cannot_be_traced_is_refused_with_the_cause() {
    let shell = Shell::new();
    shell.write("long", vec![0; 20_000]);
    for (script, status, cause) in [
        ("systole trace gzip in", 2, "no paper's array"),
        ("systole trace lz77 in --decode --plain", 2, "has no array"),
        ("systole trace mtf long", 2, "at most 16384"),
        ("systole trace mtf /dev/zero", 2, "at most 16384"),
        (
            "systole compress pairs:cells=30 long | systole trace pairs:cells=30 - --decode",
            2,
            "at most 16384",
        ),
        ("head -c 3000 long | systole trace mtf -", 2, "fewer cells"),
        ("systole trace pairs in", 2, "fewer cells"),
        ("systole trace mtf /dev/null", 1, "no bytes"),
        ("systole trace mtf:size=4 in", 1, "4"),
        ("systole trace mtf in --decode", 1, "frame"),
        (
            "{ systole compress mtf in; systole compress mtf in; } | systole trace mtf - --decode",
            1,
            "2 frames",
        ),
        ("systole trace mtf in --alphabet abc", 1, "'r', which is not in the alphabet"),
        ("systole trace mtf in --alphabet aba", 2, "'a' twice"),
        ("systole trace mtf in --cells 9-256", 2, "cells are 0 to 255"),
        ("systole trace mtf in --html in --force", 2, "in"),
    ] {
        shell.fails(script, status, cause);
    }
}

#[test]
fn a_page_keeps_the_users_text_as_text() {
    let shell = Shell::new();
    shell.write("word", "</script> </script> <!-- @SCRIPT@ ");
    shell.ok("systole trace mtf:size=4,words=bounded word --html page.html");
    let page = shell.read("page.html");
    assert!(
        page.matches("</script>").count() == 2 && !page.contains("<!--") && !page.contains("src=")
    );
    let data = page.split("application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    assert!(serde_json::from_str::<Value>(data).unwrap()["rows"].to_string().contains('<'));
}

/// Keeps the larger of its number and the one that arrives, and passes the smaller on.
#[block]
#[derive(LogicBlock, Default)]
struct Sorter {
    clock: Signal<In, Clock>,
    reset: Signal<In, bool>,
    io: Links<Bits<8>>,
    kept: Reg<Bits<8>>,
    passed: Reg<Bits<8>>,
}

cell!(Sorter: Bits<8>);

#[hdl]
impl Logic for Sorter {
    fn update(&mut self) {
        wire_up!(self);
        self.io.output.next = self.passed.q.val();
        self.passed.d.next = self.io.input.val();
        if self.io.input.val() > self.kept.q.val() {
            self.kept.d.next = self.io.input.val();
            self.passed.d.next = self.kept.q.val();
        }
    }
}

#[test]
fn a_users_own_chain_is_traced_by_its_registers() {
    for length in [2, 5] {
        let design = Design::new("sorter", move || Chain::new(length, Sorter::default)).unwrap();
        let trace = Trace::of_design(&design, |chain| {
            [5, 9, 7, 0, 0, 0]
                .into_iter()
                .try_for_each(|number| chain.set("data_in", number).and_then(|()| chain.step()))
        })
        .unwrap();
        assert!(Trace::of_design(&design, |_| Ok(())).is_err());
        let kept = |cycle| [0, 1].map(|cell| trace.cells(cycle)[cell]["kept"]);
        assert_eq!([0, 1, 2, 3, 4].map(kept), [[0, 0], [5, 0], [9, 0], [9, 5], [9, 7]]);
        assert_eq!(trace.cells(4).len(), length);
        assert_eq!(trace.output()[4], if length == 2 { 5 } else { 0 });
        assert!(trace.table(None).unwrap().contains(">   5"));
    }
}
