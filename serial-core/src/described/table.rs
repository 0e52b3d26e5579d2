//! The description at the front of a value, in the form that reading follows.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::TypeId;
use core::cell::Cell;
use core::ops::Range;

use super::code::{Code, FIRST_SHAPE, LONGEST_NAME};
use crate::error::{Error, ErrorKind, Failed};
use crate::wire::{Reader, WireSize};

/// A leaf, or a shape of the table.
#[derive(Clone, Copy, PartialEq, Debug)]
#[repr(C, align(8))]
pub(crate) struct Type {
    pub(crate) code: Code,
    /// Its value was asked for the compact form, and not the human-readable one.
    pub(super) is_compact: bool,
    pub(super) place: Place,
    /// Of its shape, or for [`Code::Name`] of the name.
    pub(crate) index: u32,
}

/// Where a value stands, if that changes how it is read.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Place {
    Plain,
    /// As in JSON, a key may be a number on one side and text on the other.
    Key,
    /// Under a key, where to pass over it is to lose it.
    Keyed,
}

impl Type {
    pub(super) const fn new(code: Code, index: u32) -> Self {
        Self { code, is_compact: false, place: Place::Plain, index }
    }

    /// An enum map is traced in its readable form, and few types have a map for their compact one.
    #[inline]
    pub(super) fn is_readable(self) -> bool {
        !self.is_compact || matches!(self.code, Code::Map | Code::Record)
    }

    #[inline]
    pub(super) fn at(self, place: Place) -> Self {
        Self { place, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) ty: Type,
    pub(crate) name: u32,
    /// The number that serde gave a variant.
    pub(super) number: u32,
    /// How many of the names after its own may be the true one, as a trace cannot always tell.
    pub(super) twins: u8,
    /// A byte says whether it is there, as in a traced schema.
    pub(super) is_omittable: bool,
    /// Today's type has no such field, and it is to be passed over.
    pub(super) is_dropped: Cell<bool>,
    /// The report of the load has it.
    pub(super) is_noted: Cell<bool>,
    /// The number by which the visitor of [`Shortcut::Numbered`] knows it, once that is found.
    pub(super) key: Cell<Option<u32>>,
}

impl Member {
    pub(super) fn new(ty: Type, name: u32) -> Self {
        let (is_dropped, is_noted, key) = Default::default();
        Self { ty, name, number: 0, twins: 0, is_omittable: false, is_dropped, is_noted, key }
    }
}

#[derive(Clone)]
pub(crate) struct Shape {
    pub(crate) code: Code,
    /// The type of the first member.
    pub(crate) first: Type,
    /// A record has the key and the value of its other entries first, and then its fields.
    pub(crate) members: Box<[Member]>,
    pub(crate) name: u32,
    /// The name of the enum, for the fields of a variant.
    pub(super) outer: u32,
    /// What can come first and after each field: a field's position plus 1, or 0. That is the end
    /// of a struct, or an entry of a record that has no name.
    pub(crate) turns: Box<[Box<[u32]>]>,
    /// Of each element or entry.
    pub(super) item: WireSize,
    /// The type of the visitor that last came here, and whether it can be served quickly.
    pub(super) shortcut: Cell<(TypeId, Shortcut)>,
    /// The visitor that last came here with no shortcut, and how it is served.
    pub(super) visited: Cell<(Asker, Service)>,
    /// The name of the type that was last asked whether it hides what it drops.
    pub(super) screened: Cell<usize>,
    /// A read has dropped a field of it, or taken two variants for one, so keys that hold it may become equal.
    pub(super) merges: Cell<bool>,
}

/// How a visitor from serde's derive is served, if it lists every stored name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shortcut {
    None,
    /// By position, as it lists just those names, in their order.
    InOrder,
    /// It is told each field or variant by a number, which spares it comparing names.
    Numbered,
}

/// Tells visitors apart by the addresses of two constants: their type's name and their list of names.
#[derive(Clone, Copy, PartialEq, Default)]
pub(super) struct Asker {
    pub(super) visitor: usize,
    pub(super) names: (usize, usize),
}

#[derive(Clone, Copy, PartialEq, Default)]
pub(super) enum Service {
    /// By position, which is known to be right.
    InOrder,
    #[default]
    ByName,
    /// The visitor takes no names.
    Nameless,
}

