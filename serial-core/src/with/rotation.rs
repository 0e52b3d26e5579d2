use super::Elementwise;
use super::bits::{Refusal, coded};
use crate::schema::Kind;
use crate::traits::Makeup;
use crate::wire::Rotation as Codec;

/// A quaternion `[x, y, z, w]` as its three smallest components, in `2 + 3 * BITS` bits.
///
/// `BITS` is from 4 to 20. With 10, a rotation takes four bytes and comes back within 0.4 degrees.
/// Each further bit halves that. A decoded value encodes to the same bytes again.
///
/// The quaternion is normalized, and may come back negated, which is the same rotation. One that is
/// zero, infinite or NaN is an error.
///
/// ```
/// use serial::with::Rotation;
///
/// #[derive(serial::Serialize, serial::Deserialize)]
/// struct Turret {
///     #[serial(with = Rotation<10>)]
///     aim: [f32; 4],
/// }
///
/// let bytes = serial::to_vec(&Turret { aim: [0.0, 0.0, 0.0, -1.0] })?;
/// assert_eq!(bytes.len(), 4);
/// assert_eq!(serial::from_bytes::<Turret>(&bytes)?.aim, [0.0, 0.0, 0.0, 1.0]);
/// # Ok::<(), serial::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Rotation<const BITS: u8>;

impl<const BITS: u8> Elementwise for Rotation<BITS> {}

/// The schema of a rotation.
pub struct SmallestThree<const BITS: u8>;

impl<const BITS: u8> SmallestThree<BITS> {
    const CODEC: Codec = Codec::new(BITS).expect("`Rotation` takes from 4 to 20 bits a component");
}

coded!(
    [const BITS: u8] Rotation<BITS>: [f32; 4] as SmallestThree<BITS> = Kind::Rotation { bits: BITS },
    leaf of SmallestThree::<BITS>::CODEC,
    Codec::BAD_CODE,
    Makeup::LOSSY,
    |quaternion, _| SmallestThree::<BITS>::CODEC
        .code(quaternion)
        .ok_or(Refusal("a rotation is zero, infinite or NaN")),
    |code| SmallestThree::<BITS>::CODEC.value(code as u64)
);
