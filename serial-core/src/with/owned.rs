use alloc::borrow::{Cow, ToOwned};

use super::{Adapter, DeserializeWith, Elementwise, SerializeWith};
use crate::traits::Makeup;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// Decodes a `Cow` as owned, so that it does not hold on to the input.
///
/// The derive uses it by itself for a field of type `Cow<'static, _>`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Owned;

impl Elementwise for Owned {}

impl<'a, T: Schema + ToOwned + ?Sized> Adapter<Cow<'a, T>> for Owned {
    type Wire = Cow<'a, T>;
}

impl<'a, T: Serialize + ToOwned + ?Sized> SerializeWith<Cow<'a, T>> for Owned {
    const __MAKEUP: Makeup = T::__MAKEUP;

    #[inline]
    fn serialize(value: &Cow<'a, T>, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&**value)
    }
}

impl<'de, 'a, T> DeserializeWith<'de, Cow<'a, T>> for Owned
where
    T: Schema + ToOwned<Owned: Deserialize<'de>> + ?Sized,
{
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Cow<'a, T>, Failed> {
        reader.read().map(Cow::Owned)
    }

    fn deserialize_into(
        value: &mut Cow<'a, T>,
        reader: &mut Reader<'de, '_>,
    ) -> Result<(), Failed> {
        match value {
            Cow::Owned(owned) => reader.read_into(owned),
            Cow::Borrowed(_) => reader.read().map(|owned| *value = Cow::Owned(owned)),
        }
    }
}
