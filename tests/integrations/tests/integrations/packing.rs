//! Vectors and quaternions with `range`, `quantize`, `Rotation` and `bit_packed`.

use serial::with::Rotation;
use serial::{Deserialize, Serialize};

use crate::stored_like;

macro_rules! bodies {
    ($(#[$packing:meta])?) => {
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        $(#[$packing])?
        struct Body<Position, Cell, Facing, Mask> {
            #[serial(quantize(min = 0, max = 15, bits = 4))]
            position: Position,
            #[serial(range(min = -8, max = 7))]
            cell: Option<Cell>,
            #[serial(with = Rotation<10>)]
            facing: Facing,
            mask: Mask,
        }

        type Arrays = Body<[f32; 3], [i32; 2], [f32; 4], [bool; 2]>;

        fn body<P, C, F, M>() -> Body<P, C, F, M>
        where
            P: From<[f32; 3]>,
            C: From<[i32; 2]>,
            F: Identity,
            M: From<[bool; 2]>,
        {
            let (position, cell) = ([1.0, 2.0, 3.0].into(), Some([-8, 7].into()));
            Body { position, cell, facing: F::IDENTITY, mask: [false, true].into() }
        }

        fn check(bytes: &str) {
            stored_like::<Arrays, _>(body::<glam::Vec3, glam::IVec2, glam::Quat, glam::BVec2>(), bytes);
            stored_like::<Arrays, _>(
                body::<glam_0_33::Vec3A, glam_0_33::IVec2, glam_0_33::Quat, [bool; 2]>(),
                bytes,
            );
            stored_like::<Arrays, _>(
                body::<mint::Point3<f32>, mint::Vector2<i32>, mint::Quaternion<f32>, mint::Vector2<bool>>(),
                bytes,
            );
        }
    };
}

trait Identity {
    const IDENTITY: Self;
}

impl Identity for glam::Quat {
    const IDENTITY: Self = Self::IDENTITY;
}

impl Identity for glam_0_33::Quat {
    const IDENTITY: Self = Self::IDENTITY;
}

impl Identity for mint::Quaternion<f32> {
    const IDENTITY: Self = Self { v: mint::Vector3 { x: 0.0, y: 0.0, z: 0.0 }, s: 1.0 };
}

#[test]
fn adapters_take_vectors_as_their_arrays() {
    bodies!();
    check("01 02 03  01 00 0f  fff7df7f  00 01");
}

#[test]
fn vectors_stand_in_packed_types() {
    bodies!(#[serial(bit_packed)]);
    // The rotation, 0x7fdff7ff, starts at bit 21.
    check("21 13 fe ff fe fb 4f");
}
