//! A deserializer that checks each call against the traced shape, and holds it to the limits.

use serde::de::value::{StrDeserializer, UnitDeserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::shape::{Child, Traced};
use super::structure::{Structure, Visit};
use crate::cbor::read_cbor;
use crate::described::Fault;
use crate::{Failed, Reader};

type Name = &'static str;
type Outcome<T> = Result<T, Fault>;

#[inline]
pub(super) fn value<'de, S: DeserializeSeed<'de>>(
    seed: S,
    root: &'static Child,
    reader: &mut Reader<'de, '_>,
) -> Result<S::Value, Failed> {
    take(seed, root, reader).map_err(|fault| fault.tell_reader(reader))
}

#[inline]
fn take<'de, S: DeserializeSeed<'de>>(
    seed: S,
    part: &'static Child,
    reader: &mut Reader<'de, '_>,
) -> Outcome<S::Value> {
    if part.form >= Structure::Cbor {
        take_apart(seed, part, reader)
    } else {
        seed.deserialize(Decoder { reader, part })
    }
}

#[inline(never)]
fn take_apart<'de, S: DeserializeSeed<'de>>(
    seed: S,
    part: &'static Child,
    reader: &mut Reader<'de, '_>,
) -> Outcome<S::Value> {
    match part.form {
        Structure::Cbor => take_cbor(seed, reader),
        Structure::Boxed => {
            reader.charge(part.node().heap_cost.of(1))?;
            nested(reader, |reader| seed.deserialize(Decoder { reader, part: part.inner() }))
        }
        _ => seed.deserialize(UnitDeserializer::new()),
    }
}

/// Apart, since its frame is large and recursion repeats that of its caller.
#[inline(never)]
fn take_cbor<'de, S: DeserializeSeed<'de>>(
    seed: S,
    reader: &mut Reader<'de, '_>,
) -> Outcome<S::Value> {
    let set_strict = |reader: &mut Reader<'_, '_>, is_strict| {
        reader.unread().iter_mut().for_each(|unread| unread.is_strict = is_strict);
    };
    set_strict(reader, true);
    let outcome = read_cbor(seed, reader.read_len()?, reader);
    set_strict(reader, false);
    Ok(outcome?)
}

#[inline]
fn nested<'de, 'r, T>(
    reader: &mut Reader<'de, 'r>,
    read: impl FnOnce(&mut Reader<'de, 'r>) -> Outcome<T>,
) -> Outcome<T> {
    reader
        .nested(|reader| read(reader).map_err(|fault| fault.tell_reader(reader)))
        .map_err(Fault::from)
}

#[cold]
#[inline(never)]
fn blame(fault: Fault, part: &Child, index: usize, reader: &mut Reader<'_, '_>) -> Fault {
    fault.tell_reader(reader);
    part.blame(index, reader.error_so_far());
    Failed.into()
}

#[cold]
#[inline(never)]
fn fickle(reader: &mut Reader<'_, '_>) -> Fault {
    let message = "serde's `Deserialize` does not read what it did when it was traced; \
                   store the value with `Described`";
    reader.reject(0, message).into()
}

struct Decoder<'a, 'de, 'r> {
    reader: &'a mut Reader<'de, 'r>,
    part: &'static Child,
}

