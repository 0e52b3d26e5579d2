//! The deserializer of one value. A request for just the stored type is one compare.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::any::type_name;
use core::marker::PhantomData;

use serde::de::value::{BorrowedStrDeserializer, StrDeserializer};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Visitor};

use super::access::{Items, Members, Variant};
use super::entries::{Entries, SingleEntry};
use super::report::Today;
use super::scalar::Scalar;
use super::walk::Walk;
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome};
use crate::described::table::{Asker, Member, Place, Service, Shape, Shortcut, Type};
use crate::described::write::Call;
use crate::error::Failed;
use crate::loading::change::{Effect, REUSED};
use crate::loading::screen::{Screen, is_derived};

type Name = &'static str;

/// Its owner has room for an `R`. A value that is larger is on the heap, and is charged for.
pub(super) struct Decoder<'a, 'de, 't, R> {
    walk: &'a mut Walk<'de, 't>,
    ty: Type,
    room: PhantomData<R>,
}

impl<'de, 't> Walk<'de, 't> {
    #[inline]
    pub(super) fn decoder<R>(&mut self, ty: Type) -> Decoder<'_, 'de, 't, R> {
        Decoder { walk: self, ty, room: PhantomData }
    }

    #[inline]
    pub(super) fn take_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
        ty: Type,
    ) -> Outcome<S::Value> {
        seed.deserialize(self.decoder::<S::Value>(ty))
    }

    /// A hand-written visitor is offered names first, as in JSON. Only its refusal shows that it
    /// takes a sequence instead. It is used up by then, so the nearest value around it starts again.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::described) fn take<T: Deserialize<'de>>(&mut self, ty: Type) -> Outcome<T> {
        let start = self.reader.remaining();
        loop {
            match T::deserialize(self.decoder::<T>(ty)) {
                Err(_) if self.retry(start) => {}
                outcome => return outcome,
            }
        }
    }

    /// Finds how to serve the visitor of a struct, which is the same for all of its values.
    #[inline(never)]
    fn find_service(
        &mut self,
        shape: &Shape,
        asker: Asker,
        visitor: Name,
        today: Today,
    ) -> Outcome<Service> {
        // Two visitors may take turns at a forged struct of any length.
        self.reader.charge(shape.members.len())?;
        let names = today.fields.unwrap_or_default();
        let stored = || shape.members.iter().map(|field| self.name(field.name));
        let is_whole =
            shape.code == Code::Struct && !shape.members.iter().any(|it| it.is_omittable);
        let is_in_order = is_whole && stored().eq(names.iter().copied());
        let is_derived = is_derived(visitor);
        for (position, field) in shape.members.iter().enumerate() {
            let name = self.name(field.name);
            let (is_known, excuse) = (names.contains(&name), self.excuse(shape, name, today));
            let is_removed = excuse == Some(Effect::Dropped);
            if is_known && is_removed {
                return Err(self.blame(Fault::misfit(REUSED), shape, position));
            }
            // A hand-written visitor may read more than it lists.
            field.is_dropped.set(!is_known && (is_removed || is_derived && excuse.is_some()));
        }
        let service = if is_in_order && (is_derived || self.prefers_order) {
            Service::InOrder
        } else if self.refuses_names(asker) {
            Service::Nameless
        } else {
            Service::ByName
        };
        shape.visited.set((asker, service));
        Ok(service)
    }

    /// serde does not say which field of a tuple struct it has left out, so the rest may have moved.
    /// In an earlier version the type may have had fewer, and then the new ones get their defaults.
    #[cold]
    #[inline(never)]
    fn check_short_tuple(&mut self, ty: Type, len: usize, visitor: Name) -> Outcome {
        let stored = self.shape(ty).members.len();
        if ty.is_compact
            || stored == 0
            || !is_derived(visitor)
            || !self.options.is_from_this_version()
        {
            return Ok(());
        }
        Err(self.fail(Fault::misfit(format_args!(
            "{stored} of {len} unnamed fields are stored, and `skip_serializing_if` may have left \
             out any of them; give the fields names, or raise the version if one is new"
        ))))
    }

    pub(super) fn refuses_names(&self, asker: Asker) -> bool {
        self.nameless.contains(&asker)
    }

    /// Notes that a visitor has failed before it took a name.
    #[cold]
    pub(super) fn learn_nameless(&mut self, shape: &Shape, asker: Asker) {
        if !self.refuses_names(asker) {
            self.nameless.push(asker);
            self.wants_retry = true;
            // The next visit has to find its service anew.
            shape.visited.set((Asker { visitor: usize::MAX, ..asker }, Service::ByName));
        }
    }
}

