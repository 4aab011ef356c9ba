//! `tables`: the papers' figures come out, and a folder that lacks a corpus is told where to get it.

mod common;

use common::calgary;
use common::shell::Shell;

/// The figures of each row of the table whose title has `title`.
fn figures(page: &str, title: &str) -> Vec<Vec<f64>> {
    let table =
        page.split("\n## ").find(|part| part.lines().next().unwrap().contains(title)).unwrap();
    let rows = table.lines().filter(|line| line.starts_with('|')).skip(2);
    rows.map(|row| row.split('|').skip(2).filter_map(|text| text.trim().parse().ok()).collect())
        .collect()
}

#[test]
#[ignore = "needs the corpora"]
fn the_hardware_reproduces_the_papers_and_the_manual_has_its_figures() {
    let page = Shell::new().ok(&format!("systole tables '{}/..'", calgary().display()));
    for list in ["move-to-front", "transpose"] {
        assert_eq!(figures(&page, list).len(), 13);
        for row in figures(&page, list) {
            let [printed, reference, arithmetic, huffman] = row[..] else { panic!("{row:?}") };
            assert!((reference - printed).abs() <= 0.045, "{list}: {row:?}");
            assert!(arithmetic >= printed - 0.495 && huffman >= printed - 1.495, "{list}: {row:?}");
        }
    }
    assert!(figures(&page, "Storer").iter().all(|row| row[1] == row[0] && row[2] == row[0]));
    assert!(page == include_str!("../docs/papers.md"), "docs/papers.md is not current:\n{page}");
}

#[test]
fn a_folder_without_a_corpus_is_told_where_it_is_published() {
    let shell = Shell::new();
    let output = shell.run("systole tables .");
    let page = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(
        page.contains("no file of the Calgary corpus") && page.contains("corpus.canterbury.ac.nz")
    );
    assert_eq!(figures(&page, "(1992)"), [[1.0, 2.0, 64.0, 128.0], [2.0, 8.0, 64.0, 256.0]]);
    shell.fails("systole tables nowhere", 1, "cannot read nowhere");
    shell.fails("systole tables . --paper stauffer", 2, "stauffer1991");
}

#[test]
fn a_file_is_found_in_any_case_and_one_that_differs_is_named() {
    let shell = Shell::new();
    let report = shell.json("mkdir corpus; cp in corpus/SUM; systole tables . --paper zuniga");
    let table = &report["tables"][0];
    assert!(table["rows"].as_array().unwrap().len() == 1 && table["rows"][0][0] == "sum");
    assert_eq!(table["rows"][0][3], 2.867);
    let notes = table["notes"].to_string();
    assert!(notes.contains("`sum` has 25 bytes") && notes.contains("lacks alice29.txt"), "{notes}");
}

#[test]
fn a_program_stands_beside_heikkinens() {
    let shell = Shell::new();
    shell.write("a|b.hex", "cafe\nf00d\n".repeat(32));
    let page = shell.ok("systole tables . --paper heikkinen --program 'a|b.hex'");
    let row = page.lines().find(|line| line.starts_with("| a\\|b.hex, by the formulas")).unwrap();
    // Two words of two bytes, and a bit for each of 64 addresses, are 12 of 128 bytes.
    assert!(row.ends_with(" 9.4 |"), "{row}");
}
