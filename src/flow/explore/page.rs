//! The results as one HTML page, with no script and nothing to fetch.

use super::plot::plot;
use super::{Baseline, Half, Row};
use crate::Synthesis;
use crate::template::{self, html_text};

/// `rows` are in the order of their rank. `about` and `verdict` are plain text.
pub fn page(rows: &[Row], about: &str, verdict: &str) -> String {
    page_with_baselines(rows, &[], about, verdict)
}

/// The same page, with `baselines` in its plot and its table.
pub fn page_with_baselines(
    rows: &[Row],
    baselines: &[Baseline],
    about: &str,
    verdict: &str,
) -> String {
    let has_area = rows.iter().any(|row| row.area.is_some());
    let headings: &[&str] = match has_area {
        true => &["bytes a cycle", "LUTs", "flip-flops", "RAM bits", "MHz", "MB/s"],
        false => &["bytes a cycle", "state bits"],
    };
    let cells = |half: Half| {
        let Half { bytes_per_cycle: rate, state_bits, area } = half;
        match area {
            Some(Synthesis { luts, flip_flops, ram_bits, mhz, .. }) => {
                let speeds = [*mhz, half.megabytes_per_second()]
                    .map(|speed| speed.map_or("<td>".into(), |speed| format!("<td>{speed:.0}")));
                format!("<td>{rate:.2}<td>{luts}<td>{flip_flops}<td>{ram_bits}{}", speeds.concat())
            }
            None if has_area => format!("<td>{rate:.2}<td colspan=\"{}\">", headings.len() - 1),
            None => format!("<td>{rate:.2}<td>{state_bits}"),
        }
    };
    let line = |(rank, row): (usize, &Row)| {
        format!(
            "<tr class=\"{}\"><td>{}<th>{}<td>{:.3}{}<td class=\"note\">{}\n",
            if row.is_optimal(rows) { "optimal" } else { "other" },
            rank + 1,
            html_text(&row.core),
            row.ratio,
            row.halves().map(cells).concat(),
            html_text(row.remark().unwrap_or_default()),
        )
    };
    let baseline = |baseline: &Baseline| {
        let (name, ratio, rest) =
            (html_text(&baseline.name), baseline.ratio, 2 * headings.len() + 1);
        format!(
            "<tr><td><th>{name}<td>{ratio:.3}<td class=\"note\" colspan=\"{rest}\">in software\n"
        )
    };
    let lines = rows.iter().enumerate().map(line).chain(baselines.iter().map(baseline));
    template::fill(
        include_str!("page.html"),
        &[
            ("ABOUT", &html_text(about)),
            ("VERDICT", &html_text(verdict)),
            ("PLOT", &plot(rows, baselines, has_area)),
            ("SPAN", &headings.len()),
            (
                "HEADINGS",
                &headings.iter().map(|heading| format!("<th>{heading}")).collect::<String>(),
            ),
            ("ROWS", &lines.collect::<String>()),
        ],
    )
}
