//! The CBOR (RFC 8949) of `#[serial(serde)]` fields.
//!
//! The same bytes must come back from JSON, and CBOR crates hide how an item was encoded. So this
//! reads the heads of items itself.

use crate::stack::MAX_CBOR_DEPTH;

// The major types.
pub const UNSIGNED: u8 = 0;
pub const NEGATIVE: u8 = 1;
pub const BYTES: u8 = 2;
pub const TEXT: u8 = 3;
pub const ARRAY: u8 = 4;
pub const MAP: u8 = 5;
pub const TAG: u8 = 6;
pub const SIMPLE: u8 = 7;

// Whole first bytes.
pub const FALSE: u8 = 0xf4;
pub const TRUE: u8 = 0xf5;
pub const NULL: u8 = 0xf6;
pub const F32: u8 = 0xfa;
pub const F64: u8 = 0xfb;
pub const BREAK: u8 = 0xff;

/// The low bits of a first byte, for an item that ends with [`BREAK`].
pub const INDEFINITE: u8 = 31;

/// The end of a sentence that starts with "the CBOR".
pub type Flaw = &'static str;

const CUT_SHORT: Flaw = "is cut short";
const MALFORMED: Flaw = "is malformed";

/// The low bits of the first byte of the shortest head with this argument.
pub fn shortest(argument: u64) -> u8 {
    match argument {
        0..24 => argument as u8,
        24..0x100 => 24,
        0x100..0x1_0000 => 25,
        0x1_0000..0x1_0000_0000 => 26,
        _ => 27,
    }
}

/// The bytes that follow a first byte with these low bits.
pub fn argument_len(low_bits: u8) -> usize {
    if let 24..=27 = low_bits { 1 << (low_bits - 24) } else { 0 }
}

#[derive(Clone, Copy)]
pub struct Head {
    pub first: u8,
    /// `None` for an indefinite length.
    pub argument: Option<u64>,
}

impl Head {
    pub fn major(self) -> u8 {
        self.first >> 5
    }
}

#[derive(Clone, Copy)]
pub struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    pub fn take(&mut self, len: u64) -> Result<&'a [u8], Flaw> {
        usize::try_from(len).ok().and_then(|len| self.0.split_off(..len)).ok_or(CUT_SHORT)
    }

    pub fn text(&mut self, len: u64) -> Result<&'a str, Flaw> {
        str::from_utf8(self.take(len)?).map_err(|_| "holds invalid UTF-8")
    }

    pub fn head(&mut self) -> Result<Head, Flaw> {
        let first = self.take(1)?[0];
        let argument = match first & 31 {
            small @ 0..24 => Some(small.into()),
            low_bits @ 24..=27 => {
                let bytes = self.take(argument_len(low_bits) as u64)?;
                Some(bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
            }
            INDEFINITE => None,
            _ => return Err(MALFORMED),
        };
        Ok(Head { first, argument })
    }

    /// Whether a container has another item or entry. `left` starts as its head's argument.
    pub fn has_more(&mut self, left: &mut Option<u64>) -> bool {
        match left {
            Some(0) => return false,
            Some(left) => *left -= 1,
            None if self.0.first() == Some(&BREAK) => return self.take(1).is_err(),
            None => {}
        }
        true
    }

    /// Passes over an item, and says whether all of it has a JSON form.
    pub fn skip(&mut self, depth: usize) -> Result<bool, Flaw> {
        if depth > MAX_CBOR_DEPTH {
            return Err("nests too deep");
        }
        let head = self.head()?;
        let mut left = head.argument;
        let mut has_form = left.is_none_or(|argument| shortest(argument) == head.first & 31);
        match (head.major(), head.argument) {
            (UNSIGNED | NEGATIVE, Some(_)) => {}
            (BYTES, Some(len)) => drop(self.take(len)?),
            (TEXT, Some(len)) => drop(self.text(len)?),
            (major @ (BYTES | TEXT), None) => {
                while self.has_more(&mut left) {
                    let chunk = { *self }.head()?;
                    if chunk.major() != major || chunk.argument.is_none() {
                        return Err(MALFORMED);
                    }
                    self.skip(depth)?;
                }
                has_form = false;
            }
            (major @ (ARRAY | MAP), _) => {
                while self.has_more(&mut left) {
                    has_form &= self.skip(depth + 1)?;
                    has_form &= major == ARRAY || self.skip(depth + 1)?;
                }
            }
            (TAG, Some(_)) => has_form &= self.skip(depth + 1)?,
            (SIMPLE, Some(_)) => has_form = matches!(head.first, FALSE | TRUE | NULL | F32 | F64),
            _ => return Err(MALFORMED),
        }
        Ok(has_form)
    }
}

/// Checks that `bytes` are one item, and says whether all of it has a JSON form.
pub fn check(bytes: &[u8]) -> Result<bool, Flaw> {
    let mut input = Input(bytes);
    let has_form = input.skip(0)?;
    if input.0.is_empty() { Ok(has_form) } else { Err("goes on after its value") }
}
