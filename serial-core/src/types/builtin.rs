//! The schemas of the types whose encoders and decoders are in `unchecked::builtin`.

use core::marker::PhantomData;

use super::macros::{counted_schema, items_schema, leaf_schema, serialize_via};
use crate::schema::bound::{self, SizeByLen};
use crate::schema::definition::{Type, definition};
use crate::schema::{Integer, Kind};
use crate::traits::for_each_tuple;
use crate::wire::WireSize;
use crate::{Schema, Serialize};

macro_rules! numbers {
    ($($ty:ty => $kind:expr $(, if $is_finite:ident)?;)+) => {$(
        impl Schema for $ty {
            leaf_schema!($kind, WireSize::number(size_of::<$ty>()));

            $(#[inline]
            fn all_finite(&self) -> bool {
                self.$is_finite()
            })?
        }
    )+};
}

numbers! {
    u8 => Kind::Int(Integer::U8);
    u16 => Kind::Int(Integer::U16);
    u32 => Kind::Int(Integer::U32);
    u64 => Kind::Int(Integer::U64);
    u128 => Kind::Int(Integer::U128);
    i8 => Kind::Int(Integer::I8);
    i16 => Kind::Int(Integer::I16);
    i32 => Kind::Int(Integer::I32);
    i64 => Kind::Int(Integer::I64);
    i128 => Kind::Int(Integer::I128);
    f32 => Kind::F32, if is_finite;
    f64 => Kind::F64, if is_finite;
}

impl Schema for bool {
    leaf_schema!(Kind::Bool, WireSize::fixed(1));
}

impl Serialize for bool {
    serialize_via!(via_own_bytes, |flag| -> u8 { &u8::from(*flag) });
}

impl Schema for str {
    counted_schema!(Kind::String, [], item = Some(1), alignment = 1);
}

impl<T: Schema> Schema for [T] {
    items_schema!(Seq<T>);
}

impl<T: Schema, const N: usize> Schema for [T; N] {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = T::__WIRE_SIZE.repeated(N);
    const __MAX_LEN: Option<usize> = bound::times(T::__MAX_LEN, N);
    const __SIZE_BY_LEN: Option<SizeByLen> = None;

    fn __type() -> Type {
        definition!(Kind::Array(N as u64), T)
    }

    fn all_finite(&self) -> bool {
        self.iter().all(T::all_finite)
    }
}

impl<T: Schema> Schema for Option<T> {
    type Wire = Self;
    const __WIRE_SIZE: WireSize = WireSize::VARIABLE;
    const __MAX_LEN: Option<usize> = bound::sum(&[Some(1), T::__MAX_LEN]);
    const __SIZE_BY_LEN: Option<SizeByLen> = SizeByLen::optional(T::__SIZE_BY_LEN);

    fn __type() -> Type {
        definition!(Kind::Option, T)
    }

    fn all_finite(&self) -> bool {
        self.as_ref().is_none_or(T::all_finite)
    }
}

macro_rules! tuple {
    ($($T:ident $index:tt)+) => {
        impl<$($T: Schema),+> Schema for ($($T,)+) {
            type Wire = Self;
            const __WIRE_SIZE: WireSize = WireSize::of_members(&[$($T::__WIRE_SIZE),+]);
            const __MAX_LEN: Option<usize> = bound::sum(&[$($T::__MAX_LEN),+]);
            const __SIZE_BY_LEN: Option<SizeByLen> = None;

            fn __type() -> Type {
                definition!(Kind::Tuple $(, $T)+)
            }

            fn all_finite(&self) -> bool {
                $(self.$index.all_finite())&&+
            }
        }
    };
}

for_each_tuple!(tuple);

impl Schema for () {
    leaf_schema!(Kind::Tuple, WireSize::number(0));
}

impl<T: ?Sized> Schema for PhantomData<T> {
    type Wire = ();
}