#[inline]
pub(super) fn asker<V>(names: &'static [Name]) -> Asker {
    Asker { visitor: type_name::<V>().as_ptr().addr(), names: (names.as_ptr().addr(), names.len()) }
}

impl<'a, 'de, 't, R> Decoder<'a, 'de, 't, R> {
    /// The stored type, which is settled unless it is simply the `wanted` one.
    #[inline]
    fn stored(&mut self, wanted: Code) -> Outcome<Type> {
        let is_settled =
            self.ty.code == wanted || !matches!(self.ty.code, Code::Option | Code::Union);
        if is_settled { Ok(self.ty) } else { self.walk.settle(self.ty) }
    }

    #[inline]
    fn charge<T>(&mut self) -> Outcome {
        if size_of::<T>() > size_of::<R>() {
            self.walk.reader.charge(size_of::<T>())?;
        }
        Ok(())
    }

    #[inline]
    fn with(self, ty: Type) -> Self {
        Self { ty, ..self }
    }

    #[inline]
    fn other<V: Visitor<'de>>(self, wanted: Code, visitor: V) -> Outcome<V::Value> {
        self.walk.scalar(self.ty, wanted)?.visit(visitor)
    }

    /// Serves a settled value as a sequence.
    #[inline(never)]
    fn sequence<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let Self { walk, ty, .. } = self;
        let (item, count) = match ty.code {
            Code::Tuple => return Members::<true>::visit(walk, walk.shape(ty), visitor),
            Code::Seq => (walk.shape(ty).first, walk.count(walk.shape(ty))?),
            Code::Map => (Type { code: Code::Tuple, ..ty }, walk.count(walk.shape(ty))?),
            Code::Bytes => (Type::new(Code::U8, 0), walk.reader.read_len()?),
            _ => {
                return self::Decoder::<R> { walk, ty, room: PhantomData }
                    .other(Code::Seq, visitor);
            }
        };
        Items::visit(walk, item.at(Place::Plain), count, visitor)
    }

    /// Serves a settled value as a tuple of `len`.
    #[inline(never)]
    fn other_tuple<V: Visitor<'de>>(
        self,
        len: usize,
        may_wrap: bool,
        visitor: V,
    ) -> Outcome<V::Value> {
        let is_listed = |shape: &Shape| shape.members.iter().all(|it| !it.is_omittable);
        match self.ty.code {
            Code::Struct if !may_wrap && is_listed(self.walk.shape(self.ty)) => {
                Members::<true>::visit(self.walk, self.walk.shape(self.ty), visitor)
            }
            Code::Unit | Code::Bare if self.ty.is_compact || len == 0 => {
                Items::visit(self.walk, self.ty, 0, visitor)
            }
            // A derived newtype is stored as its field, and may have gained others.
            _ if may_wrap && self.ty.code != Code::Tuple => {
                Items::visit(self.walk, self.ty, 1, visitor)
            }
            _ => self.sequence(visitor),
        }
    }

    /// Serves a settled value as a map.
    #[inline]
    fn entries<V: Visitor<'de>>(self, today: Today, visitor: V) -> Outcome<V::Value> {
        match Entries::open(self.walk, self.ty, today)? {
            Ok(entries) => entries.visit(None, visitor),
            Err(scalar) => scalar.visit(visitor),
        }
    }

    #[inline(never)]
    fn by_name<V: Visitor<'de>>(self, today: Today, visitor: V) -> Outcome<V::Value> {
        let Self { walk, ty, .. } = self;
        let names = today.fields.unwrap_or_default();
        let asker = asker::<V>(names);
        if let Code::Struct | Code::Sparse = ty.code {
            let shape = walk.shape(ty);
            let is_numbered =
                ty.code == Code::Struct && walk.shortcut::<V>(shape, names) == Shortcut::Numbered;
            let service = match shape.visited.get() {
                _ if is_numbered => Service::ByName,
                (last, service) if last == asker => service,
                _ => walk.find_service(shape, asker, type_name::<V>(), today)?,
            };
            if service == Service::InOrder {
                return Members::<false>::visit(walk, shape, visitor);
            }
            let entries = Entries::of_struct(walk, shape, today).numbered(is_numbered);
            return match service {
                Service::Nameless => entries.visit_in_order(visitor),
                _ => entries.visit(Some(asker), visitor),
            };
        }
        let this = Self { walk, ty, room: PhantomData };
        match ty.code {
            // A plan has compared a value that had a schema, and no list of that becomes a struct.
            Code::Tuple | Code::Seq if !ty.is_compact => this.sequence(visitor),
            _ => this.entries(today, visitor),
        }
    }

    #[inline(never)]
    fn other_enum<V: Visitor<'de>>(self, names: &[Name], visitor: V) -> Outcome<V::Value> {
        let today = Today { name: "", path: "", fields: None };
        let name = match Entries::open(self.walk, self.ty, today)? {
            Ok(entries) => return SingleEntry::visit(entries, visitor),
            Err(Scalar::Text(name)) => Cow::Borrowed(name),
            Err(Scalar::Spelled(name)) => Cow::Owned(name),
            Err(scalar) => return scalar.visit(visitor),
        };
        let value = match name {
            Cow::Borrowed(name) => visitor.visit_enum(BorrowedStrDeserializer::<Fault>::new(name)),
            Cow::Owned(ref name) => visitor.visit_enum(StrDeserializer::new(name)),
        }?;
        if !names.is_empty() && !names.contains(&&*name) {
            self.walk.drop_text(&name);
        }
        Ok(value)
    }

    /// Serves any value but the most usual scalars.
    #[inline(never)]
    fn other_any<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let mut ty = self.walk.choose(self.ty)?;
        while ty.code == Code::Option {
            if !self.walk.presence()? {
                return visitor.visit_unit();
            }
            ty = self.walk.choose(self.walk.shape(ty).first.at(ty.place))?;
            // JSON cannot tell these from `None`.
            if let Code::Option | Code::Unit = ty.code {
                return self.walk.wrapped(|walk| visitor.visit_some(walk.decoder::<R>(ty)));
            }
        }
        match ty.code {
            // As text, an untagged enum could take them for a string.
            Code::Bytes => self.with(ty).sequence(visitor),
            leaf if leaf.is_leaf() && ty == self.ty => self.other(Code::Never, visitor),
            leaf if leaf.is_leaf() => self.with(ty).deserialize_any(visitor),
            _ => {
                self.charge::<V::Value>()?;
                self.with(ty).screened::<V, _>(Screen::Any, |this| this.container(visitor))
            }
        }
    }

    /// Serves any container.
    #[inline]
    fn container<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let today = Today { name: "", path: type_name::<V::Value>(), fields: None };
        match self.ty.code {
            Code::Seq | Code::Tuple => self.sequence(visitor),
            _ => self.entries(today, visitor),
        }
    }

    /// Has `read` take a container, inside which nothing more is listed if this is unseen.
    #[inline]
    fn screened<V, T>(
        self,
        how: Screen,
        read: impl FnOnce(Decoder<'_, 'de, 't, R>) -> Outcome<T>,
    ) -> Outcome<T> {
        let Self { walk, ty, .. } = self;
        let hides = !ty.code.is_leaf()
            && ty.code != Code::Name
            && walk.screen(walk.shape(ty), how, type_name::<V>());
        walk.is_screening &= !hides;
        let outcome = read(walk.decoder(ty));
        walk.is_screening |= hides;
        outcome
    }
}

