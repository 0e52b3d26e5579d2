use super::macros::variants_schema;
use crate::Schema;

impl<T: Schema, E: Schema> Schema for Result<T, E> {
    variants_schema!("Result" { Ok(T) = 0, Err(E) = 1 });

    fn all_finite(&self) -> bool {
        self.as_ref().map_or_else(E::all_finite, T::all_finite)
    }
}
