//! A deserializer around another, which holds it to the limits of a [`Reader`].
//!
//! serde does not say what a type allocates. So every value is charged as if it were boxed, and
//! every element of a collection as if that were a hash table. Each CBOR array or map is a level.

use core::fmt;

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, IgnoredAny, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use crate::wire::HeapCost;
use crate::{Failed, Reader};

/// Options and newtypes take no input, so a type made of only those could recurse for ever.
const MOST_WRAPPERS: u8 = 64;

pub(super) fn value<'de, S: DeserializeSeed<'de>, D: Deserializer<'de>>(
    seed: S,
    inner: D,
    reader: &mut Reader<'de, '_>,
) -> Result<S::Value, D::Error> {
    Limited::new(seed, reader).deserialize(inner)
}

/// The reader has the reason, and reports it even if serde's code goes on.
fn stopped<E: Error>(_: Failed) -> E {
    E::custom("over a limit")
}

/// Wraps each of serde's parties in turn: a seed, a deserializer, a visitor or an enum.
struct Limited<'a, 'de, 'r, X> {
    inner: X,
    reader: &'a mut Reader<'de, 'r>,
    /// The options and newtypes entered since input was last taken.
    wrappers: u8,
    wanted: Wanted,
}

/// What a visitor asked for, where that changes how it is served.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Anything,
    Option,
    /// The name of a field or variant.
    Name,
    /// A struct or tuple, whose members are not on the heap.
    Members,
    /// A float with so many binary digits.
    Float(u32),
}

impl Wanted {
    /// Refuses an integer that a float would round, which serde's visitors do without a word.
    fn check_exact<E: Error>(self, number: i128) -> Result<(), E> {
        let size = number.unsigned_abs();
        match self {
            Self::Float(digits) if size != 0 && size >> size.trailing_zeros() >> digits != 0 => {
                Err(E::custom(format_args!("the float cannot hold the stored {number}")))
            }
            _ => Ok(()),
        }
    }
}

/// In a load of an earlier version, lists a map as unseen if its `visitor` hides what it drops.
#[cfg(feature = "std")]
fn screen(visitor: &str, wanted: Wanted, reader: &mut Reader<'_, '_>) {
    use crate::loading::current;
    use crate::loading::screen::Screen;

    let how = if wanted == Wanted::Members { Screen::Any } else { Screen::Map };
    let is_earlier = || current::options().is_some_and(|options| options.is_from_earlier_version());
    let position = reader.position();
    if let Some(unread) = reader.unread() {
        unread.add_unseen(position, || is_earlier() && how.hides(visitor));
    }
}

/// Has `read` take the fields of the struct `owner`.
fn inside<'de, 'r, T>(
    mut owner: (Name, &'static [Name]),
    reader: &mut Reader<'de, 'r>,
    read: impl FnOnce(&mut Reader<'de, 'r>) -> T,
) -> T {
    reader.unread().iter_mut().for_each(|unread| core::mem::swap(&mut unread.owner, &mut owner));
    let outcome = read(reader);
    reader.unread().iter_mut().for_each(|unread| unread.owner = owner);
    outcome
}

impl<'a, 'de, 'r, X> Limited<'a, 'de, 'r, X> {
    fn new(inner: X, reader: &'a mut Reader<'de, 'r>) -> Self {
        Self { inner, reader, wrappers: 0, wanted: Wanted::Anything }
    }

    /// Gives up the inner party, and wraps the one that it is to meet.
    fn pass<Y>(self, next: Y, wanted: Wanted) -> (X, Limited<'a, 'de, 'r, Y>) {
        (self.inner, Limited { inner: next, reader: self.reader, wrappers: self.wrappers, wanted })
    }

    fn serve<V: Visitor<'de>, E: Error>(
        self,
        visitor: V,
        wanted: Wanted,
    ) -> Result<(X, Limited<'a, 'de, 'r, V>), E> {
        self.reader.unread().iter_mut().for_each(|unread| unread.latest_name = None);
        self.reader.charge(size_of::<V::Value>()).map_err(stopped)?;
        Ok(self.pass(visitor, wanted))
    }

    fn enter_wrapper<Y, E: Error>(mut self, next: Y) -> Result<(X, Limited<'a, 'de, 'r, Y>), E> {
        if self.wrappers == MOST_WRAPPERS {
            return Err(E::custom("options or newtypes hold each other without end"));
        }
        self.wrappers += 1;
        Ok(self.pass(next, Wanted::Anything))
    }

    fn nested<T, E: Error>(
        self,
        read: impl FnOnce(X, &mut Reader<'de, 'r>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.reader.nested(|reader| Ok(read(self.inner, reader))).map_err(stopped)?
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Limited<'_, 'de, '_, S> {
    type Value = S::Value;

    fn deserialize<D: Deserializer<'de>>(self, inner: D) -> Result<S::Value, D::Error> {
        self.inner.deserialize(Limited::new(inner, self.reader))
    }
}

macro_rules! members {
    ($($method:ident($($ty:ty),+);)+) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $ty,)+ visitor: V) -> Result<V::Value, D::Error> {
            let (inner, visitor) = self.serve::<V, D::Error>(visitor, Wanted::Members)?;
            inner.deserialize_any(visitor)
        }
    )+};
}

