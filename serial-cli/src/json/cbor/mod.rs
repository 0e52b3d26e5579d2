//! The CBOR (RFC 8949) of `#[serial(serde)]` fields.
//!
//! The same bytes must come back from JSON, and CBOR crates hide how an item was encoded. So this
//! reads the heads of items itself. What JSON lacks is an object with one key that starts with `$`.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

use crate::stack::MAX_CBOR_DEPTH;

// The major types.
const UNSIGNED: u8 = 0;
const NEGATIVE: u8 = 1;
const BYTES: u8 = 2;
const TEXT: u8 = 3;
const ARRAY: u8 = 4;
const MAP: u8 = 5;
const TAG: u8 = 6;
const SIMPLE: u8 = 7;

// Whole first bytes.
const FALSE: u8 = 0xf4;
const TRUE: u8 = 0xf5;
const NULL: u8 = 0xf6;
const F32: u8 = 0xfa;
const F64: u8 = 0xfb;
const BREAK: u8 = 0xff;

/// The low bits of a first byte, for an item that ends with [`BREAK`].
const INDEFINITE: u8 = 31;

/// The keys that mark what JSON lacks.
mod mark {
    pub const PREFIX: char = '$';
    pub const BYTES: &str = "$bytes";
    pub const F32: &str = "$f32";
    pub const F64: &str = "$f64";
    pub const INDEFINITE: &str = "$indefinite";
    pub const INT: &str = "$int";
    pub const MAP: &str = "$map";
    pub const RAW: &str = "$cbor";
    pub const TAG: &str = "$tag";
}

/// The end of a sentence that starts with "the CBOR".
type Flaw = &'static str;

const CUT_SHORT: Flaw = "is cut short";
const MALFORMED: Flaw = "is malformed";

/// The low bits of the first byte of the shortest head with this argument.
fn shortest(argument: u64) -> u8 {
    match argument {
        0..24 => argument as u8,
        24..0x100 => 24,
        0x100..0x1_0000 => 25,
        0x1_0000..0x1_0000_0000 => 26,
        _ => 27,
    }
}

/// The bytes that follow a first byte with these low bits.
fn argument_len(low_bits: u8) -> usize {
    if let 24..=27 = low_bits { 1 << (low_bits - 24) } else { 0 }
}

#[derive(Clone, Copy)]
struct Head {
    first: u8,
    /// `None` for an indefinite length.
    argument: Option<u64>,
}

impl Head {
    fn major(self) -> u8 {
        self.first >> 5
    }
}

#[derive(Clone, Copy)]
struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, len: u64) -> Result<&'a [u8], Flaw> {
        usize::try_from(len).ok().and_then(|len| self.0.split_off(..len)).ok_or(CUT_SHORT)
    }

    fn text(&mut self, len: u64) -> Result<&'a str, Flaw> {
        str::from_utf8(self.take(len)?).map_err(|_| "holds invalid UTF-8")
    }

    fn head(&mut self) -> Result<Head, Flaw> {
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
    fn has_more(&mut self, left: &mut Option<u64>) -> bool {
        match left {
            Some(0) => return false,
            Some(left) => *left -= 1,
            None if self.0.first() == Some(&BREAK) => return self.take(1).is_err(),
            None => {}
        }
        true
    }

    /// Passes over an item, and says whether all of it has a JSON form.
    fn skip(&mut self, depth: usize) -> Result<bool, Flaw> {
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
pub(crate) fn check(bytes: &[u8]) -> Result<bool, Flaw> {
    let mut input = Input(bytes);
    let has_form = input.skip(0)?;
    if input.0.is_empty() { Ok(has_form) } else { Err("goes on after its value") }
}
