//! Whether two values have the same bytes.
//!
//! A value that fails to encode is the same as none, so that writing it reports the failure.

use crate::error::{ErrorKind, Result};
use crate::unchecked::put;
use crate::wire::{Staging, Window, Writer};
use crate::{Context, Serialize, encode};

/// The most bytes that are compared on the stack in one go.
const SHORT: usize = 64;

/// Whether the two encode alike.
#[inline]
pub fn same_bytes<T: Serialize>(old: &T, new: &T, context: Context<'_>) -> bool {
    put::same_memory(old, new).unwrap_or_else(|| same_encoding(old, new, context))
}

#[inline]
fn same_encoding<T: Serialize>(old: &T, new: &T, context: Context<'_>) -> bool {
    match encode::to_slice_in(context, old, &mut [0; SHORT]) {
        Ok(old) => encode::to_slice_in(context, new, &mut [0; SHORT]).is_ok_and(|new| old == new),
        Err(error) => {
            error.kind() == ErrorKind::BufferFull && same_long(old, new, context).unwrap_or(false)
        }
    }
}

#[inline(never)]
fn same_long<T: Serialize>(old: &T, new: &T, context: Context<'_>) -> Result<bool> {
    #[cfg(feature = "std")]
    return crate::types::scratch::with(|arena| {
        let [mut before, mut after] = [arena; 2].map(crate::mem::Buffer::new_in);
        Writer::fill_in(context, &mut before, |writer| writer.write(old))?;
        Writer::fill_in(context, &mut after, |writer| writer.write(new))?;
        Ok(before == after)
    });
    #[cfg(not(feature = "std"))]
    return same_by_pages(old, new, context);
}

/// With no memory to keep between calls, both values are encoded again for each page.
#[cfg_attr(feature = "std", allow(dead_code))]
fn same_by_pages<T: Serialize>(old: &T, new: &T, context: Context<'_>) -> Result<bool> {
    let (mut before, mut after, mut start) = ([0; 1024], [0; 1024], 0);
    loop {
        let len = copy_page(old, start, &mut before, context)?;
        let same = len == copy_page(new, start, &mut after, context)? && before == after;
        start += before.len();
        if !same || start >= len {
            return Ok(same);
        }
    }
}

/// Fills `page` with the bytes of `value` from `start` on, and returns the length of them all.
fn copy_page<T: Serialize>(
    value: &T,
    start: usize,
    page: &mut [u8],
    context: Context<'_>,
) -> Result<usize> {
    let (mut to_skip, mut room) = (start, page.iter_mut());
    let mut keep = |bytes: &[u8]| {
        let wanted = bytes.get(to_skip..).unwrap_or_default();
        to_skip = to_skip.saturating_sub(bytes.len());
        wanted.iter().zip(&mut room).for_each(|(byte, slot)| *slot = *byte);
        Ok(())
    };
    let staging = &mut <Staging>::new();
    encode::run(
        value,
        Writer::new(Window::draining(&mut keep, None, staging)).with_context(context),
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn pages_miss_no_byte() {
        let same =
            |old: &[u8], new: &[u8]| super::same_by_pages(&(1u8, old), &(1u8, new), &[]).unwrap();
        let old = [7; 2500];
        assert!(same(&old, &old) && !same(&old, &old[1..]));
        for index in 0..old.len() {
            let mut new = old;
            new[index] = 8;
            assert!(!same(&old, &new), "{index}");
        }
    }
}
