//! The ways to tell how a value changed.

use core::marker::PhantomData;

use super::{Delta, compare, difference};
use crate::with::{DeserializeWith, Each, Finite, Native, SerializeWith, With};
use crate::{Context, Failed, Reader, Writer};

/// An adapter that both writes and reads an owned `T`.
#[diagnostic::on_unimplemented(
    message = "`{T}` cannot be part of a type that derives `Delta`",
    label = "a patch must both write and read it",
    note = "give its type `#[derive(Serialize, Deserialize)]` and owned data, or mark the field `#[serial(skip)]`"
)]
pub trait Codec<T>: SerializeWith<T> + for<'de> DeserializeWith<'de, T> {}

#[diagnostic::do_not_recommend]
impl<T, A: SerializeWith<T> + for<'de> DeserializeWith<'de, T>> Codec<T> for A {}

/// How the changes of a `T` are found, written and applied.
pub trait Method<T> {
    /// Whether a receiver could not tell the two apart.
    fn same(old: &T, new: &T, context: Context<'_>) -> bool;

    /// Writes what turns `old` into `new`, which is not the [`same`](Self::same).
    fn write_change(old: &T, new: &T, writer: &mut Writer<'_>) -> Result<(), Failed>;

    /// Reads a change and makes it. A failure leaves `value` valid.
    fn apply_change(value: &mut T, reader: &mut Reader<'_, '_>) -> Result<(), Failed>;

    /// Writes what the check of a baseline covers: the value, and which parts of it are opened.
    fn outline(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed>;
}

/// Sends all the bytes that the adapter `A` gives, if any of them differs.
///
/// Unless `IN_PLACE`, the old value stays until the new one has passed the adapter's checks.
pub struct Whole<A, const IN_PLACE: bool = true>(PhantomData<A>);

impl<T, A: Codec<T>, const IN_PLACE: bool> Method<T> for Whole<A, IN_PLACE> {
    #[inline]
    fn same(old: &T, new: &T, context: Context<'_>) -> bool {
        compare::same_bytes(With::<A, T>::from_ref(old), With::from_ref(new), context)
    }

    #[inline]
    fn write_change(old: &T, new: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        if const { A::__LEAVES.has_numbers() } && writer.manner.writes_differences {
            return writer.__write_bits(|bits| {
                difference::put(const { &A::__LEAVES }, [old, new], A::serialize, bits)
            });
        }
        A::serialize(new, writer)
    }

    #[inline]
    fn apply_change(value: &mut T, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
        if const { A::__LEAVES.has_numbers() } && *reader.reads_differences() {
            let read = |reader: &mut Reader<'_, '_>| A::deserialize(reader);
            *value = reader.__read_bits(|bits| {
                difference::take(const { &A::__LEAVES }, value, A::serialize, read, bits)
            })?;
            Ok(())
        } else if IN_PLACE {
            A::deserialize_into(value, reader)
        } else {
            A::deserialize(reader).map(|new| *value = new)
        }
    }

    #[inline]
    fn outline(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        A::serialize(value, writer)
    }
}

/// The type's own [`Delta`].
pub struct Own;

impl<T: Delta> Method<T> for Own {
    #[inline]
    fn same(old: &T, new: &T, context: Context<'_>) -> bool {
        T::__same(old, new, context)
    }

    #[inline]
    fn write_change(old: &T, new: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        T::__write_change(old, new, writer)
    }

    #[inline]
    fn apply_change(value: &mut T, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
        T::__apply_change(value, reader)
    }

    #[inline]
    fn outline(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        T::__outline(value, writer)
    }
}

/// Goes inside a container whose adapter is `A`, and treats its items with the method `M`.
pub struct Inside<A, M>(PhantomData<(A, M)>);

/// A type that [`Inside`] applies to.
pub trait Container {
    /// Its elements, or the values of a map.
    type Item;

    /// The adapter of an item that has `A` under a `max_len` of `N`. An option or pointer hands the
    /// bound on, and a collection keeps it.
    type Bounded<const N: usize, A>;
}

/// An adapter that encodes the container `C` item by item.
pub trait Opens<C> {
    /// The adapter of each item.
    type Inner;

    /// The most items that a collection may have.
    const MAX_LEN: usize = usize::MAX;
}

impl<C> Opens<C> for Native {
    type Inner = Native;
}

impl<C, A> Opens<C> for Each<A> {
    type Inner = A;
}

/// Has an adapter in the `$shape` of a container open it, with `A` for the items.
macro_rules! opens {
    ($([$($generics:tt)*] $shape:ty),+) => {$(
        impl<$($generics)* C: $crate::packet::delta::method::Container, A> $crate::packet::delta::method::Opens<C> for $shape {
            type Inner = A;
        }
    )+};
}

#[allow(unused_imports, reason = "only some features use it")]
pub(crate) use opens;

opens!([] Option<A>, [const N: usize,] [A; N]);
#[cfg(feature = "alloc")]
opens!([] alloc::vec::Vec<A>, [] alloc::collections::VecDeque<A>, [] alloc::boxed::Box<[A]>, [] alloc::rc::Rc<A>);
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
opens!([] alloc::sync::Arc<A>);

impl<C: Container, A: Opens<C>, const N: usize> Opens<C> for crate::with::MaxLen<N, A> {
    type Inner = C::Bounded<N, A::Inner>;
    const MAX_LEN: usize = if N < A::MAX_LEN { N } else { A::MAX_LEN };
}

/// A container that holds nothing but its items, unlike a map with its keys.
pub trait Unkeyed {}

impl<C: Unkeyed, A: Opens<C>> Opens<C> for Finite<A> {
    type Inner = Finite<A::Inner>;
    const MAX_LEN: usize = A::MAX_LEN;
}

/// Implements [`Container`] for a type whose items are `$item`, and [`Delta`] if they have it.
///
/// `elementwise` says that it is one of the containers that such adapters reach into.
macro_rules! container {
    (elementwise [$($generics:tt)*] $container:ty: $item:ty => $bounded:ty) => {
        $crate::packet::delta::method::container!([$($generics)*] $container: $item => $bounded);

        impl<$($generics)*> $crate::packet::delta::method::Unkeyed for $container {}

        impl<A: $crate::with::Elementwise, $($generics)*>
            $crate::packet::delta::method::Opens<$container> for A
        {
            type Inner = A;
        }
    };
    ([$($generics:tt)*] $container:ty: $item:ty => $bounded:ty) => {
        const _: () = {
            use $crate::packet::delta::method::{Container, Inside, Method, Own};
            use $crate::{Delta, Failed, Reader, Writer};

            impl<$($generics)*> Container for $container {
                type Item = $item;
                type Bounded<const MAX: usize, A> = $bounded;
            }

            impl<$($generics)*> Delta for $container
            where
                $item: Delta,
            {
                $crate::packet::delta::by_method!(Inside<$crate::with::Native, Own>);
            }
        };
    };
}

pub(crate) use container;

/// A method as a value, so that derived code can use one whose type it cannot name.
pub struct Field<T, M>(pub(super) PhantomData<fn(T) -> M>);

#[expect(missing_docs, reason = "these are the functions of `Method`")]
impl<T, M: Method<T>> Field<T, M> {
    #[inline]
    pub fn same(self, old: &T, new: &T, context: Context<'_>) -> bool {
        M::same(old, new, context)
    }

    #[inline]
    pub fn write_change(self, old: &T, new: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        M::write_change(old, new, writer)
    }

    #[inline]
    pub fn apply_change(self, value: &mut T, reader: &mut Reader<'_, '_>) -> Result<(), Failed> {
        M::apply_change(value, reader)
    }

    #[inline]
    pub fn outline(self, value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        M::outline(value, writer)
    }
}
