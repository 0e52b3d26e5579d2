//! Checking a whole value with no events, for walks that want no more than its size.

use alloc::vec;
use alloc::vec::Vec;

use super::padding::Padding;
use super::scalar;
use crate::error::Failed;
use crate::schema::kind::{float, integer, record};
use crate::schema::order::PostOrder;
use crate::schema::{Graph, Kind, Member, Node};
use crate::wire::Reader;

/// How deep a skim may recurse.
const MAX_HEIGHT: u8 = 24;

/// Sums up the values of a skim in numbered rows. The elements of a collection share its row.
pub trait Tally<'a> {
    /// The row below `row` for this member of `owner`, if it has one.
    fn row_of(&mut self, row: usize, owner: Node<'a>, member: Member<'a>) -> Option<usize>;

    /// Adds `count` values that take `bytes` in all.
    fn add(&mut self, row: usize, bytes: u64, count: u64);
}

/// Is told of the padding of each sequence.
pub(super) type Padded<'s> = &'s mut dyn FnMut(Padding);

/// For each node, how many levels its values have at most, or `None` if it cannot be skimmed.
pub(super) fn heights(graph: &Graph) -> Vec<Option<u8>> {
    let children = |index| graph.node(index).members().map(|member| member.node().index());
    let mut heights = vec![None; graph.nodes().len()];
    // A node on a cycle meets a child that has no height yet.
    for index in PostOrder::new(heights.len(), 0..heights.len(), children).nodes {
        let below = children(index).try_fold(0u8, |most, child| Some(most.max(heights[child]?)));
        let is_simple = !matches!(
            graph.node(index).kind(),
            Kind::Set | Kind::Map | Kind::Packed | Kind::Cbor | Kind::Described
        );
        // A union has no row of its own in a tally.
        let is_simple = is_simple && !graph.node(index).__is_union();
        heights[index] =
            below.filter(|&below| is_simple && below < MAX_HEIGHT).map(|below| below + 1);
    }
    heights
}

/// It accepts the bytes that [`Events`](super::Events) does, and leaves the reason for a failure to that.
pub(super) struct Skim<'s, 'a> {
    pub(super) tally: Option<&'s mut dyn Tally<'a>>,
    /// Is told the position now and then.
    pub(super) progress: &'s dyn Fn(usize),
    pub(super) padded: Option<Padded<'s>>,
}

impl<'a> Skim<'_, 'a> {
    /// Passes over a value, which stands for so many `times` as many in the rows below `row`.
    #[inline(always)]
    pub(super) fn value(
        &mut self,
        node: Node<'a>,
        row: Option<usize>,
        times: u64,
        reader: &mut Reader<'_, '_>,
    ) -> Result<(), Failed> {
        let size = node.wire_size();
        if size.plain && size.min > 0 && (row.is_none() || node.members().len() == 0) {
            reader.read_bytes(size.min).map(drop)
        } else if node.kind() == Kind::String {
            reader.read_str().map(drop)
        } else {
            self.by_kind(node, row, times, reader)
        }
    }

    fn by_kind(
        &mut self,
        node: Node<'a>,
        row: Option<usize>,
        times: u64,
        reader: &mut Reader<'_, '_>,
    ) -> Result<(), Failed> {
        reader.charge(node.toll())?;
        match node.kind() {
            record!() => node.members().try_for_each(|member| {
                self.member(node, member, reader.position(), row, times, reader)
            }),
            Kind::Enum => {
                let start = reader.position();
                let variant = node.member(node.read_variant(reader)?).ok_or(Failed)?;
                self.member(node, variant, start, row, times, reader)
            }
            Kind::Option if reader.read_presence()? => {
                self.value(node.child(0), row, times, reader)
            }
            Kind::Option => Ok(()),
            Kind::Seq => {
                let (start, count) = (reader.position(), reader.read_count(node.item_size())?);
                if let Some(padded) = &mut self.padded
                    && let Some(padding) =
                        Padding::after_count(node, count, start..reader.position())
                {
                    padded(padding);
                }
                self.items(node, count, row, times, reader)
            }
            Kind::Array(_) => self.items(node, node.array_len().ok_or(Failed)?, row, times, reader),
            Kind::Bool => reader.read_bool().map(drop),
            kind @ (integer!() | float!() | Kind::Char | Kind::Rotation { .. }) => {
                scalar::read(kind, reader).map(drop)
            }
            Kind::String | Kind::Set | Kind::Map | Kind::Packed | Kind::Cbor | Kind::Described => {
                Err(Failed)
            }
        }
    }

    /// Passes over a field, or over the content of a variant whose tag is at `start`.
    #[inline(always)]
    fn member(
        &mut self,
        owner: Node<'a>,
        member: Member<'a>,
        start: usize,
        row: Option<usize>,
        times: u64,
        reader: &mut Reader<'_, '_>,
    ) -> Result<(), Failed> {
        let row = row.and_then(|row| self.tally.as_mut()?.row_of(row, owner, member));
        self.value(member.node(), row, times, reader)?;
        if let (Some(row), Some(tally)) = (row, &mut self.tally) {
            tally.add(row, ((reader.position() - start) as u64).saturating_mul(times), times);
        }
        Ok(())
    }

    fn items(
        &mut self,
        owner: Node<'a>,
        count: usize,
        row: Option<usize>,
        times: u64,
        reader: &mut Reader<'_, '_>,
    ) -> Result<(), Failed> {
        let (item, size) = (owner.child(0), owner.item_size());
        reader.check_room(count, size)?;
        if size.min == 0 {
            reader.charge(count)?;
        } else if size.plain && count > 0 {
            self.value(item, row, times.saturating_mul(count as u64), reader)?;
            return reader.read_bytes((count - 1) * size.min).map(drop);
        }
        (0..count).try_for_each(|index| {
            if index % 1024 == 1023 {
                (self.progress)(reader.position());
            }
            self.value(item, row, times, reader)
        })
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::String;
    use alloc::vec;
    use alloc::vec::Vec;

    use crate::Limits;
    use crate::schema::Graph;
    use crate::value::Events;

    #[test]
    fn it_accepts_exactly_the_bytes_that_the_events_do() {
        type Row = (u8, Vec<[u16; 2]>, Option<Result<char, bool>>, [String; 2], Vec<()>);
        let row = |result| (1, vec![[2, 3]; 2], result, ["é".into(), String::new()], vec![(); 3]);
        let rows: Vec<Row> = vec![row(None), row(Some(Ok('x'))), row(Some(Err(true)))];
        let (schema, sound) = (Graph::of::<Vec<Row>>(), crate::to_vec(&rows).unwrap());
        let (limits, mut accepted) = (Limits::DEFAULT.with_memory(1000, 0), 0);
        for (place, byte) in
            (0..sound.len()).flat_map(|at| [0, 1, 2, 0x80, 0xd8].map(|it| (at, it)))
        {
            let mut bytes = sound.clone();
            bytes[place] = byte;
            let events = || Events::new(schema.root(), &bytes, &limits).unwrap();
            let mut skimmed = events();
            let passes = skimmed.__skim(None, &|_| ()) && skimmed.next().is_none();
            assert_eq!(passes, events().all(|event| event.is_ok()), "{byte} at {place}");
            accepted += usize::from(passes);
        }
        assert!(accepted > sound.len() && accepted < 4 * sound.len());
    }
}
