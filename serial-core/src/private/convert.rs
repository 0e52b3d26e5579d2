//! The calls of the user's `migrate`, `upgrade` and `merge` functions.

use core::fmt::Display;

use super::Result;
use crate::{DeserializeOwned, Error, ErrorKind, Reader};

/// What a `migrate` function may return. `Form` only keeps the two impls apart.
#[diagnostic::on_unimplemented(
    message = "a `migrate` function for a `{T}` cannot return `{Self}`",
    note = "return `{T}`, or `Result<{T}, E>` with an `E` that implements `Display`"
)]
pub trait Converted<T, Form> {
    /// The new value, or why there is none.
    fn into_result(self) -> core::result::Result<T, impl Display>;
}

impl<T> Converted<T, [(); 0]> for T {
    fn into_result(self) -> core::result::Result<T, impl Display> {
        Ok::<_, core::convert::Infallible>(self)
    }
}

impl<T, E: Display> Converted<T, [(); 1]> for core::result::Result<T, E> {
    fn into_result(self) -> core::result::Result<T, impl Display> {
        self
    }
}

/// Reads a former type and passes it through the user's `migrate` function.
pub fn convert<Old: DeserializeOwned, New, R: Converted<New, Form>, Form>(
    reader: &mut Reader<'_, '_>,
    with: impl FnOnce(Old) -> R,
) -> Result<New> {
    let start = reader.position();
    with(reader.read()?)
        .into_result()
        .map_err(|why| reader.fail_at(start, Error::new(ErrorKind::Incompatible, why)))
}

/// Reads a field as its `Wire` type, and passes what `unwrap` gives through the user's function.
pub fn upgrade<Wire: DeserializeOwned, T, R: Converted<T, Form>, Form>(
    reader: &mut Reader<'_, '_>,
    unwrap: impl FnOnce(Wire) -> T,
    with: impl FnOnce(T) -> R,
) -> Result<T> {
    convert(reader, |wire| with(unwrap(wire)))
}

/// Reads a count and that many values of the map `M`, and makes one of them.
pub fn merge<M: IntoIterator<Item = (K, V)>, K, V: DeserializeOwned>(
    reader: &mut Reader<'_, '_>,
    mut with: impl FnMut(V, V) -> V,
) -> Result<V> {
    let count = reader.read_varint()?;
    (1..count).try_fold(reader.read()?, |merged, _| Ok(with(merged, reader.read()?)))
}
