//! Ratio against area as SVG, with each point's name, the Pareto front, and the baselines.

use super::labels::{Labels, Point, Rectangle};
use super::{Baseline, Row};
use crate::template::html_text;

const WIDTH: f64 = 1100.0;
const FRAME: Rectangle = Rectangle { left: 60.0, top: 10.0, right: WIDTH - 40.0, bottom: 590.0 };
/// Below the frame, for the axis.
const MARGIN: f64 = 50.0;
/// A letter of a name, and its line.
const LETTER: f64 = 7.2;
const LINE: f64 = 16.0;

/// Area runs along a logarithmic axis, and ratio along a linear one.
struct Axes {
    smallest: f64,
    largest: f64,
    lowest: f64,
    highest: f64,
}

impl Axes {
    fn x(&self, size: f64) -> f64 {
        let share = (1.5 * size / self.smallest).ln() / (3.0 * self.largest / self.smallest).ln();
        FRAME.left + (FRAME.right - FRAME.left) * share
    }

    fn y(&self, ratio: f64) -> f64 {
        FRAME.bottom
            - (FRAME.bottom - FRAME.top) * (ratio - self.lowest) / (self.highest - self.lowest)
    }

    fn point(&self, row: &Row) -> Point {
        [self.x(row.size()), self.y(row.ratio)]
    }

    fn grid(&self, area: &str) -> String {
        let Rectangle { left, top, right, bottom } = FRAME;
        let rounds =
            || (-2..9).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
        let mut svg = format!(
            "<text x=\"{}\" y=\"{}\">{area}</text><text transform=\"translate(10 {}) rotate(-90)\">ratio</text>\n",
            (left + right) / 2.0,
            bottom + 40.0,
            (top + bottom) / 2.0
        );
        for size in rounds().filter(|size| (left..right).contains(&self.x(*size))) {
            let (x, y) = (self.x(size), bottom + 18.0);
            svg += &format!(
                "<path d=\"M{x:.0} {top}V{bottom}\"/><text x=\"{x:.0}\" y=\"{y}\">{size}</text>\n"
            );
        }
        let span = self.highest - self.lowest;
        let step = rounds().find(|step| 10.0 * step >= span).unwrap_or(span);
        let ticks = (0..=10).map(|tick| step * ((self.lowest / step).ceil() + f64::from(tick)));
        for ratio in ticks.filter(|ratio| *ratio < self.highest) {
            let (x, y, text) = (left - 18.0, self.y(ratio), (ratio * 100.0).round() / 100.0);
            svg += &format!(
                "<path d=\"M{left} {y:.0}H{right}\"/><text x=\"{x}\" y=\"{y:.0}\">{text}</text>\n"
            );
        }
        svg
    }

    /// The corners of the Pareto front: the best ratio that each area allows, as steps from one core to
    /// the next that betters it.
    fn front(&self, shown: &[&Row]) -> Vec<Point> {
        let mut usable: Vec<&&Row> = shown.iter().filter(|row| row.problem.is_none()).collect();
        usable.sort_by(|a, b| a.size().total_cmp(&b.size()).then(b.ratio.total_cmp(&a.ratio)));
        let mut corners: Vec<Point> = Vec::new();
        for [x, y] in usable.into_iter().map(|row| self.point(row)) {
            match corners.last() {
                None => corners.push([x, y]),
                Some([_, level]) if y < *level => corners.extend([[x, *level], [x, y]]),
                Some(_) => {}
            }
        }
        corners.extend(corners.last().map(|[_, level]| [FRAME.right, *level]));
        corners
    }
}

/// A name, and the line to it from its point. Its length is fixed, so no font can make it overlap.
fn name(labels: &mut Labels, point: Point, text: &str) -> String {
    let length = LETTER * text.chars().count() as f64;
    let place = labels.place(point, [length + LETTER, LINE]);
    let ([x, y], [to_x, to_y]) = (point, place.nearest(point));
    format!(
        "<path class=\"leader\" d=\"M{x:.0} {y:.0}L{to_x:.0} {to_y:.0}\"/>\
         <text class=\"name\" x=\"{:.0}\" y=\"{:.0}\" textLength=\"{length:.0}\">{}</text>",
        (place.left + place.right) / 2.0,
        (place.top + place.bottom) / 2.0,
        html_text(text)
    )
}

/// With `has_area`, only the rows that were synthesized are shown.
pub fn plot(rows: &[Row], baselines: &[Baseline], has_area: bool) -> String {
    let shown: Vec<&Row> =
        rows.iter().filter(|row| row.ratio > 0.0 && row.area.is_some() == has_area).collect();
    if shown.is_empty() {
        return String::new();
    }
    let ratios = shown.iter().map(|row| row.ratio).chain(baselines.iter().map(|line| line.ratio));
    let axes = Axes {
        smallest: shown.iter().map(|row| row.size()).fold(f64::MAX, f64::min),
        largest: shown.iter().map(|row| row.size()).fold(0.0, f64::max),
        lowest: 0.85 * ratios.clone().fold(f64::MAX, f64::min),
        highest: 1.07 * ratios.fold(0.0, f64::max),
    };
    let fastest = shown.iter().map(|row| row.speed()).fold(0.0, f64::max);
    let radius = |row: &Row| 3.0 + 7.0 * (row.speed() / fastest).sqrt();
    let points = shown.iter().map(|row| Rectangle::around(axes.point(row), radius(row) + 1.0));
    let front = axes.front(&shown);
    let levels =
        baselines.iter().map(|line| [FRAME.left, FRAME.right].map(|x| [x, axes.y(line.ratio)]));
    let lines = front.windows(2).map(|ends| [ends[0], ends[1]]).chain(levels);
    let obstacles = points.chain(lines.map(Rectangle::along)).collect();
    let mut labels = Labels::new(FRAME, obstacles, FRAME.bottom + MARGIN);

    let corners: Vec<String> = front.iter().map(|[x, y]| format!("{x:.0},{y:.0}")).collect();
    let mut svg = axes.grid(if has_area { "LUTs" } else { "bits of registers and RAM" });
    svg += &format!("<polyline class=\"front\" points=\"{}\"/>\n", corners.join(" "));
    for baseline in baselines {
        let (left, right, y) = (FRAME.left, FRAME.right, axes.y(baseline.ratio));
        let name = name(&mut labels, [left, y], &baseline.name);
        svg += &format!("<g class=\"baseline\"><path d=\"M{left} {y:.0}H{right}\"/>{name}</g>\n");
    }
    for row in &shown {
        let ([x, y], radius) = (axes.point(row), radius(row));
        let class = if row.is_optimal(rows) { "optimal" } else { "other" };
        svg += &format!(
            "<g class=\"{class}\"><title>{}</title>{}<circle cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"{radius:.0}\"/></g>\n",
            html_text(&row.core),
            name(&mut labels, [x, y], &row.core)
        );
    }
    let about = "Ratio against area, with throughput as the size of each point";
    format!(
        "<svg viewBox=\"0 0 {WIDTH} {}\" role=\"img\" aria-label=\"{about}\">\n{svg}</svg>\n",
        labels.overflow
    )
}
