//! An input is a selector byte, a byte of settings, and parts with a mark between them.
//!
//! With marks in place of lengths, a mutation can lengthen one part and leave the others whole.

const MARK: &[u8] = b"\xfe|\xfd";

/// A heap block of exactly its size, so that the sanitizer sees a read past its end.
pub type Part = Box<[u8]>;

pub fn split<const N: usize>(input: &[u8]) -> Option<(usize, u8, [Part; N])> {
    let (&[selector, settings], mut rest) = input.split_first_chunk()?;
    let parts = std::array::from_fn(|_| {
        let len = find_mark(rest).unwrap_or(rest.len());
        let part = rest[..len].into();
        rest = rest.get(len + MARK.len()..).unwrap_or_default();
        part
    });
    Some((selector.into(), settings, parts))
}

fn find_mark(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| bytes[at] == MARK[0] && bytes[at..].starts_with(MARK))
}

pub fn join(selector: u8, settings: u8, parts: &[&[u8]]) -> Vec<u8> {
    [vec![selector, settings], parts.join(MARK)].concat()
}

pub fn pick<T>(choices: &[T], selector: impl Into<usize>) -> &T {
    &choices[selector.into() % choices.len()]
}