type Name = &'static str;

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Limited<'_, 'de, '_, D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let (inner, visitor) = self.serve::<V, D::Error>(visitor, Wanted::Anything)?;
        inner.deserialize_any(visitor)
    }

    // Left to the visitor, a wrong type gets a clear message, and a narrower number is accepted.
    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char str string bytes byte_buf
        unit unit_struct seq map
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let (inner, visitor) = self.serve::<V, D::Error>(visitor, Wanted::Name)?;
        inner.deserialize_any(visitor)
    }

    // Straight after a name, this is how a struct passes over a field that it does not have.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let position = self.reader.position();
        self.reader.unread().iter_mut().for_each(|unread| unread.add_latest(position));
        self.deserialize_any(visitor)
    }

    members! {
        deserialize_tuple(usize);
        deserialize_tuple_struct(Name, usize);
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: Name,
        fields: &'static [Name],
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        let Self { inner, reader, wrappers, wanted } = self;
        inside((name, fields), reader, |reader| {
            let this = Limited { inner, reader, wrappers, wanted };
            let (inner, visitor) = this.serve::<V, D::Error>(visitor, Wanted::Members)?;
            inner.deserialize_any(visitor)
        })
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let (inner, visitor) =
            self.serve::<V, D::Error>(visitor, Wanted::Float(f32::MANTISSA_DIGITS))?;
        inner.deserialize_any(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let (inner, visitor) =
            self.serve::<V, D::Error>(visitor, Wanted::Float(f64::MANTISSA_DIGITS))?;
        inner.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let (inner, visitor) = self.serve::<V, D::Error>(visitor, Wanted::Option)?;
        inner.deserialize_option(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: Name,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        let (inner, visitor) = self.serve::<V, D::Error>(visitor, Wanted::Anything)?;
        inner.deserialize_newtype_struct(name, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: Name,
        variants: &'static [Name],
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        let (inner, visitor) = self.serve::<V, D::Error>(visitor, Wanted::Anything)?;
        inner.deserialize_enum(name, variants, visitor)
    }

    // As when encoding.
    fn is_human_readable(&self) -> bool {
        true
    }
}

macro_rules! visit {
    ($($method:ident($value:ident: $ty:ty) $(costs $bytes:expr)?;)+) => {$(
        fn $method<E: Error>(self, $value: $ty) -> Result<V::Value, E> {
            $(self.reader.charge($bytes).map_err(stopped)?;)?
            self.inner.$method($value)
        }
    )+};
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Limited<'_, 'de, '_, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.expecting(f)
    }

    // serde's defaults lead the other methods to these.
    visit! {
        visit_bool(value: bool);
        visit_i128(value: i128);
        visit_u128(value: u128);
        visit_f32(value: f32);
        visit_f64(value: f64);
        visit_str(text: &str) costs text.len();
        visit_bytes(bytes: &[u8]) costs bytes.len();
        visit_borrowed_bytes(bytes: &'de [u8]) costs bytes.len();
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<V::Value, E> {
        self.wanted.check_exact(value.into()).and_then(|()| self.inner.visit_i64(value))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<V::Value, E> {
        self.wanted.check_exact(value.into()).and_then(|()| self.inner.visit_u64(value))
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<V::Value, E> {
        let name = (self.wanted == Wanted::Name).then_some(text);
        self.reader.unread().iter_mut().for_each(|unread| unread.latest_name = name);
        self.reader.charge(text.len()).map_err(stopped)?;
        self.inner.visit_borrowed_str(text)
    }

    fn visit_none<E: Error>(self) -> Result<V::Value, E> {
        if self.wanted == Wanted::Option {
            self.inner.visit_none()
        } else {
            self.inner.visit_unit()
        }
    }

    fn visit_some<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        let (visitor, inner) = self.enter_wrapper::<D, D::Error>(inner)?;
        visitor.visit_some(inner)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<V::Value, D::Error> {
        let (visitor, inner) = self.enter_wrapper::<D, D::Error>(inner)?;
        visitor.visit_newtype_struct(inner)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, inner: A) -> Result<V::Value, A::Error> {
        let wanted = self.wanted;
        self.nested(|visitor, reader| {
            let mut items = Items::new(inner, reader, wanted);
            let value = visitor.visit_seq(&mut items)?;
            items.next_element()?.map_or(Ok(value), too_many)
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, inner: A) -> Result<V::Value, A::Error> {
        let wanted = self.wanted;
        #[cfg(feature = "std")]
        screen(core::any::type_name::<V>(), wanted, self.reader);
        self.nested(|visitor, reader| {
            let mut entries = Items::new(inner, reader, wanted);
            let value = visitor.visit_map(&mut entries)?;
            entries.next_key()?.map_or(Ok(value), too_many)
        })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, inner: A) -> Result<V::Value, A::Error> {
        self.inner.visit_enum(Limited::new(inner, self.reader))
    }
}

/// cbor4ii would take what a visitor leaves unread for the values that follow.
fn too_many<T, E: Error>(_: IgnoredAny) -> Result<T, E> {
    Err(E::custom("more elements are stored than the type takes"))
}

impl<'a, 'de, 'r, A: EnumAccess<'de>> EnumAccess<'de> for Limited<'a, 'de, 'r, A> {
    type Error = A::Error;
    type Variant = Limited<'a, 'de, 'r, A::Variant>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        let (name, variant) = self.inner.variant_seed(Limited::new(seed, self.reader))?;
        Ok((name, Limited::new(variant, self.reader)))
    }
}

impl<'de, A: VariantAccess<'de>> VariantAccess<'de> for Limited<'_, 'de, '_, A> {
    type Error = A::Error;

    fn unit_variant(self) -> Result<(), A::Error> {
        self.inner.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        self.nested(|variant, reader| variant.newtype_variant_seed(Limited::new(seed, reader)))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, A::Error> {
        self.nested(|variant, reader| {
            let (variant, visitor) = Limited::new(variant, reader).pass(visitor, Wanted::Members);
            variant.tuple_variant(len, visitor)
        })
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [Name],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        self.nested(|variant, reader| {
            inside(("", fields), reader, |reader| {
                let (variant, visitor) =
                    Limited::new(variant, reader).pass(visitor, Wanted::Members);
                variant.struct_variant(fields, visitor)
            })
        })
    }
}

/// The elements of an array or the entries of a map. It gives no size hint, which could be a lie.
struct Items<'a, 'de, 'r, A> {
    inner: A,
    reader: &'a mut Reader<'de, 'r>,
    on_heap: bool,
    count: usize,
    ended: bool,
}

impl<'a, 'de, 'r, A> Items<'a, 'de, 'r, A> {
    fn new(inner: A, reader: &'a mut Reader<'de, 'r>, wanted: Wanted) -> Self {
        Self { inner, reader, on_heap: wanted != Wanted::Members, count: 0, ended: false }
    }

    /// Charges for the latest element, key or value, before the visitor can store it.
    fn charge<T, E: Error>(&mut self, item: T) -> Result<T, E> {
        if self.on_heap {
            let heap_cost = HeapCost::sparse::<T>();
            let added = heap_cost.of(self.count) - heap_cost.of(self.count.saturating_sub(1));
            self.reader.charge(added).map_err(stopped)?;
        }
        Ok(item)
    }

    fn next<T, E: Error>(
        &mut self,
        read: impl FnOnce(&mut A, &mut Reader<'de, 'r>) -> Result<Option<T>, E>,
    ) -> Result<Option<T>, E> {
        let item = if self.ended { None } else { read(&mut self.inner, self.reader)? };
        self.ended = item.is_none();
        self.count += 1;
        item.map(|item| self.charge(item)).transpose()
    }
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Items<'_, 'de, '_, A> {
    type Error = A::Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.next(|items, reader| items.next_element_seed(Limited::new(seed, reader)))
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Items<'_, 'de, '_, A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.next(|entries, reader| entries.next_key_seed(Limited::new(seed, reader)))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        let value = self.inner.next_value_seed(Limited::new(seed, self.reader))?;
        self.charge(value)
    }
}
