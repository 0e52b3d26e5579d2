//! `range`, `quantize` and `max_len` with numbers that depend on the parameters of a generic type.
//!
//! Such an expression cannot be a const argument. So the derive puts it in an impl of [`Numbers`],
//! and these adapters take it from there.

use core::marker::PhantomData;

use super::{Elementwise, Native};
use crate::Schema;
use crate::schema::bound::SizeByLen;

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
