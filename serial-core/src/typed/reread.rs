//! A deserializer that goes by a stored schema and by names, so that serde's own rules migrate it.
//!
//! A plan has already refused what would lose data. The schema may be hostile: `Events` bounds it.

use alloc::borrow::Cow;
use core::marker::PhantomData;

use serde::de::value::{StrDeserializer, UnitDeserializer};
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use super::decode::SomeOf;
use super::fault::Fault;
use crate::error::{Cause, Error, ErrorKind, Failed, Result};
use crate::schema::definition::Rereading;
use crate::schema::{Kind, Member, Node};
use crate::value::scalar::Brief;
use crate::value::{Event, Events, Value};
use crate::wire::{Depth, HeapCost};
use crate::with::serde::read_cbor;
use crate::{Reader, Writer};

type Name = &'static str;
type Outcome<T> = core::result::Result<T, Fault>;

/// Reads the next stored value as a `T`, and writes that in today's layout.
pub(super) fn value<T: serde::Serialize + DeserializeOwned>(
    rereading: Rereading<'_>,
    reader: &mut Reader<'_, '_>,
    writer: &mut Writer<'_>,
) -> Result<()> {
    let Rereading { stored, limits, ignores_unknown_fields } = rereading;
    let events = Events::within(stored, reader, limits)?;
    let depth = Depth::limited(limits).loosened();
    let mut walk = Walk { events, depth, ignores_unknown_fields };
    let outcome = walk.next().and_then(|first| walk.take(PhantomData::<T>, first));
    let value = outcome.map_err(|fault| walk.explain(fault))?;
    let (len, left) =
        (walk.events.offset(), walk.events.read_apart(&[], |it| Ok(it.memory_left()))?);
    (reader.charge(reader.memory_left() - left).and_then(|()| reader.read_bytes(len)))
        .and_then(|_| super::write(&value, writer))
        .map_err(|Failed| writer.take_error())
}

struct Walk<'de> {
    events: Events<'de>,
    depth: Depth,
    ignores_unknown_fields: bool,
}

impl<'de> Walk<'de> {
    fn next(&mut self) -> Outcome<Event<'de>> {
        Ok(self.events.next().ok_or(Failed)??)
    }

    /// The start of the next value, or `None` at the end of the container.
    fn next_inside(&mut self) -> Outcome<Option<Event<'de>>> {
        Ok(Some(self.next()?).filter(|event| !matches!(event, Event::Close)))
    }

    fn close(&mut self) -> Outcome<()> {
        self.next_inside()?
            .map_or(Ok(()), |_| Err(Fault::custom("more is stored than the type takes")))
    }

    fn charge(&mut self, bytes: usize) -> Outcome<()> {
        Ok(self.events.charge(bytes)?)
    }

    /// Passes over the value that starts with `event`.
    fn skip(&mut self, mut event: Event<'de>) -> Outcome<()> {
        let mut open = 0usize;
        loop {
            match event {
                Event::Open(..) | Event::Variant(..) => open += 1,
                Event::Close => open = open.saturating_sub(1),
                Event::Scalar(..) => {}
            }
            if open == 0 {
                return Ok(());
            }
            event = self.next()?;
        }
    }

    /// Gives `seed` the value that starts with `first`.
    fn take<S: DeserializeSeed<'de>>(&mut self, seed: S, first: Event<'de>) -> Outcome<S::Value> {
        if self.depth.is_used_up() && self.depth.check_beyond().is_err() {
            return Err(Error::from(Cause::TooDeepForStack).into());
        } else if let Event::Scalar(_, Value::Cbor(Cow::Borrowed(cbor))) = first {
            return self.take_cbor(seed, cbor);
        }
        self.depth.descend();
        let value = seed.deserialize(Stored { walk: self, first, room: size_of::<S::Value>() })?;
        self.depth.ascend();
        Ok(value)
    }

    #[inline(never)]
    fn take_cbor<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
        cbor: &'de [u8],
    ) -> Outcome<S::Value> {
        let (value, unread) = self.events.read_apart(cbor, |reader| {
            reader.unread().replace(Default::default());
            Ok((read_cbor(seed, cbor.len(), reader)?, reader.unread().take()))
        })?;
        let unknown = unread.iter().flat_map(|unread| &unread.fields).next();
        match unknown.filter(|_| !self.ignores_unknown_fields) {
            None => Ok(value),
            Some(field) => Err(unknown_field(field.name).into()),
        }
    }

    #[cold]
    fn explain(&self, fault: Fault) -> Error {
        let mut error = fault.into_error().unwrap_or_else(|| Cause::Truncated.into());
        // The errors of the walk itself have their paths.
        if error.path().is_empty() {
            self.events.trace(&mut error);
        }
        error
    }
}

