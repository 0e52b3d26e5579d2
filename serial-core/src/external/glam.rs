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

macro_rules! versions {
    ($($feature:literal: $vectors:ident, $matrices:ident;)+) => {$(
        #[cfg(feature = $feature)]
        cast::$vectors!(vector);
        #[cfg(feature = $feature)]
        cast::$matrices!(matrix);
    )+};
}

versions! {
    "glam-0_27": glam_0_27_vectors, glam_0_27_matrices;
    "glam-0_30": glam_0_30_vectors, glam_0_30_matrices;
    "glam-0_32": glam_0_32_vectors, glam_0_32_matrices;
    "glam-0_33": glam_0_33_vectors, glam_0_33_matrices;
    "glam-0_34": glam_0_34_vectors, glam_0_34_matrices;
}
