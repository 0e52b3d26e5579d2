//! Gives the described values of a message an ordinary schema and ordinary bytes.
//!
//! So all that works from a schema can see inside them: plans, the release test and the command.

use alloc::borrow::Cow;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::ops::Range;

use super::outline::{Layout, Outline};
use super::walk::{NO_TYPE, Source, Walk};
use crate::described::code::Code;
use crate::described::fault::Outcome;
use crate::described::table::{Shape, Table, Type};
use crate::described::{Encoded, read_origin, transcode};
use crate::error::{Cause, Error, Failed, Result};
use crate::limits::Limits;
use crate::schema::definition::Trace;
use crate::schema::packed::Form;
use crate::schema::{Graph, Kind, Node};
use crate::value::{Event, Events, Value};
use crate::wire::{DecodeState, Reader, Writer};

pub(crate) const OF_ANOTHER_VERSION: &str = "a described value that an earlier version has written \
    loads only as `Described` or `Encoded` in its own place, which know that version";

/// Which values are to be opened.
#[derive(Clone, Copy)]
pub(crate) enum Opaque<'a> {
    /// Those that describe themselves.
    Described,
    /// CBOR too.
    #[cfg(feature = "save")]
    All,
    /// Those of these nodes of a schema that is [split](Graph::split), with the type that each becomes.
    Only(&'a BTreeMap<usize, Node<'a>>),
}

/// A message whose serde values have been opened.
///
/// A place that has held several types is an enum for which `Node::__is_union` holds, and a field
/// that some values lack is an option for which `Node::__is_omittable` does.
pub struct Expanded {
    /// It has the nodes of the stored schema, and others after those.
    pub schema: Graph,
    /// The message under that schema.
    pub bytes: Vec<u8>,
    /// Each node that was opened, and the versions that wrote its values. `None` is that of the save.
    pub origins: BTreeMap<usize, BTreeSet<Option<u32>>>,
    /// Whether `bytes` has all of the message. Only a salvage gives less.
    pub is_whole: bool,
}

/// Whether a message may hold a described value.
pub fn has_described(schema: &Graph) -> bool {
    schema.nodes().any(|node| node.kind() == Kind::Described)
}

/// The same message under a schema in which no value is described, or `None` if it is so already.
///
/// In a salvage, only so many bytes are `known`, and it gives all up to the first that fails.
pub fn expand_described(
    schema: &Graph,
    bytes: &[u8],
    known: Option<usize>,
    limits: &Limits,
) -> Result<Option<Expanded>> {
    expand(schema, (bytes, known), Opaque::Described, limits)
}

/// A stretch of the message that is written anew.
enum Edit<'a> {
    /// With its padding.
    Count {
        node: usize,
        count: usize,
    },
    Value {
        node: usize,
        tag: usize,
        described: Cow<'a, [u8]>,
        table: Range<usize>,
    },
}

/// What the values of one node have had.
#[derive(Default)]
struct Found {
    /// The tag of each description, by its bytes.
    tags: BTreeMap<Vec<u8>, usize>,
    outlines: Vec<(Table, Outline)>,
    origins: BTreeSet<Option<u32>>,
}

/// A message whose descriptions are being gathered into its schema.
struct Survey<'a> {
    graph: Graph,
    found: BTreeMap<usize, Found>,
    edits: Vec<(Range<usize>, Edit<'a>)>,
    /// The end of the last event that was understood.
    end: usize,
}

