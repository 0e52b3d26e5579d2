//! What a digest takes for a serde value, whichever way it is stored. See `docs/formats/digest.md`.

use core::any::type_name;
use core::fmt::{self, Display};

use serde::ser::{self, Serialize, Serializer};

use super::OneLine;
use crate::traits::digest::Xxh3;
use crate::{Error, ErrorKind, Failed, Writer};

#[cold]
#[inline(never)]
pub(crate) fn write<T: Serialize + ?Sized>(
    value: &T,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    writer.enter(0)?;
    value.serialize(Canonical(writer, type_name::<T>())).map_err(|stop| stop.tell(writer))?;
    writer.leave();
    Ok(())
}

/// A failure of the value's own, or with `None` one that the writer knows of.
#[derive(Debug)]
struct Stop(Option<alloc::boxed::Box<Error>>);

impl Stop {
    fn tell(self, writer: &mut Writer<'_>) -> Failed {
        self.0.map_or(Failed, |error| writer.fail(*error))
    }
}

impl From<Failed> for Stop {
    fn from(Failed: Failed) -> Self {
        Self(None)
    }
}

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|error| error.fmt(f))
    }
}

impl ser::StdError for Stop {}

impl ser::Error for Stop {
    fn custom<T: Display>(message: T) -> Self {
        let message = alloc::format!("{message}");
        Self(Some(Error::new(ErrorKind::InvalidValue, OneLine(&message)).into()))
    }
}

type Name = &'static str;
type Outcome<T = ()> = Result<T, Stop>;

/// With the name of the type that it is given to.
struct Canonical<'a, 'w>(&'a mut Writer<'w>, Name);

impl Canonical<'_, '_> {
    fn mark(self, mark: u8) -> Self {
        self.0.write_bytes(&[mark]);
        self
    }

    fn leaf(self, mark: u8, value: &(impl crate::Serialize + ?Sized)) -> Outcome {
        Ok(self.mark(mark).0.write(value)?)
    }

    fn variant(self, name: Name) -> Outcome<Self> {
        Canonical(self.0, name).leaf(b':', name).map(|()| self)
    }

    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        Ok(write(value, self.0)?)
    }

    fn close(self) -> Outcome {
        self.leaf(b']', &())
    }
}

/// serde does not say which sequences are sets, so only those that are known to be lists keep their order.
fn is_list(collection: &str) -> bool {
    let name = collection.trim_start_matches('&');
    let last_word = name.split('<').next().and_then(|path| path.rsplit("::").next());
    const LISTS: [&str; 8] =
        ["Vec", "VecDeque", "LinkedList", "BinaryHeap", "SmallVec", "ArrayVec", "TinyVec", "Deque"];
    name.starts_with('[') || last_word.is_some_and(|word| LISTS.contains(&word))
}

macro_rules! leaves {
    ($($mark:literal: $($method:ident($ty:ty)),+;)+) => {$($(
        fn $method(self, value: $ty) -> Outcome {
            self.leaf($mark, &value)
        }
    )+)+};
}

macro_rules! ordered {
    ($($method:ident($($skipped:ty),+ $(; $variant:ident)?) -> $collection:ident;)+) => {$(
        type $collection = Self;

        fn $method(self, $(_: $skipped,)+ $($variant: Name, _: usize)?) -> Outcome<Self> {
            Ok(self$(.variant($variant)?)?.mark(b'['))
        }
    )+};
}

impl<'a, 'w> Serializer for Canonical<'a, 'w> {
    type Ok = ();
    type Error = Stop;
    type SerializeSeq = Sequence<'a, 'w>;
    type SerializeMap = Unordered<'a, 'w>;

