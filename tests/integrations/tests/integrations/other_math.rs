//! nalgebra and the older versions of glam, which all store the same numbers alike.

use nalgebra::{Isometry3, Matrix2x3, Point2, Quaternion, Translation3, Unit, Vector3};
use serial::mem::Buffer;
use serial::with::Rotation;
use serial::{Deserialize, Serialize, save};
use serial_tests::codec::golden;

use crate::stored_like;

macro_rules! glams {
    ($($glam:ident),+) => {$(
        #[test]
        fn $glam() {
            use $glam::{Affine3A, IVec2, Quat, Vec3, Vec3A};

            stored_like::<[i32; 2], _>(IVec2::new(1, -1), "01000000 ffffffff");
            stored_like::<[f32; 3], _>(Vec3A::Y, "00000000 0000803f 00000000");
            let file = save::to_vec(&(vec![Vec3::X; 3], Quat::IDENTITY, Affine3A::IDENTITY)).unwrap();
            let newest = (vec![glam::Vec3::X; 3], glam::Quat::IDENTITY, glam::Affine3A::IDENTITY);
            assert_eq!(save::from_bytes::<(Vec<_>, _, _)>(&file).ok(), Some(newest));
        }
    )+};
}

glams!(glam_0_27, glam_0_30, glam_0_32);

#[test]
fn nalgebra_has_the_bytes_and_schemas_of_glam() {
    stored_like::<[u8; 3], _>(Vector3::new(1u8, 2, 3), "01 02 03");
    stored_like::<glam::I16Vec2, _>(Point2::new(1i16, -1), "0100 ffff");
    stored_like::<[[u8; 2]; 3], _>(Matrix2x3::new(1u8, 2, 3, 4, 5, 6), "01 04 02 05 03 06");
    stored_like::<glam::Quat, _>(
        Quaternion::new(1.0f32, 0.0, 0.0, -2.5),
        "00000000 00000000 000020c0 0000803f",
    );

    let rotation = Unit::new_unchecked(Quaternion::new(1.0f32, 0.0, 0.0, 0.0));
    let pose = Isometry3 { rotation, translation: Translation3::new(1.0, 2.0, 3.0) };
    let loaded: Isometry3<f64> = save::from_bytes(&save::to_vec(&pose).unwrap()).unwrap();
    assert_eq!(
        (loaded.rotation.coords.data.0, loaded.translation.vector.data.0),
        ([[0.0, 0.0, 0.0, 1.0]], [[1.0, 2.0, 3.0]])
    );
}

#[test]
#[cfg(target_endian = "little")]
fn nalgebras_vectors_are_borrowed() {
    let mesh = vec![Vector3::new(1.0f32, 2.0, 3.0); 5];
    let bytes = Buffer::from_slice(&serial::to_vec(&mesh).unwrap()).unwrap();
    assert_eq!(serial::from_bytes::<&[Vector3<f32>]>(&bytes).unwrap(), mesh);
}

#[test]
fn nalgebras_vectors_and_rotations_are_packed() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Step(#[serial(range(min = 0, max = 9))] Vector3<u32>);

    #[derive(Serialize, Deserialize)]
    struct Turn(#[serial(with = Rotation<10>)] Unit<Quaternion<f32>>);

    golden(Step(Vector3::new(1, 2, 3)), "01 02 03");
    let bytes =
        serial::to_vec(&Turn(Unit::new_unchecked(Quaternion::new(1.0, 0.0, 0.0, 0.0)))).unwrap();
    assert_eq!(
        (bytes.len(), serial::from_bytes::<Turn>(&bytes).unwrap().0.coords.data.0),
        (4, [[0.0, 0.0, 0.0, 1.0]])
    );
}