#[cold]
fn unknown_field(name: &str) -> Error {
    let message = format_args!(
        "the stored field `{}` has no place in the serde type; if it was renamed, put \
         `#[serde(alias = {name:?})]` on the field, and if it is gone, load with `ignore_unknown_fields`",
        name.escape_debug()
    );
    Error::new(ErrorKind::Incompatible, message)
}

/// A value whose first event has been read.
struct Stored<'a, 'de> {
    walk: &'a mut Walk<'de>,
    first: Event<'de>,
    /// The memory that its owner has for it. What is larger is on the heap.
    room: usize,
}

impl<'a, 'de> Stored<'a, 'de> {
    fn opened(&self) -> Option<(Kind, usize)> {
        if let Event::Open(node, len) = self.first { Some((node.kind(), len)) } else { None }
    }

    /// Has `visit` take all that is inside, or if it `is_wrapped`, the value itself.
    fn items<T>(
        self,
        is_wrapped: bool,
        visit: impl FnOnce(&mut Items<'a, 'de>) -> Outcome<T>,
    ) -> Outcome<T> {
        let Self { walk, first, room } = self;
        walk.charge(size_of::<T>().saturating_sub(room))?;
        let (Event::Open(node, _) | Event::Variant(node, _) | Event::Scalar(node, _)) = first
        else {
            return Err(Failed.into());
        };
        let variant =
            if let Event::Variant(_, variant) = first { Some(variant.name()) } else { None };
        let pending = is_wrapped.then_some(first);
        let mut items = Items {
            walk,
            node,
            index: 0,
            variant,
            pending,
            is_over: is_wrapped,
            is_in_pair: false,
        };
        let value = visit(&mut items)?;
        items
            .next()?
            .map_or(Ok(value), |_| Err(Fault::custom("more is stored than the type takes")))
    }
}

/// Refuses a number that a float would round, which serde's visitors do without a word.
macro_rules! floats {
    ($($method:ident: $float:ty),+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
            if let Event::Scalar(node, number @ (Value::Unsigned(_) | Value::Signed(_) | Value::F64(_))) = &self.first
                && !matches!(node.kind(), Kind::Quantize { .. })
                && !number.__as_float().is_some_and(|wide| wide.is_nan() || wide == f64::from(wide as $float))
            {
                let message = format_args!("`{}` cannot hold the stored {}", stringify!($float), Brief(number));
                return Err(Error::new(ErrorKind::Incompatible, message).into());
            }
            self.deserialize_any(visitor)
        }
    )+};
}

