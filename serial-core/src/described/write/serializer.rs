//! serde's calls, on their way to a [`Recorder`].

use core::fmt;
use core::marker::PhantomData;

use serde::ser::{self, Error as _, Serialize};

use super::call::{Call, Identity, Name, Slot};
use super::finish::Recording;
use super::lore::Lore;
use super::recorder::Recorder;
use crate::described::Encoded;
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome};
use crate::error::{Cause, Result};
use crate::wire::Depth;

type Text = &'static str;

/// The most entries that a map may announce and still have its keys taken for names.
const LONGEST_RECORD: usize = 32;

#[inline]
pub(in crate::described) fn record<T: Serialize + ?Sized>(
    value: &T,
    mut recorder: Recorder,
) -> Result<Recording> {
    let levels = recorder.levels();
    if let Err(fault) = put(value, &mut recorder, Recorder::ROOT, levels) {
        recorder.fail(fault);
    }
    recorder.finish()
}

/// The structs that `value` writes. If it fails, there are none.
pub(in crate::described) fn survey<T: Serialize + ?Sized>(value: &T, depth: Depth) -> Lore {
    let mut recorder = Recorder::new(depth, usize::MAX);
    let levels = recorder.levels();
    put(value, &mut recorder, Recorder::ROOT, levels).map_or(Lore::default(), |()| recorder.lore)
}

#[inline]
fn put<T: Serialize + ?Sized>(
    value: &T,
    recorder: &mut Recorder,
    slot: Slot,
    levels: u32,
) -> Outcome {
    value.serialize(Encoder::<T> { recorder, slot, levels, ty: PhantomData })
}

/// It carries the type of its value, which only a slot that meets a new shape asks for.
struct Encoder<'a, T: ?Sized> {
    recorder: &'a mut Recorder,
    slot: Slot,
    levels: u32,
    ty: PhantomData<T>,
}

fn identity<T: ?Sized>() -> Identity {
    Identity::Type(typeid::of::<T>())
}

impl<'a, T: ?Sized> Encoder<'a, T> {
    /// Writes the tag of a variant, and goes on to what it holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(self, owner: Text, number: u32, name: Text) -> Outcome<Self> {
        let shape = self.recorder.open_named(self.slot, Code::Enum, owner, identity::<T>)?;
        Ok(Self { slot: self.recorder.variant(shape, number, name)?, ..self })
    }

    #[inline]
    fn deeper(self) -> Outcome<Self> {
        Ok(Self { levels: self.recorder.deeper(self.levels)?, ..self })
    }

    #[inline]
    fn items(self, call: Call, len: usize, identity: impl Fn() -> Identity) -> Outcome<Items<'a>> {
        let Self { recorder, slot, levels, .. } = self.deeper()?;
        let (first, is_tuple) = (recorder.open(slot, call, identity)?, call.code == Code::Tuple);
        let start = recorder.position();
        if !is_tuple {
            recorder.write_number(len)?;
        }
        Ok(Items { recorder, first, levels, is_tuple, index: 0, len, start })
    }

    #[inline]
    fn entries(self, code: Code, len: usize) -> Outcome<Entries<'a>> {
        let items = self.items(Call::new(code), len, identity::<T>)?;
        Ok(Entries { step: (code == Code::Record).then_some(items.first), value: None, items })
    }

    #[inline]
    fn fields(self, name: Text, identity: impl Fn() -> Identity) -> Outcome<Fields<'a>> {
        let Self { recorder, slot, levels, .. } = self.deeper()?;
        let step = recorder.open_named(slot, Code::Struct, name, identity)?;
        Ok(Fields { recorder, step, levels })
    }
}

macro_rules! numbers {
    ($($method:ident($ty:ty): $code:ident;)+) => {$(
        #[inline]
        fn $method(self, value: $ty) -> Outcome {
            self.recorder.leaf(self.slot, Call::new(Code::$code))?;
            self.recorder.write(&value.to_le_bytes())
        }
    )+};
}

macro_rules! associated_types {
    ($a:lifetime) => {
        type Ok = ();
        type Error = Fault;
        type SerializeSeq = Items<$a>;
        type SerializeTuple = Items<$a>;
        type SerializeTupleStruct = Items<$a>;
        type SerializeTupleVariant = Items<$a>;
        type SerializeMap = Entries<$a>;
        type SerializeStruct = Fields<$a>;
        type SerializeStructVariant = Fields<$a>;
    };
}

