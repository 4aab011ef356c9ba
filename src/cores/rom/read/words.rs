//! Words that are written as numbers, each at its address, as an image.

use super::lexer::Token;
use super::{Format, Hints, Image, MOST_WORDS, check_size, counted};
use crate::Result;

/// Each word with its address.
pub type Words<'a> = Vec<(u64, Token<'a>)>;

pub fn push<'a>(words: &mut Words<'a>, address: u64, token: Token<'a>) -> Result<()> {
    if token.follows_gap {
        return token.refuse("follows an empty field; put a word between the commas, or drop one");
    } else if words.len() == 2 * MOST_WORDS {
        return token
            .refuse(format_args!("is beyond the {MOST_WORDS} words that an image may have"));
    }
    words.push((address, token));
    Ok(())
}

/// The width that is given, or else the one that all the words are written in.
pub fn width_of(words: &Words, radix: u32, hints: &Hints) -> Result<usize> {
    let Some((_, first)) = words.first() else { return Ok(1) };
    let length = first.digits().count();
    if radix == 10 && hints.width.is_none() {
        return first.refuse("is decimal, which does not say how wide a word is; give `--width`");
    } else if radix == 2 || hints.width.is_none() {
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
    Ok(hints.width.unwrap_or(length * radix.ilog2() as usize))
}

pub fn check_digits(token: Token, radix: u32) -> Result<()> {
    match token.is_in_base(radix) {
        true => Ok(()),
        false => token.refuse(format_args!("is not a word in base {radix}")),
    }
}

/// Makes the image. Words that are not given are zero. Only in a MIF may a later word replace an
/// earlier.
pub fn fill(words: &Words, radix: u32, width: usize, depth: u64, format: Format) -> Result<Image> {
    let depth = check_size(width, depth)?;
    let (mut image, mut lines, size) =
        (Image::zeros(width, depth, format), vec![0; depth], width.div_ceil(64));
    for (address, token) in words {
        let at = usize::try_from(*address).unwrap_or(usize::MAX);
        match lines.get_mut(at).map(|line| std::mem::replace(line, token.line)) {
            None => {
                return token
                    .refuse(format_args!("is at address {address}, but the depth is {depth}"));
            }
            Some(earlier @ 1..) if format != Format::Mif => {
                return token.refuse(format_args!(
                    "is at address {address:#x}, which line {earlier} has filled"
                ));
            }
            _ => parse(*token, radix, width, &mut image.limbs[at * size..][..size])?,
        }
    }
    if let Some(first) = lines.iter().position(|line| *line == 0) {
        let missing = lines.iter().filter(|line| **line == 0).count();
        image.notes.push(format!(
            "Filled with zeros: {} that the file does not give, from word {first} on.",
            counted(missing as u64, "word")
        ));
    }
    // A MIF states its width, and a decimal number has none.
    if format != Format::Mif && radix != 10 {
        let digits = width.div_ceil(radix.ilog2() as usize);
        let mut short = words.iter().filter(|word| word.1.digits().count() < digits);
        if let Some((_, first)) = short.next() {
            image.notes.push(format!(
                "Padded with leading zeros: {} of fewer than {digits} digits, from line {} on.",
                counted(1 + short.count() as u64, "word"),
                first.line
            ));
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
        let scale = u128::from(radix).pow(run.len() as u32);
        for limb in limbs.iter_mut() {
            carry += u128::from(*limb) * scale;
            (*limb, carry) = (carry as u64, carry >> 64);
        }
        if carry > 0 || limbs[limbs.len() - 1] >> top > 1 {
            return token.refuse(format_args!("does not fit {width} bits"));
        }
    }
    if negated.is_some() && limbs.iter().any(|limb| *limb != 0) {
        limbs.iter_mut().fold(true, |carries, limb| {
            *limb = (!*limb).wrapping_add(carries.into());
            carries && *limb == 0
        });
        limbs[limbs.len() - 1] &= u64::MAX >> (63 - top);
        if limbs[limbs.len() - 1] >> top == 0 {
            return token.refuse(format_args!("does not fit {width} bits in two's complement"));
        }
    }
    Ok(())
}
