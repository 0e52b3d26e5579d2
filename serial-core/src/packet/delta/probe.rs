//! Picks the method of a field from the traits that its type happens to have.
//!
//! The derive calls `step` a few times and then `finish`. Method resolution tries an inherent
//! method, then a trait's, then a trait's on a reference, and passes over those whose bounds fail.
//! So a step finds the type's own [`Delta`], or else opens a container, or else stays where it is.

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
    pub fn step(self) -> Found<W::Around<Own>> {
        Found(PhantomData)
    }
}

impl<T, A, W: Way> Probe<T, A, W> {
    /// Settles on sending the type whole.
    pub fn finish<F, const IN_PLACE: bool>(self) -> Field<F, W::Around<Whole<A, IN_PLACE>>> {
        Field(PhantomData)
    }
}

/// The second choice of a step.
pub trait Open {
    /// The search among the items.
    type Next;

    /// Opens the container.
    fn step(self) -> Self::Next;
}

impl<T: Container, A: Opens<T>, W> Open for Probe<T, A, W>
where
    Inside<A, Whole<A::Inner>>: Method<T>,
{
    type Next = Probe<T::Item, A::Inner, (W, A)>;

    fn step(self) -> Self::Next {
        Probe(PhantomData)
    }
}

/// The last choice of a step.
pub trait Stay {
    /// Goes nowhere.
    fn step(&self) -> Self;
}

impl<T, A, W> Stay for Probe<T, A, W> {
    fn step(&self) -> Self {
        Self(PhantomData)
    }
}

/// A search that has ended at the method `M`.
pub struct Found<M>(PhantomData<M>);

impl<M> Found<M> {
    /// Goes nowhere.
    pub fn step(self) -> Self {
        self
    }

    /// Gives the method.
    pub fn finish<F, const IN_PLACE: bool>(self) -> Field<F, M> {
        Field(PhantomData)
    }
}
