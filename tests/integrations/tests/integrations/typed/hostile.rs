//! Forged bytes stay within the limits.

use serial::{Decoder, Encoder, ErrorKind, Limits, Typed};
use serial_tests::heap;

use super::assert_says;

serde_types! {
    struct Chain { next: Option<Box<Chain>> }
    enum Tree { Leaf, Pair(Box<Tree>, u8), Named { only: Box<Tree> } }
    struct Endless(Box<Endless>);
    struct Bulky(Option<Box<[[u64; 32]; 32]>>);
    struct Party { members: Vec<Member> }
    struct Member { name: String, is_awake: bool }
}

#[test]
fn recursion_through_a_box_counts_as_nesting_in_both_directions() {
    fn check<T: super::Stored + std::fmt::Debug>(level: u8) {
        let bytes = |levels| [vec![level; levels], vec![0]].concat();
        let Typed::<T>(deepest) = serial::from_bytes(&bytes(256)).unwrap();
        assert_eq!(Encoder::new().to_vec(Typed::from_ref(&deepest)).unwrap(), bytes(256));
        let flatter = Encoder::new().limits(Limits::DEFAULT.with_nesting(255));
        assert_says(flatter.to_vec(&Typed(deepest)), &["nesting limit"]);
        assert_says(serial::from_bytes::<Typed<T>>(&bytes(100_000)), &["nesting limit of 256"]);
    }
    check::<Chain>(1);
    check::<Tree>(2);
    assert!(serial::from_bytes::<Typed<Endless>>(&[1, 0]).is_err());
}

#[test]
fn a_count_is_checked_and_charged_before_anything_is_reserved() {
    let tight = Decoder::new().limits(Limits::DEFAULT.with_memory(4096, 0));
    let many = [&[0xe8, 0x07][..], &[0; 1000]].concat();
    let (kinds, usage) = heap::measure(|| {
        [
            tight.from_bytes::<Typed<Vec<u64>>>(&[0xff, 0xff, 0xff, 0x7f]).map(drop),
            tight.from_bytes::<Typed<Vec<()>>>(&[0xff, 0xff, 0xff, 0x7f]).map(drop),
            tight.from_bytes::<Typed<Vec<Option<[u64; 32]>>>>(&many).map(drop),
            tight.from_bytes::<Typed<Bulky>>(&[1; 9000]).map(drop),
        ]
        .map(|outcome| outcome.unwrap_err().kind())
    });
    assert_eq!(
        kinds,
        [
            ErrorKind::Truncated,
            ErrorKind::LimitExceeded,
            ErrorKind::LimitExceeded,
            ErrorKind::LimitExceeded
        ]
    );
    assert!(usage.peak < 64 << 10, "{usage:?}");
}

#[test]
fn an_error_names_its_place() {
    let error = serial::from_bytes::<Typed<Party>>(b"\x02\x01a\x00\x01b\x07").unwrap_err();
    assert_eq!(error.to_string(), "Party.members[1].is_awake: a bool must be 0 or 1 at byte 6");
    assert_says(
        serial::from_bytes::<Typed<Tree>>(&[1, 9]),
        &["Tree.Pair[0]", "unknown enum tag 9"],
    );
}
