use serial::with::{Quantize, With};
use serial::{Deserialize, Serialize, fingerprint};
use serial_tests::random::Rng;

use super::{encoding_refusal, is_accepted, pin, refusal, through};

macro_rules! quantized {
    ($float:ty, $min:expr, $max:expr, $bits:expr) => {
        With<Quantize<{ f64::to_bits($min) }, { f64::to_bits($max) }, $bits>, $float>
    };
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Controls {
    #[serial(quantize(min = 0.0, max = 1.0, bits = 8))]
    throttle: f32,
    #[serial(quantize(min = -1, max = 1, bits = 12))]
    steering: f64,
}

fn encoded(throttle: f32, steering: f64) -> Vec<u8> {
    serial::to_vec(&Controls { throttle, steering }).unwrap()
}

#[test]
fn a_float_is_the_number_of_its_point() {
    pin(&Controls { throttle: 0.0, steering: -1.0 }, &[0, 0x00, 0x00]);
    pin(&Controls { throttle: 0.2, steering: 0.0 }, &[51, 0xff, 0x07]);
    pin(&Controls { throttle: 1.0, steering: 1.0 }, &[255, 0xfe, 0x0f]);
}

#[test]
fn a_tie_goes_to_an_even_number_of_steps_from_the_origin() {
    // 127.5 steps from `min`, and 1023.5 steps to either side of zero.
    assert_eq!(encoded(0.5, 0.5), [128, 0xff, 0x0b]);
    assert_eq!(encoded(0.5, -0.5), [128, 0xff, 0x03]);
    let whole = |value| serial::to_vec(&<quantized!(f32, 0.0, 255.0, 8)>::new(value)).unwrap()[0];
    assert_eq!([0.5, 1.5, 2.5, 2.51].map(whole), [0, 2, 2, 3]);
}

#[test]
fn a_value_out_of_range_becomes_the_nearer_end() {
    assert_eq!(encoded(1.5, -7.0), encoded(1.0, -1.0));
    assert_eq!(encoded(f32::NEG_INFINITY, f64::INFINITY), encoded(0.0, 1.0));
    assert_eq!(encoded(-0.0, -0.0), encoded(0.0, 0.0));
}

#[test]
fn nan_is_an_error_and_finite_refuses_infinity_too() {
    let error = encoding_refusal(&Controls { throttle: 0.0, steering: f64::NAN });
    assert_eq!(error, "Controls.steering: NaN cannot be quantized");

    #[derive(Serialize)]
    struct Strict(#[serial(finite, quantize(min = 0, max = 1, bits = 8))] f32);
    assert_eq!(encoding_refusal(&Strict(f32::INFINITY)), "Strict: a float is NaN or infinite");
}

#[test]
fn a_code_above_the_last_point_is_refused() {
    let expected = "Controls.steering: a quantized number is above its `max` at byte 1";
    assert_eq!(refusal::<Controls>(&[0, 0xff, 0x0f]), expected);
    assert_eq!(refusal::<Controls>(&[0, 0x00, 0x10]), expected);
}

/// The promises of the manual, for ranges that round badly and for the most bits that they allow.
macro_rules! keeps_its_promises {
    ($($name:ident: $float:ty, $min:expr, $max:expr, $bits:expr;)+) => {$(
        #[test]
        fn $name() {
            type Wire = quantized!($float, $min, $max, $bits);
            let (min, max): (f64, f64) = ($min, $max);
            let back = |value: f64| through(&Wire::new(value as $float)).into_inner();
            assert_eq!([back(min), back(max)], [min as $float, max as $float]);
            let highest = (1u64 << $bits) - 1 - u64::from(min == -max);
            if min == -max {
                assert_eq!(back(0.0).to_bits(), 0);
            }

            let magnitude = max.abs().max(min.abs());
            let gap = f64::from((magnitude as $float).next_up() - magnitude as $float);
            let rounding = gap.max(magnitude * 2f64.powi(-49));
            let bound = (max - min) / highest as f64 / 2.0 + rounding;
            let mut random = Rng::new(1);
            for near_end in 0..3000 {
                let value = f64::from(random.between(min, max) as $float);
                assert!((f64::from(back(value)) - value).abs() <= bound, "{value}");
                let near_end = near_end.min(highest);
                for code in [near_end, highest - near_end, random.bits() % highest] {
                    assert!(is_accepted::<Wire>(&code.to_le_bytes()), "{code}");
                }
            }
            if $bits % 8 != 0 || min == -max {
                assert!(!is_accepted::<Wire>(&(highest + 1).to_le_bytes()));
            }
        }
    )+};
}

keeps_its_promises! {
    one_bit: f32, 3.0, 4.0, 1;
    three_points: f32, -0.1, 0.1, 2;
    a_kilometre: f32, -500.0, 500.0, 17;
    an_angle: f32, -std::f64::consts::PI, std::f64::consts::PI, 24;
    the_finest_share: f32, 0.0, 1.0, 23;
    far_from_zero: f32, 1000.1, 1000.7, 13;
    all_negative: f32, -7.3, -0.9, 23;
    huge: f32, -3e38, 3e38, 16;
    tiny: f32, 0.0, 1e-40, 10;
    ends_that_steps_miss: f64, 0.1, 2.9, 6;
    zero_that_steps_miss: f64, -0.9, 0.9, 3;
    the_most_bits: f64, 0.0, 0.7, 48;
    the_most_bits_around_zero: f64, -1e300, 1e300, 48;
    lopsided: f64, -0.3, 1e9, 47;
    a_planet_far_from_zero: f64, 1.4e11, 1.6e11, 44;
}

#[test]
fn it_reaches_into_options_arrays_and_vectors() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Path {
        #[serial(quantize(min = 0, max = 255, bits = 8))]
        points: Vec<[f32; 2]>,
        #[serial(quantize(min = 0, max = 255, bits = 8))]
        speed: Option<f64>,
    }

    pin(&Path { points: vec![[1.0, 2.0], [3.0, 4.0]], speed: Some(9.0) }, &[2, 1, 2, 3, 4, 1, 9]);
    let error = encoding_refusal(&Path { points: vec![[0.0, f32::NAN]], speed: None });
    assert_eq!(error, "Path.points[0][1]: NaN cannot be quantized");
}

#[test]
fn the_fingerprint_has_the_parameters_but_not_the_rust_type() {
    let share = fingerprint::<quantized!(f32, 0.0, 1.0, 8)>();
    assert_eq!(share, fingerprint::<quantized!(f64, 0.0, 1.0, 8)>());
    assert_ne!(share, fingerprint::<quantized!(f32, 0.0, 1.0, 7)>());
    assert_ne!(share, fingerprint::<quantized!(f32, 0.0, 2.0, 8)>());
    assert_ne!(share, fingerprint::<quantized!(f32, 0.5, 1.0, 8)>());
}
