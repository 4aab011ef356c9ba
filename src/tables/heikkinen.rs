//! Heikkinen, Kuukkanen and Takala. Their programs are not published, so a user's stand beside them.

use super::{Sources, Table};
use crate::Result;
use crate::rom::{Options, Rom, Scheme, Size};

/// From Tables 1 to 5: a program's width and words, and its size in per cent under the bitwise models of
/// order 0, 1 and 2 and under the dictionary.
const QUOTED: [(&str, [f64; 6]); 12] = [
    ("8×8 DCT, 3 buses", [88.0, 208.0, 48.3, 40.5, 42.9, 100.0]),
    ("8×8 DCT, 8 buses", [184.0, 138.0, 46.0, 35.1, 39.5, 90.8]),
    ("8×8 DCT, 13 buses", [272.0, 127.0, 36.8, 27.8, 31.8, 82.1]),
    ("32-point DCT, 4 buses", [96.0, 1038.0, 69.4, 36.7, 33.3, 97.1]),
    ("32-point DCT, 8 buses", [160.0, 502.0, 62.3, 40.9, 39.2, 95.7]),
    ("32-point DCT, 10 buses", [200.0, 477.0, 59.5, 34.3, 32.8, 95.5]),
    ("Viterbi, 3 buses", [96.0, 385.0, 47.5, 38.0, 36.7, 99.0]),
    ("Viterbi, 6 buses", [152.0, 262.0, 53.8, 41.3, 42.5, 90.8]),
    ("Viterbi, 9 buses", [208.0, 253.0, 47.8, 32.5, 33.6, 84.9]),
    ("MPEG2, 5 buses", [128.0, 8550.0, 44.0, 26.9, 22.8, 61.1]),
    ("MPEG2, 6 buses", [152.0, 8018.0, 42.6, 25.1, 21.2, 57.8]),
    ("MPEG2, 8 buses", [184.0, 7652.0, 40.2, 23.2, 19.6, 54.0]),
];

const SCHEMES: [(Scheme, Option<usize>); 4] = [
    (Scheme::Bitwise, Some(0)),
    (Scheme::Bitwise, Some(1)),
    (Scheme::Bitwise, Some(2)),
    (Scheme::Dictionary, None),
];

const METHOD: &str = "\
Each size is in per cent of the program's own, and includes the model or the dictionary. The paper's
programs are not published, so its rows cannot be reproduced. Each `--program` adds two rows: its
sizes by the paper's formulas, and what the hardware of `systole rom` really stores.";

pub fn tables(sources: &Sources) -> Result<Vec<Table>> {
    let columns = [
        ("bits", 0),
        ("words", 0),
        ("order 0", 1),
        ("order 1", 1),
        ("order 2", 1),
        ("dictionary", 1),
    ];
    let title = "Heikkinen, Kuukkanen and Takala, Tables 1 to 5";
    let mut table = Table::new(title, METHOD, "program", &columns);
    for (name, figures) in QUOTED {
        table.add(&format!("{name} (quoted)"), figures);
    }
    for (name, image) in &sources.programs {
        let (_, report) = Rom::new(image, &Options::default())?;
        let mut add = |kind: &str, bytes: fn(&Size) -> usize| {
            let percent = |scheme: (Scheme, Option<usize>)| {
                let size = report.sizes.iter().find(|size| (size.scheme, size.order) == scheme)?;
                Some(100.0 * bytes(size) as f64 / report.original_bytes as f64)
            };
            let shape = [image.width(), image.words()].map(|count| Some(count as f64));
            table.add(&format!("{name}, {kind}"), shape.into_iter().chain(SCHEMES.map(percent)));
        };
        add("by the formulas", |size| size.estimate_bytes);
        add("stored", |size| size.stored_bytes);
    }
    Ok(vec![table])
}
