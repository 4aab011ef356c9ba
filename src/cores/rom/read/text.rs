//! Images as text: plain lists of words, COE and MIF.

use super::lexer::{Lexer, Token};
use super::{Format, Hints, Image, MOST_WORDS, check_size};
use crate::Result;

pub fn read(text: &[u8], hints: &Hints) -> Result<Image> {
    let mut lexer = Lexer::new(text);
    let first = lexer.clone().expect("a word")?;
    let starts = |words: &[&str]| words.iter().any(|word| first.is(word));
    match hints.format {
        Some(Format::Mif) => mif(lexer, hints),
        Some(Format::Coe) => coe(lexer, hints),
        None if starts(&["width", "depth", "address_radix", "data_radix"]) => mif(lexer, hints),
        None if starts(&["memory_initialization_radix", "memory_initialization_vector"]) => {
            coe(lexer, hints)
        }
        _ if first.is(":") => {
            first.refuse("starts an Intel HEX record; turn the file into raw binary with `objcopy`")
        }
        _ => {
            let (words, is_quoted) = (list(&mut lexer)?, first.is("\""));
            let format = hints.format.map_or_else(
                || if is_quoted { Ok(Format::Array) } else { detect(&words, hints) },
                Ok,
            )?;
            fill_list(&words, if format == Format::Hex { 16 } else { 2 }, hints, format)
        }
    }
}

/// Each word with its address.
type Words<'a> = Vec<(usize, Token<'a>)>;

fn push<'a>(words: &mut Words<'a>, address: usize, token: Token<'a>) -> Result<()> {
    if address >= MOST_WORDS || words.len() == 2 * MOST_WORDS {
        return token
            .refuse(format_args!("is beyond the {MOST_WORDS} words that an image may have"));
    }
    words.push((address, token));
    Ok(())
}

fn list<'a>(lexer: &mut Lexer<'a>) -> Result<Words<'a>> {
    let (mut words, mut address) = (Vec::new(), 0);
    while let Some(token) = lexer.next() {
        if token.is("@") {
            address = lexer.expect("an address")?.number(16)?;
        } else if !token.is("\"") && !token.is(";") {
            push(&mut words, address, token)?;
            address += 1;
        }
    }
    Ok(words)
}