pub(crate) fn expand(
    schema: &Graph,
    (bytes, known): (&[u8], Option<usize>),
    opaque: Opaque<'_>,
    limits: &Limits,
) -> Result<Option<Expanded>> {
    let is_opaque = |kind| {
        kind == Kind::Described || kind == Kind::Cbor && !matches!(opaque, Opaque::Described)
    };
    if !schema.nodes().any(|node| is_opaque(node.kind())) {
        return Ok(None);
    }
    let mut schema = schema.clone();
    let nodes: Vec<_> = if let Opaque::Only(guides) = opaque {
        guides.keys().copied().collect()
    } else {
        schema.split(is_opaque);
        schema.nodes().filter(|node| is_opaque(node.kind())).map(Node::index).collect()
    };
    let found = nodes.into_iter().map(|node| (node, Found::default())).collect();
    let mut survey = Survey { graph: schema.clone(), found, edits: Vec::new(), end: 0 };
    let events = &mut Events::new(schema.root(), bytes, limits)?.with_repeated_keys();
    survey.walk(events, opaque, limits).or_else(|error| known.map(drop).ok_or(error))?;
    survey.define()?;

    let (mut out, mut left, mut failure) = (Vec::new(), events.memory_left(), None);
    let end = survey.end.min(known.unwrap_or(usize::MAX));
    Writer::fill(&mut out, |writer| {
        let mut copied = 0;
        for (stretch, edit) in survey.edits.iter().take_while(|(stretch, _)| stretch.start < end) {
            writer.write_bytes(&bytes[copied..stretch.start]);
            copied = stretch.end;
            let budget = Budget { limits, memory: &mut left, lacking: copied.saturating_sub(end) };
            if let Err(error) = apply(edit, &survey, budget, writer) {
                failure = Some((stretch.start, error));
                return Ok(());
            }
        }
        writer.write_bytes(&bytes[copied.min(end)..end]);
        Ok(())
    })?;
    let is_whole = failure.is_none() && end == bytes.len();
    if let Some((offset, mut error)) = failure.filter(|_| known.is_none()) {
        Events::new(schema.root(), bytes, limits)?.locate(Form::Stored, offset, None, &mut error);
        return Err(error);
    }
    let origins = survey.found.into_iter().map(|(node, found)| (node, found.origins)).collect();
    Ok(Some(Expanded { schema: survey.graph, bytes: out, origins, is_whole }))
}

/// The same for the content of one described value.
pub(in crate::described) fn expand_one(described: &[u8], limits: &Limits) -> Result<Expanded> {
    let (schema, bytes) = (Graph::of::<Encoded>(), crate::to_vec(described)?);
    Ok(expand_described(&schema, &bytes, None, limits)?.ok_or(Cause::Truncated)?)
}

