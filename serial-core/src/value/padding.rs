//! The padding of sequences, which depends on where a value lies. So a value that is copied to
//! another place is padded anew, and two values are compared without it.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Range;

use crate::schema::{Kind, Node};
use crate::wire::{Writer, padding, varint};

/// The zeros between the count of one sequence and its elements, of which there may be none.
#[derive(Clone)]
pub(crate) struct Padding {
    bytes: Range<usize>,
    alignment: usize,
}

impl Padding {
    /// That of a container whose `count`, with any padding, takes the bytes in `head`.
    #[inline]
    pub(crate) fn after_count(node: Node<'_>, count: usize, head: Range<usize>) -> Option<Self> {
        let is_sequence = count > 0 && matches!(node.kind(), Kind::Seq | Kind::Set);
        let alignment = is_sequence.then(|| node.item_size().alignment()).filter(|&it| it > 1)?;
        Some(Self { bytes: head.start + varint::len(count as u128)..head.end, alignment })
    }

    /// Where a copy ends.
    pub(super) fn none_at(end: usize) -> Self {
        Self { bytes: end..end, alignment: 1 }
    }

    /// The `input` from `next` up to this padding, after which `next` then stands.
    fn run_before<'a>(&self, input: &'a [u8], next: &mut usize) -> &'a [u8] {
        input.get(core::mem::replace(next, self.bytes.end)..self.bytes.start).unwrap_or_default()
    }

    /// That run, and the padding that it needs if it is written at `position`.
    pub(super) fn copy_up_to<'a>(
        &self,
        input: &'a [u8],
        next: &mut usize,
        position: usize,
    ) -> [&'a [u8]; 2] {
        let run = self.run_before(input, next);
        [run, &[0; 16][..padding(position + run.len(), self.alignment)]]
    }
}

/// Those in some of a message, in order of their positions.
#[derive(Default)]
pub(crate) struct Paddings(pub(crate) Vec<Padding>);

impl Paddings {
    /// The memory that one takes, with room to grow.
    pub(crate) const COST: usize = 2 * size_of::<Padding>();

    /// Those inside `span`, and one for its end.
    fn within(&self, span: Range<usize>) -> impl Iterator<Item = Padding> {
        let first = self.0.partition_point(|it| it.bytes.start <= span.start);
        let inside = self.0[first..].iter().take_while(move |it| it.bytes.start < span.end);
        inside.cloned().chain([Padding::none_at(span.end)])
    }

    /// Writes the values in `span`, padded for where they come to stand.
    pub(crate) fn copy(&self, input: &[u8], span: Range<usize>, writer: &mut Writer<'_>) {
        let mut next = span.start;
        for padding in self.within(span) {
            let pieces = padding.copy_up_to(input, &mut next, writer.position());
            pieces.into_iter().for_each(|piece| writer.write_bytes(piece));
        }
    }

    /// An order of two values of one type, in which they are equal if their bytes are but for padding.
    #[inline]
    pub(crate) fn compare(&self, input: &[u8], [left, right]: [&Range<usize>; 2]) -> Ordering {
        if self.0.is_empty() {
            return input[left.clone()].cmp(&input[right.clone()]);
        }
        let runs = |span: &Range<usize>| {
            self.within(span.clone()).scan(span.start, |next, it| Some(it.run_before(input, next)))
        };
        runs(left).cmp(runs(right))
    }
}
