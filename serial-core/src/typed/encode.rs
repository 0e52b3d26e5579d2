//! A serializer that checks each call against the traced shape. `stray` has what does not match.

use alloc::boxed::Box;

use serde::ser::{self, Serialize, Serializer};

use super::shape::{Child, Traced};
use super::stray::{self, Gathered, Strays, blame};
use super::structure::Structure;
use crate::cbor::write_cbor;
use crate::described::Fault;
use crate::value::Value;
use crate::{Failed, Writer};

type Name = &'static str;
type Outcome<T = ()> = Result<T, Fault>;

#[inline]
pub(super) fn value<T: Serialize>(
    value: &T,
    root: &'static Child,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    if writer.manner.is_canonical {
        return crate::cbor::canonical::write(value, writer);
    }
    put(value, root, writer).map_err(|fault| fault.tell_writer(writer))
}

#[inline]
fn put<T: Serialize + ?Sized>(value: &T, part: &'static Child, writer: &mut Writer<'_>) -> Outcome {
    if part.form >= Structure::Cbor {
        put_apart(value, part, writer)
    } else {
        value.serialize(Encoder { writer, part })
    }
}

#[inline(never)]
fn put_apart<T: Serialize + ?Sized>(
    value: &T,
    part: &'static Child,
    writer: &mut Writer<'_>,
) -> Outcome {
    match part.form {
        Structure::Cbor => Ok(write_cbor(value, writer, |_, _| Ok(()))?),
        Structure::Boxed => {
            writer.enter(part.node().heap_cost.of(1))?;
            put_apart(value, part.inner(), writer).inspect(|()| writer.leave())
        }
        Structure::Omittable => {
            writer.write(&true)?;
            put_apart(value, part.inner(), writer)
        }
        Structure::Ignored => Ok(()),
        _ => value.serialize(Encoder { writer, part }),
    }
}

struct Encoder<'a, 'w> {
    writer: &'a mut Writer<'w>,
    part: &'static Child,
}

impl<'a, 'w> Encoder<'a, 'w> {
    /// The part for a call that takes this `form`.
    #[inline]
    fn expect(&mut self, form: Structure) -> Outcome<&'static Child> {
        if self.part.form == form {
            Ok(self.part)
        } else {
            stray::near(form, self.part, self.writer)
        }
    }

    /// Writes the tag of a variant, and goes on to what it holds.
    #[inline]
    fn variant(mut self, index: u32, name: Name) -> Outcome<Self> {
        let variants = &self.expect(Structure::Enum)?.node().members;
        let (tag, part) = match variants.get(index as usize) {
            Some(part) if part.name == name => (index as usize, part),
            _ => stray::variant(variants, name, self.writer)?,
        };
        self.writer.write_varint(tag as u64);
        Ok(Self { part, ..self })
    }

    /// Starts a sequence, a map or a tuple of `len` elements or entries.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn items(mut self, form: Structure, len: Option<usize>) -> Outcome<Items<'a, 'w>> {
        let part = self.expect(form)?;
        let (node, writer) = (part.node(), self.writer);
        let mut items = Items {
            writer,
            node,
            mask: node.mask(),
            index: 0,
            len: node.len,
            is_level: false,
            gathered: None,
        };
        if matches!(part.form, Structure::Seq | Structure::Map) {
            let len = len.filter(|_| node.is_ordered || items.writer.digest_clock().is_none());
            items.writer.enter(node.heap_cost.of(len.unwrap_or(0)))?;
            (items.len, items.is_level) =
                (len.unwrap_or(0).saturating_mul(node.members.len()), true);
            match len {
                Some(len) => items.writer.write_count(len as u64, node.item.alignment()),
                None => items.gathered = Some(Box::default()),
            }
        }
        Ok(items)
    }

    #[inline]
    fn fields(mut self) -> Outcome<Fields<'a, 'w>> {
        let node = self.expect(Structure::Struct)?.node();
        Ok(Fields { writer: self.writer, node, rest: &node.members, strays: None })
    }
}

macro_rules! scalars {
    ($($method:ident($ty:ty): $form:ident, $value:ident;)+) => {$(
        #[inline]
        fn $method(self, value: $ty) -> Outcome {
            if self.part.form != Structure::$form {
                return stray::scalar(Value::$value(value.into()), self.part, self.writer);
            }
            Ok(self.writer.write(&value)?)
        }
    )+};
}

impl<'a, 'w> Serializer for Encoder<'a, 'w> {
    type Ok = ();
    type Error = Fault;
    type SerializeSeq = Items<'a, 'w>;
    type SerializeTuple = Items<'a, 'w>;
    type SerializeTupleStruct = Items<'a, 'w>;
    type SerializeTupleVariant = Items<'a, 'w>;
    type SerializeMap = Items<'a, 'w>;
    type SerializeStruct = Fields<'a, 'w>;
    type SerializeStructVariant = Fields<'a, 'w>;