impl<'a> Survey<'a> {
    fn walk(&mut self, events: &mut Events<'a>, opaque: Opaque<'_>, limits: &Limits) -> Result<()> {
        loop {
            self.end = events.offset();
            let edit = match events.next().transpose()? {
                None => return Ok(()),
                Some(Event::Open(node, count @ 1..))
                    if matches!(node.kind(), Kind::Seq | Kind::Set) =>
                {
                    Edit::Count { node: node.index(), count }
                }
                Some(Event::Scalar(node, value)) if self.found.contains_key(&node.index()) => {
                    let left = limits.with_memory(events.memory_left(), 0);
                    let edit = self.outline(value, node.index(), opaque, &left);
                    let (edit, cost) = edit.map_err(|mut error| {
                        events.trace(&mut error);
                        error
                    })?;
                    events.charge(cost).map(|()| edit)?
                }
                Some(_) => continue,
            };
            events.charge(2 * size_of::<(Range<usize>, Edit<'_>)>())?;
            self.edits.push((self.end..events.offset(), edit));
        }
    }

    /// Adds the description of `value` to the graph if it is new, and gives the memory that this took.
    fn outline(
        &mut self,
        value: Value<'a>,
        node: usize,
        opaque: Opaque<'_>,
        limits: &Limits,
    ) -> Result<(Edit<'a>, usize)> {
        let guide =
            if let Opaque::Only(guides) = opaque { guides.get(&node).copied() } else { None };
        let described = match &value {
            Value::Cbor(cbor) => Cow::Owned(transcode::of_cbor(cbor, guide, limits)?),
            Value::Described(bytes) => bytes.clone(),
            _ => Cow::default(),
        };
        let Found { tags, outlines, origins } = self.found.entry(node).or_default();
        let (tag, table, cost) = DecodeState::run(&described, limits, |reader| {
            origins.insert(read_origin(reader)?);
            let (start, memory) = (reader.position(), reader.memory_left());
            let (table, text) = Table::read(reader)?;
            let stretch = start..reader.position();
            if let Some(&tag) = tags.get(&described[stretch.clone()]) {
                return Ok((tag, stretch, 0));
            }
            let outline = Outline::new(&table, text, &mut self.graph, reader)?;
            tags.insert(described[stretch.clone()].into(), outlines.len());
            outlines.push((table, outline));
            Ok((outlines.len() - 1, stretch, memory - reader.memory_left()))
        })?;
        let owned = if let Cow::Owned(bytes) = &described { bytes.capacity() } else { 0 };
        Ok((Edit::Value { node, tag, described, table }, cost + owned))
    }

    /// Makes each opened node what its values have been.
    fn define(&mut self) -> Result<()> {
        for (&node, found) in &self.found {
            match &found.outlines[..] {
                [(_, only)] => self.graph.duplicate(node, only.root),
                all => {
                    let choices = all.iter().map(|(_, outline)| ("", outline.root));
                    self.graph.define(node, ("", Kind::Enum, Trace::Union), choices);
                }
            }
        }
        self.graph.seal()
    }
}

struct Budget<'a> {
    limits: &'a Limits,
    memory: &'a mut usize,
    /// So many bytes at the end of the value only stand in for those that are lost.
    lacking: usize,
}

fn apply(
    edit: &Edit<'_>,
    Survey { graph, found, .. }: &Survey<'_>,
    Budget { limits, memory, lacking }: Budget<'_>,
    writer: &mut Writer<'_>,
) -> Result<(), Error> {
    let (found, tag, described, stretch) = match edit {
        &Edit::Count { node, count } => {
            writer.write_count(count as u64, graph.node(node).item_size().alignment());
            return Ok(());
        }
        Edit::Value { node, tag, described, table } => {
            (&found[node].outlines, *tag, described, table)
        }
    };
    if found.len() > 1 {
        writer.write_varint(tag as u64);
    }
    let state = &mut DecodeState::new(described.len(), &limits.with_memory(*memory, 0), None);
    let mut reader = Reader::new(&described[stretch.start..], state);
    let outcome = reader.read_str().and_then(|text| {
        let (table, outline) = &found[tag];
        reader.seek(&described[stretch.end..]);
        let walk = &mut Walk::new(Source { table, text, root: table.root, position: None }, reader);
        let outcome = Expansion { walk, outline, graph, writer, lacking }.value(table.root);
        *memory = walk.reader.memory_left();
        walk.end(outcome)
    });
    state.finish(outcome)
}

/// Writes one described value in the ordinary form.
struct Expansion<'a, 'de, 't, 'w> {
    walk: &'a mut Walk<'de, 't>,
    outline: &'a Outline,
    graph: &'a Graph,
    writer: &'a mut Writer<'w>,
    lacking: usize,
}

impl<'t> Expansion<'_, '_, 't, '_> {
    fn value(&mut self, ty: Type) -> Outcome {
        if ty.code == Code::Never {
            return Err(self.walk.reader.reject(0, NO_TYPE).into());
        } else if self.lacking > 0 && self.walk.remaining().len() <= self.lacking {
            return Err(Failed.into());
        } else if ty.code.is_leaf() {
            return self.copy(|walk| walk.skip(ty));
        }
        let (shape, index) = (self.walk.shape(ty), ty.index as usize);
        if ty.code == Code::Union {
            let tag = self.walk.variant(shape)?;
            self.writer.write_varint(tag as u64);
            return self.value(shape.members[tag].ty);
        }
        self.walk.reader.charge(1)?;
        self.walk.descend()?;
        let outcome = self.container(shape, index);
        self.walk.ascend();
        outcome
    }