impl<'a, T: ?Sized> ser::Serializer for Encoder<'a, T> {
    associated_types!('a);

    numbers! {
        serialize_u8(u8): U8;
        serialize_u16(u16): U16;
        serialize_u32(u32): U32;
        serialize_u64(u64): U64;
        serialize_u128(u128): U128;
        serialize_i8(i8): I8;
        serialize_i16(i16): I16;
        serialize_i32(i32): I32;
        serialize_i64(i64): I64;
        serialize_i128(i128): I128;
        serialize_f32(f32): F32;
        serialize_f64(f64): F64;
    }

    #[inline]
    fn serialize_bool(self, value: bool) -> Outcome {
        self.recorder.leaf(self.slot, Call::new(Code::Bool))?;
        self.recorder.write(&[value.into()])
    }

    #[inline]
    fn serialize_char(self, value: char) -> Outcome {
        self.recorder.leaf(self.slot, Call::new(Code::Char))?;
        self.recorder.write(&u32::from(value).to_le_bytes())
    }

    #[inline]
    fn serialize_str(self, text: &str) -> Outcome {
        self.recorder.leaf(self.slot, Call::new(Code::String))?;
        self.recorder.write_counted(text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Outcome {
        self.recorder.leaf(self.slot, Call::new(Code::Bytes))?;
        self.recorder.write_counted(bytes)
    }

    #[inline]
    fn serialize_none(self) -> Outcome {
        self.recorder.open(self.slot, Call::new(Code::Option), identity::<T>)?;
        self.recorder.write(&[0])
    }

    #[inline]
    fn serialize_some<V: Serialize + ?Sized>(self, value: &V) -> Outcome {
        let Self { recorder, slot, levels, .. } = self.deeper()?;
        let inner = recorder.open(slot, Call::new(Code::Option), identity::<T>)?;
        recorder.enter(inner);
        recorder.write(&[1])?;
        put(value, recorder, inner, levels).map_err(|fault| recorder.fail(fault))
    }

    #[inline]
    fn serialize_unit(self) -> Outcome {
        self.recorder.leaf(self.slot, Call::new(Code::Unit))
    }

    #[inline]
    fn serialize_unit_struct(self, _: Text) -> Outcome {
        self.serialize_unit()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_unit_variant(self, owner: Text, number: u32, name: Text) -> Outcome {
        let Self { recorder, slot, .. } = self.variant(owner, number, name)?;
        recorder.leaf(slot, Call::new(Code::Bare))
    }

    #[inline]
    fn serialize_newtype_struct<V: Serialize + ?Sized>(self, _: Text, value: &V) -> Outcome {
        put(value, self.recorder, self.slot, self.levels)
    }

    #[inline]
    fn serialize_newtype_variant<V: Serialize + ?Sized>(
        self,
        owner: Text,
        number: u32,
        name: Text,
        value: &V,
    ) -> Outcome {
        let Self { recorder, slot, levels, .. } = self.variant(owner, number, name)?.deeper()?;
        put(value, recorder, slot, levels).map_err(|fault| recorder.blame_member(fault, name, slot))
    }

    #[inline]
    fn serialize_seq(self, len: Option<usize>) -> Outcome<Items<'a>> {
        self.items(Call::new(Code::Seq), len.unwrap_or(0), identity::<T>)
    }

    #[inline]
    fn serialize_tuple(self, len: usize) -> Outcome<Items<'a>> {
        self.items(Call::tuple(len), len, identity::<T>)
    }

    #[inline]
    fn serialize_tuple_struct(self, _: Text, len: usize) -> Outcome<Items<'a>> {
        self.serialize_tuple(len)
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        owner: Text,
        number: u32,
        name: Text,
        len: usize,
    ) -> Outcome<Items<'a>> {
        let payload = self.variant(owner, number, name)?.deeper()?;
        payload.items(Call::tuple(len), len, || Identity::Payload)
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Outcome<Entries<'a>> {
        let len = len.unwrap_or(0);
        self.entries(if len <= LONGEST_RECORD { Code::Record } else { Code::Map }, len)
    }

    // The collections come this way. `flatten` and other types that stand for a struct do not.
    #[inline]
    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Outcome {
        use ser::SerializeMap;
        let mut entries = entries.into_iter();
        let mut map = self.entries(Code::Map, entries.size_hint().0)?;
        entries.try_for_each(|(key, value)| map.serialize_entry(&key, &value))?;
        map.end()
    }

    #[inline]
    fn serialize_struct(self, name: Text, _: usize) -> Outcome<Fields<'a>> {
        self.fields(name, identity::<T>)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        owner: Text,
        number: u32,
        name: Text,
        _: usize,
    ) -> Outcome<Fields<'a>> {
        self.variant(owner, number, name)?.deeper()?.fields(name, || Identity::Payload)
    }
}

/// The elements of a sequence or tuple.
pub struct Items<'a> {
    recorder: &'a mut Recorder,
    first: Slot,
    levels: u32,
    is_tuple: bool,
    index: usize,
    /// As announced.
    len: usize,
    /// Where the count is.
    start: usize,
}

