//! The text of a file, in whichever form of Unicode it was saved.

use std::borrow::Cow;

use crate::{Error, Result};

/// Decodes UTF-8, UTF-16 or UTF-32, and drops byte-order marks.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    // JSON starts with an ASCII character, so with no mark its zero bytes show the form.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0, 0, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => return Ok(utf8(bytes)?.trim_start_matches(MARK).into()),
    };
    Ok(text.trim_start_matches(MARK).to_owned().into())
}

const MARK: char = '\u{feff}';

fn utf8(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes)
        .map_err(|error| invalid("UTF-8", &String::from_utf8_lossy(&bytes[..error.valid_up_to()])))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    gather("UTF-16", char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    gather("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn gather(
    form: &str,
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
) -> Result<String> {
    let mut text = String::new();
    for character in characters {
        text.push(character.ok_or_else(|| invalid(form, &text))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(invalid(form, &text)) }
}

fn invalid(form: &str, before: &str) -> Error {
    Error::new(format_args!("the text is not valid {form}; save the file as UTF-8"))
        .at(location_after(before))
}

/// The line and column of what follows `before`, as an editor counts them.
pub(super) fn location_after(before: &str) -> String {
    let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
    format!("line {line}, column {column}")
}
