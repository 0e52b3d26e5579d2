//! The forms that a described value's own description gives.

use alloc::vec;
use alloc::vec::Vec;

use super::form::{Form, Name, Part};
use crate::Limits;
use crate::described::code::Code;
use crate::described::table::{Member, Shape, Table, Type};
use crate::wire::DecodeState;

pub(super) struct Description<'a> {
    pub(super) forms: Vec<Form<'a>>,
    /// The form of the whole: the length, the description and the value.
    pub(super) root: usize,
    /// The bytes of the content that come before the value.
    pub(super) len: usize,
}

/// Reads the description at the front of `content`.
pub(super) fn read(content: &[u8]) -> Option<Description<'_>> {
    let read = DecodeState::run(content, &Limits::DEFAULT, |reader| {
        reader.read_varint()?;
        Ok((Table::read(reader)?, reader.position()))
    });
    let ((table, text), len) = read.ok()?;
    let leaves = Code::LEAVES.iter().map(|&leaf| match leaf.size() {
        Some(size) => Form::number(size),
        None => Form::Text,
    });
    let shapes = table.shapes.iter().map(|_| Form::Varint);
    let mut this = Converter { table: &table, text, forms: leaves.chain(shapes).collect() };
    for (index, shape) in table.shapes.iter().enumerate() {
        this.forms[Code::LEAVES.len() + index] = this.shape(shape);
    }
    let length = this.add(Form::Varint);
    let bytes = this.add(Form::Array(len as u64, Code::U8 as usize));
    let description = Part { name: Name::Text("(description)".into()), form: bytes };
    let parts = vec![unnamed(length), description, unnamed(index_of(table.root))];
    Some(Description { root: this.add(Form::Members(parts)), forms: this.forms, len })
}

fn index_of(ty: Type) -> usize {
    if ty.code.is_leaf() { ty.code as usize } else { Code::LEAVES.len() + ty.index as usize }
}

fn unnamed(form: usize) -> Part<'static> {
    Part { name: Name::None, form }
}

struct Converter<'t, 'a> {
    table: &'t Table,
    text: &'a str,
    /// The leaves, the shapes, and then what those need.
    forms: Vec<Form<'a>>,
}

impl<'a> Converter<'_, 'a> {
    fn add(&mut self, form: Form<'a>) -> usize {
        self.forms.push(form);
        self.forms.len() - 1
    }

    fn named(&self, member: &Member) -> Part<'a> {
        let name = Name::Text(self.table.name(member.name, self.text).into());
        Part { name, form: index_of(member.ty) }
    }

    #[expect(clippy::wildcard_enum_match_arm, reason = "the rest are leaves, which no shape is")]
    fn shape(&mut self, shape: &Shape) -> Form<'a> {
        let (members, first) = (shape.members.iter(), index_of(shape.first));
        let is_bare = |member: &Member| member.ty.code.size() == Some(0);
        match shape.code {
            Code::Option => Form::Option(first),
            Code::Seq => Form::Seq { item: first, align: 1 },
            Code::Map => Form::Seq { item: self.entry(shape), align: 1 },
            Code::Tuple => {
                let part = |(position, it): (_, &Member)| Part {
                    name: Name::Position(position),
                    form: index_of(it.ty),
                };
                Form::Members(members.enumerate().map(part).collect())
            }
            Code::Struct => Form::Members(members.map(|it| self.named(it)).collect()),
            Code::Enum if members.len() <= 0x80 && members.clone().all(is_bare) => Form::number(1),
            Code::Enum => Form::Choice((0..).zip(members.map(|it| self.named(it))).collect()),
            Code::Union => {
                Form::Choice((0..).zip(members.map(|it| unnamed(index_of(it.ty)))).collect())
            }
            Code::Sparse => Form::Members(vec![unnamed(self.turns(shape))]),
            Code::Record => Form::Seq { item: self.turns(shape), align: 1 },
            _ => Form::Text,
        }
    }

    fn entry(&mut self, shape: &Shape) -> usize {
        self.add(Form::entry(index_of(shape.members[0].ty), index_of(shape.members[1].ty)))
    }

    /// Adds a form for each list of turns, and gives that for the start.
    ///
    /// A sparse struct goes on to the list after a field at once, and a record in its next entry.
    fn turns(&mut self, shape: &Shape) -> usize {
        let (lists, is_record) = (self.forms.len(), shape.code == Code::Record);
        self.forms.extend(shape.turns.iter().map(|_| Form::Varint));
        let mut ways = Vec::new();
        for turn in 0..shape.turns.len() {
            let value = match turn.checked_sub(1) {
                Some(field) => Some(self.named(&shape.fields()[field])),
                None => is_record.then(|| unnamed(self.entry(shape))),
            };
            let onward = if is_record { self.add(Form::Then(lists + turn)) } else { lists + turn };
            let parts = value.map_or(Vec::new(), |value| vec![value, unnamed(onward)]);
            ways.push(self.add(Form::Turn(parts)));
        }
        for (list, turns) in shape.turns.iter().enumerate() {
            let parts = turns.iter().map(|&turn| unnamed(ways[turn as usize]));
            self.forms[lists + list] = match turns.len() {
                1 => Form::Members(parts.collect()),
                _ => Form::Choice((0..).zip(parts).collect()),
            };
        }
        lists
    }
}