impl Shape {
    pub(super) fn new(code: Code, name: u32, members: Box<[Member]>) -> Self {
        Self {
            code,
            first: members.first().map_or(Type::new(Code::Never, 0), |member| member.ty),
            members,
            name,
            outer: 0,
            merges: Cell::new(false),
            turns: Box::default(),
            item: WireSize::VARIABLE,
            shortcut: Cell::new((TypeId::of::<()>(), Shortcut::None)),
            visited: Cell::default(),
            screened: Cell::new(0),
        }
    }

    /// The members that have names.
    #[inline]
    pub(crate) fn fields(&self) -> &[Member] {
        if self.code == Code::Record { &self.members[2..] } else { &self.members }
    }

    /// Reads which way a value goes on from `step`.
    #[inline]
    pub(super) fn turn(&self, step: usize, reader: &mut Reader<'_, '_>) -> Result<usize, Failed> {
        match *self.turns[step] {
            [only] => Ok(only as usize),
            ref turns => pick(turns, reader).map(|&turn| turn as usize),
        }
    }
}

/// Reads a tag, and gives the choice at that position.
#[inline]
pub(super) fn pick<'c, T>(choices: &'c [T], reader: &mut Reader<'_, '_>) -> Result<&'c T, Failed> {
    let tag = reader.read_varint()?;
    let choice = usize::try_from(tag).ok().and_then(|tag| choices.get(tag));
    choice.ok_or_else(|| reader.unknown_tag(tag))
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) shapes: Vec<Shape>,
    /// Where each lies in the text. The first is empty.
    pub(super) names: Vec<Range<usize>>,
    pub(crate) root: Type,
    /// A struct with no fields.
    pub(super) nothing: Shape,
    /// Some shape [`merges`](Shape::merges).
    pub(super) may_merge: Cell<bool>,
}

impl Table {
    pub(super) fn new(shapes: Vec<Shape>, names: Vec<Range<usize>>, root: Type) -> Self {
        let nothing = Shape::new(Code::Struct, 0, Box::default());
        Self { shapes, names, root, nothing, may_merge: Cell::new(false) }
    }

    #[inline]
    pub(crate) fn name<'t>(&self, index: u32, text: &'t str) -> &'t str {
        self.names.get(index as usize).and_then(|name| text.get(name.clone())).unwrap_or_default()
    }

    /// Reads a description that need not be trusted, and gives it with the text of its names.
    pub(crate) fn read<'de>(reader: &mut Reader<'de, '_>) -> Result<(Self, &'de str), Failed> {
        let text = reader.read_str()?;
        let names = read_names(text, reader)?;
        let count = read_count::<Shape>(reader)?;
        let bounds = Bounds { names: names.len(), shapes: count };
        let mut shapes = Vec::with_capacity(count);
        for _ in 0..count {
            shapes.push(bounds.shape(reader)?);
        }
        let mut table = Self::new(shapes, names, bounds.ty(reader)?);
        table.link().map_err(|flaw| reader.reject(0, flaw))?;
        Ok((table, text))
    }

    /// Gives each type the code of its shape, and each shape what follows from its members.
    pub(super) fn link(&mut self) -> Result<(), &'static str> {
        let codes: Vec<_> = self.shapes.iter().map(|shape| shape.code).collect();
        let link = |ty: &mut Type| {
            if !ty.code.is_leaf() {
                ty.code = codes[ty.index as usize];
            }
        };
        link(&mut self.root);
        for at in 0..self.shapes.len() {
            let shape = &mut self.shapes[at];
            shape.members.iter_mut().for_each(|member| link(&mut member.ty));
            link(&mut shape.first);
            let is_union = |member: &Member| member.ty.code == Code::Union;
            if shape.code == Code::Union && shape.members.iter().any(is_union) {
                return Err("a union holds a union");
            }
            let (name, variants) = (shape.name, shape.members.len());
            for position in 0..if shape.code == Code::Enum { variants } else { 0 } {
                let Member { ty, name: variant, .. } = self.shapes[at].members[position];
                if let Code::Struct | Code::Sparse = ty.code
                    && let fields = &mut self.shapes[ty.index as usize]
                    && (fields.name == 0 || fields.name == variant)
                {
                    (fields.name, fields.outer) = (variant, name);
                }
            }
        }
        Ok(())
    }
}

