//! A serializer around another, which writes values so that they read back as they were.

use serde::ser::{self, Error, Serialize, Serializer};

use crate::wire::Depth;

/// The message of the error for a value that is too deep, since serde's errors have no kinds.
pub(super) const TOO_DEEP: &str = "too deep for the stack";

pub(super) fn value<T: Serialize + ?Sized, S: Serializer>(
    value: &T,
    depth: Depth,
    inner: S,
) -> Result<S::Ok, S::Error> {
    Faithful::new(value, depth).serialize(inner)
}

/// Wraps each of serde's parties in turn: a value, a serializer, or a collection being written.
struct Faithful<X> {
    inner: X,
    depth: Depth,
    /// Only a `Some` stands around the value, and CBOR has no sign for that.
    in_some: bool,
}

impl<X> Faithful<X> {
    fn new(inner: X, depth: Depth) -> Self {
        Self { inner, depth, in_some: false }
    }
}

impl<T: Serialize + ?Sized> Serialize for Faithful<&T> {
    fn serialize<S: Serializer>(&self, inner: S) -> Result<S::Ok, S::Error> {
        let Self { mut depth, in_some, .. } = *self;
        if depth.is_used_up() && depth.check_beyond().is_err() {
            return Err(S::Error::custom(TOO_DEEP));
        }
        depth.descend();
        self.inner.serialize(Faithful { inner, depth, in_some })
    }
}

macro_rules! forward {
    ($($method:ident($($argument:ident: $ty:ty),*);)+) => {$(
        fn $method(self, $($argument: $ty),*) -> Result<S::Ok, S::Error> {
            self.inner.$method($($argument),*)
        }
    )+};
}

macro_rules! open {
    ($($method:ident($($argument:ident: $ty:ty),*) -> $collection:ident;)+) => {$(
        type $collection = Faithful<S::$collection>;

        fn $method(self, $($argument: $ty),*) -> Result<Self::$collection, S::Error> {
            self.inner.$method($($argument),*).map(|inner| Faithful::new(inner, self.depth))
        }
    )+};
}

type Name = &'static str;

impl<S: Serializer> Serializer for Faithful<S> {
    type Ok = S::Ok;
    type Error = S::Error;

    forward! {
        serialize_bool(value: bool);
        serialize_i8(value: i8);
        serialize_i16(value: i16);
        serialize_i32(value: i32);
        serialize_i64(value: i64);
        serialize_i128(value: i128);
        serialize_u8(value: u8);
        serialize_u16(value: u16);
        serialize_u32(value: u32);
        serialize_u64(value: u64);
        serialize_u128(value: u128);
        serialize_f32(value: f32);
        serialize_f64(value: f64);
        serialize_char(value: char);
        serialize_str(value: &str);
        serialize_bytes(value: &[u8]);
        serialize_unit_variant(name: Name, index: u32, variant: Name);
    }

    open! {
        serialize_seq(len: Option<usize>) -> SerializeSeq;
        serialize_tuple(len: usize) -> SerializeTuple;
        serialize_tuple_struct(name: Name, len: usize) -> SerializeTupleStruct;
        serialize_tuple_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeTupleVariant;
        serialize_map(len: Option<usize>) -> SerializeMap;
        serialize_struct(name: Name, len: usize) -> SerializeStruct;
        serialize_struct_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeStructVariant;
    }

    fn serialize_none(self) -> Result<S::Ok, S::Error> {
        if self.in_some {
            return Err(S::Error::custom(
                "a `Some` of `None` or `()` would load as `None`; use an enum in its place",
            ));
        }
        self.inner.serialize_none()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        self.inner.serialize_some(&Faithful { inner: value, depth: self.depth, in_some: true })
    }

    // cbor4ii would write an empty array, which `untagged` and `flatten` do not take for a unit.
    fn serialize_unit(self) -> Result<S::Ok, S::Error> {
        self.serialize_none()
    }

    fn serialize_unit_struct(self, _: Name) -> Result<S::Ok, S::Error> {
        self.serialize_none()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        Faithful { inner: value, depth: self.depth, in_some: self.in_some }.serialize(self.inner)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        index: u32,
        variant: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.inner.serialize_newtype_variant(
            name,
            index,
            variant,
            &Faithful::new(value, self.depth),
        )
    }

    // Inside `untagged` and `flatten`, serde decodes the readable form whatever the format says.
    fn is_human_readable(&self) -> bool {
        true
    }
}

macro_rules! collections {
    ($($collection:ident: $($method:ident($($key:ident)?)),+;)+) => {$(
        impl<C: ser::$collection> ser::$collection for Faithful<C> {
            type Ok = C::Ok;
            type Error = C::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), C::Error> {
                self.inner.$method($($key,)? &Faithful::new(value, self.depth))
            })+

            fn end(self) -> Result<C::Ok, C::Error> {
                self.inner.end()
            }
        }
    )+};
}

collections! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key(), serialize_value();
    SerializeStruct: serialize_field(key);
    SerializeStructVariant: serialize_field(key);
}