    fn copy(&mut self, pass: impl FnOnce(&mut Walk<'_, 't>) -> Outcome) -> Outcome {
        let start = self.walk.remaining();
        pass(self.walk)?;
        if self.walk.remaining().len() < self.lacking {
            return Err(Failed.into());
        }
        let bytes = &start[..start.len() - self.walk.remaining().len()];
        self.writer.write_bytes(bytes);
        Ok(self.walk.reader.charge(bytes.len().max(1))?)
    }

    fn field(&mut self, shape: &'t Shape, position: usize) -> Outcome {
        self.value(shape.fields()[position].ty).map_err(|it| self.walk.blame(it, shape, position))
    }

    fn container(&mut self, shape: &'t Shape, index: usize) -> Outcome {
        match (shape.code, &self.outline.layouts[index]) {
            (Code::Option, _) => {
                let is_some = self.walk.presence()?;
                self.writer.write_bytes(&[is_some.into()]);
                if is_some { self.value(shape.first) } else { Ok(()) }
            }
            (Code::Seq | Code::Map, _) => {
                let (count, node) =
                    (self.walk.count(shape)?, self.graph.node(self.outline.first + index));
                self.writer.write_count(count as u64, node.item_size().alignment());
                (0..count).try_for_each(|at| {
                    let outcome = shape.members.iter().try_for_each(|member| self.value(member.ty));
                    outcome.map_err(|fault| self.walk.blame_item(fault, at))
                })
            }
            (Code::Enum, _) => {
                let tag = self.walk.variant(shape)?;
                self.writer.write_varint(tag as u64);
                self.field(shape, tag)
            }
            (_, Layout::Same) => (0..shape.members.len()).try_for_each(|at| self.field(shape, at)),
            (_, Layout::Fields { ranks, is_omittable }) => {
                let mut next = 0;
                self.walk.reader.charge(ranks.len())?;
                self.turns(shape, |this, position| {
                    let position = position.ok_or(Failed)?;
                    (next..ranks[position]).for_each(|_| this.writer.write_bytes(&[0]));
                    next = ranks[position] + 1;
                    if is_omittable[position] {
                        this.writer.write_bytes(&[1]);
                    }
                    this.field(shape, position)
                })?;
                (next..ranks.len()).for_each(|_| self.writer.write_bytes(&[0]));
                Ok(())
            }
            (_, &Layout::Entries { has_other_keys }) => self.entries(shape, has_other_keys),
        }
    }

    /// Has `visit` take each value of a sparse struct or record. An entry with no name is `None`.
    fn turns(
        &mut self,
        shape: &'t Shape,
        mut visit: impl FnMut(&mut Self, Option<usize>) -> Outcome,
    ) -> Outcome {
        let is_record = shape.code == Code::Record;
        let mut step = 0;
        for _ in 0..if is_record { self.walk.count(shape)? } else { usize::MAX } {
            step = shape.turn(step, &mut self.walk.reader)?;
            if step == 0 && !is_record {
                break;
            }
            self.walk.reader.charge(1)?;
            visit(self, step.checked_sub(1))?;
        }
        Ok(())
    }

    fn entries(&mut self, shape: &'t Shape, has_other_keys: bool) -> Outcome {
        let (start, mut count) = (self.walk.remaining(), 0);
        if shape.code == Code::Record {
            count = self.walk.count(shape)?;
        } else {
            self.turns(shape, |this, position| {
                count += 1;
                this.walk.skip(shape.members[position.ok_or(Failed)?].ty)
            })?;
            self.walk.reader.charge((start.len() - self.walk.remaining().len()) / 16)?;
        }
        self.walk.reader.seek(start);
        self.writer.write_varint(count as u64);
        let unnamed = shape.members.len() - shape.fields().len();
        self.turns(shape, |this, position| {
            if has_other_keys {
                this.writer.write_varint(position.is_none().into());
            }
            let Some(position) = position else {
                this.value(shape.first)?;
                this.writer.write_varint(0);
                return this.value(shape.members[1].ty);
            };
            let name = this.walk.charged(this.walk.name(shape.fields()[position].name))?;
            this.writer.write(name)?;
            this.writer.write_varint((position + unnamed / 2) as u64);
            this.field(shape, position)
        })
    }
}
