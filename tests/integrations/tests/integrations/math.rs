//! glam and mint.

use serial::mem::Buffer;
use serial::with::{Finite, Native, With};
use serial::{ErrorKind, fingerprint};
use serial_tests::codec::{golden, hex, refusal};

use crate::stored_like;

/// The floats 1 to 16, as IEEE 754 has them.
const F32: &str = "0000803f 00000040 00004040 00008040 0000a040 0000c040 0000e040 00000041 \
                   00001041 00002041 00003041 00004041 00005041 00006041 00007041 00008041";
const F64: &str = "000000000000f03f 0000000000000040 0000000000000840 0000000000001040 \
                   0000000000001440 0000000000001840 0000000000001c40 0000000000002040 \
                   0000000000002240 0000000000002440 0000000000002640 0000000000002840 \
                   0000000000002a40 0000000000002c40 0000000000002e40 0000000000003040";
const INT8: &str = "01 02 03 04";
const INT16: &str = "0100 0200 0300 0400";
const INT32: &str = "01000000 02000000 03000000 04000000";
const INT64: &str = "0100000000000000 0200000000000000 0300000000000000 0400000000000000";

fn first(count: usize, numbers: &str) -> String {
    numbers.split_whitespace().take(count).collect()
}

macro_rules! counting {
    ($item:ty; $len:expr) => {
        std::array::from_fn::<$item, { $len }, _>(|index| (index + 1) as $item)
    };
    ($item:ty; $rows:literal; $columns:literal) => {
        std::array::from_fn::<[$item; $rows], $columns, _>(|column| {
            std::array::from_fn(|row| (column * $rows + row + 1) as $item)
        })
    };
}

macro_rules! vectors {
    ($($item:ty, $bytes:ident: $($vector:ident[$len:literal]),+;)+) => {$($(
        let vector = $vector::from_array(counting!($item; $len));
        stored_like::<[$item; $len], _>(vector, &first($len, $bytes));
    )+)+};
}

macro_rules! matrices {
    ($($item:ty, $bytes:ident: $($matrix:ident[$rows:literal; $columns:literal]),+;)+) => {$($(
        let matrix = $matrix::from_cols_array(&counting!($item; $rows * $columns));
        stored_like::<[[$item; $rows]; $columns], _>(matrix, &first($rows * $columns, $bytes));
    )+)+};
}

/// Asserts that `items` are borrowed from their encoding, which only the bulk path can do.
#[track_caller]
fn borrows<T: serial::Serialize + serial::DeserializeOwned + PartialEq + std::fmt::Debug>(
    items: &[T],
) {
    let mut buffer = Buffer::new();
    serial::to_buffer(items, &mut buffer).unwrap();
    match serial::from_bytes::<&[T]>(&buffer) {
        Ok(borrowed) => assert_eq!(borrowed, items),
        Err(_) if cfg!(target_endian = "big") => {}
        Err(error) => panic!("{error}"),
    }
}

macro_rules! glam_tests {
    ($module:ident, $glam:ident) => {
        mod $module {
            use $glam::*;

            use super::{
                ErrorKind, F32, F64, Finite, INT8, INT16, INT32, INT64, Native, With, borrows,
                first, golden, hex, refusal, stored_like,
            };

            #[test]
            fn vectors_are_arrays() {
                vectors! {
                    f32, F32: Vec2[2], Vec3[3], Vec3A[3], Vec4[4], Quat[4];
                    f64, F64: DVec2[2], DVec3[3], DVec4[4], DQuat[4];
                    i8, INT8: I8Vec2[2], I8Vec3[3], I8Vec4[4];
                    u8, INT8: U8Vec2[2], U8Vec3[3], U8Vec4[4];
                    i16, INT16: I16Vec2[2], I16Vec3[3], I16Vec4[4];
                    u16, INT16: U16Vec2[2], U16Vec3[3], U16Vec4[4];
                    i32, INT32: IVec2[2], IVec3[3], IVec4[4];
                    u32, INT32: UVec2[2], UVec3[3], UVec4[4];
                    i64, INT64: I64Vec2[2], I64Vec3[3], I64Vec4[4];
                    u64, INT64: U64Vec2[2], U64Vec3[3], U64Vec4[4];
                    isize, INT64: ISizeVec2[2], ISizeVec3[3], ISizeVec4[4];
                    usize, INT64: USizeVec2[2], USizeVec3[3], USizeVec4[4];
                }
            }

            #[test]
            fn matrices_are_arrays_of_columns() {
                matrices! {
                    f32, F32: Mat2[2; 2], Mat3[3; 3], Mat3A[3; 3], Mat4[4; 4];
                    f32, F32: Affine2[2; 3], Affine3[3; 4], Affine3A[3; 4];
                    f64, F64: DMat2[2; 2], DMat3[3; 3], DMat4[4; 4], DAffine2[2; 3], DAffine3[3; 4];
                }
            }

            #[test]
            fn masks_are_checked_bools() {
                stored_like::<[bool; 2], _>(BVec2::new(true, false), "01 00");
                stored_like::<[bool; 3], _>(BVec3::new(true, false, true), "01 00 01");
                stored_like::<[bool; 3], _>(BVec3A::new(true, false, true), "01 00 01");
                stored_like::<[bool; 4], _>(BVec4::new(true, false, true, true), "01 00 01 01");
                stored_like::<[bool; 4], _>(BVec4A::new(true, false, true, true), "01 00 01 01");
                assert_eq!(refusal::<BVec3A>("01 02 00"), "[1]: a bool must be 0 or 1 at byte 1");
                assert_eq!(
                    refusal::<Vec<BVec2>>("02 0100 00ff"),
                    "[1][1]: a bool must be 0 or 1 at byte 4"
                );
            }

            #[test]
            fn the_hidden_lane_of_vec3a_is_not_stored() {
                for lane in [0.0, 9.0, f32::NAN] {
                    let vector = Vec3A::from_vec4(Vec4::new(1.0, 2.0, 3.0, lane));
                    let bytes = first(3, F32);
                    golden(vector, &bytes);
                    golden(vec![vector; 2], &format!("02 000000 {}", bytes.repeat(2)));
                    golden(Mat3A::from_cols(vector, vector, vector), &bytes.repeat(3));
                    let finite = With::<Finite<Native>, _>::new(vector);
                    assert_eq!(serial::to_vec(&finite).unwrap(), hex(&bytes));
                }
            }

            #[test]
            fn types_with_no_gaps_take_the_bulk_path() {
                #[derive(serial::Serialize, serial::Deserialize, PartialEq, Debug)]
                #[serial(plain)]
                #[repr(C)]
                struct Transform(Quat, Vec3, f32);

                borrows(&[Vec2::X, Vec2::Y]);
                borrows(&[Vec3::X, Vec3::Z]);
                borrows(&[Vec4::W]);
                borrows(&[Mat2::IDENTITY]);
                borrows(&[Mat3::IDENTITY]);
                borrows(&[Mat4::from_translation(Vec3::ONE)]);
                borrows(&[DAffine3::from_translation(DVec3::X)]);
                borrows(&[I16Vec3::NEG_Y]);
                borrows(&[Transform(Quat::IDENTITY, Vec3::Y, 2.0)]);
            }

            #[test]
            fn finite_looks_inside() {
                let bytes = serial::to_vec(&vec![Mat4::IDENTITY, Mat4::NAN]).unwrap();
                let error = serial::from_bytes::<With<Finite, Vec<Mat4>>>(&bytes).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::InvalidValue);
            }
        }
    };
}

