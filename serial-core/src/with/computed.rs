//! `range`, `quantize` and `max_len` with numbers that depend on the parameters of a generic type.
//!
//! Such an expression cannot be a const argument. So the derive puts it in an impl of [`Numbers`],
//! and these adapters take it from there.

use core::marker::PhantomData;

use super::max_len::{self, Length};
use super::{Adapter, DeserializeWith, Elementwise, Native, SerializeWith};
use crate::schema::bound::SizeByLen;
use crate::traits::Makeup;
use crate::{Failed, Reader, Schema, Writer};

/// The numbers in the attributes of one `Field` of this type.
pub trait Numbers<Field> {
    /// The ends of a `range`.
    const RANGE: [i128; 2] = [0; 2];
    /// The ends and the bits of a `quantize`.
    const QUANTIZE: (f64, f64, u8) = (0.0, 0.0, 0);
    /// The value of a `max_len`.
    const MAX_LEN: usize = 0;
}

/// As [`Range`](super::Range).
pub struct RangeOf<Owner, Field>(PhantomData<fn(Owner, Field)>);

/// As [`Quantize`](super::Quantize).
pub struct QuantizeOf<Owner, Field>(PhantomData<fn(Owner, Field)>);

/// As [`MaxLen`](super::MaxLen).
pub struct MaxLenOf<Owner, Field, A = Native>(PhantomData<fn(Owner, Field, A)>);

impl<O, F> Elementwise for RangeOf<O, F> {}

impl<O, F> Elementwise for QuantizeOf<O, F> {}

/// The schema of a `T` with the adapter `A`.
pub struct Computed<A, T: ?Sized>(PhantomData<fn(A, &T)>);

impl<O: Numbers<F>, F, W: Schema + ?Sized> Schema for Computed<MaxLenOf<O, F>, W> {
    type Wire = W;
    const __MAX_LEN: Option<usize> = SizeByLen::bound(W::__SIZE_BY_LEN, O::MAX_LEN);
}

impl<O: Numbers<F>, F, A: Adapter<T>, T: Length> Adapter<T> for MaxLenOf<O, F, A> {
    type Wire = Computed<MaxLenOf<O, F>, A::Wire>;
}

impl<O: Numbers<F>, F, A: SerializeWith<T>, T: Length> SerializeWith<T> for MaxLenOf<O, F, A> {
    const __MAKEUP: Makeup = A::__MAKEUP;

    #[inline]
    fn serialize(value: &T, writer: &mut Writer<'_>) -> Result<(), Failed> {
        max_len::check_length(value, O::MAX_LEN, writer)?;
        A::serialize(value, writer)
    }
}

impl<'de, O: Numbers<F>, F, A, T> DeserializeWith<'de, T> for MaxLenOf<O, F, A>
where
    A: DeserializeWith<'de, T>,
    T: Length,
{
    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<T, Failed> {
        max_len::check_next(T::__OPTIONS, O::MAX_LEN, reader)?;
        A::deserialize(reader)
    }

    #[inline]
    fn deserialize_into(value: &mut T, reader: &mut Reader<'de, '_>) -> Result<(), Failed> {
        max_len::check_next(T::__OPTIONS, O::MAX_LEN, reader)?;
        A::deserialize_into(value, reader)
    }
}
