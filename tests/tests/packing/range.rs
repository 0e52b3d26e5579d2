use serial::with::{Range, With};
use serial::{Deserialize, Serialize, fingerprint, max_len};

use super::{encoding_refusal, is_accepted, pin, refusal};

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Stats {
    #[serial(range(min = 0, max = 100))]
    health: u32,
    #[serial(range(min = -300, max = 300))]
    charge: i16,
    #[serial(range(min = 7, max = 7))]
    constant: u8,
    #[serial(range(min = -5_000_000_000, max = Self::RICHEST))]
    gold: i64,
}

impl Stats {
    const RICHEST: u64 = 5_000_000_000;
}

const STATS: Stats = Stats { health: 100, charge: -1, constant: 7, gold: -4_999_999_999 };

#[test]
fn a_number_is_its_distance_from_min_in_whole_bytes() {
    pin(&STATS, &[100, 0x2b, 0x01, 1, 0, 0, 0, 0]);
    assert_eq!(max_len::<Stats>(), Some(8));
}

#[test]
fn a_value_out_of_range_is_not_encoded() {
    let message = |stats| encoding_refusal(&stats);
    assert_eq!(
        message(Stats { health: 101, ..STATS }),
        "Stats.health: 101 is outside the range 0..=100"
    );
    assert_eq!(
        message(Stats { charge: -301, ..STATS }),
        "Stats.charge: -301 is outside the range -300..=300"
    );
    assert_eq!(
        message(Stats { constant: 6, ..STATS }),
        "Stats.constant: 6 is outside the range 7..=7"
    );
}

#[test]
fn exactly_the_codes_in_range_are_accepted() {
    assert_eq!(
        refusal::<Stats>(&[100, 0x59, 0x02, 1, 0, 0, 0, 0]),
        "Stats.charge: a ranged number is above its `max` at byte 1"
    );
    for code in 0..=u16::MAX {
        assert_eq!(is_accepted::<With<Range<-300, 300>, i16>>(&code.to_le_bytes()), code <= 600);
    }
}

#[test]
fn the_widest_ranges_do_not_overflow() {
    type Whole = With<Range<{ i128::MIN }, { i128::MAX }>, i128>;
    assert_eq!(serial::to_vec(&Whole::new(i128::MIN)).unwrap(), [0; 16]);
    assert_eq!(serial::from_bytes::<Whole>(&[0xff; 16]).unwrap().into_inner(), i128::MAX);

    type Top = With<Range<{ i128::MAX - 1 }, { i128::MAX }>, i128>;
    assert!(encoding_refusal(&Top::new(i128::MIN)).contains("outside"));
    assert!(encoding_refusal(&With::<Range<0, 9>, _>::new(u128::MAX)).contains("outside"));
}

#[test]
fn it_reaches_into_options_arrays_and_vectors() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Dice {
        #[serial(range(min = 1, max = 6))]
        held: Option<u64>,
        #[serial(range(min = 1, max = 6))]
        pair: [usize; 2],
        #[serial(range(min = 1, max = 1000), max_len = 3)]
        totals: Vec<u16>,
    }

    // Ranged numbers are not plain, so the vector has no padding.
    let dice = Dice { held: Some(6), pair: [1, 2], totals: vec![257, 3] };
    pin(&dice, &[1, 5, 0, 1, 2, 0, 1, 2, 0]);
    assert_eq!(max_len::<Dice>(), Some(11));
    let error = encoding_refusal(&Dice { totals: vec![1, 0], ..dice });
    assert_eq!(error, "Dice.totals[1]: 0 is outside the range 1..=1000");
}

#[test]
fn the_fingerprint_has_the_range_but_not_the_rust_type() {
    let percent = fingerprint::<With<Range<0, 100>, u8>>();
    assert_eq!(percent, fingerprint::<With<Range<0, 100>, i64>>());
    assert_ne!(percent, fingerprint::<With<Range<0, 101>, u8>>());
    assert_ne!(percent, fingerprint::<With<Range<1, 100>, u8>>());
    assert_ne!(percent, fingerprint::<u8>());
}
