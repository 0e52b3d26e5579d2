use super::macros::{pointer_schema, serialize_pointer};
use crate::schema::element_size;
use crate::unchecked::{Decoding, sequence};
use crate::{Deserialize, Failed, Reader, Schema, Serialize};

impl<T: Schema + ?Sized> Schema for &T {
    pointer_schema!(T);
}

impl<T: Serialize + ?Sized> Serialize for &T {
    serialize_pointer!(owns = false);
}

impl<T: Schema + ?Sized> Schema for &mut T {
    pointer_schema!(T);
}

impl<T: Serialize + ?Sized> Serialize for &mut T {
    serialize_pointer!(owns = false);
}

impl<'de: 'a, 'a> Deserialize<'de> for &'a str {
    const __DECODING: Decoding<Self> = Decoding::OPAQUE.short_if(true);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read_str()
    }
}

impl<'de: 'a, 'a, T: Deserialize<'de>> Deserialize<'de> for &'a [T] {
    const __DECODING: Decoding<Self> = Decoding::OPAQUE.short_if(true);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        sequence::slice(reader.read_count(element_size::<T>())?, reader)
    }
}

impl<'de: 'a, 'a, T: Deserialize<'de>> Deserialize<'de> for &'a T {
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        sequence::single(reader)
    }
}
