//! The words and marks of a text image, without its comments.

use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a [u8],
    pub line: usize,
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

    pub fn number(&self, radix: u32) -> Result<usize> {
        let digits: String = self.digits().take(65).map(char::from).collect();
        usize::from_str_radix(&digits, radix)
            .or_else(|_| self.refuse(format_args!("is not an address or a size in base {radix}")))
    }
}

#[derive(Clone)]
pub struct Lexer<'a> {
    rest: &'a [u8],
    line: usize,
    /// Elsewhere, a semicolon ends a statement; and in a MIF it always does.
    starts_line: bool,
    pub is_mif: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: text, line: 1, starts_line: true, is_mif: false }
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

    /// The length of the comment or the space that comes next. One that never ends is none.
    fn skippable(&self) -> Option<usize> {
        let through = |end: &[u8]| {
            self.rest[end.len()..]
                .windows(end.len())
                .position(|window| window == end)
                .map(|at| at + 2 * end.len())
        };
        let line = || {
            Some(
                self.rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(self.rest.len()),
            )
        };
        match self.rest {
            [b'/', b'*', ..] => through(b"*/"),
            [b'%', ..] => through(b"%"),
            [b'/', b'/', ..] | [b'-', b'-', ..] | [b'#', ..] => line(),
            [b';', ..] if self.starts_line && !self.is_mif => line(),
            [0xc2, 0xa0, ..] => Some(2),
            [byte, ..] if byte.is_ascii_whitespace() || b",\x1a".contains(byte) => Some(1),
            _ => None,
        }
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
        while let Some(length) = self.skippable() {
            self.take(length);
        }
        let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let sign = usize::from(*self.rest.first()? == b'-');
        let length = (sign + self.rest[sign..].iter().take_while(is_word).count()).max(1);
        let text;
        (text, self.rest) = self.rest.split_at(length);
        self.starts_line = false;
        Some(Token { text, line: self.line })
    }
}
