//! The results as one HTML page, with no script and nothing to fetch.

use super::Row;
use crate::template;

/// The plot's left, right, top and bottom.
const FRAME: [f64; 4] = [60.0, 880.0, 20.0, 400.0];

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// `rows` are in the order of their rank. `about` and `verdict` are plain text.
pub fn page(rows: &[Row], about: &str, verdict: &str) -> String {
    let figure = |value: Option<f64>, places: usize| {
        value.map_or("<td></td>".into(), |value| format!("<td>{value:.places$}</td>"))
    };
    let line = |(rank, row): (usize, &Row)| {
        let area = row.area.as_ref();
        let counts = [
            Some(row.state_bits),
            area.map(|area| area.luts),
            area.map(|area| area.flip_flops),
            area.map(|area| area.ram_bits),
        ];
        let figures = counts.map(|count| figure(count.map(|count| count as f64), 0)).concat()
            + &figure(area.and_then(|area| area.mhz), 0)
            + &figure(row.megabytes_per_second(), 0);
        let (class, note) = (
            if row.is_optimal(rows) { "optimal" } else { "other" },
            escaped(row.problem.as_deref().unwrap_or_default()),
        );
        format!(
            "<tr class=\"{class}\"><td>{}</td><th>{}</th><td>{:.3}</td><td>{:.2}</td>{figures}<td class=\"note\">{note}</td></tr>\n",
            rank + 1,
            escaped(&row.core),
            row.ratio,
            row.bytes_per_cycle
        )
    };
    let has_area = rows.iter().any(|row| row.area.is_some());
    template::fill(
        include_str!("page.html"),
        &[
            ("ABOUT", &escaped(about)),
            ("VERDICT", &escaped(verdict)),
            ("PLOT", &plot(rows, has_area)),
            ("AREA", &if has_area { "LUTs" } else { "bits of registers and RAM" }),
            ("TABLE_CLASS", &if has_area { "routed" } else { "unrouted" }),
            ("ROWS", &rows.iter().enumerate().map(line).collect::<String>()),
        ],
    )
}

fn plot(rows: &[Row], has_area: bool) -> String {
    let shown = || {
        rows.iter().enumerate().filter(|(_, row)| row.ratio > 0.0 && row.area.is_some() == has_area)
    };
    let range = |of: fn(&Row) -> f64| {
        shown()
            .map(|(_, row)| of(row))
            .fold((f64::MAX, 0.0_f64), |(least, most), value| (least.min(value), most.max(value)))
    };
    let ((smallest, largest), (_, best), (_, fastest)) =
        (range(Row::size), range(|row| row.ratio), range(Row::speed));
    let [left, right, top, bottom] = FRAME;
    let x = |size: f64| {
        left + (right - left) * (1.5 * size / smallest).ln() / (2.25 * largest / smallest).ln()
    };
    let y = |ratio: f64| bottom - (bottom - top) * ratio / (1.1 * best);
    let rounds =
        || (-2..9).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
    let mut svg = String::new();
    for size in rounds().filter(|size| (left..right).contains(&x(*size))) {
        svg += &format!(
            "<path d=\"M{0:.0} {top}V{bottom}\"/><text x=\"{0:.0}\" y=\"{1}\">{size}</text>\n",
            x(size),
            bottom + 18.0
        );
    }
    let step = rounds().find(|step| 8.0 * step >= best).unwrap_or(best);
    for ratio in (0..9).map(|tick| step * f64::from(tick)).filter(|ratio| y(*ratio) >= top) {
        svg += &format!(
            "<path d=\"M{left} {0:.0}H{right}\"/><text x=\"{1}\" y=\"{0:.0}\">{2}</text>\n",
            y(ratio),
            left - 18.0,
            (ratio * 100.0).round() / 100.0
        );
    }
    for (rank, row) in shown() {
        let (x, y, radius) =
            (x(row.size()), y(row.ratio), 3.0 + 10.0 * (row.speed() / fastest).sqrt());
        let class = if row.is_optimal(rows) { "optimal" } else { "other" };
        svg += &format!(
            "<g class=\"{class}\"><title>{}</title><circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"{radius:.0}\"/><text x=\"{x:.0}\" y=\"{y:.0}\">{}</text></g>\n",
            escaped(&row.core),
            rank + 1
        );
    }
    svg
}
