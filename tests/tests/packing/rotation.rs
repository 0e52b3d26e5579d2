use std::f32::consts::FRAC_1_SQRT_2;

use serial::with::{Rotation, With};
use serial::{Deserialize, Serialize, fingerprint};
use serial_tests::random::Rng;

use super::{bits, encoding_refusal, is_accepted, pin, refusal, through};

type Quaternion<const BITS: u8> = With<Rotation<BITS>, [f32; 4]>;

fn encoded(quaternion: [f32; 4]) -> Vec<u8> {
    serial::to_vec(&Quaternion::<10>::new(quaternion)).unwrap()
}

/// The bytes for ten bits a component, in which 511 stands for the root of one half.
fn code(omitted: u128, three: [i32; 3]) -> Vec<u8> {
    let [a, b, c] = three.map(|component| ((component + 511) as u128, 10));
    bits(&[(omitted, 2), a, b, c])
}

#[test]
fn it_is_the_omitted_position_and_the_other_three() {
    assert_eq!(encoded([0.0, 0.0, 0.0, 1.0]), [0xff, 0xf7, 0xdf, 0x7f]);
    assert_eq!(encoded([1.0, 0.0, 0.0, 0.0]), code(0, [0, 0, 0]));
    // 511 times the root of two is 722.66.
    assert_eq!(encoded([0.1, -0.5, 0.7, 0.5]), code(2, [72, -361, 361]));
}

#[test]
fn sign_and_length_do_not_matter() {
    assert_eq!(encoded([-0.1, 0.5, -0.7, -0.5]), code(2, [72, -361, 361]));
    assert_eq!(encoded([1e9, -5e9, 7e9, 5e9]), code(2, [72, -361, 361]));
}

#[test]
fn the_first_of_equal_components_is_omitted() {
    let root = FRAC_1_SQRT_2;
    assert_eq!(encoded([0.0, root, 0.0, root.next_up()]), code(1, [0, 0, 511]));
    assert_eq!(encoded([0.5; 4]), code(0, [361; 3]));
    let [x, y, z, w] = through(&Quaternion::<10>::new([0.0, root, 0.0, root])).into_inner();
    assert!(x == 0.0 && z == 0.0 && y == w && (y - root).abs() <= f32::EPSILON);
}

#[test]
fn a_rival_shrinks_until_the_omitted_component_is_the_largest() {
    // With 127 for the root of a half, a half is 89.8. Three times 90 would leave only 89.2.
    let bytes = serial::to_vec(&Quaternion::<8>::new([0.5; 4])).unwrap();
    assert_eq!(bytes, bits(&[(0, 2), (127 + 89, 8), (127 + 90, 8), (127 + 90, 8)]));
}

#[test]
fn what_is_no_rotation_is_an_error() {
    for bad in [0.0, f32::NAN, f32::INFINITY, 1e30, 1e-30] {
        let error = encoding_refusal(&Quaternion::<10>::new([0.0, bad, 0.0, 0.0]));
        assert_eq!(error, "a rotation is zero, infinite or NaN");
    }
}

#[test]
fn codes_that_no_encoder_makes_are_refused() {
    let too_long = code(0, [511; 3]);
    let omits_a_smaller = code(0, [400; 3]);
    let omits_the_later_of_two = code(3, [0, 511, 0]);
    for bytes in [too_long, omits_a_smaller, omits_the_later_of_two, code(0, [512, 0, 0])] {
        let error = refusal::<Quaternion<10>>(&bytes);
        assert_eq!(error, "the bits are not those of a rotation at byte 0");
    }
    assert!(is_accepted::<Quaternion<9>>(&bits(&[(3, 2), (255, 9), (255, 9), (255, 9), (0, 3)])));
    assert!(!is_accepted::<Quaternion<9>>(&bits(&[(3, 2), (255, 9), (255, 9), (255, 9), (4, 3)])));
}

#[test]
fn every_accepted_code_encodes_to_itself() {
    let accepted = (0..1u32 << 17).filter(|code| is_accepted::<Quaternion<5>>(&code.to_le_bytes()));
    assert!(accepted.count() > 1 << 15);
}

/// The angle in degrees of the rotation from one to the other.
fn angle(from: [f32; 4], to: [f32; 4]) -> f64 {
    let unit = |quaternion: [f32; 4]| {
        let length = quaternion.iter().map(|part| f64::from(*part).powi(2)).sum::<f64>().sqrt();
        quaternion.map(|part| f64::from(part) / length)
    };
    let (from, to) = (unit(from), unit(to));
    let chord = |sign: f64| (0..4).map(|at| (from[at] - sign * to[at]).powi(2)).sum::<f64>().sqrt();
    (4.0 * (chord(1.0).min(chord(-1.0)) / 2.0).asin()).to_degrees()
}

/// Tries rotations at large, and those with two, three or four components that nearly tie.
fn keeps_its_promises<const BITS: u8>() {
    let (mut random, steps) = (Rng::new(BITS.into()), f64::from((1 << (BITS - 1)) - 1));
    for round in 0..10_000 {
        let mut quaternion = [(); 4].map(|()| random.between(-0.5, 0.5) as f32);
        for _ in 0..round % 8 {
            let part = &mut quaternion[random.below(4)];
            *part = (0.5 + random.between(-2.0, 2.0) / steps).copysign((*part).into()) as f32;
        }
        let bytes = serial::to_vec(&Quaternion::<BITS>::new(quaternion)).unwrap();
        assert!(is_accepted::<Quaternion<BITS>>(&bytes), "{quaternion:?}");
        let back = serial::from_bytes::<Quaternion<BITS>>(&bytes).unwrap().into_inner();
        assert!((back.iter().map(|part| part * part).sum::<f32>() - 1.0).abs() < 1e-6);
        assert!(angle(quaternion, back) <= 200.0 / steps, "{quaternion:?}");
    }
}

#[test]
fn a_rotation_comes_back_within_the_bound_and_then_stays() {
    keeps_its_promises::<4>();
    keeps_its_promises::<8>();
    keeps_its_promises::<9>();
    keeps_its_promises::<10>();
    keeps_its_promises::<16>();
    keeps_its_promises::<20>();
}

#[test]
fn it_reaches_into_options_arrays_and_vectors() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Pose {
        #[serial(with = Rotation<10>)]
        bones: Vec<[f32; 4]>,
        #[serial(with = Rotation<10>)]
        eyes: Option<[[f32; 4]; 2]>,
    }

    let (still, bytes) = ([0.0, 0.0, 0.0, 1.0], &code(3, [0; 3])[..]);
    let pose = Pose { bones: vec![still], eyes: Some([still; 2]) };
    pin(&pose, &[&[1], bytes, &[1], bytes, bytes].concat());
    assert_ne!(fingerprint::<Quaternion<9>>(), fingerprint::<Quaternion<10>>());
}
