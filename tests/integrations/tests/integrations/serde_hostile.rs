//! The limits, and the errors, inside a `#[serial(serde)]` field.

use std::collections::BTreeMap;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serial::with::{Serde, With};
use serial::{Decoder, Error, ErrorKind, Limits};
use serial_tests::codec::{hex, refusal};
use serial_tests::heap;

use crate::serde_values::Holder;

fn decode<T: DeserializeOwned>(limits: Limits, cbor: &[u8]) -> Result<(), Error> {
    let bytes = serial::to_vec(cbor).unwrap();
    Decoder::new().limits(limits).from_bytes::<With<Serde, T>>(&bytes).map(drop)
}

#[derive(Serialize, Deserialize)]
struct Nest(Vec<Nest>);

#[derive(Serialize, Deserialize)]
enum Chain {
    L(Box<Chain>),
    S { n: Box<Chain> },
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Loose {
    Number(u8),
    List(Vec<Loose>),
}

#[test]
fn deep_nesting_is_an_error_on_a_small_stack() {
    fn check<T: DeserializeOwned>(level: &str) {
        let error = decode::<T>(Limits::DEFAULT, &hex(level).repeat(200_000)).unwrap_err();
        assert!(error.to_string().starts_with("nesting limit of 256 exceeded"), "{error}");
    }

    let checks = || {
        check::<Nest>("81");
        check::<Nest>("9f");
        check::<Loose>("81");
        check::<IgnoredAny>("a1");
        check::<Chain>("a1 614c");
        check::<Chain>("a1 6153 a1 616e");
    };
    serial_tests::on_stack(2 << 20, checks);
}

#[test]
fn each_array_is_one_level() {
    let three_deep = hex("81 81 80");
    decode::<Nest>(Limits::DEFAULT.with_nesting(3), &three_deep).unwrap();
    assert!(decode::<Nest>(Limits::DEFAULT.with_nesting(2), &three_deep).is_err());
}

#[test]
fn a_type_that_recurses_without_input_is_stopped() {
    #[derive(Serialize, Deserialize)]
    struct Endless(Option<Box<Endless>>);

    let error = decode::<Endless>(Limits::DEFAULT, &[0]).unwrap_err();
    assert!(error.to_string().contains("without end"), "{error}");
}

#[test]
fn small_input_cannot_fill_memory() {
    #[derive(Serialize, Deserialize, Default)]
    struct Large([[u64; 32]; 8]);
    #[derive(Serialize, Deserialize, Default)]
    #[serde(default)]
    struct Defaulted {
        large: Large,
    }

    fn check<T: DeserializeOwned>(start: u8, element: impl Fn(u16) -> Vec<u8>) {
        const LIMIT: usize = 256 << 10;
        let cbor = [vec![start], (0..60_000).flat_map(element).collect(), vec![0xff]].concat();
        let bytes = serial::to_vec(&cbor).unwrap();
        let decoder = Decoder::new().limits(Limits::DEFAULT.with_memory(LIMIT, 0));
        let (outcome, usage) =
            heap::measure(|| decoder.from_bytes::<With<Serde, T>>(&bytes).map(drop));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::LimitExceeded);
        assert!(usage.peak <= LIMIT, "{usage:?}");
    }

    check::<Vec<Option<Large>>>(0x9f, |_| vec![0xf6]);
    check::<Vec<Box<Defaulted>>>(0x9f, |_| vec![0xa0]);
    check::<Vec<Vec<Option<Large>>>>(0x9f, |_| vec![0x81, 0xf6]);
    check::<Vec<String>>(0x9f, |_| hex("68 6161616161616161"));
    check::<Loose>(0x9f, |_| vec![0]);
    check::<BTreeMap<u16, Option<Large>>>(0xbf, |key| hex(&format!("19 {key:04x} f6")));
}

#[test]
fn a_huge_stated_length_reserves_nothing() {
    let bytes = serial::to_vec(&hex("9b 00000000ffffffff").repeat(200)).unwrap();
    let (refused, usage) =
        heap::measure(|| serial::from_bytes::<With<Serde, Nest>>(&bytes).is_err());
    assert!(refused && usage.peak < 1024, "{usage:?}");
}

#[test]
fn errors_name_the_place_and_the_cause() {
    assert_eq!(
        refusal::<Holder<u8>>("02 6161"),
        "Holder.field: invalid type: string \"a\", expected u8 at byte 3"
    );
    assert_eq!(
        refusal::<Holder<u16>>("02 1901"),
        "Holder.field: a CBOR value is cut short at byte 3"
    );
    assert_eq!(
        refusal::<Holder<u8>>("02 0101"),
        "Holder.field: bytes are left over after a CBOR value at byte 2"
    );
    assert_eq!(
        refusal::<Holder<((u8,), u8)>>("04 82 820102"),
        "Holder.field: more elements are stored than the type takes at byte 5"
    );
    assert_eq!(refusal::<Holder<String>>("02 61ff"), "Holder.field: invalid UTF-8 at byte 3");
}

#[test]
fn input_that_an_error_quotes_is_escaped() {
    let error = decode::<Chain>(Limits::DEFAULT, b"\x63\x1b[\n").unwrap_err();
    assert!(error.to_string().starts_with("unknown variant `\\u{1b}[\\n`"), "{error}");
}

#[test]
fn a_chain_too_deep_for_the_stack_fails_to_encode() {
    #[derive(serde::Serialize, serde::Deserialize)]
    struct Chain(Option<Box<Link>>);
    #[derive(serde::Serialize, serde::Deserialize)]
    struct Link {
        rest: Chain,
    }

    let mut chain = (0..100_000).fold(Chain(None), |rest, _| Chain(Some(Box::new(Link { rest }))));
    let field = serial::with::With::<serial::with::Serde, Chain>::from_ref(&chain);
    let sent = serial::packet::FrameWriter::new().push(field);
    let errors = [serial::to_vec(field).err(), serial::save::to_vec(field).err(), sent.err()];

    // Dropping it whole would overflow the stack too.
    while let Some(link) = chain.0.take() {
        chain = link.rest;
    }
    for error in errors {
        assert_eq!(error.unwrap().kind(), serial::ErrorKind::LimitExceeded);
    }
}
