//! The words and marks of a text image, without its comments.

use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a [u8],
    pub line: usize,
    /// An empty field, between two commas, comes before it in its line.
    pub follows_gap: bool,
}

impl Token<'_> {
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word.as_bytes())
    }

    pub fn refuse<T>(&self, why: impl std::fmt::Display) -> Result<T> {
        let (shown, more) = self.text.split_at(self.text.len().min(24));
        let dots = if more.is_empty() { "" } else { "..." };
        Err(Error::Data(format!("line {}: `{}{dots}` {why}", self.line, shown.escape_ascii())))
    }

    /// Its digits, the highest first, without underscores and without `0x`.
    pub fn digits(&self) -> impl DoubleEndedIterator<Item = u8> {
        let start = if self.has_prefix() { 2 } else { 0 };
        self.text[start..].iter().copied().filter(|digit| *digit != b'_')
    }

    pub fn has_prefix(&self) -> bool {
        matches!(self.text, [b'0', b'x' | b'X', _, ..])
    }

    pub fn is_in_base(&self, radix: u32) -> bool {
        (radix == 16 || !self.has_prefix())
            && self.digits().next().is_some()
            && self.digits().all(|digit| char::from(digit).is_digit(radix))
    }

    pub fn number(&self, radix: u32) -> Result<u64> {
        let digits: String = self.digits().map(char::from).collect();
        match u64::from_str_radix(&digits, radix) {
            Ok(number) if self.is_in_base(radix) => Ok(number),
            _ => self.refuse(format_args!("is not an address or a size in base {radix}")),
        }
    }
}

/// A kind of text image. All take `/* */`, `//`, `--` and `#` as comments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// A line that starts with a semicolon is a comment too.
    List,
    /// What stands between two per cent signs is a comment too.
    Mif,
    /// A semicolon is a token, because it both ends a statement and starts a comment.
    Coe,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    rest: &'a [u8],
    dialect: Dialect,
    line: usize,
    starts_line: bool,
    /// A comma stands before the last token.
    pub follows_comma: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], dialect: Dialect) -> Self {
        Self { rest: text, dialect, line: 1, starts_line: true, follows_comma: false }
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        for (at, byte) in taken.iter().enumerate() {
            if *byte == b'\n'
                || (*byte == b'\r' && taken.get(at + 1).or(self.rest.first()) != Some(&b'\n'))
            {
                (self.line, self.starts_line) = (self.line + 1, true);
            }
        }
        taken
    }

    fn line_length(&self) -> usize {
        self.rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(self.rest.len())
    }

    /// Skips the rest of the line, and returns a lexer of just that.
    pub fn skip_line(&mut self) -> Self {
        let before = self.clone();
        Self { rest: self.take(self.line_length()), ..before }
    }

    /// The length of the comment or the space that comes next. One that never ends is none.
    fn skippable(&self) -> Option<usize> {
        let through = |end: &[u8]| {
            self.rest[end.len()..]
                .windows(end.len())
                .position(|window| window == end)
                .map(|at| at + 2 * end.len())
        };
        match self.rest {
            [b'/', b'*', ..] => through(b"*/"),
            [b'%', ..] if self.dialect == Dialect::Mif => through(b"%"),
            [b'/', b'/', ..] | [b'-', b'-', ..] | [b'#', ..] => Some(self.line_length()),
            [b';', ..] if self.starts_line && self.dialect == Dialect::List => {
                Some(self.line_length())
            }
            [0xc2, 0xa0, ..] => Some(2),
            [byte, ..] if byte.is_ascii_whitespace() || b",\x1a".contains(byte) => Some(1),
            _ => None,
        }
    }

    /// Whether a space comes next.
    pub fn is_at_space(&self) -> bool {
        self.rest.first().is_some_and(u8::is_ascii_whitespace)
    }

    pub fn peek(&self) -> Option<Token<'a>> {
        self.clone().next()
    }

    /// The next token, which must be there.
    pub fn expect(&mut self, what: &str) -> Result<Token<'a>> {
        self.next().ok_or_else(|| {
            Error::Data(format!("line {}: the file ends where {what} should be", self.line))
        })
    }

    pub fn mark(&mut self, mark: &str) -> Result<()> {
        let token = self.expect(&format!("`{mark}`"))?;
        if token.is(mark) {
            Ok(())
        } else {
            token.refuse(format_args!("stands where `{mark}` should be"))
        }
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let mut commas = 0;
        while let Some(length) = self.skippable() {
            commas += usize::from(self.take(length) == b",");
        }
        let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let sign = usize::from(*self.rest.first()? == b'-');
        let length = (sign + self.rest[sign..].iter().take_while(is_word).count()).max(1);
        let text;
        (text, self.rest) = self.rest.split_at(length);
        let follows_gap = commas > 1 && !self.starts_line;
        (self.starts_line, self.follows_comma) = (false, commas > 0);
        Some(Token { text, line: self.line, follows_gap })
    }
}
