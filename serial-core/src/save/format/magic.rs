//! The first bytes of a save, and what it means when they are wrong.

use crate::error::{Error, ErrorKind, REPLAY_MAGIC, Result, SAVE_MAGIC as MAGIC};
use crate::save::corrupt;

/// The first byte as it is, cut to seven bits, taken for Latin-1, and replaced in two ways.
const FIRST_BYTE_AS_TEXT: [&[u8]; 5] = [b"\x89", b"\x09", b"\xc2\x89", b"\xef\xbf\xbd", b"?"];

/// Checks that `start` begins with the magic, or with as much of it as there is room for.
#[inline]
pub(crate) fn check(start: &[u8]) -> Result<()> {
    if start.starts_with(&MAGIC) || MAGIC.starts_with(start) { Ok(()) } else { Err(explain(start)) }
}

#[cold]
fn explain(start: &[u8]) -> Error {
    let intact = start.iter().zip(&MAGIC).filter(|(found, wanted)| found == wanted).count();
    if went_through_text_mode(start) {
        corrupt(
            "it was copied in text mode, which changes line ends and characters; \
             copy the original as binary (in .gitattributes: `*.sav binary`)",
        )
    } else if start.starts_with(&REPLAY_MAGIC) {
        Error::new(ErrorKind::NotASave, "not a save: it is a replay")
    } else if intact == MAGIC.len() - 1 {
        corrupt("a byte of its signature is wrong")
    } else if start.iter().all(|&byte| byte == 0) {
        let message = "not a save: it starts with zeros, as if its content never reached the disk";
        Error::new(ErrorKind::NotASave, message)
    } else {
        Error::new(ErrorKind::NotASave, "not a save: it does not start with the signature of one")
    }
}

fn went_through_text_mode(start: &[u8]) -> bool {
    let after_name = |first: &&[u8]| start.strip_prefix(*first)?.strip_prefix(b"SAV");
    let Some(rest) = FIRST_BYTE_AS_TEXT.iter().find_map(after_name) else { return false };
    let line_ends = rest.iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
    // Text mode on Windows stops reading at 0x1A.
    line_ends > 0 && matches!(rest[line_ends..], [] | [0x1a, b'\r' | b'\n', ..])
}
