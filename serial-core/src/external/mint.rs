//! mint's types, with the bytes and schema of glam's.

use mint::EulerAngles;

use super::plain::{convert, stored_as};
use crate::Schema;
use crate::types::macros::record_schema;

macro_rules! array {
    ($mint:ident::$name:ident as $array:ty) => {
        stored_as!(impl<T> for $mint::$name<T> as $array, |value| value.as_ref(), Self::from, same_memory);
    };
}

crate::unchecked::cast::mint_arrays!(array);

/// A row matrix is stored by columns too, or swapping it for another would transpose old saves.
macro_rules! matrices {
    ($($by_columns:ident, $by_rows:ident: $columns:ty;)+) => {$(
        stored_as!(
            impl<T: Copy> for mint::$by_rows<T> as $columns,
            |matrix| &mint::$by_columns::from(*matrix).into(),
            |columns| mint::$by_columns::from(columns).into(),
            other_memory
        );
    )+};
}

matrices! {
    ColumnMatrix2, RowMatrix2: [[T; 2]; 2];
    ColumnMatrix2x3, RowMatrix2x3: [[T; 2]; 3];
    ColumnMatrix2x4, RowMatrix2x4: [[T; 2]; 4];
    ColumnMatrix3x2, RowMatrix3x2: [[T; 3]; 2];
    ColumnMatrix3, RowMatrix3: [[T; 3]; 3];
    ColumnMatrix3x4, RowMatrix3x4: [[T; 3]; 4];
    ColumnMatrix4x2, RowMatrix4x2: [[T; 4]; 2];
    ColumnMatrix4x3, RowMatrix4x3: [[T; 4]; 3];
    ColumnMatrix4, RowMatrix4: [[T; 4]; 4];
}

/// The basis names the one field, so that angles are never read in another basis.
macro_rules! euler_angles {
    ($($basis:ident: $field:ident),+ $(,)?) => {$(
        impl<T: Schema> Schema for EulerAngles<T, mint::$basis> {
            record_schema!("EulerAngles" { $field: [T; 3] });

            fn all_finite(&self) -> bool {
                self.a.all_finite() && self.b.all_finite() && self.c.all_finite()
            }
        }

        convert!(
            impl<T: Copy> for EulerAngles<T, mint::$basis> as [T; 3],
            |angles| &[angles.a, angles.b, angles.c],
            Self::from,
            same_memory
        );
    )+};
}

euler_angles! {
    IntraXYZ: intra_xyz, IntraZXZ: intra_zxz, IntraZYX: intra_zyx,
    ExtraXYZ: extra_xyz, ExtraZXZ: extra_zxz, ExtraZYX: extra_zyx,
}
