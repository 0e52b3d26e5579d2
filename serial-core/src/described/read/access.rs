//! What visitors take the elements of a list and the variant of an enum from.

use core::marker::PhantomData;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, EnumAccess, SeqAccess};
use serde::de::{VariantAccess, Visitor};

use super::decoder::asker;
use super::keys::{KeyOf, key_of};
use super::walk::Walk;
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome};
use crate::described::table::{Asker, Member, Shape, Shortcut, Type};
use crate::loading::change::parted_names;
use crate::wire::HeapCost;

type Name = &'static str;

/// The elements of a sequence.
pub(super) struct Items<'a, 'de, 't> {
    walk: &'a mut Walk<'de, 't>,
    ty: Type,
    index: usize,
    len: usize,
}

impl<'de, 't> Items<'_, 'de, 't> {
    #[inline]
    pub(super) fn visit<V: Visitor<'de>>(
        walk: &mut Walk<'de, 't>,
        ty: Type,
        len: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        walk.descend()?;
        let outcome = visitor.visit_seq(Items { walk, ty, index: 0, len });
        if walk.has_leftovers { Err(walk.refuse_leftovers(outcome.err())) } else { outcome }
    }

    #[inline(always)]
    fn next<T>(
        &mut self,
        take: impl FnOnce(&mut Walk<'de, 't>, Type) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let index = self.index;
        if index == self.len {
            return Ok(None);
        }
        self.index += 1;
        // serde does not say what holds them. A vector may have room for twice as many.
        // It has reserved its room by now, so that is paid for before an element can reserve more.
        let reserved = if index == 0 { self.len.saturating_mul(size_of::<T>()) } else { 0 };
        self.walk.reader.charge(reserved.saturating_add(size_of::<T>().max(1)))?;
        take(self.walk, self.ty).map(Some).map_err(|fault| self.walk.blame_item(fault, index))
    }
}

impl Drop for Items<'_, '_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.walk.leave(self.index < self.len);
    }
}

macro_rules! elements {
    () => {
        type Error = Fault;

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn next_element_seed<S: DeserializeSeed<'de>>(
            &mut self,
            seed: S,
        ) -> Outcome<Option<S::Value>> {
            self.next(|walk, ty| walk.take_seed(seed, ty))
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn next_element<T: Deserialize<'de>>(&mut self) -> Outcome<Option<T>> {
            self.next(Walk::take)
        }
    };
}

impl<'de> SeqAccess<'de> for Items<'_, 'de, '_> {
    elements!();

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.walk.hint(self.len - self.index)
    }
}

/// The members of a tuple or struct, in order. They are `ON_HEAP` if the visitor may take any number.
pub(super) struct Members<'a, 'de, 't, const ON_HEAP: bool> {
    walk: &'a mut Walk<'de, 't>,
    shape: &'t Shape,
    rest: &'t [Member],
}

impl<'de, 't, const ON_HEAP: bool> Members<'_, 'de, 't, ON_HEAP> {
    #[inline]
    pub(super) fn visit<V: Visitor<'de>>(
        walk: &mut Walk<'de, 't>,
        shape: &'t Shape,
        visitor: V,
    ) -> Outcome<V::Value> {
        walk.descend()?;
        // By value, it can stay in registers.
        let outcome = visitor.visit_seq(Members::<ON_HEAP> { walk, shape, rest: &shape.members });
        if walk.has_leftovers { Err(walk.refuse_leftovers(outcome.err())) } else { outcome }
    }

    #[inline(always)]
    fn next<T>(
        &mut self,
        take: impl FnOnce(&mut Walk<'de, 't>, Type) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let [member, rest @ ..] = self.rest else { return Ok(None) };
        self.rest = rest;
        if ON_HEAP {
            self.walk.reader.charge(const { HeapCost::doubling(size_of::<T>()).of(1) })?;
        }
        let shape = self.shape;
        take(self.walk, member.ty)
            .map(Some)
            .map_err(|fault| self.walk.blame(fault, shape, shape.members.len() - rest.len() - 1))
    }
}

impl<const ON_HEAP: bool> Drop for Members<'_, '_, '_, ON_HEAP> {
    #[inline(always)]
    fn drop(&mut self) {
        self.walk.leave(!self.rest.is_empty());
    }
}

impl<'de, const ON_HEAP: bool> SeqAccess<'de> for Members<'_, 'de, '_, ON_HEAP> {
    elements!();

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

