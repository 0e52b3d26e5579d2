use core::marker::PhantomData;

use super::computed::{Computed, MaxLenOf, Numbers};
use super::{Adapter, DeserializeWith, Native, SerializeWith, With};
use crate::error::Cause;
use crate::schema::bound::SizeByLen;
use crate::schema::definition::{Role, Type, wrapper};
use crate::traits::Makeup;
use crate::{Failed, Reader, Schema, Writer};

/// `#[serial(max_len = N)]`: refuses a string of more than `N` bytes, or a collection of more than
/// `N` elements, when encoding and before decoding. The bytes are those of `A`.
///
/// It gives the field a bound in [`max_len`](crate::max_len).
#[derive(Debug)]
pub struct MaxLen<const N: usize, A = Native>(PhantomData<A>);

/// A type whose encoding starts with its length, so that [`MaxLen`] applies to it.
#[diagnostic::on_unimplemented(
    message = "`max_len` does not apply to `{Self}`",
    note = "it takes strings and collections, also inside an `Option` or behind a pointer"
)]
pub trait Length {
    /// The length that is encoded: bytes of a string, or elements of a collection.
    fn length(&self) -> usize;

    /// The options around the collection, whose first bytes come before its length.
    #[doc(hidden)]
    const __OPTIONS: usize = 0;
}

/// The schema of `W`, with the bound that a length of at most `N` gives.
pub struct Bounded<const N: usize, W: ?Sized>(PhantomData<W>);

impl<const N: usize, W: Schema + ?Sized> Schema for Bounded<N, W> {
    type Wire = W;
    const __MAX_LEN: Option<usize> = SizeByLen::bound(W::__SIZE_BY_LEN, N);

    fn __type() -> Type {
        wrapper!(Self, Role::MaxLen(N as u64), W::__type)
    }
}

impl<const N: usize, A: Adapter<T>, T: Length> Adapter<T> for MaxLen<N, A> {
    type Wire = Bounded<N, A::Wire>;

    fn __type() -> Type {
        Bounded::<N, With<A, T>>::__type()
    }
}

/// Implements both directions for an `$adapter` around `A` that allows a length of `$max`.
macro_rules! limit_length {
    ([$($generics:tt)+] $adapter:ty, $max:expr) => {
        impl<$($generics)+, A: SerializeWith<T>, T: Length> SerializeWith<T> for $adapter {
            const __MAKEUP: Makeup = A::__MAKEUP;

            #[inline]
            fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
                match value.length() {
                    len if len > $max => Err(writer.fail(Cause::TooLong { len, max: $max })),
                    _ => A::serialize(value, writer),
                }
            }
        }

        impl<'de, $($generics)+, A: DeserializeWith<'de, T>, T: Length> DeserializeWith<'de, T> for $adapter {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
                check_next(T::__OPTIONS, $max, reader)?;
                A::deserialize(reader)
            }

            #[inline]
            fn deserialize_into(value: &mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
                check_next(T::__OPTIONS, $max, reader)?;
                A::deserialize_into(value, reader)
            }
        }
    };
}

limit_length!([const N: usize] MaxLen<N, A>, N);
limit_length!([O: Numbers<F>, F] MaxLenOf<O, F, A>, O::MAX_LEN);

/// Looks at the length that comes next, and leaves it unread.
#[inline]
pub(crate) fn check_next(
    options: usize,
    max: usize,
    reader: &mut Reader<'_, '_>,
) -> Result<(), Failed> {
    let start = reader.remaining();
    if (0..options).all(|_| reader.__skip_tag(1)) {
        let position = reader.position();
        let len = reader.read_len()?;
        if len > max && !reader.is_unfinished() {
            return Err(reader.fail_at(position, Cause::TooLong { len, max }));
        }
    }
    reader.seek(start);
    Ok(())
}

impl<T: Length> Length for Option<T> {
    const __OPTIONS: usize = T::__OPTIONS + 1;

    fn length(&self) -> usize {
        self.as_ref().map_or(0, T::length)
    }
}

macro_rules! by_len {
    ($(<$($param:ident),*> $ty:ty),+ $(,)?) => {$(
        $crate::with::max_len::by_len!([$($param),*] $ty);
    )+};
    ([$($generics:tt)*] $ty:ty) => {
        impl<$($generics)*> $crate::with::Length for $ty {
            #[inline]
            fn length(&self) -> usize {
                self.len()
            }
        }
    };
}

pub(crate) use by_len;

macro_rules! by_target {
    ($($([$extra:ident: $needs:path])? for $pointer:ty $(where T: $bound:path)?),+) => {$(
        impl<T: Length + ?Sized $(+ $bound)? $(, $extra: $needs)?> Length for $pointer {
            const __OPTIONS: usize = T::__OPTIONS;

            #[inline]
            fn length(&self) -> usize {
                T::length(self)
            }
        }
    )+};
}

by_len!(<> str, <T> [T]);
by_target!(for &T);
#[cfg(feature = "allocator-api2")]
by_target!([A: crate::mem::Allocator] for allocator_api2::boxed::Box<T, A>);

#[cfg(feature = "alloc")]
const _: () = {
    use alloc::borrow::{Cow, ToOwned};
    use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};

    by_len!(<> alloc::string::String, <T> alloc::vec::Vec<T>, <T> VecDeque<T>, <T> LinkedList<T>);
    by_len!(<T> BinaryHeap<T>, <T> BTreeSet<T>, <K, V> BTreeMap<K, V>);
    by_target!(for alloc::boxed::Box<T>, for alloc::rc::Rc<T>, for Cow<'_, T> where T: ToOwned);
    #[cfg(target_has_atomic = "ptr")]
    by_target!(for alloc::sync::Arc<T>);
};

#[cfg(feature = "std")]
by_len!(<T, S> std::collections::HashSet<T, S>, <K, V, S> std::collections::HashMap<K, V, S>);

#[cfg(feature = "std")]
impl Length for std::path::PathBuf {
    fn length(&self) -> usize {
        self.as_os_str().len()
    }
}

impl<O: Numbers<F>, F, A: Adapter<T>, T: Length> Adapter<T> for MaxLenOf<O, F, A> {
    type Wire = Computed<MaxLenOf<O, F>, A::Wire>;
}