/// Binary or hexadecimal.
fn detect(words: &Words, hints: &Hints) -> Result<Format> {
    let tokens = || words.iter().map(|word| word.1);
    let Some(first) = tokens().next() else { return Ok(Format::Hex) };
    let count = |wanted: fn(&u8) -> bool| {
        tokens().map(|token| token.digits().filter(wanted).count()).sum::<usize>()
    };
    let length = first.digits().count();
    match (tokens().find(|token| token.digits().any(|digit| digit > b'1')), hints.width) {
        _ if first.has_prefix() => Ok(Format::Hex),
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

/// The words must be equally long, unless a width is given for a radix other than two.
fn fill_list(words: &Words, radix: u32, hints: &Hints, format: Format) -> Result<Image> {
    let Some((_, first)) = words.first() else {
        return check_size(1, 0).map(|()| Image::zeros(1, 0, format));
    };
    let length = first.digits().count();
    if radix == 2 || hints.width.is_none() {
        for (_, token) in words {
            check_digits(*token, radix)?;
            if token.digits().count() != length {
                let cure = if radix == 2 { "" } else { "; if that is meant, give `--width`" };
                return token.refuse(format_args!(
                    "has {} digits, but the word in line {} has {length}{cure}",
                    token.digits().count(),
                    first.line
                ));
            }
        }
    }
    let width = match hints.width {
        None if radix == 10 => {
            return first
                .refuse("is decimal, which does not say how wide a word is; give `--width`");
        }
        width => width.unwrap_or(length * radix.ilog2() as usize),
    };
    fill(words, radix, width, words.iter().map(|word| word.0 + 1).max().unwrap_or(0), format)
}

fn check_digits(token: Token, radix: u32) -> Result<()> {
    match token.digits().next().is_some()
        && token.digits().all(|digit| char::from(digit).is_digit(radix))
    {
        true => Ok(()),
        false => token.refuse(format_args!("is not a word in base {radix}")),
    }
}

/// Words that are not given are zero. Only in a MIF may a later word replace an earlier.
fn fill(words: &Words, radix: u32, width: usize, depth: usize, format: Format) -> Result<Image> {
    check_size(width, depth)?;
    let (mut image, mut lines, size) =
        (Image::zeros(width, depth, format), vec![0; depth], width.div_ceil(64));
    for (address, token) in words {
        match lines.get_mut(*address).map(|line| std::mem::replace(line, token.line)) {
            None => {
                return token
                    .refuse(format_args!("is at address {address}, but the depth is {depth}"));
            }
            Some(earlier @ 1..) if format != Format::Mif => {
                return token.refuse(format_args!(
                    "is at address {address:#x}, which line {earlier} has filled"
                ));
            }
            _ => parse(*token, radix, width, &mut image.limbs[address * size..][..size])?,
        }
    }
    Ok(image)
}

fn parse(token: Token, radix: u32, width: usize, limbs: &mut [u64]) -> Result<()> {
    let negated = token.text.strip_prefix(b"-").filter(|_| radix == 10);
    let magnitude = Token { text: negated.unwrap_or(token.text), ..token };
    check_digits(magnitude, radix)?;
    limbs.fill(0);
    let (digits, top): (Vec<u8>, _) = (magnitude.digits().collect(), (width - 1) % 64);
    for run in digits.chunks(15) {
        let mut carry = run.iter().fold(0, |sum, digit| {
            sum * u128::from(radix) + u128::from(char::from(*digit).to_digit(radix).unwrap_or(0))
        });
        for limb in limbs.iter_mut() {
            carry += u128::from(*limb) * u128::from(radix).pow(run.len() as u32);
            (*limb, carry) = (carry as u64, carry >> 64);
        }
        if carry > 0 || limbs[limbs.len() - 1] >> top > 1 {
            return token.refuse(format_args!("does not fit {width} bits"));
        }
    }
    if negated.is_some() {
        limbs.iter_mut().fold(true, |carries, limb| {
            *limb = (!*limb).wrapping_add(carries.into());
            carries && *limb == 0
        });
        limbs[limbs.len() - 1] &= u64::MAX >> (63 - top);
    }
    Ok(())
}

fn coe(mut lexer: Lexer, hints: &Hints) -> Result<Image> {
    let mut radix = 10;
    loop {
        let key = lexer.expect("`memory_initialization_vector`")?;
        lexer.mark("=")?;
        if key.is("memory_initialization_vector") {
            break;
        }
        let value = lexer.expect("a radix")?;
        radix = match value.number(10)? {
            _ if !key.is("memory_initialization_radix") => {
                return key.refuse("is not a keyword of a memory's COE file");
            }
            radix @ (2 | 8 | 10 | 16) => radix as u32,
            _ => return value.refuse("is not a radix: 2, 8, 10 or 16"),
        };
        lexer.mark(";")?;
    }
    let mut words = Vec::new();
    for (address, token) in lexer.take_while(|token| !token.is(";")).enumerate() {
        push(&mut words, address, token)?;
    }
    fill_list(&words, radix, hints, Format::Coe)
}

fn mif(mut lexer: Lexer, hints: &Hints) -> Result<Image> {
    lexer.is_mif = true;
    let (mut width, mut depth, mut address_radix, mut data_radix) = (None, None, 16, 16);
    let content = loop {
        let key = lexer.expect("`CONTENT`")?;
        if key.is("content") {
            break lexer.mark("begin").map(|()| key)?;
        }
        let value = lexer.mark("=").and_then(|()| lexer.expect("a value"))?;
        let radixes = [("bin", 2), ("oct", 8), ("dec", 10), ("uns", 10), ("hex", 16)];
        let radix = || {
            radixes.iter().find(|radix| value.is(radix.0)).map_or_else(
                || value.refuse("is not BIN, OCT, DEC, UNS or HEX"),
                |radix| Ok(radix.1),
            )
        };
        match &key.text.to_ascii_lowercase()[..] {
            b"width" if hints.width.is_some_and(|given| value.number(10).ok() != Some(given)) => {
                return value.refuse("is not the width that was given");
            }
            b"width" => width = Some(value.number(10)?),
            b"depth" => depth = Some(value.number(10)?),
            b"address_radix" => address_radix = radix()?,
            b"data_radix" => data_radix = radix()?,
            _ => return key.refuse("is not a keyword of a MIF"),
        }
        lexer.mark(";")?;
    };
    let Some((width, depth)) = width.zip(depth) else {
        return content.refuse("comes before both `WIDTH` and `DEPTH` are given");
    };
    let mut words = Vec::new();
    while let start = lexer.expect("`END`")?
        && !start.is("end")
    {
        let (first, last) = match start.is("[") {
            true => {
                let first = lexer.expect("an address")?.number(address_radix)?;
                let last = lexer
                    .mark(".")
                    .and_then(|()| lexer.mark("."))
                    .and_then(|()| lexer.expect("an address"))?;
                lexer.mark("]").and_then(|()| Ok((first, Some(last.number(address_radix)?))))?
            }
            false => (start.number(address_radix)?, None),
        };
        lexer.mark(":")?;
        let values: Vec<Token> =
            lexer.by_ref().take_while(|token| !token.is(";")).take(MOST_WORDS + 1).collect();
        let last = last.unwrap_or(first.saturating_add(values.len().max(1) - 1));
        if values.is_empty() || last < first {
            return start.refuse("has no word, or its range runs backwards");
        }
        for (address, token) in (first..=last).zip(values.iter().cycle()) {
            if data_radix == 2
                && token.digits().count() != width
                && token.digits().any(|digit| digit != b'0')
            {
                return token.refuse(format_args!(
                    "has {} digits, but the width is {width}",
                    token.digits().count()
                ));
            }
            push(&mut words, address, *token)?;
        }
    }
    fill(&words, data_radix, width, depth, Format::Mif)
}
