//! Types with `#[serial(validate = ..)]`, of which no invalid value may ever be seen.

use crate::wire::{Staging, Window};
use crate::{Failed, Reader, Serialize, Writer, encode};

/// `Clone`, with an error that says why it is needed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has `validate`, so it needs `Clone` to derive `Delta`",
    note = "add `#[derive(Clone)]`: a patch is applied to a copy, which is kept only if it is valid"
)]
pub trait Copied: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> Copied for T {}

/// Runs `apply` on a copy of `value`, and keeps that if it passes `validate`.
pub fn apply_validated<T: Copied + Serialize>(
    value: &mut T,
    reader: &mut Reader<'_, '_>,
    apply: impl FnOnce(&mut T, &mut Reader<'_, '_>) -> Result<(), Failed>,
    validate: impl FnOnce(&T, usize, &mut Reader<'_, '_>) -> Result<(), Failed>,
) -> Result<(), Failed> {
    if core::mem::needs_drop::<T>() {
        // A few bytes of a patch can cause the copy, so its size counts against the limit.
        let staging = &mut Staging::new();
        let counter = Writer::new(Window::counting(staging)).with_context(reader.whole_context());
        reader.charge(encode::run(value, counter).unwrap_or(0))?;
    }
    let (start, mut copy) = (reader.position(), value.clone());
    apply(&mut copy, reader)?;
    validate(&copy, start, reader)?;
    *value = copy;
    Ok(())
}