impl<'de> Decoder<'_, 'de, '_> {
    #[inline]
    fn expect(&mut self, form: Structure) -> Outcome<&'static Child> {
        if self.part.form == form { Ok(self.part) } else { Err(fickle(self.reader)) }
    }

    /// Reads the count of a sequence or map, and has `visit` take all its elements.
    #[inline]
    fn collection<T>(
        mut self,
        form: Structure,
        visit: impl FnOnce(&mut Items<'_, 'de, '_>) -> Outcome<T>,
    ) -> Outcome<T> {
        let node = self.expect(form)?.node();
        let count = self.reader.read_count(node.item)?;
        self.reader.charge(node.heap_cost.of(count))?;
        nested(self.reader, |reader| {
            Items::visit(reader, node, count.saturating_mul(node.members.len()), visit)
        })
    }

    #[inline(never)]
    fn by_hand<V: Visitor<'de>>(self, names: &'static [Name], visitor: V) -> Outcome<V::Value> {
        let (reader, node) = (self.reader, self.part.node());
        let is_traced = node.is_listed_as(names);
        if !is_traced && !node.has_names_of(names) {
            return Err(fickle(reader));
        } else if is_traced && node.visit == Visit::InOrder {
            return Items::visit(reader, node, node.len, |items| visitor.visit_seq(items));
        }
        let mut fields = Fields { reader, rest: &node.members };
        let value =
            visitor.visit_map(&mut fields).map_err(|fault| fault.tell_reader(fields.reader))?;
        if fields.rest.is_empty() { Ok(value) } else { Err(fickle(reader)) }
    }
}

macro_rules! scalars {
    ($($method:ident: $form:ident, $visit:ident;)+) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
            self.expect(Structure::$form)?;
            visitor.$visit(self.reader.read()?)
        }
    )+};
}

impl<'de> Deserializer<'de> for Decoder<'_, 'de, '_> {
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
        deserialize_string: String, visit_string;
    }

    serde::forward_to_deserialize_any!(identifier ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Outcome<V::Value> {
        Err(fickle(self.reader))
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.expect(Structure::String)?;
        let text = self.reader.read_str()?;
        self.reader.charge(text.len())?;
        visitor.visit_borrowed_str(text)
    }

    fn deserialize_bytes<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.part = self.expect(Structure::Seq)?.inner();
        self.expect(Structure::U8)?;
        let bytes: &[u8] = self.reader.read()?;
        self.reader.charge(bytes.len())?;
        visitor.visit_borrowed_bytes(bytes)
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_bytes(visitor)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        let option = self.expect(Structure::Option)?;
        if self.reader.read_presence()? {
            take(SomeOf(visitor), option.inner(), self.reader)
        } else {
            visitor.visit_none()
        }
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.expect(Structure::Unit)?;
        visitor.visit_unit()
    }

    #[inline]
    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        self.deserialize_unit(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: Name, visitor: V) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.collection(Structure::Seq, |items| visitor.visit_seq(items))
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.collection(Structure::Map, |entries| visitor.visit_map(entries))
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(mut self, len: usize, visitor: V) -> Outcome<V::Value> {
        let node = self.expect(if len == 0 { Structure::Unit } else { Structure::Tuple })?.node();
        if node.len != len {
            return Err(fickle(self.reader));
        }
        Items::visit(self.reader, node, len, |items| visitor.visit_seq(items))
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: Name,
        len: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.deserialize_tuple(len, visitor)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        mut self,
        _: Name,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        let node = self.expect(Structure::Struct)?.node();
        if node.visit != Visit::Derived || !node.is_listed_as(names) {
            return self.by_hand(names, visitor);
        }
        visitor.visit_seq(Fields { reader: self.reader, rest: &node.members })
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        mut self,
        _: Name,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        let node = self.expect(Structure::Enum)?.node();
        let is_numbered = node.visit == Visit::Derived && node.is_listed_as(names);
        visitor.visit_enum(Choice { decoder: self, is_numbered })
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.part.is_readable
    }
}

/// The visitor of an option that has a value, as a seed.
pub(super) struct SomeOf<V>(pub(super) V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for SomeOf<V> {
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        self.0.visit_some(inner)
    }
}

/// An enum whose tag is still to be read.
struct Choice<'a, 'de, 'r> {
    decoder: Decoder<'a, 'de, 'r>,
    /// The tags are the numbers by which its visitor knows the variants.
    is_numbered: bool,
}

