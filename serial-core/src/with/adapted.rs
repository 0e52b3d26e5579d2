//! A value seen through an adapter. Every cast here relies on `With` being `repr(transparent)`.

#![allow(unsafe_code)]

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};
use core::marker::PhantomData;
use core::{fmt, ptr};

use super::{Adapter, DeserializeWith, SerializeWith};
use crate::schema::definition::Type;
use crate::traits::Makeup;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

/// A `T` that is encoded through the adapter `A`, for use outside a derived type.
///
/// ```
/// use serial::with::{Varint, With};
///
/// let bytes = serial::to_vec(With::<Varint, _>::from_ref(&300u64))?;
/// assert_eq!(bytes, [0xac, 0x02]);
/// assert_eq!(serial::from_bytes::<With<Varint, u64>>(&bytes)?.into_inner(), 300);
/// # Ok::<(), serial::Error>(())
/// ```
#[repr(transparent)]
pub struct With<A, T>(T, PhantomData<fn() -> A>);

impl<A, T> With<A, T> {
    /// Wraps a value.
    #[inline]
    pub const fn new(value: T) -> Self {
        Self(value, PhantomData)
    }

    /// Unwraps the value.
    #[inline]
    pub fn into_inner(self) -> T {
        self.0
    }

    /// Wraps a value where it is.
    #[inline]
    pub const fn from_ref(value: &T) -> &Self {
        // SAFETY: see the module.
        unsafe { &*ptr::from_ref(value).cast() }
    }

    /// Wraps a value where it is.
    #[inline]
    pub const fn from_mut(value: &mut T) -> &mut Self {
        // SAFETY: see the module.
        unsafe { &mut *ptr::from_mut(value).cast() }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn __from_ptr(value: *mut T) -> *mut Self {
        value.cast()
    }

    pub(super) const fn inner(&self) -> &T {
        &self.0
    }

    pub(crate) fn wrap_slice(items: &[T]) -> &[Self] {
        // SAFETY: see the module.
        unsafe { &*(ptr::from_ref(items) as *const [Self]) }
    }

    pub(super) fn unwrap_slice(items: &[Self]) -> &[T] {
        // SAFETY: see the module.
        unsafe { &*(ptr::from_ref(items) as *const [T]) }
    }

    pub(super) fn wrap_array<const N: usize>(items: &[T; N]) -> &[Self; N] {
        // SAFETY: see the module.
        unsafe { &*ptr::from_ref(items).cast() }
    }

    pub(super) fn wrap_array_mut<const N: usize>(items: &mut [T; N]) -> &mut [Self; N] {
        // SAFETY: see the module.
        unsafe { &mut *ptr::from_mut(items).cast() }
    }

    #[cfg(feature = "alloc")]
    pub(super) fn wrap_vec(items: Vec<T>) -> Vec<Self> {
        // SAFETY: see the module.
        unsafe { cast_vec(items) }
    }

    #[cfg(feature = "alloc")]
    pub(super) fn unwrap_vec(items: Vec<Self>) -> Vec<T> {
        // SAFETY: see the module.
        unsafe { cast_vec(items) }
    }

    #[cfg(feature = "alloc")]
    pub(super) fn unwrap_box(value: Box<Self>) -> Box<T> {
        // SAFETY: see the module.
        unsafe { Box::from_raw(Box::into_raw(value).cast()) }
    }
}

/// # Safety
///
/// `T` and `U` have the same layout and the same values.
#[cfg(feature = "alloc")]
unsafe fn cast_vec<T, U>(items: Vec<T>) -> Vec<U> {
    let mut items = core::mem::ManuallyDrop::new(items);
    // SAFETY: the caller's promise. The old vector is not dropped.
    unsafe { Vec::from_raw_parts(items.as_mut_ptr().cast(), items.len(), items.capacity()) }
}

impl<A, T: fmt::Debug> fmt::Debug for With<A, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<A: Adapter<T>, T> Schema for With<A, T> {
    type Wire = A::Wire;

    fn __type() -> Type {
        <A as Adapter<T>>::__type()
    }
}

impl<A: SerializeWith<T>, T> Serialize for With<A, T> {
    const __MAKEUP: Makeup = A::__MAKEUP;

    #[inline]
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        if const { A::__MAKEUP.is_doubtful_adapter() } {
            writer.rehearse_value(self)?;
        }
        A::serialize(&self.0, writer)
    }
}

impl<'de, A: DeserializeWith<'de, T>, T> Deserialize<'de> for With<A, T> {
    const __MAY_REFUSE: bool = A::__MAY_REFUSE;

    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        A::deserialize(reader).map(Self::new)
    }

    #[inline]
    fn deserialize_into(&mut self, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        A::deserialize_into(&mut self.0, reader)
    }
}
