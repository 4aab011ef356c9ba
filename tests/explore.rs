//! `explore`: its ranking, its limits, its jobs, and its plot.

mod common;

use std::process::Command;

use common::shell::Shell;
use common::{Random, compress, core, run, systole};
use serde_json::Value;
use systole::explore::{Row, page};

#[test]
fn explore_ranks_filters_and_resumes_from_parallel_jobs() {
    let work = tempfile::tempdir().unwrap();
    let (work, data) = (work.path(), include_bytes!("../docs/format.md"));
    std::fs::create_dir(work.join("data")).unwrap();
    std::fs::write(work.join("data/it's $here"), data).unwrap();
    let explore = |more: &str| {
        run(systole(
            work,
            &format!(
                "explore data/ --packet 3000 --core bwt:block=512 --core lz77 --core mtf:size=2 {more}"
            ),
        )
        .env("SYSTOLE_CACHE", work.join("cache")))
    };
    let cached = || {
        std::fs::read_dir(work.join("cache"))
            .unwrap()
            .map(|entry| entry.unwrap().metadata().unwrap().modified().unwrap())
            .collect::<Vec<_>>()
    };
    std::fs::write(work.join("jobs"), explore("--print-jobs")).unwrap();
    run(Command::new("parallel")
        .args(["--will-cite", "-a", "jobs"])
        .env("SYSTOLE_CACHE", work.join("cache"))
        .current_dir(work));
    let before = cached();

    let result: Value = serde_json::from_str(&explore("--json --html report.html")).unwrap();
    let coded: usize =
        data.chunks(3000).map(|packet| compress(&core("bwt:block=512"), packet).len()).sum();
    assert_eq!(result["command"], "systole generate bwt:block=512");
    assert!(
        (result["cores"][0]["ratio"].as_f64().unwrap() * coded as f64 - data.len() as f64).abs()
            < 0.01
    );
    assert!(result["cores"][2]["problem"].is_string(), "text is outside a list of two");
    assert!(explore("--min-rate 0.9").contains("systole generate lz77"));
    assert!(before.len() == 3 && cached() == before);
    let page = std::fs::read_to_string(work.join("report.html")).unwrap();
    assert!(page.matches("<circle").count() == 2 && !page.contains("http"));
    let limited = Shell::new().json(
        "systole explore in --core mtf:size=2,list=growing,coder=none,frame=raw --device xc7 --max-luts 10",
    );
    assert!(
        limited["best"].is_null() && limited["cores"][0]["problem"] == "ruled out by --max-luts"
    );
    assert!(limited["cores"][0]["decoder_area"]["luts"].as_u64().unwrap() > 10);
}

#[test]
fn the_decoders_rate_is_its_own_and_the_baselines_are_zlibs() {
    let shell = Shell::new();
    shell.write("text", include_bytes!("../docs/format.md"));
    let report =
        shell.json("systole explore text --packet 2000 --core transpose:size=256,decoder=indexed");
    let rate = |key: &str| report["cores"][0][key].as_f64().unwrap();
    assert!((rate("bytes_per_cycle") - 0.5).abs() < 0.01, "{report}");
    assert!((rate("decoder_bytes_per_cycle") - 1.0).abs() < 0.01, "{report}");
    for (baseline, level) in report["baselines"].as_array().unwrap().iter().zip([1, 6]) {
        let script = format!(
            "import zlib; d = open('text', 'rb').read(); \
             print(len(d) / sum(len(zlib.compress(d[i:i + 2000], {level})) for i in range(0, len(d), 2000)))"
        );
        let ratio: f64 = shell.ok(&format!("python3 -c \"{script}\"")).trim().parse().unwrap();
        assert_eq!(baseline["name"], format!("zlib level {level}"));
        assert!((baseline["ratio"].as_f64().unwrap() - ratio).abs() < 1e-9, "{baseline} {ratio}");
    }
}

fn row(name: String, state_bits: usize, ratio: f64) -> Row {
    let mut row = Row::default();
    (row.core, row.state_bits, row.ratio, row.bytes_per_cycle) = (name, state_bits, ratio, 1.0);
    row
}

/// The named attributes of each element that starts so.
fn attributes(page: &str, start: &str, names: [&str; 3]) -> Vec<[f64; 3]> {
    let number = |element: &str, name: &str| {
        element
            .split(&format!(" {name}=\""))
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    page.split(start).skip(1).map(|element| names.map(|name| number(element, name))).collect()
}

#[test]
fn no_name_covers_another_or_a_point_however_they_crowd() {
    let mut random = Random(5);
    // The last has more names than the plot has room for.
    for (count, spread, longest) in [(30, 1000, 40), (25, 1, 30), (70, 3, 140)] {
        let mut make = |_| {
            let name = "m".repeat(longest / 2 + random.below(longest / 2));
            row(name, 1000 * (1 + random.below(spread)), 2.0 + random.below(spread) as f64 / 500.0)
        };
        let page = page(&(0..count).map(&mut make).collect::<Vec<_>>(), "", "");
        let names = attributes(&page, "<text class=\"name\"", ["x", "y", "textLength"]);
        let points = attributes(&page, "<circle", ["cx", "cy", "r"]);
        assert_eq!([names.len(), points.len()], [count; 2]);
        for (at, [x, y, length]) in names.iter().enumerate() {
            let others = names[..at].iter().map(|[x, y, length]| [*x, *y, length / 2.0, 7.0]);
            for [other_x, other_y, across, down] in
                others.chain(points.iter().map(|[x, y, r]| [*x, *y, *r, *r]))
            {
                assert!(
                    (x - other_x).abs() >= length / 2.0 + across
                        || (y - other_y).abs() >= 7.0 + down
                );
            }
        }
    }
}

#[test]
fn the_front_steps_through_the_cores_that_no_smaller_one_betters() {
    let rows = [(4000, 3.0), (1000, 2.0), (2000, 1.5), (8000, 2.5)];
    let page = page(&rows.map(|(bits, ratio)| row("core".into(), bits, ratio)), "", "");
    let [[x, y, _], [first_x, first_y, _], ..] =
        attributes(&page, "<circle", ["cx", "cy", "r"])[..]
    else {
        panic!("{page}")
    };
    let corners = format!("{first_x},{first_y} {x},{first_y} {x},{y} 1060,{y}");
    assert!(page.contains(&format!("class=\"front\" points=\"{corners}\"")), "{page}");
}
