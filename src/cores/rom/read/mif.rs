//! Intel's memory initialization files.

use super::lexer::{Dialect, Lexer, Token};
use super::words::{self, Words};
use super::{Format, Hints, Image, MOST_WORDS, check_size};
use crate::Result;

const KEYWORDS: [&str; 4] = ["width", "depth", "address_radix", "data_radix"];

pub fn is_keyword(token: &Token) -> bool {
    KEYWORDS.iter().any(|keyword| token.is(keyword))
}

struct Header {
    width: usize,
    depth: u64,
    address_radix: u32,
    data_radix: u32,
    is_unsigned: bool,
}

pub fn read(text: &[u8], hints: &Hints) -> Result<Image> {
    let mut lexer = Lexer::new(text, Dialect::Mif);
    let (header, mut words) = (read_header(&mut lexer, hints)?, Words::new());
    check_size(header.width, header.depth)?;
    while let start = lexer.expect("`END`")?
        && !start.is("end")
    {
        read_entry(&mut lexer, start, &header, &mut words)?;
    }
    if let Some(token) = lexer.find(|token| !token.is(";")) {
        return token.refuse("comes after `END`");
    }
    words::fill(&words, header.data_radix, header.width, header.depth, Format::Mif)
}

fn read_header(lexer: &mut Lexer, hints: &Hints) -> Result<Header> {
    let mut values: [Option<Token>; 4] = [None; 4];
    let content = loop {
        let key = lexer.expect("`CONTENT`")?;
        if key.is("content") {
            break lexer.mark("begin").map(|()| key)?;
        }
        let Some(index) = KEYWORDS.iter().position(|keyword| key.is(keyword)) else {
            return key.refuse("is not a keyword of a MIF");
        };
        let value = lexer.mark("=").and_then(|()| lexer.expect("a value"))?;
        if values[index].replace(value).is_some_and(|earlier| earlier.text != value.text) {
            return key.refuse("is given twice");
        }
        lexer.mark(";")?;
    };
    let [Some(width), Some(depth), address_radix, data_radix] = values else {
        return content.refuse("comes before both `WIDTH` and `DEPTH` are given");
    };
    let bits = usize::try_from(width.number(10)?).unwrap_or(usize::MAX);
    if hints.width.is_some_and(|given| given != bits) {
        return width.refuse("is not the width that was given");
    }
    Ok(Header {
        width: bits,
        depth: depth.number(10)?,
        address_radix: address_radix.map_or(Ok(16), radix)?,
        data_radix: data_radix.map_or(Ok(16), radix)?,
        is_unsigned: data_radix.is_some_and(|name| name.is("uns")),
    })
}

fn radix(name: Token) -> Result<u32> {
    let radixes = [("bin", 2), ("oct", 8), ("dec", 10), ("uns", 10), ("hex", 16)];
    let found = radixes.iter().find(|radix| name.is(radix.0));
    found.map_or_else(|| name.refuse("is not BIN, OCT, DEC, UNS or HEX"), |radix| Ok(radix.1))
}

/// `A : words;`, or `[A..B] : words;`, which repeats them.
fn read_entry<'a>(
    lexer: &mut Lexer<'a>,
    start: Token,
    header: &Header,
    words: &mut Words<'a>,
) -> Result<()> {
    let address = |lexer: &mut Lexer| lexer.expect("an address")?.number(header.address_radix);
    let (first, last) = match start.is("[") {
        true => {
            let first = address(lexer)?;
            let last =
                lexer.mark(".").and_then(|()| lexer.mark(".")).and_then(|()| address(lexer))?;
            lexer.mark("]").map(|()| (first, Some(last)))?
        }
        false => (start.number(header.address_radix)?, None),
    };
    lexer.mark(":")?;
    let values: Vec<Token> =
        lexer.by_ref().take_while(|token| !token.is(";")).take(MOST_WORDS + 1).collect();
    let last = last.unwrap_or(first.saturating_add(values.len().max(1) as u64 - 1));
    if values.is_empty() || last < first {
        return start.refuse("has no word, or its range runs backwards");
    }
    for (index, value) in (0..).zip(&values) {
        let digits = value.digits().count();
        if index > last - first {
            return value.refuse("is a word more than its range has addresses");
        } else if header.is_unsigned && value.text.starts_with(b"-") {
            return value.refuse("is negative, but the radix is UNS");
        } else if header.data_radix == 2
            && digits != header.width
            && value.digits().any(|digit| digit != b'0')
        {
            return value
                .refuse(format_args!("has {digits} digits, but the width is {}", header.width));
        }
    }
    // The first address beyond the depth is enough to be refused.
    let mut entries = (first..=last.min(header.depth).max(first)).zip(values.iter().cycle());
    entries.try_for_each(|(address, value)| words::push(words, address, *value))
}
