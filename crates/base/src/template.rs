//! Fills in templates: Verilog, scripts, datasheets and pages.

use std::fmt::Display;

/// `text` with each `@NAME@` replaced by its value, in one pass, so that values stay as they are.
pub fn fill(text: &str, values: &[(&str, &dyn Display)]) -> String {
    let mut filled = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('@') {
        filled += before;
        let named = after.split_once('@').and_then(|(name, tail)| {
            Some((values.iter().find(|value| value.0 == name)?.1.to_string(), tail))
        });
        let (value, tail) = named.unwrap_or(("@".into(), after));
        filled += &value;
        rest = tail;
    }
    filled + rest
}

/// `text` as it is written in HTML or SVG, between tags or in a quoted attribute.
pub fn html_text(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
