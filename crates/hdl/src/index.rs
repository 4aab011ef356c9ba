//! Whole-number expressions over loop variables: what stands between `[` and `]` in a path.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Index {
    Number(i64),
    Variable(String),
    /// One of `+ - * / %`, and its operands.
    Operation(char, Box<Index>, Box<Index>),
}

/// The values of the loop variables, the innermost last.
pub type Bindings<'a> = [(&'a str, i64)];

impl Index {
    /// Reads Rust's `+ - * / %` and parentheses. `lookup` gives the meaning of each name.
    pub fn parse(text: &str, lookup: &dyn Fn(&str) -> Option<Self>) -> Option<Self> {
        for operators in ["+-", "*/%"] {
            // Split at the last operator outside parentheses: these associate to the left.
            let mut depth = 0;
            for (at, character) in text.char_indices().rev() {
                depth += i32::from(character == ')') - i32::from(character == '(');
                if depth == 0 && operators.contains(character) {
                    let left = Self::parse(&text[..at], lookup)?;
                    let right = Self::parse(&text[at + 1..], lookup)?;
                    return Some(Self::Operation(character, left.into(), right.into()));
                }
            }
        }
        if let Some(inner) = text.strip_prefix('(') {
            return Self::parse(inner.strip_suffix(')')?, lookup);
        }
        match parse_integer(text) {
            Some(number) => Some(Self::Number(number.try_into().ok()?)),
            None => lookup(text),
        }
    }

    /// The value; `None` where Rust's `usize` would panic, or Verilog's 32-bit `genvar` would
    /// overflow.
    pub fn evaluate(&self, bindings: &Bindings) -> Option<i64> {
        let value = match self {
            Self::Number(number) => *number,
            Self::Variable(name) => bindings.iter().rfind(|binding| binding.0 == name)?.1,
            Self::Operation(operator, left, right) => {
                let (left, right) = (left.evaluate(bindings)?, right.evaluate(bindings)?);
                match operator {
                    '+' => left + right,
                    '-' => left - right,
                    '*' => left * right,
                    '/' => left.checked_div(right)?,
                    _ => left.checked_rem(right)?,
                }
            }
        };
        (0..=i64::from(i32::MAX)).contains(&value).then_some(value)
    }

    /// The same expression with its variables under other names.
    pub fn rename(&self, new: &dyn Fn(&str) -> String) -> Self {
        match self {
            Self::Number(_) => self.clone(),
            Self::Variable(name) => Self::Variable(new(name)),
            Self::Operation(operator, left, right) => {
                Self::Operation(*operator, left.rename(new).into(), right.rename(new).into())
            }
        }
    }
}

impl fmt::Display for Index {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operand = |index: &Self| match index {
            Self::Operation(..) => format!("({index})"),
            _ => index.to_string(),
        };
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Variable(name) => write!(out, "{name}"),
            Self::Operation(op, left, right) => {
                write!(out, "{} {op} {}", operand(left), operand(right))
            }
        }
    }
}

/// Reads a Rust integer literal: any radix, with underscores and an unsigned suffix.
pub fn parse_integer(text: &str) -> Option<u64> {
    if !text.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let digits = text.split('u').next()?.replace('_', "");
    match digits.get(..2) {
        Some("0x") => u64::from_str_radix(&digits[2..], 16).ok(),
        Some("0o") => u64::from_str_radix(&digits[2..], 8).ok(),
        Some("0b") => u64::from_str_radix(&digits[2..], 2).ok(),
        _ => digits.parse().ok(),
    }
}
