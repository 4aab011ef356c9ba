//! Lists and blocks as lines.

/// The width to fill, which leaves room for indentation.
const WIDTH: usize = 96;

pub fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

/// `items` between commas, on as few lines as they fit. Each line starts with `head`.
pub fn filled(head: &str, items: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() + 2 < WIDTH) {
            Some(line) => *line += &format!(", {item}"),
            None => lines.push(format!("{head}{item}")),
        }
    }
    lines
}

/// Runs of items with one group and one head, each run filled into lines of its own.
pub fn grouped<G: PartialEq>(items: &[(G, String, String)]) -> Vec<String> {
    let runs = items.chunk_by(|a, b| a.0 == b.0 && a.1 == b.1);
    runs.flat_map(|run| filled(&run[0].1, run.iter().map(|item| item.2.clone()))).collect()
}

/// `open`, then `lines` indented and between commas, then `);`.
pub fn parenthesized(open: String, lines: Vec<String>) -> Vec<String> {
    let count = lines.len();
    let lines =
        indented(lines).enumerate().map(|(at, line)| line + if at + 1 < count { "," } else { "" });
    [open].into_iter().chain(lines).chain([");".into()]).collect()
}

/// The interface or record that a port belongs to; empty for one that stands alone.
pub fn group_of(port: &str) -> &str {
    port.split_once('.').map_or("", |(group, _)| group)
}