glam_tests!(glam_newest, glam);
glam_tests!(glam_of_bevy, glam_0_33);

#[test]
fn mint_vectors_are_arrays() {
    use mint::*;

    stored_like::<[f32; 2], _>(Vector2 { x: 1f32, y: 2.0 }, &first(2, F32));
    stored_like::<[f32; 3], _>(Vector3 { x: 1f32, y: 2.0, z: 3.0 }, &first(3, F32));
    stored_like::<[u8; 4], _>(Vector4 { x: 1u8, y: 2, z: 3, w: 4 }, INT8);
    stored_like::<[i16; 2], _>(Point2 { x: 1i16, y: 2 }, &first(2, INT16));
    stored_like::<glam::DVec3, _>(Point3 { x: 1f64, y: 2.0, z: 3.0 }, &first(3, F64));
    let rotation = Quaternion { v: Vector3 { x: 1f32, y: 2.0, z: 3.0 }, s: 4.0 };
    stored_like::<glam::Quat, _>(rotation, &first(4, F32));
    stored_like::<[String; 2], _>(Point2 { x: "a".to_owned(), y: String::new() }, "01 61 00");
    borrows(&[rotation; 3]);
}

#[test]
fn mint_matrices_are_stored_by_columns_whatever_their_layout() {
    macro_rules! check {
        ($($by_columns:ident, $by_rows:ident: [$rows:literal; $columns:literal];)+) => {$(
            let matrix = mint::$by_columns::from(counting!(f32; $rows; $columns));
            let bytes = first($rows * $columns, F32);
            stored_like::<[[f32; $rows]; $columns], _>(matrix, &bytes);
            stored_like::<[[f32; $rows]; $columns], _>(mint::$by_rows::from(matrix), &bytes);
        )+};
    }
    check! {
        ColumnMatrix2, RowMatrix2: [2; 2];
        ColumnMatrix2x3, RowMatrix2x3: [2; 3];
        ColumnMatrix2x4, RowMatrix2x4: [2; 4];
        ColumnMatrix3x2, RowMatrix3x2: [3; 2];
        ColumnMatrix3, RowMatrix3: [3; 3];
        ColumnMatrix3x4, RowMatrix3x4: [3; 4];
        ColumnMatrix4x2, RowMatrix4x2: [4; 2];
        ColumnMatrix4x3, RowMatrix4x3: [4; 3];
        ColumnMatrix4, RowMatrix4: [4; 4];
    }
    golden(vec![mint::RowMatrix2::from([[1u8, 2], [3, 4]])], "01 000000 01 03 02 04");
}

#[test]
fn euler_angles_of_different_bases_differ_in_schema() {
    macro_rules! check {
        ($($basis:ident),+) => {[$({
            type Angles = mint::EulerAngles<f32, mint::$basis>;
            golden(Angles::from([1.0, 2.0, 3.0]), &first(3, F32));
            fingerprint::<Angles>()
        }),+]};
    }
    let fingerprints = check!(IntraXYZ, IntraZXZ, IntraZYX, ExtraXYZ, ExtraZXZ, ExtraZYX);
    assert_eq!(std::collections::BTreeSet::from(fingerprints).len(), 6);
}