impl Items<'_> {
    #[inline(always)]
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        if self.is_tuple && self.index == self.len {
            return Err(misannounced(self.recorder));
        }
        let slot = if self.is_tuple { self.first + self.index as Slot } else { self.first };
        self.recorder.enter(slot);
        self.put(value, slot).map(|()| self.index += 1)
    }

    #[inline(always)]
    fn put<T: Serialize + ?Sized>(&mut self, value: &T, slot: Slot) -> Outcome {
        put(value, self.recorder, slot, self.levels)
            .map_err(|fault| self.recorder.blame_item(fault, self.index))
    }

    #[inline]
    fn finish(self) -> Outcome {
        if self.index != self.len {
            if self.is_tuple {
                return Err(misannounced(self.recorder));
            }
            self.recorder.recount(self.start, self.len, self.index);
        }
        Ok(())
    }
}

#[cold]
fn misannounced(recorder: &mut Recorder) -> Fault {
    recorder
        .fail(Fault::custom("serde's `Serialize` writes a tuple of another length than it says"))
}

macro_rules! items {
    ($($compound:ident: $method:ident,)+) => {$(
        impl ser::$compound for Items<'_> {
            type Ok = ();
            type Error = Fault;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
                self.add(value)
            }

            #[inline]
            fn end(self) -> Outcome {
                self.finish()
            }
        }
    )+};
}

items! {
    SerializeSeq: serialize_element,
    SerializeTuple: serialize_element,
    SerializeTupleStruct: serialize_field,
    SerializeTupleVariant: serialize_field,
}

/// The entries of a map.
pub struct Entries<'a> {
    items: Items<'a>,
    /// Set for a record.
    step: Option<Slot>,
    /// The slot of the value that is due, which has been entered.
    value: Option<Slot>,
}

#[cold]
fn unpaired(recorder: &mut Recorder) -> Fault {
    recorder.fail(Fault::custom("serde's `Serialize` does not write keys and values in turn"))
}

impl ser::SerializeMap for Entries<'_> {
    type Ok = ();
    type Error = Fault;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome {
        let Self { items, step, value } = self;
        if value.is_some() {
            return Err(unpaired(items.recorder));
        }
        let mut named = None;
        if let Some(step) = *step {
            let (recorder, levels) = (&mut *items.recorder, items.levels);
            let encoder = Key::<T> { recorder, step, levels, named: &mut named, ty: PhantomData };
            key.serialize(encoder)
                .map_err(|fault| items.recorder.blame_item(fault, items.index))?;
        } else {
            items.recorder.enter(items.first);
            items.put(key, items.first)?;
        }
        if let Some((slot, next)) = named {
            (*value, *step) = (Some(slot), Some(next));
            return Ok(());
        }
        let slot = items.first + if step.is_some() { 2 } else { 1 };
        items.recorder.enter(slot);
        (*value, *step) = (Some(slot), step.map(|_| items.first));
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        let slot = self.value.take().ok_or_else(|| unpaired(self.items.recorder))?;
        self.items.put(value, slot).map(|()| self.items.index += 1)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_entry<K, V>(&mut self, key: &K, value: &V) -> Outcome
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        self.serialize_key(key)?;
        self.serialize_value(value)
    }

    #[inline]
    fn end(self) -> Outcome {
        if self.value.is_some() { Err(unpaired(self.items.recorder)) } else { self.items.finish() }
    }
}

/// The fields of a struct.
pub struct Fields<'a> {
    recorder: &'a mut Recorder,
    step: Slot,
    levels: u32,
}

macro_rules! fields {
    ($($compound:ident),+) => {$(
        impl ser::$compound for Fields<'_> {
            type Ok = ();
            type Error = Fault;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: Text, value: &T) -> Outcome {
                let slot;
                (slot, self.step) = self.recorder.field(self.step, name)?;
                put(value, self.recorder, slot, self.levels)
                    .map_err(|fault| self.recorder.blame_member(fault, name, slot))
            }

            #[inline]
            fn skip_field(&mut self, name: Text) -> Outcome {
                self.recorder.skip(self.step, Name::constant(name))
            }

            #[inline]
            fn end(self) -> Outcome {
                self.recorder.end(self.step)
            }
        }
    )+};
}

fields!(SerializeStruct, SerializeStructVariant);

/// A serde serializer of one value, for code that asks for one, such as hecs.
///
/// Pass `&mut` it, and then call [`finish`](Self::finish). The [module](crate::described) has an example.
pub struct Serializer {
    recorder: Recorder,
    calls: usize,
}

