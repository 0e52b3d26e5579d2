//! Types that have a serde form. A whole column is one value that describes itself.

use std::any::type_name;
use std::marker::PhantomData;

use bevy_ecs::entity::Entity;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serial::save::Part;
use serial::with::{DeserializeWith, Serde, SerdeTyped, SerializeWith, With};
use serial::{Context, Described, Encoder};

use super::adapted::{self, Adapted};
use super::unmapped::{self, Search};
use super::{AMPLE, Encoding, Format, Migrated, Print, Printer, Row, probe};

pub(crate) struct BySerde<F = SerdeTyped>(PhantomData<F>);

/// Where the serde form of a `T` comes from.
pub(crate) trait SerdeForm<T> {
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error>;
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error>;

    /// Puts the advice of a failed load in this form's terms.
    fn advise(error: serial::Error) -> serial::Error {
        error
    }

    /// A described value has no schema until it is written, so a release test wants a traced one.
    fn traced_rows(_: Encoding<'_>) -> Option<serial::Result<Part>> {
        None
    }

    fn traced_one(_: Encoding<'_>) -> Option<serial::Result<Part>> {
        None
    }
}

/// The type's own impls. Games' generic code may have this bound, and not serde's traits.
impl<T> SerdeForm<T> for SerdeTyped
where
    Self: SerializeWith<T> + for<'de> DeserializeWith<'de, T>,
{
    #[inline]
    fn write<S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        Self::__serialize_by_serde(value, serializer)
    }

    #[inline]
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        <Self as DeserializeWith<'de, T>>::__deserialize_by_serde(deserializer)
    }

    fn traced_rows(encoding: Encoding<'_>) -> Option<serial::Result<Part>> {
        Some(<Adapted<Self> as Format<T>>::outline_rows(encoding))
    }

    fn traced_one(encoding: Encoding<'_>) -> Option<serial::Result<Part>> {
        Some(<Adapted<Self> as Format<T>>::outline_one(encoding))
    }
}

struct Lent<'a, F, T>(&'a T, PhantomData<F>);

struct Owned<F, T>(T, PhantomData<F>);

fn lend<F, T>(value: &T) -> Lent<'_, F, T> {
    Lent(value, PhantomData)
}

impl<F: SerdeForm<T>, T> Serialize for Lent<'_, F, T> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        F::write(self.0, serializer)
    }
}

impl<F: SerdeForm<T>, T> Serialize for Owned<F, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        F::write(&self.0, serializer)
    }
}

impl<'de, F: SerdeForm<T>, T> Deserialize<'de> for Owned<F, T> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        F::read(deserializer).map(|value| Self(value, PhantomData))
    }
}

impl<F: SerdeForm<T>, T> Format<T> for BySerde<F> {
    fn encode_rows(rows: Vec<Row<&T>>, encoding: Encoding<'_>) -> serial::Result<Part> {
        let rows = Row::map_all(rows, lend::<F, T>);
        encoding.part::<Described<Vec<Row<Owned<F, T>>>>>(&Described(&rows))
    }

    fn decode_rows(part: &Part, context: Context<'_>) -> Migrated<Vec<Row<T>>> {
        let (Described(rows), changes) = part.load(context).map_err(F::advise)?;
        Ok((Row::map_all(rows, |owned: Owned<F, T>| owned.0), changes))
    }

    fn encode_one(value: Option<&T>, encoding: Encoding<'_>) -> serial::Result<Part> {
        encoding.part::<Described<Option<Owned<F, T>>>>(&Described(value.map(lend::<F, T>)))
    }

    fn decode_one(part: &Part, context: Context<'_>) -> Migrated<Option<T>> {
        let (Described::<Option<Owned<F, T>>>(value), changes) =
            part.load(context).map_err(F::advise)?;
        Ok((value.map(|owned| owned.0), changes))
    }

    fn outline_rows(encoding: Encoding<'_>) -> serial::Result<Part> {
        F::traced_rows(encoding).unwrap_or_else(|| Self::encode_rows(Vec::new(), encoding))
    }

    fn outline_one(encoding: Encoding<'_>) -> serial::Result<Part> {
        F::traced_one(encoding).unwrap_or_else(|| Self::encode_one(None, encoding))
    }

    #[inline]
    fn print(value: &T, _: &mut Printer<'_>) -> Print {
        probe::print(&lend::<F, T>(value))
    }

    fn unmarked(value: T, search: &Search<'_>) -> Option<String> {
        let value = &Owned::<F, T>(value, PhantomData);
        // `transparent`, `with`, `untagged`, `Box` and trait objects hide the type that writes a number.
        let mut hides_entity = None;
        let ask = || {
            let cbor = Encoder::new().limits(AMPLE).to_vec(With::<Serde, _>::from_ref(value));
            let refusal = |cbor| adapted::refusal_of_spoiled::<Owned<F, T>, Serde>(cbor, search);
            cbor.ok().and_then(refusal).is_some()
        };
        probe::find(value, |bits, declared| {
            is_unmarked_entity(bits, declared)
                || (search.could_be_entity(bits)
                    && declared.trim_start_matches('&') != type_name::<u64>()
                    && *hides_entity.get_or_insert_with(ask))
        })
    }
}

fn is_unmarked_entity(bits: u64, declared: &str) -> bool {
    declared.trim_start_matches('&') == type_name::<Entity>()
        && Entity::try_from_bits(bits).is_some_and(unmapped::is_unmarked)
}