impl<'de> Walk<'de, '_> {
    /// Whether a traced `variant` may go by an alias, and today's enum shows that its `names` are no
    /// longer those of one variant.
    #[cold]
    fn has_parted(&self, variant: &Member, names: &[Name], key_of: KeyOf<'de>) -> bool {
        let group = || (0..=variant.twins.into()).map(|twin: u32| self.name(variant.name + twin));
        let mut keys = group().filter(|name| names.contains(name)).filter_map(key_of);
        if let Some(first) = keys.next() {
            return group().is_sorted() && keys.any(|key| key != first);
        }
        // A seed shows no keys. But serde lists the names of each variant in a row, and sorted.
        let is_in_group = |name: &&Name| group().any(|stored| stored == **name);
        let count = names.iter().filter(is_in_group).count();
        let from_first = names.iter().skip_while(|name| !is_in_group(name));
        let row = from_first
            .scan("", |last, name| (core::mem::replace(last, name) < *name).then_some(name));
        group().is_sorted() && row.filter(is_in_group).count() < count
    }
}

/// A variant whose tag has been read.
pub(super) struct Variant<'a, 'de, 't> {
    walk: &'a mut Walk<'de, 't>,
    shape: &'t Shape,
    position: usize,
    asker: fn(&'static [Name]) -> Asker,
    names: &'static [Name],
    is_numbered: bool,
    /// Today's enum does not have it.
    is_unknown: bool,
}

impl<'de, 't> Variant<'_, 'de, 't> {
    #[inline]
    pub(super) fn visit<V: Visitor<'de>>(
        walk: &mut Walk<'de, 't>,
        shape: &'t Shape,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        let is_numbered = walk.shortcut::<V>(shape, names) == Shortcut::Numbered;
        let (position, asker) = (walk.variant(shape)?, asker::<V>);
        let is_bare = is_numbered && shape.members[position].ty.code == Code::Bare;
        let variant =
            Variant { walk, shape, position, asker, names, is_numbered, is_unknown: false };
        // Only an enum this small can have no fields at all, and so need no branch on its variant.
        if const { size_of::<V::Value>() == 1 } && is_bare {
            return visitor.visit_enum(Bare(variant));
        }
        visitor.visit_enum(variant)
    }

    #[inline]
    fn member(&self) -> &'t Member {
        &self.shape.members[self.position]
    }

    /// The name by which today's enum knows it.
    #[inline(never)]
    fn identify(&mut self, key_of: KeyOf<'de>) -> Outcome<&'de str> {
        let (walk, names) = (&mut *self.walk, self.names);
        let variant = &self.shape.members[self.position];
        let twins = (1..=variant.twins.into()).map(|twin: u32| walk.name(variant.name + twin));
        let known =
            [walk.name(variant.name)].into_iter().chain(twins).find(|it| names.contains(it));
        self.is_unknown = known.is_none() && !names.is_empty();
        if variant.twins > 0 && walk.has_parted(variant, names, key_of) {
            return Err(Fault::misfit(parted_names(walk.name(variant.name))));
        }
        let name = known.unwrap_or(walk.name(variant.name));
        walk.set_key(self.shape, variant, key_of(name));
        walk.charged(name)
    }

    #[inline(never)]
    fn by_name<S: DeserializeSeed<'de>>(
        mut self,
        seed: S,
        key_of: KeyOf<'de>,
    ) -> Outcome<(S::Value, Self)> {
        let (name, number) = (self.identify(key_of)?, self.member().number);
        let is_nameless = self.walk.refuses_names((self.asker)(self.names));
        match seed.deserialize(VariantName { name, number, names: self.names, is_nameless }) {
            Ok(key) => Ok((key, self)),
            Err(fault) => Err(self.refused(fault)),
        }
    }

    /// The failure of a visitor that does not take the variant.
    #[cold]
    #[inline(never)]
    fn refused(&mut self, fault: Fault) -> Fault {
        if !self.is_unknown {
            self.walk.learn_nameless(self.shape, (self.asker)(self.names));
        }
        // The type may put a value of its own in the place of one that it cannot take.
        self.walk.skip(self.member().ty).map_or_else(|fault| self.walk.fail(fault), |()| fault)
    }

    #[inline]
    fn payload<T>(self, take: impl FnOnce(&mut Walk<'de, 't>, Type) -> Outcome<T>) -> Outcome<T> {
        let ty = self.member().ty;
        self.walk.descend()?;
        let outcome = take(self.walk, ty);
        self.walk.ascend();
        outcome.map_err(|fault| self.walk.blame(fault, self.shape, self.position))
    }

    #[cold]
    #[inline(never)]
    fn other_unit(self) -> Outcome {
        if self.is_unknown {
            self.walk.drop_variant(self.shape, self.member());
        }
        match self.is_unknown && self.member().ty.is_compact {
            true => self.payload(Walk::skip),
            false => self.payload(Walk::take),
        }
    }
}