impl Serializer {
    /// A serializer that has not been given its value.
    #[must_use]
    pub fn new() -> Self {
        Self { recorder: Recorder::new(Depth::unlimited(), usize::MAX), calls: 0 }
    }

    /// The value with its description.
    ///
    /// # Errors
    ///
    /// It fails unless exactly one value was written. If that failed, this has the reason and the path.
    pub fn finish(self) -> Result<Encoded> {
        if self.calls != 1 {
            return Err(Cause::Invalid("a `Serializer` takes exactly one value").into());
        }
        Encoded::checked(self.recorder.finish()?.into_vec())
    }

    fn encoder(&mut self) -> Outcome<Encoder<'_, Self>> {
        self.calls += 1;
        let levels = self.recorder.levels();
        Ok(Encoder { recorder: &mut self.recorder, slot: Recorder::ROOT, levels, ty: PhantomData })
    }
}

impl Default for Serializer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Serializer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Serializer").finish_non_exhaustive()
    }
}

/// The calls that go to the encoder which `self.encoder()` gives.
macro_rules! forward {
    ($a:lifetime) => {
        forward! {
            serialize_bool(value: bool);
            serialize_char(value: char);
            serialize_u8(value: u8);
            serialize_u16(value: u16);
            serialize_u32(value: u32);
            serialize_u64(value: u64);
            serialize_u128(value: u128);
            serialize_i8(value: i8);
            serialize_i16(value: i16);
            serialize_i32(value: i32);
            serialize_i64(value: i64);
            serialize_i128(value: i128);
            serialize_f32(value: f32);
            serialize_f64(value: f64);
            serialize_bytes(bytes: &[u8]);
            serialize_none();
            serialize_some<V>(value: &V);
            serialize_unit();
            serialize_unit_struct(name: Text);
            serialize_unit_variant(owner: Text, number: u32, name: Text);
            serialize_newtype_struct<V>(name: Text, value: &V);
            serialize_newtype_variant<V>(owner: Text, number: u32, name: Text, value: &V);
            serialize_seq(len: Option<usize>) -> Items<$a>;
            serialize_tuple(len: usize) -> Items<$a>;
            serialize_tuple_struct(name: Text, len: usize) -> Items<$a>;
            serialize_tuple_variant(owner: Text, number: u32, name: Text, len: usize) -> Items<$a>;
            serialize_map(len: Option<usize>) -> Entries<$a>;
            serialize_struct(name: Text, len: usize) -> Fields<$a>;
            serialize_struct_variant(owner: Text, number: u32, name: Text, len: usize) -> Fields<$a>;
        }

        fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
            self,
            entries: I,
        ) -> Outcome {
            self.encoder()?.collect_map(entries)
        }
    };
    ($($method:ident $(<$value:ident>)? ($($argument:ident: $ty:ty),*) $(-> $compound:ty)?;)+) => {$(
        fn $method $(<$value: Serialize + ?Sized>)? (self, $($argument: $ty),*) -> Outcome<$($compound)?> {
            self.encoder()?.$method($($argument),*)
        }
    )+};
}

impl<'a> ser::Serializer for &'a mut Serializer {
    associated_types!('a);
    forward!('a);

    fn serialize_str(self, text: &str) -> Outcome {
        self.encoder()?.serialize_str(text)
    }
}

/// The key of a record, which becomes a name if it is text.
struct Key<'a, T: ?Sized> {
    recorder: &'a mut Recorder,
    step: Slot,
    levels: u32,
    /// Where a name leaves the slot of its value, and the step after that.
    named: &'a mut Option<(Slot, Slot)>,
    ty: PhantomData<T>,
}

impl<'a, T: ?Sized> Key<'a, T> {
    fn encoder(self) -> Outcome<Encoder<'a, T>> {
        let Self { recorder, step, levels, ty, .. } = self;
        Ok(Encoder { slot: recorder.unnamed_entry(step)?, recorder, levels, ty })
    }
}

impl<'a, T: ?Sized> ser::Serializer for Key<'a, T> {
    associated_types!('a);
    forward!('a);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_str(self, text: &str) -> Outcome {
        // Joined with the slow way's result, the slots would pass through memory and stall.
        let Some(next) = self.recorder.expected_key(self.step, text) else {
            return self.recorder.other_key(self.step, text).map(|named| *self.named = named);
        };
        *self.named = Some((self.step, next));
        Ok(())
    }
}

impl Recorder {
    /// Gives `None` for a key that it has had to store.
    #[cold]
    #[inline(never)]
    fn other_key(&mut self, step: Slot, text: &str) -> Outcome<Option<(Slot, Slot)>> {
        if let named @ Some(_) = self.key(step, text)? {
            return Ok(named);
        }
        let slot = self.unnamed_entry(step)?;
        put(text, self, slot, 0).map(|()| None)
    }
}