    leaves! {
        b'?': serialize_bool(bool);
        b'#': serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64), serialize_u128(u128);
        b'#': serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64), serialize_i128(i128);
        b'.': serialize_f32(f32), serialize_f64(f64);
        b'\'': serialize_char(char);
        b'"': serialize_str(&str), serialize_bytes(&[u8]);
    }

    ordered! {
        serialize_tuple(usize) -> SerializeTuple;
        serialize_tuple_struct(Name, usize) -> SerializeTupleStruct;
        serialize_struct(Name, usize) -> SerializeStruct;
        serialize_tuple_variant(Name, u32; variant) -> SerializeTupleVariant;
        serialize_struct_variant(Name, u32; variant) -> SerializeStructVariant;
    }

    fn serialize_none(self) -> Outcome {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        self.mark(b'+').item(value)
    }

    fn serialize_unit(self) -> Outcome {
        self.leaf(b'-', &())
    }

    fn serialize_unit_struct(self, _: Name) -> Outcome {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Outcome {
        self.variant(variant)?.serialize_unit()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(mut self, _: Name, value: &T) -> Outcome {
        self.item(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        variant: Name,
        value: &T,
    ) -> Outcome {
        self.variant(variant)?.item(value)
    }

    fn serialize_seq(self, len: Option<usize>) -> Outcome<Sequence<'a, 'w>> {
        if is_list(self.1) {
            return Ok(Sequence::List(self.mark(b'[')));
        }
        self.serialize_map(len).map(Sequence::Set)
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Unordered<'a, 'w>> {
        Ok(Unordered { writer: self.0, key: 0, count: 0, sum: 0 })
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Outcome {
        use ser::SerializeSeq;

        let name = if is_list(self.1) { self.1 } else { type_name::<I>() };
        let mut sequence = Canonical(self.0, name).serialize_seq(None)?;
        items.into_iter().try_for_each(|item| sequence.serialize_element(&item))?;
        sequence.end()
    }
}

macro_rules! members {
    ($($collection:ident: $method:ident($($name:ident)?);)+) => {$(
        impl ser::$collection for Canonical<'_, '_> {
            type Ok = ();
            type Error = Stop;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? value: &T) -> Outcome {
                $(self.item($name)?;)?
                self.item(value)
            }

            fn end(self) -> Outcome {
                self.close()
            }
        }
    )+};
}

members! {
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeStruct: serialize_field(name);
    SerializeStructVariant: serialize_field(name);
}

/// A map, or a sequence that may be a set.
struct Unordered<'a, 'w> {
    writer: &'a mut Writer<'w>,
    /// The hash of the key whose value comes next.
    key: u64,
    count: u64,
    sum: u64,
}

type Entry<'a> = &'a dyn Fn(&mut Writer<'_>) -> Result<(), Failed>;

impl Unordered<'_, '_> {
    fn hash(&mut self, entry: Entry<'_>) -> Outcome<u64> {
        Ok(self.writer.sum_of::<Xxh3, _>(0..1, |writer, _| entry(writer))?)
    }

    fn add(&mut self, entry: Entry<'_>) -> Outcome {
        self.sum = self.sum.wrapping_add(self.hash(entry)?);
        self.count += 1;
        Ok(())
    }

    fn close(self) -> Outcome {
        Canonical(self.writer, "").leaf(b'{', &(self.count, self.sum))
    }
}

enum Sequence<'a, 'w> {
    List(Canonical<'a, 'w>),
    Set(Unordered<'a, 'w>),
}

impl ser::SerializeSeq for Sequence<'_, '_> {
    type Ok = ();
    type Error = Stop;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        match self {
            Self::List(list) => list.item(value),
            Self::Set(set) => set.add(&|writer| write(value, writer)),
        }
    }

    fn end(self) -> Outcome {
        match self {
            Self::List(list) => list.close(),
            Self::Set(set) => set.close(),
        }
    }
}

impl ser::SerializeMap for Unordered<'_, '_> {
    type Ok = ();
    type Error = Stop;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome {
        self.hash(&|writer| write(key, writer)).map(|hash| self.key = hash)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        let key = self.key;
        self.add(&|writer| writer.write(&key).and_then(|()| write(value, writer)))
    }

    fn end(self) -> Outcome {
        self.close()
    }
}