impl<'de> EnumAccess<'de> for Variant<'_, 'de, '_> {
    type Error = Fault;
    type Variant = Self;

    #[inline(always)]
    fn variant<K: Deserialize<'de>>(self) -> Outcome<(K, Self)> {
        if self.is_numbered {
            return self
                .walk
                .numbered(self.shape, self.member(), self.names)
                .map(|key| (key, self));
        }
        // A copy, so that the quick way need not keep it in memory.
        let (key, by_name) =
            Variant { walk: &mut *self.walk, ..self }.by_name(PhantomData, key_of::<K>)?;
        let is_unknown = by_name.is_unknown;
        Ok((key, Self { is_unknown, ..self }))
    }

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        self.by_name(seed, |_| None)
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, 'de, '_> {
    type Error = Fault;

    #[inline]
    fn unit_variant(self) -> Outcome {
        if self.member().ty.code == Code::Bare && !self.is_unknown {
            Ok(())
        } else {
            Variant { walk: &mut *self.walk, ..self }.other_unit()
        }
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        self.payload(|walk, ty| walk.take_seed(seed, ty))
    }

    #[inline]
    fn newtype_variant<T: Deserialize<'de>>(self) -> Outcome<T> {
        self.payload(Walk::take)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.payload(|walk, ty| {
            walk.decoder::<V::Value>(ty).deserialize_tuple_struct("", len, visitor)
        })
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        self,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.payload(|walk, ty| walk.decoder::<V::Value>(ty).deserialize_struct("", names, visitor))
    }
}

/// A numbered variant that is known to hold nothing, so that all such arms of a visitor are alike.
struct Bare<'a, 'de, 't>(Variant<'a, 'de, 't>);

impl<'de> EnumAccess<'de> for Bare<'_, 'de, '_> {
    type Error = Fault;
    type Variant = Self;

    #[inline(always)]
    fn variant<K: Deserialize<'de>>(self) -> Outcome<(K, Self)> {
        self.0.walk.numbered(self.0.shape, self.0.member(), self.0.names).map(|key| (key, self))
    }

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        self.0.variant_seed(seed).map(|(key, variant)| (key, Self(variant)))
    }
}

impl<'de> VariantAccess<'de> for Bare<'_, 'de, '_> {
    type Error = Fault;

    #[inline(always)]
    fn unit_variant(self) -> Outcome {
        if self.0.is_unknown { self.0.other_unit() } else { Ok(()) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        self.0.newtype_variant_seed(seed)
    }

    fn newtype_variant<T: Deserialize<'de>>(self) -> Outcome<T> {
        self.0.newtype_variant()
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.0.tuple_variant(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.0.struct_variant(names, visitor)
    }
}

/// Tells a visitor its variant: by name, or by number if it is written for bincode.
struct VariantName<'de> {
    name: &'de str,
    /// As it was when the value was written.
    number: u32,
    names: &'static [Name],
    is_nameless: bool,
}

impl VariantName<'_> {
    #[cold]
    fn number(&self) -> Outcome<u32> {
        // Numbers beyond the list are no positions in it, but the type's own.
        if self.number as usize >= self.names.len()
            && (self.names.is_empty() || self.names.contains(&self.name))
        {
            return Ok(self.number);
        }
        let position = self.names.iter().position(|name| *name == self.name);
        position
            .map(|it| it as u32)
            .ok_or_else(|| serde::de::Error::unknown_variant(self.name, &[]))
    }
}

macro_rules! by_number {
    ($($method:ident)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
            visitor.visit_u32(self.number()?)
        }
    )+};
}

impl<'de> Deserializer<'de> for VariantName<'de> {
    type Error = Fault;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        if self.is_nameless {
            self.deserialize_u32(visitor)
        } else {
            visitor.visit_borrowed_str(self.name)
        }
    }

    by_number!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: Name,
        _: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_enum(serde::de::value::BorrowedStrDeserializer::new(self.name))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
        seq tuple tuple_struct map struct identifier ignored_any
    }
}
