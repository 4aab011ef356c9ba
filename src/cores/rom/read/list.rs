//! Plain lists, as `$readmemh` and `$readmemb` read them and `objcopy -O verilog` writes them.

use super::lexer::{Dialect, Lexer, Token};
use super::memory::{self, Piece};
use super::words::{self, Words};
use super::{Format, Hints, Image, most_words};
use crate::Result;

/// Reads a list that has one number for each word.
pub fn read(text: &[u8], hints: &Hints) -> Result<Image> {
    let mut words = Words::new();
    each_number(text, |address, token| words::push(&mut words, address, token))?;
    let is_quoted = Lexer::new(text, Dialect::List).peek().is_some_and(|first| first.is("\""));
    let format = match hints.format {
        Some(format) => format,
        None if is_quoted => Format::Array,
        None => detect(&words, hints)?,
    };
    let radix = if format == Format::Hex { 16 } else { 2 };
    let width = words::width_of(&words, radix, hints)?;

    // An address is a word's place, as for `$readmemh`, unless no image could be that large.
    let addresses = || words.iter().map(|word| word.0);
    let is_high = addresses().any(|address| address >= most_words(width));
    let base = hints.base.or(addresses().min().filter(|_| is_high));
    for (address, token) in &mut words {
        *address = match address.checked_sub(base.unwrap_or(0)) {
            Some(place) if place < most_words(width) => place,
            Some(_) => {
                return token.refuse(format_args!(
                    "is beyond the {} words that an image of this width may have, counted from {:#x}",
                    most_words(width),
                    base.unwrap_or(0)
                ));
            }
            None => return token.refuse("lies below the base address"),
        };
    }
    let depth = words.iter().map(|word| word.0 + 1).max().unwrap_or(0);
    Ok(Image { base, ..words::fill(&words, radix, width, depth, format)? })
}

/// Bytes, or groups of bytes, that are joined into words in the byte order `order`.
pub fn read_bytes(text: &[u8], order: Format, hints: &Hints) -> Result<Image> {
    // Addresses count in numbers, and only the last of a run may be shorter than the longest.
    let mut unit = 0;
    each_number(text, |_, token| {
        unit = unit.max(token.digits().count().div_ceil(2) as u64);
        words::check_digits(token, 16)
    })?;
    let (mut pieces, mut short) = (Vec::<Piece>::new(), None::<(u64, Token)>);
    each_number(text, |address, token| {
        let digits: Vec<u8> = token.digits().collect();
        let (pairs, odd) = digits.as_chunks::<2>();
        if let Some((_, short)) = short.take().filter(|short| short.0 + 1 == address) {
            return short.refuse(format_args!("is shorter than the others, of {unit} bytes each"));
        } else if !odd.is_empty() || token.follows_gap {
            return token.refuse("is not whole bytes, or follows an empty field");
        }
        let Some(start) = address.checked_mul(unit) else {
            return token.refuse("lies beyond any address");
        };
        short = ((pairs.len() as u64) < unit).then_some((address, token));
        let value = |digit: u8| char::from(digit).to_digit(16).unwrap_or(0) as u8;
        let mut bytes: Vec<u8> =
            pairs.iter().map(|[high, low]| value(*high) << 4 | value(*low)).collect();
        if order == Format::Little {
            bytes.reverse();
        }
        memory::add(&mut pieces, start, &bytes, token.line);
        Ok(())
    })?;
    let base = hints.base.map(|base| base.saturating_mul(unit));
    let image =
        memory::image(&pieces, "Verilog hex", Some(order), &Hints { base, ..hints.clone() })?;
    Ok(Image { base: image.base.map(|base| base / unit), ..image })
}

/// Visits each number with its address.
fn each_number<'a>(
    text: &'a [u8],
    mut visit: impl FnMut(u64, Token<'a>) -> Result<()>,
) -> Result<()> {
    let (mut lexer, mut address) = (Lexer::new(text, Dialect::List), 0_u64);
    while let is_spaced = lexer.is_at_space()
        && let Some(token) = lexer.next()
    {
        if token.is("@") {
            address = lexer.expect("an address")?.number(16)?;
        } else if token.is(";") {
            if is_spaced && lexer.peek().is_some_and(|next| next.line == token.line) {
                return token
                    .refuse("could start a comment or part two words; start a comment with `//`");
            }
        } else if !token.is("\"") {
            let Some(next) = address.checked_add(1) else {
                return token.refuse("lies beyond any address");
            };
            visit(std::mem::replace(&mut address, next), token)?;
        }
    }
    Ok(())
}

/// Whether the list is binary or hexadecimal.
fn detect(words: &Words, hints: &Hints) -> Result<Format> {
    let tokens = || words.iter().map(|word| word.1);
    let Some(first) = tokens().next() else { return Ok(Format::Hex) };
    let count = |wanted: fn(&u8) -> bool| {
        tokens().map(|token| token.digits().filter(wanted).count()).sum::<usize>()
    };
    let length = first.digits().count();
    let has_binary_prefix = |token: Token| match token.text {
        [b'0', b'b' | b'B', rest @ ..] => Token { text: rest, ..token }.is_in_base(2),
        _ => false,
    };
    match (tokens().find(|token| token.digits().any(|digit| digit > b'1')), hints.width) {
        (_, Some(width)) if are_parts(words, width) => first.refuse(format_args!(
            "and the rest are shorter than a word of {width} bits; say `--format little` or \
             `--format big` if they are bytes to group, or `--format hex` for a word each"
        )),
        _ if first.has_prefix() => Ok(Format::Hex),
        _ if length > 4 && tokens().all(has_binary_prefix) => {
            first.refuse("and the rest could be binary; drop each `0b`, or say `--format hex`")
        }
        (_, Some(width)) if width == length => Ok(Format::Ascii),
        (_, Some(width)) if width.div_ceil(4) == length => Ok(Format::Hex),
        (Some(odd), _) if 30 * count(|digit| *digit > b'1') < count(|digit| *digit == b'1') => {
            odd.refuse("is not binary, but nearly all else is; mend it, or say `--format hex`")
        }
        (Some(_), _) => Ok(Format::Hex),
        (None, _) if ["hex", "memh"].contains(&&*hints.extension.to_ascii_lowercase()) => first
            .refuse(
                "and the rest have only the digits 0 and 1; say `--format hex` or `--format ascii`",
            ),
        (None, _) => Ok(Format::Ascii),
    }
}

/// Whether the numbers could be equal parts of words, as `objcopy -O verilog` writes them.
fn are_parts(words: &Words, width: usize) -> bool {
    let lengths = || words.iter().map(|word| word.1.digits().count());
    let (longest, digits) = (lengths().max().unwrap_or(0), 2 * width.div_ceil(8));
    // Only the last of a run may be short.
    let is_even =
        |pair: &[(u64, Token)]| pair[0].1.digits().count() == longest || pair[0].0 + 1 != pair[1].0;
    words.len() > 1
        && longest < digits
        && digits.is_multiple_of(longest)
        && lengths().all(|length| length.is_multiple_of(2))
        && words.windows(2).all(is_even)
}