impl<'a, 'de, 'r> EnumAccess<'de> for Choice<'a, 'de, 'r> {
    type Error = Fault;
    type Variant = Decoder<'a, 'de, 'r>;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self::Variant)> {
        let Decoder { reader, part } = self.decoder;
        let (node, tag) = (part.node(), reader.read_varint()?);
        let Some(part) = usize::try_from(tag).ok().and_then(|tag| node.members.get(tag)) else {
            return Err(reader.unknown_tag(tag).into());
        };
        let key = if self.is_numbered {
            seed.deserialize(serde::de::value::U64Deserializer::<Fault>::new(tag))
        } else {
            seed.deserialize(StrDeserializer::new(part.name))
        };
        Ok((key?, Decoder { reader, part }))
    }
}

impl<'de> VariantAccess<'de> for Decoder<'_, 'de, '_> {
    type Error = Fault;

    #[inline]
    fn unit_variant(mut self) -> Outcome<()> {
        self.expect(Structure::Unit).map(drop)
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        take(seed, self.part, self.reader).map_err(|fault| blame(fault, self.part, 0, self.reader))
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        let Self { reader, part } = self;
        Decoder { reader, part }
            .deserialize_tuple(len, visitor)
            .map_err(|fault| blame(fault, part, 0, reader))
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        self,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        let Self { reader, part } = self;
        Decoder { reader, part }
            .deserialize_struct("", names, visitor)
            .map_err(|fault| blame(fault, part, 0, reader))
    }
}

/// The elements of a sequence or tuple, or the keys and values of a map in turn.
struct Items<'a, 'de, 'r> {
    reader: &'a mut Reader<'de, 'r>,
    node: &'static Traced,
    mask: usize,
    index: usize,
    len: usize,
}

impl<'a, 'de, 'r> Items<'a, 'de, 'r> {
    #[inline]
    fn visit<T>(
        reader: &'a mut Reader<'de, 'r>,
        node: &'static Traced,
        len: usize,
        visit: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut items = Self { reader, node, mask: node.mask(), index: 0, len };
        let outcome = visit(&mut items);
        if items.index != len {
            // What follows would be misread, even if serde's code went on.
            return Err(match outcome {
                Ok(_) => {
                    items.reader.reject(0, "more elements are stored than the type takes").into()
                }
                Err(fault) => fault.tell_reader(items.reader).into(),
            });
        }
        outcome
    }
}

impl<'de> SeqAccess<'de> for Items<'_, 'de, '_> {
    type Error = Fault;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let index = self.index;
        let Some(part) = self.node.members.get(index & self.mask).filter(|_| index < self.len)
        else {
            return Ok(None);
        };
        self.index += 1;
        take(seed, part, self.reader)
            .map(Some)
            .map_err(|fault| blame(fault, part, self.node.entry(index), self.reader))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.len - self.index)
    }
}

impl<'de> MapAccess<'de> for Items<'_, 'de, '_> {
    type Error = Fault;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        self.next_element_seed(seed)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        self.next_element_seed(seed)?.ok_or_else(|| fickle(self.reader))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some((self.len - self.index) / 2)
    }
}

/// The fields of a struct that are still to come.
struct Fields<'a, 'de, 'r> {
    reader: &'a mut Reader<'de, 'r>,
    rest: &'static [Child],
}

impl<'de> SeqAccess<'de> for Fields<'_, 'de, '_> {
    type Error = Fault;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let [part, rest @ ..] = self.rest else { return Ok(None) };
        self.rest = rest;
        take(seed, part, self.reader).map(Some).map_err(|fault| blame(fault, part, 0, self.reader))
    }
}

impl<'de> MapAccess<'de> for Fields<'_, 'de, '_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        while let [part, rest @ ..] = self.rest {
            let is_present = part.form != Structure::Omittable
                || self
                    .reader
                    .read_presence()
                    .map_err(|_| blame(Failed.into(), part, 0, self.reader))?;
            if is_present {
                return seed.deserialize(StrDeserializer::new(part.name)).map(Some);
            }
            self.rest = rest;
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        let [part, rest @ ..] = self.rest else { return Err(fickle(self.reader)) };
        self.rest = rest;
        let inner = if part.form == Structure::Omittable { part.inner() } else { part };
        take(seed, inner, self.reader).map_err(|fault| blame(fault, part, 0, self.reader))
    }
}
