//! A serde serializer that stores nothing. It hashes a value, and can look for entities in it.

use std::any::type_name;
use std::fmt::{self, Display};
use std::hash::{BuildHasher, Hash, Hasher};

use bevy_platform::hash::FixedHasher;
use serde::ser::{self, Serialize};

use super::Print;

pub(super) fn print(value: &impl Serialize) -> Print {
    let mut probe = Probe::new(|_, _| false);
    probe.inner("", value).ok().map(|()| probe.hasher.finish())
}

/// The path to the first `u64` for which `stops` holds, given the type of the field that wrote it.
pub(super) fn find(value: &impl Serialize, stops: impl FnMut(u64, &str) -> bool) -> Option<String> {
    let mut probe = Probe::new(stops);
    _ = probe.inner("", value);
    probe.found
}

struct Probe<F> {
    hasher: <FixedHasher as BuildHasher>::Hasher,
    /// The type of the innermost field or element.
    declared: &'static str,
    stops: F,
    /// It is not in the error, since a `Serialize` on the way may replace that with its own.
    found: Option<String>,
}

#[derive(Debug)]
struct Stop;

type Outcome<T = ()> = Result<T, Stop>;

const ELEMENT: &str = "[]";

impl<F: FnMut(u64, &str) -> bool> Probe<F> {
    fn new(stops: F) -> Self {
        Self { hasher: FixedHasher.build_hasher(), declared: "", stops, found: None }
    }

    #[inline]
    fn note(&mut self, value: impl Hash) -> Outcome<&mut Self> {
        value.hash(&mut self.hasher);
        Ok(self)
    }

    #[inline]
    fn inner<T: Serialize + ?Sized>(&mut self, step: &str, value: &T) -> Outcome {
        self.declared = type_name::<T>();
        value.serialize(&mut *self).inspect_err(|_| self.found_under(step))
    }

    #[cold]
    fn found_under(&mut self, step: &str) {
        let dot = if step.is_empty() || step == ELEMENT { "" } else { "." };
        self.found = self.found.take().map(|path| format!("{dot}{step}{path}"));
    }
}

macro_rules! leaves {
    ($($method:ident($($argument:tt: $type:ty),*) => $hashed:expr;)+) => {$(
        #[inline]
        fn $method(self, $($argument: $type),*) -> Outcome {
            self.note($hashed).map(drop)
        }
    )+};
}

macro_rules! openers {
    ($($method:ident($($argument:tt: $type:ty),*) => $hashed:expr;)+) => {$(
        #[inline]
        fn $method(self, $($argument: $type),*) -> Outcome<Self> {
            self.note($hashed)
        }
    )+};
}

type Name = &'static str;

impl<F: FnMut(u64, &str) -> bool> ser::Serializer for &mut Probe<F> {
    type Ok = ();
    type Error = Stop;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    // Each starts with a number of its own, as an untagged enum may differ in nothing else.
    leaves! {
        serialize_bool(value: bool) => (0u8, value);
        serialize_i8(value: i8) => (1u8, value);
        serialize_i16(value: i16) => (2u8, value);
        serialize_i32(value: i32) => (3u8, value);
        serialize_i64(value: i64) => (4u8, value);
        serialize_i128(value: i128) => (5u8, value);
        serialize_u8(value: u8) => (6u8, value);
        serialize_u16(value: u16) => (7u8, value);
        serialize_u32(value: u32) => (8u8, value);
        serialize_u128(value: u128) => (9u8, value);
        serialize_f32(value: f32) => (10u8, value.to_bits());
        serialize_f64(value: f64) => (11u8, value.to_bits());
        serialize_char(value: char) => (12u8, value);
        serialize_str(value: &str) => (13u8, value);
        serialize_bytes(value: &[u8]) => (14u8, value);
        serialize_none() => 15u8;
        serialize_unit() => 16u8;
        serialize_unit_struct(name: Name) => (17u8, name);
        serialize_unit_variant(_: Name, _: u32, variant: Name) => (18u8, variant);
    }

    openers! {
        serialize_seq(_: Option<usize>) => 19u8;
        serialize_tuple(_: usize) => 20u8;
        serialize_tuple_struct(_: Name, _: usize) => 21u8;
        serialize_tuple_variant(_: Name, _: u32, variant: Name, _: usize) => (22u8, variant);
        serialize_map(_: Option<usize>) => 23u8;
        serialize_struct(_: Name, _: usize) => 24u8;
        serialize_struct_variant(_: Name, _: u32, variant: Name, _: usize) => (25u8, variant);
    }

    #[inline]
    fn serialize_u64(self, value: u64) -> Outcome {
        if (self.stops)(value, self.declared) {
            self.found = Some(String::new());
            return Err(Stop);
        }
        self.note((26u8, value)).map(drop)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        self.note(27u8)?.inner("", value)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Outcome {
        self.inner("", value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Outcome {
        self.note((28u8, variant))?.inner(variant, value)
    }
}

macro_rules! compounds {
    ($($compound:ident { $($method:ident($($name:ident)?) => $step:expr;)+ })+) => {$(
        impl<F: FnMut(u64, &str) -> bool> ser::$compound for &mut Probe<F> {
            type Ok = ();
            type Error = Stop;

            $(#[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Outcome {
                $(self.note($name)?;)?
                self.inner($step, value)
            })+

            #[inline]
            fn end(self) -> Outcome {
                self.note(29u8).map(drop)
            }
        }
    )+};
}

compounds! {
    SerializeSeq { serialize_element() => ELEMENT; }
    SerializeTuple { serialize_element() => ELEMENT; }
    SerializeTupleStruct { serialize_field() => ELEMENT; }
    SerializeTupleVariant { serialize_field() => ELEMENT; }
    SerializeMap { serialize_key() => ELEMENT; serialize_value() => ELEMENT; }
    SerializeStruct { serialize_field(name) => name; }
    SerializeStructVariant { serialize_field(name) => name; }
}

impl ser::Error for Stop {
    fn custom<T: Display>(_: T) -> Self {
        Self
    }
}

impl std::error::Error for Stop {}

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value was not walked to its end")
    }
}
