//! Bytes as text, for a store whose quota counts UTF-16 units. Each unit holds 15 bits.

use alloc::string::String;
use alloc::vec::Vec;

const BITS: u32 = 15;

/// No character from here to U+BFFF is a surrogate, a control or a noncharacter.
const FIRST: u32 = 0x4000;

/// The text for `bytes`.
pub fn to_text(bytes: &[u8]) -> String {
    let mut text = String::with_capacity((bytes.len() / 15 + 1) * 8 * 3);
    let mut push = |digit| text.extend(char::from_u32(FIRST + digit));
    let (mut pending, mut count) = (0u32, 0);
    for &byte in bytes {
        (pending, count) = (pending << 8 | u32::from(byte), count + 8);
        if count >= BITS {
            count -= BITS;
            push(pending >> count);
            pending &= (1 << count) - 1;
        }
    }
    // A last one bit shows where the bytes end.
    push((pending << 1 | 1) << (BITS - 1 - count));
    text
}

/// The bytes that `text` stands for, if any.
pub fn from_text(text: &str) -> Option<Vec<u8>> {
    let digit = |it: char| u32::from(it).checked_sub(FIRST).filter(|&digit| digit < 1 << BITS);
    let mut characters = text.chars();
    let last = digit(characters.next_back()?).filter(|&last| last != 0)?;
    let padding = last.trailing_zeros() + 1;

    let mut bytes = Vec::with_capacity(text.len() / 3 * 2);
    let (mut pending, mut count) = (0u32, 0);
    let mut push = |bits: u32, width: u32| {
        (pending, count) = (pending << width | bits, count + width);
        while count >= 8 {
            count -= 8;
            bytes.push((pending >> count) as u8);
        }
    };
    for character in characters {
        push(digit(character)?, BITS);
    }
    push(last >> padding, BITS - padding);
    (count == 0).then_some(bytes)
}
