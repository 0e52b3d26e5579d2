use core::fmt::Display;
use core::marker::PhantomData;

use super::{Adapter, DeserializeWith, SerializeWith, With};
use crate::schema::definition::{Role, Type, wrapper};
use crate::traits::{Makeup, Nature};
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// Stores a value as a `W`, through `From` or `TryFrom` in each direction.
///
/// The value is cloned to be converted. [`ViaRef`] converts from a reference.
///
/// ```
/// use serial::{Deserialize, Serialize, with::Via};
///
/// #[derive(Serialize, Deserialize)]
/// struct Stack {
///     #[serial(with = Via<u8>)]
///     count: usize,
/// }
///
/// assert_eq!(serial::to_vec(&Stack { count: 64 })?, [64]);
/// assert!(serial::to_vec(&Stack { count: 300 }).is_err());
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
pub struct Via<W>(PhantomData<W>);

/// As [`Via`], for a `W` that implements `From<&T>` or `TryFrom<&T>`. Nothing is cloned.
#[derive(Debug)]
pub struct ViaRef<W>(PhantomData<W>);

impl<W: Schema, T> Adapter<T> for Via<W> {
    type Wire = W;

    fn __type() -> Type {
        wrapper!(With<Self, T>, Role::Via, W::__type, named after T)
    }
}

impl<W: Schema, T> Adapter<T> for ViaRef<W> {
    type Wire = W;

    fn __type() -> Type {
        <Via<W> as Adapter<T>>::__type()
    }
}

impl<W: Serialize, T: Clone + TryInto<W, Error: Display>> SerializeWith<T> for Via<W> {
    const __MAKEUP: Makeup = Makeup::new(Nature::Converted, &[Makeup::of::<W>]);

    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write_as::<W>(value.clone(), writer)
    }
}

impl<W: Serialize, T> SerializeWith<T> for ViaRef<W>
where
    for<'a> &'a T: TryInto<W, Error: Display>,
{
    const __MAKEUP: Makeup = Makeup::new(Nature::Converted, &[Makeup::of::<W>]);

    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        write_as::<W>(value, writer)
    }
}

#[inline]
fn write_as<W: Serialize>(
    value: impl TryInto<W, Error: Display>,
    writer: &mut Writer<'_>,
) -> Result<(), Failed> {
    let stored = value.try_into().map_err(|why| writer.invalid(why))?;
    writer.write(&stored)
}

impl<'de, W: Deserialize<'de> + TryInto<T, Error: Display>, T> DeserializeWith<'de, T> for Via<W> {
    // The error of a conversion through `From` has no values, so it takes no room in an option.
    const __MAY_REFUSE: bool = size_of::<Option<W::Error>>() != 0;

    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        let start = reader.position();
        reader.read::<W>()?.try_into().map_err(|why| reader.invalid_at(start, why))
    }
}

impl<'de, W, T> DeserializeWith<'de, T> for ViaRef<W>
where
    W: Deserialize<'de> + TryInto<T, Error: Display>,
{
    const __MAY_REFUSE: bool = <Via<W> as DeserializeWith<'de, T>>::__MAY_REFUSE;

    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        Via::<W>::deserialize(reader)
    }
}
