use super::macros::variants_schema;
use crate::traits::{Makeup, Nature};
use crate::wire::Site;
use crate::{Failed, Schema, Serialize, Writer};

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
        .map_err(|_| writer.__trace(Site::RESULT, self.is_err().into()))
    }
}