impl<'de> Deserializer<'de> for Stored<'_, 'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.first {
            Event::Scalar(_, value) => visit_scalar(value, self.walk, visitor),
            Event::Variant(_, variant) if is_unit(variant.node()) => {
                self.walk.skip(self.first)?;
                visitor.visit_str(variant.name())
            }
            Event::Variant(..) => self.items(false, |entry| visitor.visit_map(entry)),
            Event::Open(node, _) if is_unit(node) => self.deserialize_unit(visitor),
            Event::Open(node, _) => match node.kind() {
                Kind::Option => self.deserialize_option(visitor),
                Kind::Struct | Kind::Map => self.items(false, |entries| visitor.visit_map(entries)),
                _ => self.items(false, |items| visitor.visit_seq(items)),
            },
            Event::Close => Err(Failed.into()),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char str string identifier
    }

    floats!(deserialize_f32: f32, deserialize_f64: f64);

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_byte_buf(serde::Deserialize::deserialize(self)?)
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        if !matches!(self.opened(), Some((Kind::Option, _))) {
            return self.walk.take(SomeOf(visitor), self.first);
        }
        let Some(first) = self.walk.next_inside()? else { return visitor.visit_none() };
        let value = self.walk.take(SomeOf(visitor), first)?;
        self.walk.close().map(|()| value)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.walk.skip(self.first)?;
        visitor.visit_unit()
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_ignored_any(visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        self.deserialize_ignored_any(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.opened() {
            Some((Kind::Map | Kind::Tuple, _)) => {
                self.items(false, |items| visitor.visit_seq(items))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: Name,
        len: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        match (self.opened(), &self.first) {
            (_, Event::Scalar(_, Value::Rotation(_))) => self.deserialize_any(visitor),
            (Some((Kind::Tuple, _) | (Kind::Struct, 0)), _) => {
                self.items(false, |items| visitor.visit_seq(items))
            }
            // Anything else is what a newtype held, before it gained fields.
            (opened, _) => self.items(opened != Some((Kind::Array(len as u64), len)), |items| {
                visitor.visit_seq(items)
            }),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.opened() {
            Some((Kind::Seq | Kind::Set | Kind::Array(_), _) | (Kind::Tuple, 0)) => {
                self.items(false, |entries| visitor.visit_map(entries))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: Name,
        _: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: Name,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        let Event::Variant(node, variant) = self.first else {
            return self.deserialize_any(visitor);
        };
        self.walk.charge(size_of::<V::Value>().saturating_sub(self.room))?;
        let (name, is_known) = known_name(node, variant, names);
        let first = self.walk.next()?;
        let payload = Stored { walk: self.walk, first, room: usize::MAX };
        let value = visitor.visit_enum(Variant { name, is_known, payload })?;
        self.walk.close().map(|()| value)
    }

    // An enum map is stored in its readable form, and few types have a map for their compact one.
    fn is_human_readable(&self) -> bool {
        matches!(self.opened(), Some((Kind::Map, _)))
    }
}

fn is_unit(node: Node<'_>) -> bool {
    node.kind() == Kind::Tuple && node.members().len() == 0
}

/// The name by which an enum with these `names` knows a stored variant, and whether it does.
fn known_name<'de>(owner: Node<'de>, variant: Member<'de>, names: &[Name]) -> (&'de str, bool) {
    let twins = variant.hints().aliases.iter().filter(|_| owner.is_traced()).map(|alias| &**alias);
    let known = [variant.name()].into_iter().chain(twins).find(|name| names.contains(name));
    (known.unwrap_or(variant.name()), known.is_some())
}

fn visit_scalar<'de, V: Visitor<'de>>(
    value: Value<'de>,
    walk: &mut Walk<'de>,
    visitor: V,
) -> Outcome<V::Value> {
    match value {
        Value::Bool(flag) => visitor.visit_bool(flag),
        Value::Char(char) => visitor.visit_char(char),
        Value::Unsigned(number) => match u64::try_from(number) {
            Ok(number) => visitor.visit_u64(number),
            Err(_) => visitor.visit_u128(number),
        },
        Value::Signed(number) => match i64::try_from(number) {
            Ok(number) => visitor.visit_i64(number),
            Err(_) => visitor.visit_i128(number),
        },
        Value::F32(float) => visitor.visit_f32(float),
        Value::F64(float) => visitor.visit_f64(float),
        Value::Rotation(floats) => {
            serde::de::value::SeqDeserializer::new(floats.into_iter()).deserialize_any(visitor)
        }
        Value::String(text) => walk.charge(text.len()).and_then(|()| visitor.visit_str(&text)),
        _ => Err(Failed.into()),
    }
}

struct Variant<'a, 'de> {
    name: &'de str,
    is_known: bool,
    payload: Stored<'a, 'de>,
}

impl<'de> EnumAccess<'de> for Variant<'_, 'de> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        match seed.deserialize(StrDeserializer::<Fault>::new(self.name)) {
            Err(_) if !self.is_known => {
                let message = format_args!(
                    "with no `#[serde(alias = {:?})]` or `#[serde(other)]` on another variant, nothing \
                     can take the place of this one",
                    self.name
                );
                Err(Error::new(ErrorKind::Incompatible, message).into())
            }
            key => Ok((key?, self)),
        }
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, 'de> {
    type Error = Fault;

    fn unit_variant(self) -> Outcome<()> {
        self.payload.walk.skip(self.payload.first)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        self.payload.walk.take(seed, self.payload.first)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.payload.deserialize_tuple_struct("", len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &'static [Name], visitor: V) -> Outcome<V::Value> {
        self.payload.deserialize_map(visitor)
    }
}

/// What is inside a stored `node`, as elements or as entries.
struct Items<'a, 'de> {
    walk: &'a mut Walk<'de>,
    node: Node<'de>,
    index: usize,
    /// The one key of an enum that is taken as a map.
    variant: Option<&'de str>,
    /// The start of the next value, if that has been read.
    pending: Option<Event<'de>>,
    is_over: bool,
    /// The value that is due ends a pair, or an option around a field.
    is_in_pair: bool,
}

impl<'de> Items<'_, 'de> {
    fn next(&mut self) -> Outcome<Option<Event<'de>>> {
        if self.pending.is_none() && !self.is_over {
            self.pending = self.walk.next_inside()?;
            self.is_over = self.pending.is_none();
        }
        Ok(self.pending.take())
    }

    fn take<S: DeserializeSeed<'de>>(&mut self, seed: S, first: Event<'de>) -> Outcome<S::Value> {
        if matches!(self.node.kind(), Kind::Seq | Kind::Set | Kind::Map | Kind::Array(_)) {
            self.walk.charge(HeapCost::doubling(size_of::<S::Value>()).of(1))?;
        }
        self.walk.take(seed, first)
    }

    /// Goes to the next field that has a value.
    fn next_field(&mut self) -> Outcome<Option<&'de str>> {
        while let Some(first) = self.next()? {
            let field = self.node.member(self.index).ok_or(Failed)?;
            self.index += 1;
            self.is_in_pair = field.node().is_omittable();
            self.pending = if self.is_in_pair { self.walk.next_inside()? } else { Some(first) };
            if self.pending.is_some() {
                return Ok(Some(field.name()));
            }
        }
        Ok(None)
    }
}

