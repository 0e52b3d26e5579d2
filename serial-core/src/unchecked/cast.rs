//! Types that have the memory of another.

use core::cmp::Reverse;
use core::marker::PhantomData;
use core::num::{Saturating, Wrapping};
use core::ptr;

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
pub struct With<A, T>(pub(crate) T, PhantomData<fn() -> A>);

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
        // SAFETY: `With` is `repr(transparent)`.
        unsafe { &*ptr::from_ref(value).cast() }
    }

    /// Wraps a value where it is.
    #[inline]
    pub const fn from_mut(value: &mut T) -> &mut Self {
        // SAFETY: `With` is `repr(transparent)`.
        unsafe { &mut *ptr::from_mut(value).cast() }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn __from_ptr(value: *mut T) -> *mut Self {
        value.cast()
    }

    // bytemuck has no such casts for arrays, or for another crate's box.

    pub(crate) fn wrap_array<const N: usize>(items: &[T; N]) -> &[Self; N] {
        // SAFETY: `With` is `repr(transparent)`.
        unsafe { &*ptr::from_ref(items).cast() }
    }

    pub(crate) fn wrap_array_mut<const N: usize>(items: &mut [T; N]) -> &mut [Self; N] {
        // SAFETY: `With` is `repr(transparent)`.
        unsafe { &mut *ptr::from_mut(items).cast() }
    }

    #[cfg(feature = "allocator-api2")]
    pub(crate) fn peel_box_in<M: crate::mem::Allocator>(
        value: allocator_api2::boxed::Box<Self, M>,
    ) -> allocator_api2::boxed::Box<T, M> {
        let (value, allocator) = allocator_api2::boxed::Box::into_raw_with_allocator(value);
        // SAFETY: `With` is `repr(transparent)`, and the block goes back with its allocator.
        unsafe { allocator_api2::boxed::Box::from_raw_in(value.cast(), allocator) }
    }
}

// SAFETY: it is `repr(transparent)` around any `T`, and its other field has no size.
#[doc(hidden)]
unsafe impl<A, T> bytemuck::TransparentWrapper<T> for With<A, T> {}