macro_rules! scalars {
    ($($method:ident: $code:ident, $visit:ident;)+) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
            if self.ty.code != Code::$code {
                self.ty = self.walk.settle(self.ty)?;
                if self.ty.code != Code::$code {
                    return self.other(Code::$code, visitor);
                }
            }
            match self.walk.reader.read() {
                Ok(value) => visitor.$visit(value),
                Err(Failed) => Err(self.walk.fail(Failed.into())),
            }
        }
    )+};
}

impl<'de, R> Deserializer<'de> for Decoder<'_, 'de, '_, R> {
    type Error = Fault;

    scalars! {
        deserialize_bool: Bool, visit_bool;
        deserialize_char: Char, visit_char;
        deserialize_u8: U8, visit_u8;
        deserialize_u16: U16, visit_u16;
        deserialize_u32: U32, visit_u32;
        deserialize_u64: U64, visit_u64;
        deserialize_u128: U128, visit_u128;
        deserialize_i8: I8, visit_i8;
        deserialize_i16: I16, visit_i16;
        deserialize_i32: I32, visit_i32;
        deserialize_i64: I64, visit_i64;
        deserialize_i128: I128, visit_i128;
        deserialize_f32: F32, visit_f32;
        deserialize_f64: F64, visit_f64;
    }

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        macro_rules! number {
            ($visit:ident($ty:ty)) => {
                match self.walk.reader.read::<$ty>() {
                    Ok(value) => visitor.$visit(value.into()),
                    Err(Failed) => Err(self.walk.fail(Failed.into())),
                }
            };
        }
        match self.ty.code {
            Code::Bool => number!(visit_bool(bool)),
            Code::U8 => number!(visit_u64(u8)),
            Code::U16 => number!(visit_u64(u16)),
            Code::U32 => number!(visit_u64(u32)),
            Code::U64 => number!(visit_u64(u64)),
            Code::F32 => number!(visit_f32(f32)),
            Code::F64 => number!(visit_f64(f64)),
            Code::String => visitor.visit_borrowed_str(self.walk.text()?),
            Code::Name => {
                visitor.visit_borrowed_str(self.walk.charged(self.walk.name(self.ty.index))?)
            }
            _ => self.other_any(visitor),
        }
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let ty = if self.ty.code == Code::Name { self.ty } else { self.stored(Code::String)? };
        match ty.code {
            Code::String => visitor.visit_borrowed_str(self.walk.text()?),
            Code::Name => visitor.visit_borrowed_str(self.walk.charged(self.walk.name(ty.index))?),
            _ => self.with(ty).other(Code::String, visitor),
        }
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        if self.ty.code != Code::String {
            return self.deserialize_str(visitor);
        }
        match self.walk.reader.read() {
            Ok(text) => visitor.visit_string(text),
            Err(Failed) => Err(self.walk.fail(Failed.into())),
        }
    }

    #[inline]
    fn deserialize_identifier<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        if self.ty.code == Code::Name {
            return visitor.visit_borrowed_str(self.walk.charged(self.walk.name(self.ty.index))?);
        }
        let ty = self.stored(Code::String)?;
        if ty.code == Code::String {
            return visitor.visit_borrowed_str(self.walk.text()?);
        }
        // The visitor of `flatten` keeps a number as it is. Any other would take it for a position.
        let keeps_numbers = size_of::<V::Value>() > size_of::<u64>();
        self.with(ty).other(if keeps_numbers { Code::Never } else { Code::String }, visitor)
    }

    fn deserialize_bytes<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let ty = self.stored(Code::Bytes)?;
        match ty.code {
            Code::Seq if self.walk.shape(ty).first.code == Code::U8 => {
                visitor.visit_borrowed_bytes(self.walk.bytes()?)
            }
            Code::String => visitor.visit_borrowed_bytes(self.walk.text()?.as_bytes()),
            Code::Seq | Code::Tuple => visitor.visit_byte_buf(self.walk.take::<Vec<u8>>(ty)?),
            _ => self.with(ty).other(Code::Bytes, visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_bytes(visitor)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        let Self { walk, ty, .. } = self;
        let mut ty = walk.choose(ty)?;
        if ty.code == Code::Option {
            if !walk.presence()? {
                return visitor.visit_none();
            }
            ty = walk.shape(ty).first;
        } else if ty.code == Code::Unit && !ty.is_compact {
            return visitor.visit_none();
        }
        walk.descend()?;
        let outcome = visitor.visit_some(walk.decoder::<R>(ty));
        walk.ascend();
        outcome
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let ty = self.stored(Code::Unit)?;
        if self.walk.is_unit(ty) {
            visitor.visit_unit()
        } else {
            self.with(ty).other(Code::Unit, visitor)
        }
    }

    #[inline]
    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        self.deserialize_unit(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        _: Name,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.charge::<V::Value>()?;
        let ty = self.ty;
        self.walk.wrapped(|walk| visitor.visit_newtype_struct(walk.decoder::<V::Value>(ty)))
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.charge::<V::Value>()?;
        let ty = self.stored(Code::Seq)?;
        if ty.code != Code::Seq {
            return self.with(ty).sequence(visitor);
        }
        let shape = self.walk.shape(ty);
        let count = self.walk.count(shape)?;
        Items::visit(self.walk, shape.first, count, visitor)
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(mut self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.charge::<V::Value>()?;
        let ty = self.stored(Code::Tuple)?;
        if ty.code != Code::Tuple {
            return self.with(ty).other_tuple(len, false, visitor);
        }
        Members::<false>::visit(self.walk, self.walk.shape(ty), visitor)
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        mut self,
        _: Name,
        len: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.charge::<V::Value>()?;
        let ty = self.walk.choose(self.ty)?;
        let may_wrap = ty.is_compact && len <= Call::LONGEST_TUPLE;
        let ty = if may_wrap || ty.code == Code::Tuple { ty } else { self.walk.settle(ty)? };
        if ty.code == Code::Tuple {
            let shape = self.walk.shape(ty);
            if shape.members.len() < len {
                self.walk.check_short_tuple(ty, len, type_name::<V>())?;
            }
            return Members::<false>::visit(self.walk, shape, visitor);
        }
        self.with(ty).other_tuple(len, may_wrap, visitor)
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.charge::<V::Value>()?;
        let ty = self.stored(Code::Map)?;
        let today = Today { name: "", path: type_name::<V::Value>(), fields: None };
        self.with(ty).screened::<V, _>(Screen::Map, |this| this.entries(today, visitor))
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        name: Name,
        fields: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.charge::<V::Value>()?;
        let ty = self.stored(Code::Struct)?;
        if ty.code == Code::Struct {
            let shape = self.walk.shape(ty);
            if self.walk.shortcut::<V>(shape, fields) == Shortcut::InOrder {
                return Members::<false>::visit(self.walk, shape, visitor);
            }
        }
        let today = Today { name, path: type_name::<V::Value>(), fields: Some(fields) };
        self.with(ty).by_name(today, visitor)
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        _: Name,
        variants: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.charge::<V::Value>()?;
        let ty = self.stored(Code::Enum)?;
        if ty.code != Code::Enum {
            return self.with(ty).other_enum(variants, visitor);
        }
        Variant::visit(self.walk, self.walk.shape(ty), variants, visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.walk.skip(self.ty).map_err(|fault| self.walk.fail(fault))?;
        self.walk.has_ignored = self.ty.place == Place::Keyed;
        visitor.visit_unit()
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.ty.is_readable()
    }
}

impl Walk<'_, '_> {
    /// Whether a settled type has no content.
    #[inline]
    pub(super) fn is_unit(&self, ty: Type) -> bool {
        let is_empty = |members: &[Member]| members.is_empty();
        match ty.code {
            Code::Unit | Code::Bare => true,
            Code::Struct | Code::Tuple => ty.is_compact && is_empty(&self.shape(ty).members),
            _ => false,
        }
    }
}
