//! Cutting a payload into groups, and dealing the bytes of each out to tables.
//!
//! Nothing here can fail. Bytes that it cannot follow go in groups that have no tables.

mod compile;
#[cfg(all(feature = "serde", feature = "std"))]
mod described;
mod form;
mod inspect;
mod outline;
mod packed;
mod tables;

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use compile::Compiled;
pub(super) use compile::{Column, Field};
use inspect::{Inspector, Question};
use tables::Dealer;
pub(super) use tables::{Span, Table, Tables};

use super::steps::{Frame, Place, Step, Stop, walk};
use super::{MAX_ROW, most_bytes};
use crate::save::format::layout::BLOCK_LEN;
use crate::schema::Graph;
use crate::wire::varint;

/// How far a group may go past its aim: further than any step but a text.
const OVERSHOOT: usize = 16 * MAX_ROW;

/// Columns take more than they could save of a shorter payload.
pub(crate) const LEAST_LEN: usize = 128;

/// Some of a payload, ready to be packed.
#[derive(Default)]
pub(crate) struct Group {
    /// It is the start of its window.
    pub(super) len: usize,
    /// Its steps and where it starts. Empty if it has no tables.
    pub(super) outline: Vec<u8>,
    /// In the order of the outline.
    pub(super) steps: Vec<Taken>,
    pub(super) columns: Vec<Column>,
    /// By `Taken::tables`. Rows have their slack.
    pub(super) tables: Vec<Tables>,
    /// What a group with no tables is a part of.
    pub(super) field: Field,
}

pub(super) struct Taken {
    pub(super) step: Step,
    pub(super) tables: usize,
    pub(super) columns: Range<usize>,
    pub(super) field: Field,
}

pub(crate) struct Splitter<'g> {
    schema: Option<&'g Graph>,
    compiled: Compiled,
    inspector: Inspector,
    place: Place,
    /// What is left of the payload.
    rest: Range<usize>,
    /// So many of the next bytes get no tables, and belong to this field.
    plain: (usize, Field),
}

impl<'g> Splitter<'g> {
    /// For a payload of `len` bytes.
    pub(crate) fn new(schema: Option<&'g Graph>, len: usize) -> Self {
        Self::with(schema, len, Compiled::default())
    }

    /// The same, and it tells the fields apart.
    pub(super) fn naming(schema: &'g Graph, len: usize) -> Self {
        Self::with(Some(schema), len, Compiled { fields: Some(Vec::new()), ..Compiled::default() })
    }

    fn with(schema: Option<&'g Graph>, len: usize, mut compiled: Compiled) -> Self {
        let usable = schema.filter(|schema| len >= LEAST_LEN && schema.check().is_ok());
        let root = usable.and_then(|schema| compiled.add(&form::of_graph(schema), 0, 0));
        let frame = Frame { next: root.unwrap_or(0), ..Frame::default() };
        Self {
            schema,
            compiled,
            inspector: Inspector::default(),
            place: Place { frame, ..Place::default() },
            rest: 0..len,
            plain: (if root.is_some() { 0 } else { len }, 0),
        }
    }

    /// Whether a payload of `len` bytes needs its schema at all.
    pub(crate) fn is_worth_it(len: usize) -> bool {
        len >= LEAST_LEN
    }

    /// About how many groups a payload of `len` bytes makes.
    pub(crate) fn groups_in(len: usize) -> usize {
        len.div_ceil(BLOCK_LEN).max(1)
    }

    /// The bytes that the next group aims for.
    ///
    /// It ends where a block would, so that one which columns do not help compresses as that block does.
    fn goal(&self) -> usize {
        let end = (self.rest.start + OVERSHOOT).next_multiple_of(BLOCK_LEN);
        self.rest.len().min(end - self.rest.start)
    }

    /// The part of the payload that [`split`](Self::split) needs next, unless it has all been split.
    pub(crate) fn window(&self) -> Option<Range<usize>> {
        let len = self.rest.len().min(self.goal() + OVERSHOOT);
        (len > 0).then(|| self.rest.start..self.rest.start + len)
    }

    /// Makes `group` of the start of `window`.
    pub(crate) fn split(&mut self, window: &[u8], group: &mut Group) {
        group.outline.clear();
        group.steps.clear();
        group.columns.clear();
        group.tables.iter_mut().for_each(Tables::clear);
        let dealt = if self.plain.0 > 0 { Some(0) } else { self.deal(window, group) };
        group.len = dealt.unwrap_or_else(|| {
            self.plain = (self.rest.len(), 0);
            0
        });
        if group.len == 0 {
            (group.len, group.field) = (self.plain.0.min(self.goal()), self.plain.1);
            self.plain.0 -= group.len;
        }
        self.rest.start += group.len;
    }

    /// Gives the bytes that it has taken, or `None` if they do not follow the schema.
    fn deal(&mut self, window: &[u8], group: &mut Group) -> Option<usize> {
        let (start, mut fuel) = (self.place.clone(), most_bytes(window.len()));
        let (mut position, mut tag) = (0, None);
        loop {
            group.tables.resize_with(self.compiled.notes.len(), Tables::default);
            let (tables, goal, offset) = (&mut group.tables[..], self.goal(), self.rest.start);
            let mut dealer = Dealer { tables, window, position, goal, offset, tag };
            let outcome = walk(&self.compiled.program, &mut self.place, &mut fuel, &mut dealer);
            position = dealer.position;
            let (at, bytes) = (self.place.frame.next as usize, window.get(position..)?);
            match outcome {
                Ok(()) => break,
                Err(Stop::Broken) => return None,
                Err(Stop::Waits) => {}
            }
            let is_text = matches!(self.compiled.program.steps[at], Step::Text);
            if !is_text {
                let question = Question { at, bytes, is_final: position == 0 };
                tag = self.inspector.tag(&question, self.schema?, &mut self.compiled);
            }
            if is_text && position == 0 {
                return self.pass_text(at, bytes).map(|()| 0);
            } else if is_text || tag.is_none() {
                (position > 0).then_some(())?;
                break;
            }
        }
        if most_bytes(window.len()) - fuel <= most_bytes(position) {
            self.describe(&start, group);
        }
        Some(position)
    }

    /// Leaves a text that is longer than a group to the compressor.
    fn pass_text(&mut self, at: usize, bytes: &[u8]) -> Option<()> {
        let (len, head) = varint::decode(bytes).ok()?;
        let len =
            usize::try_from(len).ok()?.checked_add(head).filter(|&it| it <= self.rest.len())?;
        self.plain = (len, self.compiled.notes[at].field);
        self.place.frame.next += 1;
        Some(())
    }

    fn describe(&self, start: &Place, group: &mut Group) {
        let Compiled { program, notes, columns, .. } = &self.compiled;
        for at in outline::write(program, start, &group.tables, &mut group.outline) {
            let (note, first) = (&notes[at], group.columns.len());
            if !group.tables[at].rows.is_empty() {
                group.tables[at].rows.add_slack();
                group.columns.extend_from_slice(&columns[note.columns.clone()]);
            }
            let (step, columns) = (program.steps[at], first..group.columns.len());
            group.steps.push(Taken { step, tables: at, columns, field: note.field });
        }
    }

    /// The names that lead to `field`.
    pub(super) fn path_of(&self, field: Field) -> Vec<String> {
        let entry =
            |field: Field| self.compiled.fields.as_ref()?.get((field as usize).checked_sub(1)?);
        let entries = core::iter::successors(entry(field), |(owner, _)| entry(*owner));
        let mut path: Vec<_> = entries.map(|(_, name)| name.clone()).collect();
        path.reverse();
        path
    }
}
