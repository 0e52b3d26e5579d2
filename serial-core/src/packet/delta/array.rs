//! Arrays, and the items that two sequences share, compared position by position.

use core::ops::Index;

use super::members::{mark_opened, read_mask, write_mask};
use super::method::{Codec, Inside, Method, Opens, container};
use crate::{Context, Failed, Reader, Writer};

/// The longest array that has a mask, as a tuple does.
const MASKED: usize = 8;

/// Writes the streaks of changed items among the first `len`, and the zero that ends them.
pub(super) fn write_streaks<T, M: Method<T>>(
    [old, new]: [&(impl Index<usize, Output = T> + ?Sized); 2],
    len: usize,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let context = writer.__context();
    let is_same = |index: &usize| M::same(&old[*index], &new[*index], context);
    let (mut covered, mut unknown) = (0, 0);
    while let Some(start) = (unknown..len).find(|index| !is_same(index)) {
        let end = (start + 1..len).find(is_same).unwrap_or(len);
        let beyond_two = (end - start).checked_sub(2);
        writer.write_varint(1 + 2 * (start - covered) as u64 + u64::from(beyond_two.is_some()));
        beyond_two.inspect(|count| writer.write_varint(*count as u64));
        for index in start..end {
            M::write_change(&old[index], &new[index], writer)
                .map_err(|Failed| writer.trace_item(index))?;
        }
        (covered, unknown) = (end, end.saturating_add(1));
    }
    writer.write_varint(0);
    Ok(())
}

pub(super) fn apply_streaks<T, M: Method<T>>(
    items: &mut [T],
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    let mut covered = 0usize;
    loop {
        let position = reader.position();
        let Some(header) = reader.read_len()?.checked_sub(1) else { return Ok(()) };
        let count = if header % 2 == 0 { 1 } else { reader.read_len()?.saturating_add(2) };
        let start = covered.saturating_add(header / 2);
        let Some(end) = start.checked_add(count).filter(|end| *end <= items.len()) else {
            let complaint = "the patch changes an item that does not exist";
            return Err(reader.reject(reader.position() - position, complaint));
        };
        for (index, item) in (start..).zip(&mut items[start..end]) {
            M::apply_change(item, reader).map_err(|Failed| reader.trace_item(index))?;
        }
        covered = end;
    }
}

pub(crate) fn outline_items<'a, T: 'a, M: Method<T>>(
    items: impl ExactSizeIterator<Item = &'a T>,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    mark_opened(writer);
    writer.write_varint(items.len() as u64);
    items.enumerate().try_for_each(|(index, item)| {
        M::outline(item, writer).map_err(|Failed| writer.trace_item(index))
    })
}

container!(elementwise [T, const N: usize] [T; N]: T => A);

impl<T, A, M, const N: usize> Method<[T; N]> for Inside<A, M>
where
    A: Opens<[T; N], Inner: Codec<T>>,
    M: Method<T>,
{
    #[inline]
    fn same(old: &[T; N], new: &[T; N], context: Context<'_>) -> bool {
        old.iter().zip(new).all(|(old, new)| M::same(old, new, context))
    }

    fn write_change(old: &[T; N], new: &[T; N], writer: &mut Writer<'_>) -> Result<(), Failed> {
        if const { N > MASKED } {
            return write_streaks::<T, M>([old, new], N, writer);
        }
        write_masked::<T, M, N>(old, new, writer)
    }

    fn apply_change(items: &mut [T; N], reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
        if const { N > MASKED } {
            return apply_streaks::<T, M>(items, reader);
        }
        apply_masked::<T, M, N>(items, reader)
    }

    #[inline]
    fn outline(items: &[T; N], writer: &mut Writer<'_>) -> Result<(), Failed> {
        outline_items::<T, M>(items.iter(), writer)
    }
}

// The masks have functions of their own, so that a long array never has one on the stack.
fn write_masked<T, M: Method<T>, const N: usize>(
    old: &[T; N],
    new: &[T; N],
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let context = writer.__context();
    let changed: [bool; N] =
        core::array::from_fn(|index| !M::same(&old[index], &new[index], context));
    write_mask(&changed, writer);
    (0..N).filter(|index| changed[*index]).try_for_each(|index| {
        M::write_change(&old[index], &new[index], writer).map_err(|Failed| writer.trace_item(index))
    })
}

fn apply_masked<T, M: Method<T>, const N: usize>(
    items: &mut [T; N],
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    let changed = read_mask::<N>(reader)?;
    (0..N).filter(|index| changed[*index]).try_for_each(|index| {
        M::apply_change(&mut items[index], reader).map_err(|Failed| reader.trace_item(index))
    })
}
