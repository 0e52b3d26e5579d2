use super::macros::variants_schema;
use crate::traits::staged::deserialize_wrapping;
use crate::traits::{Makeup, Nature, place};
use crate::wire::Site;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

const SITE: Site = Site("Result\0Ok\0Err");

impl<T: Schema, E: Schema> Schema for Result<T, E> {
    variants_schema!("Result" { Ok(T) = 0, Err(E) = 1 });

    fn all_finite(&self) -> bool {
        self.as_ref().map_or_else(E::all_finite, T::all_finite)
    }
}

impl<T: Serialize, E: Serialize> Serialize for Result<T, E> {
    const __MAKEUP: Makeup = Makeup::new(Nature::Exact, &[Makeup::of::<T>, Makeup::of::<E>]);

    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&self.is_err())?;
        match self {
            Ok(value) => writer.write(value),
            Err(error) => writer.write(error),
        }
        .map_err(|_| writer.__trace(SITE, self.is_err().into()))
    }
}

impl<'de, T: Deserialize<'de>, E: Deserialize<'de>> Deserialize<'de> for Result<T, E> {
    deserialize_wrapping!(|reader| reader.read_varint()?, { 0 => Ok, 1 => Err }, |reader, variant| {
        reader.__trace(SITE, variant)
    });

    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        if !reader.__skip_tag(self.is_err().into()) {
            return place::replace(self, reader);
        }
        match self {
            Ok(value) => reader.read_into(value),
            Err(error) => reader.read_into(error),
        }
        .map_err(|_| reader.__trace(SITE, self.is_err().into()))
    }
}