/// Reads a count of things that each take a byte, and the memory of a `T`.
fn read_count<T>(reader: &mut Reader<'_, '_>) -> Result<usize, Failed> {
    let count = reader.read_count(WireSize::VARIABLE)?;
    u32::try_from(count).map_err(|_| reader.reject(0, "a description has too many parts"))?;
    reader.charge(count.saturating_mul(size_of::<T>())).map(|()| count)
}

fn read_names(text: &str, reader: &mut Reader<'_, '_>) -> Result<Vec<Range<usize>>, Failed> {
    const MISFIT: &str = "the names do not fit their text";

    let count = read_count::<Range<usize>>(reader)?;
    let (mut names, mut start) = (Vec::with_capacity(count + 1), 0);
    names.push(0..0);
    for _ in 0..count {
        let len = reader.read_len()?;
        if len > LONGEST_NAME || !text.is_char_boundary(start + len) {
            return Err(reader.reject(0, MISFIT));
        }
        names.push(start..start + len);
        start += len;
    }
    if start == text.len() { Ok(names) } else { Err(reader.reject(0, MISFIT)) }
}

struct Bounds {
    names: usize,
    shapes: usize,
}

impl Bounds {
    fn index(count: usize, reader: &mut Reader<'_, '_>) -> Result<u32, Failed> {
        let index = reader.read_len()?;
        if index < count { Ok(index as u32) } else { Err(out_of_range(reader)) }
    }

    /// One that is a shape has its true code only once the table is linked.
    fn ty(&self, reader: &mut Reader<'_, '_>) -> Result<Type, Failed> {
        let number = reader.read_len()?;
        let ty = match (number / 2).checked_sub(FIRST_SHAPE) {
            Some(index) if index < self.shapes => Type::new(Code::Union, index as u32),
            Some(_) => return Err(out_of_range(reader)),
            None => Type::new(*Code::LEAVES.get(number / 2).ok_or_else(|| too_new(reader))?, 0),
        };
        Ok(Type { is_compact: number % 2 == 1, ..ty })
    }

    fn shape(&self, reader: &mut Reader<'_, '_>) -> Result<Shape, Failed> {
        let code = *Code::SHAPES.get(reader.read_len()?).ok_or_else(|| too_new(reader))?;
        let is_named = matches!(code, Code::Struct | Code::Sparse | Code::Enum);
        let name = if is_named { Self::index(self.names, reader)? } else { 0 };
        let unnamed = match code {
            Code::Option | Code::Seq => 1,
            Code::Map | Code::Record => 2,
            Code::Tuple | Code::Union => read_count::<Member>(reader)?,
            _ => 0,
        };
        let mut members = Vec::with_capacity(unnamed);
        for _ in 0..unnamed {
            members.push(Member::new(self.ty(reader)?, 0));
        }
        let named =
            if is_named || code == Code::Record { read_count::<Member>(reader)? } else { 0 };
        members.reserve_exact(named);
        for _ in 0..named {
            let name = Self::index(self.names, reader)?;
            let number = if code == Code::Enum { reader.__read_tag()? } else { 0 };
            members.push(Member { number, ..Member::new(self.ty(reader)?, name) });
        }
        // A member that is a shape may take no bytes. Reading then charges for each element.
        let least = |member: &Member| match member.ty.code {
            Code::Union => 0,
            leaf => leaf.size().unwrap_or(1),
        };
        let item = match code {
            Code::Seq | Code::Map => members.iter().map(least).sum(),
            _ => 0,
        };
        let mut shape = Shape::new(code, name, members.into());
        shape.item = WireSize { min: item, ..WireSize::VARIABLE };
        if let Code::Sparse | Code::Record = code {
            reader.charge((named + 1).saturating_mul(4 * size_of::<usize>()))?;
            let turns = |reader: &mut Reader<'_, '_>| {
                (0..read_count::<u32>(reader)?).map(|_| Self::index(named + 1, reader)).collect()
            };
            shape.turns = (0..=named).map(|_| turns(reader)).collect::<Result<_, _>>()?;
        }
        Ok(shape)
    }
}

fn out_of_range(reader: &mut Reader<'_, '_>) -> Failed {
    reader.reject(0, "a description refers to what it does not have")
}

#[cold]
fn too_new(reader: &mut Reader<'_, '_>) -> Failed {
    let message = "this kind of described value needs a newer release of `serial`";
    reader.fail_at(reader.position(), Error::new(ErrorKind::TooNew, message))
}