    scalars! {
        serialize_bool(bool): Bool, Bool;
        serialize_char(char): Char, Char;
        serialize_u8(u8): U8, Unsigned;
        serialize_u16(u16): U16, Unsigned;
        serialize_u32(u32): U32, Unsigned;
        serialize_u64(u64): U64, Unsigned;
        serialize_u128(u128): U128, Unsigned;
        serialize_i8(i8): I8, Signed;
        serialize_i16(i16): I16, Signed;
        serialize_i32(i32): I32, Signed;
        serialize_i64(i64): I64, Signed;
        serialize_i128(i128): I128, Signed;
        serialize_f32(f32): F32, F32;
        serialize_f64(f64): F64, F64;
        serialize_str(&str): String, String;
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Outcome {
        if self.part.form == Structure::Seq && self.part.inner().form == Structure::U8 {
            return Ok(self.writer.write(bytes)?);
        }
        self.collect_seq(bytes)
    }

    #[inline]
    fn serialize_none(mut self) -> Outcome {
        self.expect(Structure::Option)?;
        Ok(self.writer.write(&false)?)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        if self.part.form != Structure::Option {
            return put_apart(value, self.part, self.writer);
        }
        self.writer.write(&true)?;
        put(value, self.part.inner(), self.writer)
    }

    #[inline]
    fn serialize_unit(mut self) -> Outcome {
        self.expect(Structure::Unit).map(drop)
    }

    #[inline]
    fn serialize_unit_struct(self, _: Name) -> Outcome {
        self.serialize_unit()
    }

    #[inline]
    fn serialize_unit_variant(self, _: Name, index: u32, name: Name) -> Outcome {
        if self.part.form == Structure::String {
            return stray::scalar(Value::String(name.into()), self.part, self.writer);
        }
        self.variant(index, name)?.serialize_unit()
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Outcome {
        value.serialize(self)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        index: u32,
        name: Name,
        value: &T,
    ) -> Outcome {
        let Self { writer, part } = self.variant(index, name)?;
        put(value, part, writer).map_err(|fault| blame(fault, part, 0, writer))
    }

    #[inline]
    fn serialize_seq(self, len: Option<usize>) -> Outcome<Items<'a, 'w>> {
        self.items(Structure::Seq, len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple(self, len: usize) -> Outcome<Items<'a, 'w>> {
        self.items(Structure::Tuple, Some(len))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple_struct(self, _: Name, len: usize) -> Outcome<Items<'a, 'w>> {
        self.serialize_tuple(len)
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: Name,
        index: u32,
        name: Name,
        len: usize,
    ) -> Outcome<Items<'a, 'w>> {
        self.variant(index, name)?.serialize_tuple(len)
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Outcome<Items<'a, 'w>> {
        self.items(Structure::Map, len)
    }

    #[inline]
    fn serialize_struct(self, _: Name, _: usize) -> Outcome<Fields<'a, 'w>> {
        self.fields()
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: Name,
        index: u32,
        name: Name,
        _: usize,
    ) -> Outcome<Fields<'a, 'w>> {
        self.variant(index, name)?.fields()
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.part.is_readable
    }
}

/// The elements of a sequence or tuple, or the keys and values of a map in turn.
struct Items<'a, 'w> {
    writer: &'a mut Writer<'w>,
    node: &'static Traced,
    mask: usize,
    index: usize,
    /// Zero while they are gathered.
    len: usize,
    is_level: bool,
    gathered: Option<Box<Gathered>>,
}

impl Items<'_, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        let index = self.index;
        let Some(part) = self.node.members.get(index & self.mask).filter(|_| index < self.len)
        else {
            let write: stray::Write<'_> = &|part, writer| put_apart(value, part, writer);
            return stray::item(self.gathered.as_deref_mut(), self.node, write, self.writer);
        };
        self.index += 1;
        put(value, part, self.writer)
            .map_err(|fault| blame(fault, part, self.node.entry(index), self.writer))
    }

    #[inline]
    fn finish(self) -> Outcome {
        if self.index != self.len || self.gathered.is_some() {
            stray::end_items(self.gathered, self.node, self.writer)?;
        }
        if self.is_level {
            self.writer.leave();
        }
        Ok(())
    }
}

/// The fields of a struct.
struct Fields<'a, 'w> {
    writer: &'a mut Writer<'w>,
    node: &'static Traced,
    /// Those that are still to come. It is empty once one has come out of turn.
    rest: &'static [Child],
    strays: Option<Box<Strays>>,
}

impl Fields<'_, '_> {
    #[inline(always)]
    fn add<T: Serialize + ?Sized>(&mut self, name: Name, value: &T) -> Outcome {
        if let [part, rest @ ..] = self.rest
            && part.name == name
        {
            self.rest = rest;
            return put(value, part, self.writer)
                .map_err(|fault| blame(fault, part, 0, self.writer));
        }
        self.add_stray(name, Some(&|part, writer| put_apart(value, part, writer)))
    }

    #[inline(always)]
    fn add_stray(&mut self, name: Name, write: Option<stray::Write<'_>>) -> Outcome {
        (self.rest, self.strays) =
            stray::field(self.node, (self.rest, self.strays.take()), name, write, self.writer)?;
        Ok(())
    }

    #[inline]
    fn finish(self) -> Outcome {
        if self.rest.is_empty() && self.strays.is_none() {
            return Ok(());
        }
        stray::end_fields(self.node, (self.rest, self.strays), self.writer)
    }
}

macro_rules! compound {
    ($compound:ident for $ty:ident: $($method:ident($($name:ident)?)),+ $(; $skip:ident)?) => {
        impl ser::$compound for $ty<'_, '_> {
            type Ok = ();
            type Error = Fault;

            $(#[cfg_attr(not(debug_assertions), inline(always))]
            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Outcome {
                self.add($($name,)? value)
            })+

            $(#[inline]
            fn $skip(&mut self, name: Name) -> Outcome {
                self.add_stray(name, None)
            })?

            #[inline]
            fn end(self) -> Outcome {
                self.finish()
            }
        }
    };
}

compound!(SerializeSeq for Items: serialize_element());
compound!(SerializeTuple for Items: serialize_element());
compound!(SerializeTupleStruct for Items: serialize_field());
compound!(SerializeTupleVariant for Items: serialize_field());
compound!(SerializeMap for Items: serialize_key(), serialize_value());
compound!(SerializeStruct for Fields: serialize_field(name); skip_field);
compound!(SerializeStructVariant for Fields: serialize_field(name); skip_field);
