//! Values as JSON on one line, for paths, messages and reports.

use std::io::{self, Write};

use super::printer::{ONE_LINE, Printer};
use super::write::write;
use crate::{Head, Result, Walk};

/// The characters of a value that a report shows.
const EXCERPT_LEN: usize = 100;
const EXCERPT_BYTES: usize = 4 * (EXCERPT_LEN + 1);

/// Keeps the first `room` bytes, and takes the rest without keeping it.
struct Start {
    bytes: Vec<u8>,
    room: usize,
}

impl Write for Start {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.extend_from_slice(&bytes[..bytes.len().min(self.room - self.bytes.len())]);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn line<'a>(head: Head<'a>, walk: &mut Walk<'a>, room: usize) -> Result<String> {
    let mut start = Start { bytes: Vec::new(), room };
    write(head, walk, &mut Printer::new(&mut start, ONE_LINE))?;
    Ok(String::from_utf8_lossy(&start.bytes).into_owned())
}

/// All of the next value. Two values of one type are equal if their lines are.
pub(crate) fn next_as_line(walk: &mut Walk<'_>) -> Result<String> {
    line(walk.step()?, walk, usize::MAX)
}

/// The start of the value that starts with `head`.
pub fn excerpt<'a>(head: Head<'a>, walk: &mut Walk<'a>) -> Result<String> {
    line(head, walk, EXCERPT_BYTES).map(|line| cut(&line))
}

/// Excerpts of two values. Of long strings and CBOR, they show where the two part.
pub(crate) fn contrast<'o, 'n>(
    was: Head<'o>,
    is: Head<'n>,
    old: &mut Walk<'o>,
    new: &mut Walk<'n>,
) -> Result<(String, String)> {
    const CONTEXT: usize = 30;
    let (Head::Scalar(..), Head::Scalar(..)) = (&was, &is) else {
        return Ok((excerpt(was, old)?, excerpt(is, new)?));
    };
    let (old, new) = (line(was, old, usize::MAX)?, line(is, new, usize::MAX)?);
    let shared = old.chars().zip(new.chars()).take_while(|(old, new)| old == new).count();
    let show = |line: &str| match shared < EXCERPT_LEN - CONTEXT {
        true => cut(line),
        false => cut(&"...".chars().chain(line.chars().skip(shared - CONTEXT)).collect::<String>()),
    };
    Ok((show(&old), show(&new)))
}

pub(crate) fn cut(line: &str) -> String {
    match line.char_indices().nth(EXCERPT_LEN) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.into(),
    }
}
