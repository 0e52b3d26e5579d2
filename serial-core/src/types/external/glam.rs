//! glam's vectors and quaternions are arrays, and its matrices and affines arrays of columns.

use super::plain::stored_as;

// SAFETY (of each `same_memory` here): glam's types are `repr(C)` with their numbers in this order,
// or one SIMD register of them. A type with a hidden lane, padding or wide masks is larger than
// its array, which keeps it off the bulk path.

macro_rules! vectors {
    ($glam:ident: $($item:ty: $($vector:ident[$len:literal]),+;)+) => {$($(
        stored_as!(
            impl for $glam::$vector as [$item; $len],
            |vector| &<[$item; $len]>::from(*vector),
            Self::from_array,
            unsafe { same_memory: true }
        );
    )+)+};
}

macro_rules! matrices {
    ($glam:ident: $($item:ty: $($matrix:ident[$rows:literal; $columns:literal]),+;)+) => {$($(
        stored_as!(
            impl for $glam::$matrix as [[$item; $rows]; $columns],
            |matrix| &matrix.to_cols_array_2d(),
            |columns| Self::from_cols_array_2d(&columns),
            unsafe { same_memory: true }
        );
    )+)+};
}

macro_rules! version {
    ($glam:ident) => {
        vectors! { $glam:
            f32: Vec2[2], Vec3[3], Vec3A[3], Vec4[4], Quat[4];
            f64: DVec2[2], DVec3[3], DVec4[4], DQuat[4];
            bool: BVec2[2], BVec3[3], BVec3A[3], BVec4[4], BVec4A[4];
            i8: I8Vec2[2], I8Vec3[3], I8Vec4[4];
            u8: U8Vec2[2], U8Vec3[3], U8Vec4[4];
            i16: I16Vec2[2], I16Vec3[3], I16Vec4[4];
            u16: U16Vec2[2], U16Vec3[3], U16Vec4[4];
            i32: IVec2[2], IVec3[3], IVec4[4];
            u32: UVec2[2], UVec3[3], UVec4[4];
            i64: I64Vec2[2], I64Vec3[3], I64Vec4[4];
            u64: U64Vec2[2], U64Vec3[3], U64Vec4[4];
            isize: ISizeVec2[2], ISizeVec3[3], ISizeVec4[4];
            usize: USizeVec2[2], USizeVec3[3], USizeVec4[4];
        }
        matrices! { $glam:
            f32: Mat2[2; 2], Mat3[3; 3], Mat3A[3; 3], Mat4[4; 4];
            f32: Affine2[2; 3], Affine3[3; 4], Affine3A[3; 4];
            f64: DMat2[2; 2], DMat3[3; 3], DMat4[4; 4], DAffine2[2; 3], DAffine3[3; 4];
        }
    };
}

#[cfg(feature = "glam-0_33")]
version!(glam_0_33);
#[cfg(feature = "glam-0_34")]
version!(glam_0_34);
