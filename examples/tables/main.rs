//! Measures the lists on the Calgary corpus, and prints `docs/results.md`.
//!
//! `cargo run --release --example tables -- CORPORA/calgary`

mod measure;

use std::path::Path;
use std::process::ExitCode;

use measure::{CODERS, Outcome, PROSE, TEXTS, hybrid_lead, read, saving, savings, sizes};

const WORD_LISTS: [&str; 7] = [
    "mtf:size=256,words=hashed,coder=huffman",
    "mtf:size=1024,words=hashed,coder=huffman",
    "mtf:size=4096,words=hashed,coder=huffman",
    "mtf:size=1024,words=bounded,coder=arithmetic",
    "mtf:size=4096,words=bounded,coder=fibonacci",
    "mtf:size=4096,words=bounded,coder=arithmetic",
    "ahead:k=256,size=4096,arch=tree,words=bounded,coder=arithmetic",
];

fn table<'a>(heads: impl IntoIterator<Item = &'a str>, rows: Vec<(String, Vec<f64>)>) -> String {
    let heads: Vec<&str> = heads.into_iter().collect();
    let mut text = format!("| | {} |\n|---|{}\n", heads.join(" | "), "--:|".repeat(heads.len()));
    for (name, figures) in rows {
        text += &figures
            .iter()
            .fold(format!("| {name} |"), |row, figure| format!("{row} {figure:.2} |"));
        text.push('\n');
    }
    text
}

fn page(corpus: &Path) -> Outcome<String> {
    let (files, prose) = (read(corpus, TEXTS)?, read(corpus, PROSE)?);
    let leads =
        CODERS.iter().map(|coder| hybrid_lead(coder, &files)).collect::<Outcome<Vec<_>>>()?;
    let row =
        |(i, name): (usize, &&str)| (name.to_string(), leads.iter().map(|lead| lead[i]).collect());
    let hybrid = table(CODERS, TEXTS.iter().enumerate().map(row).collect());

    let total: usize = files.iter().map(Vec::len).sum();
    let overall = |list: &str| -> Outcome<(String, Vec<f64>)> {
        let of = |coder: &&str| {
            let sizes = sizes(&format!("{list},coder={coder}"), &files)?;
            Ok(saving(total, sizes.iter().sum::<usize>() as f64))
        };
        Ok((format!("`{list}`"), CODERS.iter().map(of).collect::<Outcome<_>>()?))
    };
    let lists = [
        "mtf:size=256",
        "transpose:size=256",
        "transpose:list=growing",
        "ahead:k=4",
        "hybrid:size=256",
    ];
    let coders = table(CODERS, lists.into_iter().map(overall).collect::<Outcome<_>>()?);

    let rows = WORD_LISTS.iter().map(|core| Ok((format!("`{core}`"), savings(core, &prose)?)));
    let words = table(PROSE, rows.collect::<Outcome<_>>()?);
    Ok(format!(include_str!("page.md"), hybrid = hybrid, coders = coders, words = words))
}

fn main() -> ExitCode {
    let corpus = std::env::args_os().nth(1).ok_or("give the Calgary corpus's directory".into());
    match corpus.and_then(|corpus| page(Path::new(&corpus))) {
        Ok(page) => {
            print!("{page}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("tables: {error}");
            ExitCode::FAILURE
        }
    }
}
