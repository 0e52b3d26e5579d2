//! A serializer that notes the names which a value writes.

use alloc::vec::Vec;

use serde::ser::{self, Serialize, Serializer};

use super::stop::Stop;

type Name = &'static str;
type Outcome<T = ()> = Result<T, Stop>;

#[derive(Default)]
pub(in crate::typed) struct Witness {
    /// Each struct with its fields. The fields of a variant have no name.
    pub(super) records: Vec<(Name, Vec<Name>)>,
    /// Each enum with its variant.
    pub(super) variants: Vec<(Name, Name)>,
    /// Each field that a struct has left out.
    skipped: Vec<(Name, Name)>,
}

impl Witness {
    /// If the value fails, this has the records that were complete by then.
    pub(in crate::typed) fn of(value: &impl Serialize) -> Self {
        let mut witness = Self::default();
        _ = value.serialize(&mut witness);
        witness
    }

    /// Whether the struct `owner`, or a variant, has this `field` on the side that writes.
    pub(in crate::typed) fn has_field(&self, owner: &str, field: &str) -> bool {
        let is_variant = owner.is_empty() || self.variants.iter().any(|it| it.1 == owner);
        let written =
            self.records.iter().flat_map(|(name, fields)| fields.iter().map(|it| (*name, *it)));
        (written.chain(self.skipped.iter().copied()))
            .any(|(name, it)| it == field && (name == owner || name.is_empty() && is_variant))
    }

    fn open(&mut self, name: Option<Name>) -> Outcome<Compound<'_>> {
        Ok(Compound { witness: self, name, fields: Vec::new() })
    }
}

macro_rules! leaves {
    ($($method:ident($($ty:ty)?))+) => {$(
        fn $method(self $(, _: $ty)?) -> Outcome {
            Ok(())
        }
    )+};
}

impl<'a> Serializer for &'a mut Witness {
    type Ok = ();
    type Error = Stop;
    type SerializeSeq = Compound<'a>;
    type SerializeTuple = Compound<'a>;
    type SerializeTupleStruct = Compound<'a>;
    type SerializeTupleVariant = Compound<'a>;
    type SerializeMap = Compound<'a>;
    type SerializeStruct = Compound<'a>;
    type SerializeStructVariant = Compound<'a>;

    leaves! {
        serialize_bool(bool) serialize_char(char) serialize_f32(f32) serialize_f64(f64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_str(&str) serialize_bytes(&[u8]) serialize_none() serialize_unit() serialize_unit_struct(Name)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_unit_variant(self, name: Name, _: u32, variant: Name) -> Outcome {
        self.variants.push((name, variant));
        Ok(())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Outcome {
        self.variants.push((name, variant));
        value.serialize(self)
    }

    fn serialize_seq(self, _: Option<usize>) -> Outcome<Compound<'a>> {
        self.open(None)
    }

    fn serialize_tuple(self, _: usize) -> Outcome<Compound<'a>> {
        self.open(None)
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Outcome<Compound<'a>> {
        self.open(None)
    }

    fn serialize_tuple_variant(
        self,
        name: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Outcome<Compound<'a>> {
        self.variants.push((name, variant));
        self.open(None)
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Compound<'a>> {
        self.open(None)
    }

    fn serialize_struct(self, name: Name, _: usize) -> Outcome<Compound<'a>> {
        self.open(Some(name))
    }

    fn serialize_struct_variant(
        self,
        name: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Outcome<Compound<'a>> {
        self.variants.push((name, variant));
        self.open(Some(""))
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

pub(in crate::typed) struct Compound<'a> {
    witness: &'a mut Witness,
    /// Set for a struct.
    name: Option<Name>,
    fields: Vec<Name>,
}

macro_rules! compounds {
    ($($compound:ident: $($method:ident($($name:ident)?)),+ $(| $skip:ident)?;)+) => {$(
        impl ser::$compound for Compound<'_> {
            type Ok = ();
            type Error = Stop;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Outcome {
                $(self.fields.push($name);)?
                value.serialize(&mut *self.witness)
            })+

            $(fn $skip(&mut self, name: Name) -> Outcome {
                self.witness.skipped.extend(self.name.map(|owner| (owner, name)));
                Ok(())
            })?

            fn end(self) -> Outcome {
                self.witness.records.extend(self.name.map(|name| (name, self.fields)));
                Ok(())
            }
        }
    )+};
}

compounds! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key(), serialize_value();
    SerializeStruct: serialize_field(name) | skip_field;
    SerializeStructVariant: serialize_field(name) | skip_field;
}
