//! Lists, blocks and comments as lines.

/// The longest line, where one can be broken.
const WIDTH: usize = 100;
/// The width to fill, which leaves room for indentation.
pub const FILLED: usize = WIDTH - 4;
/// Tools take a comment that starts with one of these for a directive.
const PRAGMAS: [&str; 8] =
    ["verilator", "synopsys", "synthesis", "pragma", "altera", "exemplar", "cadence", "ambit"];

pub fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| if line.is_empty() { line } else { format!("  {line}") })
}

/// `open`, then `body` indented, then `close`.
pub fn enclosed(open: String, body: Vec<String>, close: &str) -> Vec<String> {
    [open].into_iter().chain(indented(body)).chain([close.into()]).collect()
}

/// `items` between `separator`s, on as few lines as they fit. Each line starts with `head`.
pub fn filled(head: &str, separator: &str, items: impl IntoIterator<Item = String>) -> Vec<String> {
    filled_to(FILLED, head, separator, items)
}

/// Like `filled`, with lines shorter than `width`.
pub fn filled_to(
    width: usize,
    head: &str,
    separator: &str,
    items: impl IntoIterator<Item = String>,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut().filter(|line| line.len() + item.len() + separator.len() < width) {
            Some(line) => *line += &format!("{separator}{item}"),
            None => lines.push(format!("{head}{item}")),
        }
    }
    lines
}

/// One of a list of ports, declarations or connections.
#[derive(Default)]
pub struct Item<'a> {
    /// Items share a line only within one group.
    pub group: &'a str,
    /// What starts its line, such as `reg [7:0] `.
    pub head: String,
    pub text: String,
    pub comment: Option<&'a str>,
    /// Lines that stand before it. An item that has any must be alone in its group.
    pub attributes: Vec<String>,
}

/// The items on as few lines as they fit. Each line ends with `end`, but the last with `last_end`.
pub fn listed(items: &[Item], end: &str, last_end: &str) -> Vec<String> {
    let alike =
        |a: &Item, b: &Item| a.group == b.group && a.head == b.head && a.comment == b.comment;
    let mut lines = Vec::new();
    let mut runs = items.chunk_by(alike).peekable();
    while let Some(run) = runs.next() {
        lines.extend_from_slice(&run[0].attributes);
        let mut comment = run[0].comment;
        let rows = filled(&run[0].head, ", ", run.iter().map(|item| item.text.clone()));
        for (at, row) in rows.iter().enumerate() {
            let is_last = at + 1 == rows.len() && runs.peek().is_none();
            let end = if is_last { last_end } else { end };
            lines.extend(commented(format!("{row}{end}"), comment.take()));
        }
    }
    lines
}

/// The fields of a record, or the elements of an array, share a comment, which stands at the first.
pub fn without_repeats<'a>(items: impl Iterator<Item = Item<'a>>) -> Vec<Item<'a>> {
    let mut last = None;
    let once = |item: Item<'a>| {
        let is_repeat = std::mem::replace(&mut last, item.comment) == item.comment;
        Item { comment: item.comment.filter(|_| !is_repeat), ..item }
    };
    items.map(once).collect()
}

/// `line`, with its comment after it if there is room, and otherwise above.
pub fn commented(line: String, text: Option<&str>) -> Vec<String> {
    match &text.map(comment).unwrap_or_default()[..] {
        [only] if line.len() + only.len() < FILLED => vec![format!("{line}  {only}")],
        above => above.iter().cloned().chain([line]).collect(),
    }
}

/// The first paragraph of a Rust comment.
pub fn comment(text: &str) -> Vec<String> {
    let words = text.split("\n\n").next().unwrap_or_default().split_whitespace().map(String::from);
    filled("", " ", words).iter().map(|line| comment_line(line)).collect()
}

pub fn comment_line(text: &str) -> String {
    let lowered = text.trim_start().to_ascii_lowercase();
    let guard = if PRAGMAS.iter().any(|word| lowered.starts_with(word)) { "- " } else { "" };
    // A backslash would join the next line to it.
    format!("// {guard}{text}").trim_end_matches([' ', '\\']).into()
}

/// A long line of code as several, broken at its outermost spaces.
pub fn wrapped(line: &str) -> Vec<String> {
    let margin = " ".repeat(line.len() - line.trim_start().len() + 4);
    let (mut lines, mut rest) = (Vec::new(), line.to_owned());
    while rest.len() > WIDTH && !rest.contains("//") {
        let (mut depth, mut best) = (0, None);
        for (at, character) in rest.char_indices().take(WIDTH + 1) {
            depth += i32::from("({[".contains(character)) - i32::from(")}]".contains(character));
            let follows_operator = rest[..at].ends_with([',', '&', '|', '^', '+', ':', '?']);
            if character == ' '
                && follows_operator
                && at > WIDTH / 2
                && best.is_none_or(|(least, _)| depth <= least)
            {
                best = Some((depth, at));
            }
        }
        let Some((_, at)) = best.filter(|best| best.1 > margin.len()) else { break };
        lines.push(rest[..at].to_owned());
        rest = format!("{margin}{}", &rest[at + 1..]);
    }
    lines.push(rest);
    lines
}

/// The interface or record that a port belongs to; empty for one that stands alone.
pub fn group_of(port: &str) -> &str {
    port.split_once('.').map_or("", |(group, _)| group)
}
