//! The file name of a slot.
//!
//! Different names get file names that differ on every file system, whether it folds case or
//! normalizes Unicode, and that mean nothing special on any.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use crate::error::{Error, ErrorKind, Result};

/// In bytes. Its file name and a backup's suffix then fit the usual limit of 255.
const MAX_NAME_LEN: usize = 150;
const MAX_STEM_LEN: usize = 1 + MAX_NAME_LEN * 8 / 5;

const EXTENSION: &str = ".sav";
const CAPITAL_MARK: char = '+';
const BASE32_MARK: char = '=';
const BASE32: &[u8; 32] = b"abcdefghijklmnopqrstuvwxyz234567";

pub(crate) fn to_file_name(name: &str) -> Result<String> {
    to_stem(name).map(|stem| stem + EXTENSION)
}

/// It has no dot, so as the name of a subfolder it is no slot's file.
pub(super) fn to_stem(name: &str) -> Result<String> {
    match name.len() {
        0 => Err(Error::new(ErrorKind::InvalidValue, "the name of a slot cannot be empty")),
        1..=MAX_NAME_LEN => Ok(readable(name).unwrap_or_else(|| to_base32(name))),
        len => Err(Error::new(
            ErrorKind::LimitExceeded,
            format_args!("the name of a slot can have {MAX_NAME_LEN} bytes, and this has {len}"),
        )),
    }
}

/// Checks the name of a game, which players will see as that of its folder.
#[cfg(feature = "storage")]
pub(super) fn folder_name(name: &str) -> Result<&str> {
    let is_plain = |it: char| it.is_alphanumeric() || "-_ .".contains(it);
    if (1..=64).contains(&name.len())
        && name.chars().all(is_plain)
        && name.trim_matches([' ', '.']) == name
    {
        return Ok(name);
    }
    Err(Error::invalid(format_args!(
        "the name of a folder is 1 to 64 bytes of letters, digits, `-` and `_`, with any spaces and \
         dots between them, and {name:?} is not"
    )))
}

/// The name of the slot that has this file, if any has.
pub(crate) fn from_file_name(file_name: &str) -> Option<String> {
    let stem = file_name.strip_suffix(EXTENSION)?;
    let name = match stem.strip_prefix(BASE32_MARK) {
        Some(digits) => from_base32(digits)?,
        None => stem.replace(CAPITAL_MARK, ""),
    };
    (to_file_name(&name).ok()? == file_name).then_some(name)
}

fn readable(name: &str) -> Option<String> {
    let mut stem = String::new();
    for character in name.chars() {
        match character {
            'a'..='z' | '0'..='9' | '_' | '-' | ' ' => stem.push(character),
            'A'..='Z' => stem.extend([CAPITAL_MARK, character]),
            _ => return None,
        }
    }
    (stem.len() <= MAX_STEM_LEN && stem.trim() == stem && !is_device(&stem)).then_some(stem)
}

/// Windows takes these for devices, whatever extension follows.
fn is_device(stem: &str) -> bool {
    matches!(stem, "con" | "prn" | "aux" | "nul")
        || matches!(
            stem.as_bytes(),
            [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
        )
}

fn to_base32(name: &str) -> String {
    let digits = regroup(name.bytes().chain([0]), 8, 5);
    let digits = &digits[..(name.len() * 8).div_ceil(5)];
    let digits: String = digits.iter().map(|&digit| BASE32[usize::from(digit)] as char).collect();
    format!("{BASE32_MARK}{digits}")
}

fn from_base32(digits: &str) -> Option<String> {
    let value = |digit| BASE32.iter().position(|&known| known == digit).map(|value| value as u8);
    let digits: Vec<u8> = digits.bytes().map(value).collect::<Option<_>>()?;
    String::from_utf8(regroup(digits, 5, 8)).ok()
}

/// Cuts groups of `from` bits into groups of `to` bits, highest first, and drops what is left.
fn regroup(groups: impl IntoIterator<Item = u8>, from: u32, to: u32) -> Vec<u8> {
    let (mut out, mut pending, mut bits) = (vec![], 0u32, 0);
    for group in groups {
        pending = pending << from | u32::from(group);
        bits += from;
        while bits >= to {
            bits -= to;
            out.push((pending >> bits) as u8);
            pending &= (1 << bits) - 1;
        }
    }
    out
}
