//! AMD's coefficient files (UG896). A semicolon ends a statement, and starts a comment.

use super::lexer::{Dialect, Lexer, Token};
use super::words::{self, Words};
use super::{Format, Hints, Image};
use crate::{Error, Result};

const RADIX: &str = "memory_initialization_radix";
const VECTOR: &str = "memory_initialization_vector";

pub fn is_keyword(token: &Token) -> bool {
    token.is(RADIX) || token.is(VECTOR)
}

/// The words, and the comment after their semicolon, if they have one.
type Vector<'a> = (Words<'a>, Option<Lexer<'a>>);

pub fn read(text: &[u8], hints: &Hints) -> Result<Image> {
    let (mut lexer, mut radix, mut vector) = (Lexer::new(text, Dialect::Coe), None, None);
    while let Some(key) = lexer.next() {
        if key.is(";") {
            lexer.skip_line();
        } else if key.is(RADIX) && radix.is_none() {
            radix = Some(read_radix(&mut lexer)?);
        } else if key.is(VECTOR) && vector.is_none() {
            vector = Some(read_vector(&mut lexer)?);
        } else if is_keyword(&key) {
            return key.refuse("is given twice");
        } else if vector.is_some() {
            return key.refuse("comes after the `;` that ends the words; part words with commas");
        } else {
            return key.refuse("is not a keyword of a memory's COE file");
        }
    }
    let (words, comment) =
        vector.ok_or_else(|| Error::Data(format!("the file has no `{VECTOR}`")))?;
    let radix = radix.unwrap_or(10);
    let commented = || comment.clone().into_iter().flatten().filter(|token| !token.is(";"));
    if let Some(first) = commented().next()
        && commented().all(|token| token.is_in_base(radix))
    {
        return first.refuse(
            "could be a word, but the `;` before it ends the words; part words with commas",
        );
    }
    let width = words::width_of(&words, radix, hints)?;
    let mut image = words::fill(&words, radix, width, words.len() as u64, Format::Coe)?;
    if comment.is_none() {
        image.notes.push("No `;` ends the words, so the file may be cut short.".into());
    }
    Ok(image)
}

/// After a statement's semicolon: skips the comment and returns it, unless a statement follows.
fn end_statement<'a>(lexer: &mut Lexer<'a>) -> Lexer<'a> {
    let mut ahead = lexer.clone();
    match [ahead.next(), ahead.next()] {
        [Some(key), Some(mark)] if is_keyword(&key) && mark.is("=") => {
            Lexer::new(&[], Dialect::Coe)
        }
        _ => lexer.skip_line(),
    }
}

fn read_radix(lexer: &mut Lexer) -> Result<u32> {
    let value = lexer.mark("=").and_then(|()| lexer.expect("a radix"))?;
    let radix = match value.number(10)? {
        radix @ (2 | 8 | 10 | 16) => radix as u32,
        _ => return value.refuse("is not a radix: 2, 8, 10 or 16"),
    };
    lexer.mark(";")?;
    end_statement(lexer);
    Ok(radix)
}

fn read_vector<'a>(lexer: &mut Lexer<'a>) -> Result<Vector<'a>> {
    lexer.mark("=")?;
    let (mut words, mut awaits_word) = (Words::new(), true);
    while let Some(token) = lexer.next() {
        if !token.is(";") {
            let address = words.len() as u64;
            words::push(&mut words, address, token)?;
            awaits_word = false;
            continue;
        }
        // Where a word must still come, a remark is only that; the words go on below it.
        awaits_word |= lexer.follows_comma;
        let mut below = lexer.clone();
        let is_remark = below.skip_line().any(|word| !word.is_in_base(16) && !word.is(";"));
        if !(awaits_word && is_remark && below.peek().is_some_and(|next| !is_keyword(&next))) {
            return Ok((words, Some(end_statement(lexer))));
        }
        *lexer = below;
    }
    Ok((words, None))
}