/// A value with serde's derives, stored as if it had ours: as compact bytes under a real schema.
///
/// It is for packets and small fields. For saves, use `Described`, which takes any serde type. For
/// one field, write `#[serial(serde(typed))]`.
///
/// ```
/// use serial::{Typed, save};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct LastRelease {
///     hp: u16,
/// }
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Player {
///     #[serde(alias = "hp")]
///     health: u32,
///     #[serde(default)]
///     perks: Vec<String>,
/// }
///
/// let bytes = save::to_vec(Typed::from_ref(&LastRelease { hp: 70 }))?;
/// let Typed::<Player>(player) = save::from_bytes(&bytes)?;
/// assert_eq!((player.health, player.perks.len()), (70, 0));
/// # Ok::<(), serial::Error>(())
/// ```
#[cfg(all(feature = "serde", feature = "std"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Typed<T>(pub T);

#[cfg(all(feature = "serde", feature = "std"))]
impl<T> Typed<T> {
    /// Wraps a value where it is.
    #[inline]
    pub const fn from_ref(value: &T) -> &Self {
        // SAFETY: `Typed` is `repr(transparent)`.
        unsafe { &*ptr::from_ref(value).cast() }
    }
}

/// A type that takes the bulk paths of `Wire`, where the two have the same size.
///
/// # Safety
///
/// At the same size, the memory of each of its values is a `Wire`, and that of each `Wire` is one of
/// its values. It has no cell and no destructor but those of `Wire`.
pub(crate) unsafe trait SameMemory<Wire> {}

// SAFETY: any bytes are a value of these numbers.
unsafe impl SameMemory<u64> for usize {}
// SAFETY: any bytes are a value of these numbers.
unsafe impl SameMemory<i64> for isize {}
// SAFETY: it is `repr(transparent)` around any `T`.
unsafe impl<T> SameMemory<T> for Wrapping<T> {}
// SAFETY: it is `repr(transparent)` around any `T`.
unsafe impl<T> SameMemory<T> for Saturating<T> {}
// SAFETY: it is `repr(transparent)` around any `T`.
unsafe impl<T> SameMemory<T> for Reverse<T> {}

// These crates offer bytemuck's traits only through its derive, which their users would have to build.

// SAFETY: it is `repr(transparent)` around any `u16`.
#[cfg(feature = "half")]
unsafe impl SameMemory<u16> for half::f16 {}
// SAFETY: it is `repr(transparent)` around any `u16`.
#[cfg(feature = "half")]
unsafe impl SameMemory<u16> for half::bf16 {}
// SAFETY: it is `repr(transparent)` around any 16 bytes.
#[cfg(feature = "uuid")]
unsafe impl SameMemory<[u8; 16]> for uuid::Uuid {}
// SAFETY: it is `repr(C)`, with three public angles and a marker of no size.
#[cfg(feature = "mint")]
unsafe impl<T, Basis> SameMemory<[T; 3]> for mint::EulerAngles<T, Basis> {}

// SAFETY: it is `repr(C)`, with a marker of no size and `repr(transparent)` storage around these columns.
#[cfg(feature = "nalgebra")]
unsafe impl<T, const R: usize, const C: usize> SameMemory<[[T; R]; C]>
    for nalgebra::SMatrix<T, R, C>
{
}
// SAFETY: it is `repr(C)` around a public vector, which is one such column.
#[cfg(feature = "nalgebra")]
unsafe impl<T: nalgebra::Scalar, const D: usize> SameMemory<[T; D]> for nalgebra::Point<T, D> {}

/// Vouches for another crate's types, and defines the macro `$list`, which hands them to another.
#[allow(unused_macros, reason = "only some features use it")]
macro_rules! arrays {
    (unsafe $list:ident $generics:tt = $krate:ident::{$($name:ident: $array:ty),+ $(,)?}) => {
        $(arrays!(@one $generics $krate $name $array);)+

        macro_rules! $list {
            ($each:ident) => { $($each!($krate::$name as $array);)+ };
        }
        pub(crate) use $list;
    };
    (@one [$($item:ident)?] $krate:ident $name:ident $array:ty) => {
        // SAFETY: each call of the macro says why.
        unsafe impl$(<$item>)? SameMemory<$array> for $krate::$name$(<$item>)? {}
    };
}

// SAFETY: these are `repr(C)` with public fields, and mint's own `AsRef` casts them to these arrays.
#[cfg(feature = "mint")]
arrays!(unsafe mint_arrays [T] = mint::{
    Vector2: [T; 2], Vector3: [T; 3], Vector4: [T; 4], Point2: [T; 2], Point3: [T; 3],
    Quaternion: [T; 4],
    ColumnMatrix2: [[T; 2]; 2], ColumnMatrix2x3: [[T; 2]; 3], ColumnMatrix2x4: [[T; 2]; 4],
    ColumnMatrix3x2: [[T; 3]; 2], ColumnMatrix3: [[T; 3]; 3], ColumnMatrix3x4: [[T; 3]; 4],
    ColumnMatrix4x2: [[T; 4]; 2], ColumnMatrix4x3: [[T; 4]; 3], ColumnMatrix4: [[T; 4]; 4],
});

#[allow(unused_macros, reason = "only some features use it")]
macro_rules! glam {
    (unsafe $glam:ident: $vectors:ident [$($more_vectors:tt)*], $matrices:ident [$($more_matrices:tt)*]) => {
        // SAFETY: glam's types are `repr(C)` with their numbers in this order, or one SIMD register
        // of them. One with a hidden lane, padding or wide masks is larger than its array.
        arrays!(unsafe $vectors [] = $glam::{
            Vec2: [f32; 2], Vec3: [f32; 3], Vec3A: [f32; 3], Vec4: [f32; 4], Quat: [f32; 4],
            DVec2: [f64; 2], DVec3: [f64; 3], DVec4: [f64; 4], DQuat: [f64; 4],
            BVec2: [bool; 2], BVec3: [bool; 3], BVec3A: [bool; 3], BVec4: [bool; 4], BVec4A: [bool; 4],
            I16Vec2: [i16; 2], I16Vec3: [i16; 3], I16Vec4: [i16; 4],
            U16Vec2: [u16; 2], U16Vec3: [u16; 3], U16Vec4: [u16; 4],
            IVec2: [i32; 2], IVec3: [i32; 3], IVec4: [i32; 4],
            UVec2: [u32; 2], UVec3: [u32; 3], UVec4: [u32; 4],
            I64Vec2: [i64; 2], I64Vec3: [i64; 3], I64Vec4: [i64; 4],
            U64Vec2: [u64; 2], U64Vec3: [u64; 3], U64Vec4: [u64; 4],
            $($more_vectors)*
        });
        arrays!(unsafe $matrices [] = $glam::{
            Mat2: [[f32; 2]; 2], Mat3: [[f32; 3]; 3], Mat3A: [[f32; 3]; 3], Mat4: [[f32; 4]; 4],
            Affine2: [[f32; 2]; 3], Affine3A: [[f32; 3]; 4],
            DMat2: [[f64; 2]; 2], DMat3: [[f64; 3]; 3], DMat4: [[f64; 4]; 4],
            DAffine2: [[f64; 2]; 3], DAffine3: [[f64; 3]; 4],
            $($more_matrices)*
        });
    };
    (unsafe $glam:ident since 0.30: $vectors:ident [$($more:tt)*], $matrices:ident $more_matrices:tt) => {
        glam!(unsafe $glam: $vectors [
            I8Vec2: [i8; 2], I8Vec3: [i8; 3], I8Vec4: [i8; 4],
            U8Vec2: [u8; 2], U8Vec3: [u8; 3], U8Vec4: [u8; 4],
            USizeVec2: [usize; 2], USizeVec3: [usize; 3], USizeVec4: [usize; 4],
            $($more)*
        ], $matrices $more_matrices);
    };
    (unsafe $glam:ident since 0.32: $vectors:ident, $matrices:ident) => {
        glam!(unsafe $glam since 0.30:
            $vectors [ISizeVec2: [isize; 2], ISizeVec3: [isize; 3], ISizeVec4: [isize; 4]],
            $matrices [Affine3: [[f32; 3]; 4]]
        );
    };
}

#[cfg(feature = "glam-0_27")]
glam!(unsafe glam_0_27: glam_0_27_vectors [], glam_0_27_matrices []);
#[cfg(feature = "glam-0_30")]
glam!(unsafe glam_0_30 since 0.30: glam_0_30_vectors [], glam_0_30_matrices []);
#[cfg(feature = "glam-0_32")]
glam!(unsafe glam_0_32 since 0.32: glam_0_32_vectors, glam_0_32_matrices);
#[cfg(feature = "glam-0_33")]
glam!(unsafe glam_0_33 since 0.32: glam_0_33_vectors, glam_0_33_matrices);
#[cfg(feature = "glam-0_34")]
glam!(unsafe glam_0_34 since 0.32: glam_0_34_vectors, glam_0_34_matrices);
