//! Picks the method of a field from the traits that its type happens to have.
//!
//! The derive calls `__serial_settle` and `__serial_open` a few times, and then `__serial_finish`.
//! Method resolution takes an inherent method if its bounds hold, and otherwise that of [`Stay`].
//! So a step finds the type's own [`Delta`], or else opens a container, or else stays where it is.
//!
//! Each call takes `self` by value, which is tried first, and always has a candidate here. So a
//! user's trait cannot capture one: it loses to an inherent method, and is ambiguous with `Stay`.

use core::marker::PhantomData;

use super::Delta;
use super::method::{Container, Field, Inside, Method, Opens, Own, Whole};
use crate::with::Native;

/// The containers that have been opened on the way to a type.
pub trait Way {
    /// The method of the field, if that of the type is `M`.
    type Around<M>;
}

impl Way for () {
    type Around<M> = M;
}

/// The way `W`, then a container with the adapter `A`.
impl<W: Way, A> Way for (W, A) {
    type Around<M> = W::Around<Inside<A, M>>;
}

/// A search that has come along `W` to a `T` with the adapter `A`.
pub struct Probe<T, A = Native, W = ()>(PhantomData<fn(T, A, W)>);

impl<T, A> Probe<T, A> {
    /// The search for a field's method.
    pub const START: Self = Self(PhantomData);
}

impl<T: Delta, W: Way> Probe<T, Native, W> {
    /// Settles on the type's own method.
    pub fn __serial_settle(self) -> Found<W::Around<Own>> {
        Found(PhantomData)
    }
}

impl<T, A, W: Way> Probe<T, A, W> {
    /// Settles on sending the type whole.
    pub fn __serial_finish<F, const IN_PLACE: bool>(
        self,
    ) -> Field<F, W::Around<Whole<A, IN_PLACE>>> {
        Field(PhantomData)
    }
}

impl<T: Container, A: Opens<T>, W> Probe<T, A, W>
where
    Inside<A, Whole<A::Inner>>: Method<T>,
{
    /// Goes on among the items of the container.
    pub fn __serial_open(self) -> Probe<T::Item, A::Inner, (W, A)> {
        Probe(PhantomData)
    }
}

/// The steps of a search that cannot take them.
pub trait Stay: Sized {
    /// Goes nowhere.
    fn __serial_settle(self) -> Self {
        self
    }

    /// Goes nowhere.
    fn __serial_open(self) -> Self {
        self
    }
}

impl<T, A, W> Stay for Probe<T, A, W> {}
impl<M> Stay for Found<M> {}

/// A search that has ended at the method `M`.
pub struct Found<M>(PhantomData<M>);

impl<M> Found<M> {
    /// Gives the method.
    pub fn __serial_finish<F, const IN_PLACE: bool>(self) -> Field<F, M> {
        Field(PhantomData)
    }
}
