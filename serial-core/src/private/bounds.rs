//! What the derives write the bounds of generic types with.

use core::marker::PhantomData;

use crate::unchecked::emplace::Take;
use crate::{Deserialize, Schema, Serialize};

/// [`Deserialize`] as a bound that can stand beside `DeserializeOwned`.
///
/// Given both of those for one type, the compiler cannot choose between them, not even to check the
/// bound itself. It checks only a bound's direct supertraits, and derived code asks only for
/// [`Take`], so with this one it never has to choose.
pub trait Decodes<'de>: DecodesDirectly<'de> {}

/// See [`Decodes`].
pub trait DecodesDirectly<'de>: Deserialize<'de> + Take<'de> {}

impl<'de, T: Deserialize<'de>> Decodes<'de> for T {}
impl<'de, T: Deserialize<'de>> DecodesDirectly<'de> for T {}

/// A condition, as a type.
pub struct If<const HOLDS: bool>;

/// Chooses which of two types a bound is on.
pub trait Pick<Then: ?Sized, Else: ?Sized> {
    /// The one that is chosen.
    type Picked: ?Sized;
}

impl<Then: ?Sized, Else: ?Sized> Pick<Then, Else> for If<true> {
    type Picked = Then;
}

impl<Then: ?Sized, Else: ?Sized> Pick<Then, Else> for If<false> {
    type Picked = Else;
}

/// Whether the generic types that a type holds come to an end within so many steps.
///
/// A derived type has constants of its own with these names, which the compiler prefers.
#[expect(missing_docs, reason = "they differ only in their number")]
pub trait Unknown {
    const __SERIAL_ENDS_WITHIN_0: bool = false;
    const __SERIAL_ENDS_WITHIN_1: bool = false;
    const __SERIAL_ENDS_WITHIN_2: bool = false;
    const __SERIAL_ENDS_WITHIN_3: bool = false;
    const __SERIAL_ENDS_WITHIN_4: bool = false;
}

impl<T: ?Sized> Unknown for T {}

/// Stands for [`Schema`].
pub struct ToDescribe;

/// Stands for [`Serialize`].
pub struct ToEncode;

/// Stands for [`Deserialize`].
pub struct ToDecode<'de>(PhantomData<&'de ()>);

/// Holds if `T` has the trait that `Self` stands for. Its error is the advice.
#[diagnostic::on_unimplemented(
    message = "the derive cannot infer the bounds that `{T}` needs",
    label = "this needs more of the type's parameters, or has no impl",
    note = "state the bounds on the type, as in `#[serial(bound = \"T: Serialize + Deserialize<'de> + Default\")]`"
)]
pub trait InferredOrGivenWithBound<T: ?Sized> {}

#[diagnostic::do_not_recommend]
impl<T: Schema + ?Sized> InferredOrGivenWithBound<T> for ToDescribe {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + ?Sized> InferredOrGivenWithBound<T> for ToEncode {}

#[diagnostic::do_not_recommend]
impl<'de, T: Take<'de>> InferredOrGivenWithBound<T> for ToDecode<'de> {}

/// Compiles only if the bounds in scope are enough for a field of type `T`.
pub fn check<Purpose: InferredOrGivenWithBound<T>, T: ?Sized>() {}

/// Gives calls of [`check`] a place with the bounds of an impl.
pub trait Checks<Purpose> {
    /// Never called.
    fn check();
}
