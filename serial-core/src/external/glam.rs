//! glam's vectors and quaternions are arrays, and its matrices and affines arrays of columns.

use super::plain::stored_as;
use crate::unchecked::cast;

macro_rules! vector {
    ($glam:ident::$name:ident as $array:ty) => {
        stored_as!(impl for $glam::$name as $array, |vector| &<$array>::from(*vector), Self::from_array, same_memory);
    };
}

macro_rules! matrix {
    ($glam:ident::$name:ident as $columns:ty) => {
        stored_as!(
            impl for $glam::$name as $columns,
            |matrix| &matrix.to_cols_array_2d(), |columns| Self::from_cols_array_2d(&columns), same_memory
        );
    };
}

#[cfg(feature = "glam-0_33")]
cast::glam_0_33_vectors!(vector);
#[cfg(feature = "glam-0_33")]
cast::glam_0_33_matrices!(matrix);
#[cfg(feature = "glam-0_34")]
cast::glam_0_34_vectors!(vector);
#[cfg(feature = "glam-0_34")]
cast::glam_0_34_matrices!(matrix);
