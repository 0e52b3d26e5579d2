//! nalgebra's vectors, matrices and quaternions, with the bytes and schema of glam's, and its transforms.

use nalgebra::{
    ArrayStorage, Complex, Isometry, Point, Quaternion, Rotation, SMatrix, Scalar, Scale,
    Translation, Unit,
};

use super::packing::packed_as;
use crate::schema::definition::Type;
use crate::traits::Makeup;
use crate::types::macros::{record_schema, serialize_via};
use crate::unchecked::Decoding;
use crate::{Deserialize, Failed, Reader, Schema, Serialize, Writer};

const fn matrix<T, const R: usize, const C: usize>(columns: [[T; R]; C]) -> SMatrix<T, R, C> {
    SMatrix::from_array_storage(ArrayStorage(columns))
}

impl<T: Schema, const R: usize, const C: usize> Schema for SMatrix<T, R, C> {
    type Wire = [[T; R]; C];

    /// A vector is its one column.
    fn __type() -> Type {
        if C == 1 { <[T; R]>::__type() } else { Self::Wire::__type() }
    }

    fn all_finite(&self) -> bool {
        self.data.0.all_finite()
    }
}

impl<T: Serialize, const R: usize, const C: usize> Serialize for SMatrix<T, R, C> {
    serialize_via!(via_same_memory, |matrix| -> [[T; R]; C] { &matrix.data.0 });
}

impl<'de, T: Deserialize<'de>, const R: usize, const C: usize> Deserialize<'de>
    for SMatrix<T, R, C>
{
    const __DECODING: Decoding<Self> = Decoding::of_same_memory::<[[T; R]; C]>();

    #[inline]
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        reader.read().map(matrix)
    }
}

/// A type that is stored as the one `$inner` value that it holds.
macro_rules! wrappers {
    ($([$($generics:tt)*] $ty:ty $(where T: $bound:path)?, as $inner:ty $(, by $proof:ident)?: |$value:ident| $view:expr, $build:expr;)+) => {$(
        impl<T: Schema $(+ $bound)?, $($generics)*> Schema for $ty {
            type Wire = $inner;

            fn all_finite(&self) -> bool {
                let $value = self;
                <$inner>::all_finite($view)
            }
        }

        impl<T: Serialize $(+ $bound)?, $($generics)*> Serialize for $ty {
            serialize_via!($($proof,)? |$value| -> $inner { $view });
        }

        impl<'de, T: Deserialize<'de> $(+ $bound)?, $($generics)*> Deserialize<'de> for $ty {
            $(wrappers!(@$proof $inner);)?

            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                reader.read::<$inner>().map($build)
            }
        }
    )+};
    (@via_same_memory $inner:ty) => {
        const __DECODING: Decoding<Self> = Decoding::of_same_memory::<$inner>();
    };
}

wrappers! {
    [const D: usize] Point<T, D> where T: Scalar, as [T; D], by via_same_memory:
        |point| &point.coords.data.0[0], |coords| Self { coords: matrix([coords]) };
    [] Quaternion<T>, as SMatrix<T, 4, 1>: |quaternion| &quaternion.coords, |coords| Self { coords };
    [const D: usize] Translation<T, D>, as SMatrix<T, D, 1>: |shift| &shift.vector, |vector| Self { vector };
    [const D: usize] Scale<T, D>, as SMatrix<T, D, 1>: |scale| &scale.vector, |vector| Self { vector };
    [const D: usize] Rotation<T, D> where T: Scalar, as SMatrix<T, D, D>: |turn| turn.matrix(), Self::from_matrix_unchecked;
    [] Unit<T>, as T: |unit| unit.as_ref(), Self::new_unchecked;
}

/// A struct of two public fields, stored by their names.
macro_rules! pairs {
    ($([$($parameter:ident),+ $(; $dimension:ident)?] $ty:ty as $name:literal { $first:ident: $a:ty, $second:ident: $b:ty })+) => {$(
        impl<$($parameter: Schema),+ $(, const $dimension: usize)?> Schema for $ty {
            record_schema!($name { $first: $a, $second: $b });

            fn all_finite(&self) -> bool {
                self.$first.all_finite() && self.$second.all_finite()
            }
        }

        impl<$($parameter: Serialize),+ $(, const $dimension: usize)?> Serialize for $ty {
            const __MAKEUP: Makeup = Makeup::of_parts(&[Makeup::of::<$a>, Makeup::of::<$b>]);

            #[inline]
            fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
                writer.write(&self.$first).and_then(|()| writer.write(&self.$second))
            }
        }

        impl<'de, $($parameter: Deserialize<'de>),+ $(, const $dimension: usize)?> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
                Ok(Self { $first: reader.read()?, $second: reader.read()? })
            }
        }
    )+};
}

pairs! {
    [T] Complex<T> as "Complex" { re: T, im: T }
    [T, R; D] Isometry<T, R, D> as "Isometry" { rotation: R, translation: Translation<T, D> }
}

macro_rules! packed {
    ($($len:literal),+) => {$(
        packed_as!(impl<T> for SMatrix<T, $len, 1> as [T; $len], |vector| &vector.data.0[0], |items| matrix([items]), same_memory);
        packed_as!(impl<T: Scalar> for Point<T, $len> as [T; $len], |point| &point.coords.data.0[0], |items| Self { coords: matrix([items]) }, same_memory);
    )+};
}

packed!(2, 3, 4);
packed_as!(
    impl<T> for Unit<Quaternion<T>> as [T; 4],
    |unit| &unit.as_ref().coords.data.0[0], |items| Self::new_unchecked(Quaternion { coords: matrix([items]) }), other_memory
);