impl<'de> SeqAccess<'de> for Items<'_, 'de> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some(first) = self.next()? else { return Ok(None) };
        if self.node.kind() != Kind::Map || self.is_over {
            return self.take(seed, first).map(Some);
        }
        self.walk.charge(HeapCost::doubling(size_of::<S::Value>()).of(1))?;
        seed.deserialize(Pair { walk: self.walk, key: Some(first), left: 2 }).map(Some)
    }
}

impl<'de> MapAccess<'de> for Items<'_, 'de> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let name = match self.node.kind() {
            Kind::Struct | Kind::Tuple => self.next_field()?,
            Kind::Enum => self.variant.take(),
            Kind::Map => return self.next()?.map(|first| self.take(seed, first)).transpose(),
            _ => {
                let Some(pair) = self.next()? else { return Ok(None) };
                if !matches!(pair, Event::Open(node, 2) if node.kind() == Kind::Tuple) {
                    return Err(Fault::custom("a list is stored where the type takes a map"));
                }
                self.is_in_pair = true;
                return self.walk.next().and_then(|first| self.take(seed, first)).map(Some);
            }
        };
        name.map(|name| seed.deserialize(StrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        let Some(first) = self.next()? else { return seed.deserialize(UnitDeserializer::new()) };
        let value = self.take(seed, first)?;
        if core::mem::take(&mut self.is_in_pair) {
            self.walk.close().map(|()| value)
        } else {
            Ok(value)
        }
    }
}

/// An entry of a stored map, for a type that takes a list of pairs.
struct Pair<'a, 'de> {
    walk: &'a mut Walk<'de>,
    key: Option<Event<'de>>,
    left: u8,
}

impl<'de> Deserializer<'de> for Pair<'_, 'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let value = visitor.visit_seq(&mut self)?;
        if self.left == 0 {
            Ok(value)
        } else {
            Err(Fault::custom("a map is stored where the type takes no pairs"))
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl<'de> SeqAccess<'de> for Pair<'_, 'de> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        let first = self.key.take().map_or_else(|| self.walk.next(), Ok)?;
        self.walk.take(seed, first).map(Some)
    }
}
