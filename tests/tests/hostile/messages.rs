//! Hostile messages of an honest type.

use std::any::type_name;
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::net::IpAddr;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use serial::ErrorKind::{self, InvalidValue, LimitExceeded, TrailingBytes, Truncated};
use serial::{Deserialize, Failed, Reader, Schema, Serialize, Writer};
use serial_tests::codec::hex;
use serial_tests::heap;
use serial_tests::on_stack;

use super::capped;
use super::entry::{DYNAMIC, Entry, Message, TYPED};

const LARGEST: &str = "ffffffffffffffffff01";

/// Enough for two schemas and a plan between them.
const SMALL: usize = 32 << 10;

#[track_caller]
fn expect<T: Message>(entries: &[Entry], bytes: &[u8], cap: usize, expected: Option<ErrorKind>) {
    for entry in entries {
        let (decode, what) =
            (entry.prepare::<T>(bytes), format!("{entry:?} of {}", type_name::<T>()));
        let found = capped(cap, &what, || decode().err().map(|error| error.kind()));
        assert_eq!(found, expected, "{what}: {:?}", decode());
    }
}

#[track_caller]
fn refused<T: Message>(bytes: &str, kind: ErrorKind) {
    expect::<T>(&[&TYPED[..], &DYNAMIC].concat(), &hex(bytes), SMALL, Some(kind));
}

#[test]
fn the_largest_length_with_one_byte_of_body() {
    let bytes = &format!("{LARGEST} 00");
    refused::<String>(bytes, Truncated);
    refused::<Vec<u8>>(bytes, Truncated);
    refused::<Box<[String]>>(bytes, Truncated);
    refused::<VecDeque<u8>>(bytes, Truncated);
    refused::<LinkedList<u8>>(bytes, Truncated);
    refused::<BTreeSet<u8>>(bytes, Truncated);
    refused::<HashSet<u8>>(bytes, Truncated);
    refused::<BTreeMap<u8, u8>>(bytes, Truncated);
    refused::<HashMap<u8, u8>>(bytes, Truncated);
}

#[test]
fn many_nones_of_a_large_type() {
    type Pages = Vec<Option<[u8; 65_536]>>;
    let bytes = [hex("a08d06"), vec![0; 100_000]].concat();
    expect::<Pages>(&TYPED, &bytes, 1 << 20, Some(LimitExceeded));
    // Without the type, a `None` has no room for a page.
    expect::<Pages>(&DYNAMIC, &bytes, 64 * bytes.len(), None);
}

#[test]
fn the_largest_count_of_nothing() {
    refused::<Vec<()>>(LARGEST, LimitExceeded);
    refused::<BTreeMap<(), ()>>(LARGEST, LimitExceeded);
}

#[test]
fn a_list_nested_200_000_deep() {
    #[derive(Serialize, Deserialize, Default)]
    struct Link {
        next: Option<Box<Link>>,
    }

    on_stack(2 << 20, || {
        for (depth, expected) in [(200, None), (200_000, Some(LimitExceeded))] {
            let bytes = [vec![1; depth], vec![0]].concat();
            expect::<Link>(&[&TYPED[..], &DYNAMIC].concat(), &bytes, 8 << 20, expected);
        }
    });
}

#[test]
fn bytes_that_are_no_value() {
    refused::<bool>("02", InvalidValue);
    refused::<Vec<bool>>("02 01 02", InvalidValue);
    refused::<char>("00d80000", InvalidValue);
    refused::<String>("02 c080", InvalidValue);
    refused::<Vec<Option<u8>>>("01 02 00", InvalidValue);
    refused::<BTreeSet<u8>>("02 07 07", InvalidValue);
}

#[test]
fn values_that_break_a_rule_of_their_type() {
    let (zero, a_billion_nanoseconds) = (hex("01 00"), hex("0000000000000000 00ca9a3b"));
    expect::<Vec<NonZero<u8>>>(&TYPED, &zero, SMALL, Some(InvalidValue));
    expect::<Duration>(&TYPED, &a_billion_nanoseconds, SMALL, Some(InvalidValue));
}

#[test]
fn all_ones() {
    let bytes = &"ff".repeat(32);
    refused::<bool>("ff", InvalidValue);
    refused::<char>("ffffffff", InvalidValue);
    refused::<String>(bytes, InvalidValue);
    refused::<Vec<u8>>(bytes, InvalidValue);
    refused::<HashMap<u8, u8>>(bytes, InvalidValue);
}

#[test]
fn no_bytes_an_unknown_tag_and_two_bytes_too_many() {
    refused::<Vec<IpAddr>>("", Truncated);
    refused::<Vec<IpAddr>>("01 02 7f000001", InvalidValue);
    refused::<Vec<IpAddr>>("01 00 7f000001 0000", TrailingBytes);
}

thread_local! {
    static ALIVE: Cell<isize> = const { Cell::new(0) };
}

/// Counts its drops. Its byte says whether its decoder panics (1), or its drop does (2).
struct Token(u8);

impl Schema for Token {
    type Wire = u8;
}

impl Serialize for Token {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&self.0)
    }
}

impl<'de> Deserialize<'de> for Token {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        let byte = reader.read()?;
        if byte == 1 {
            resume_unwind(Box::new(()));
        }
        ALIVE.set(ALIVE.get() + 1);
        Ok(Self(byte))
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
        if self.0 == 2 {
            resume_unwind(Box::new(()));
        }
    }
}

type Tokens = (Vec<(Token, String)>, Option<Box<[Token; 2]>>, BTreeMap<u8, Token>);

const TOKENS: &str = "02 AA 0161 AA 0162  01 AA AA  02 05 AA 06 AA";

#[test]
fn each_prefix_of_a_message_drops_what_it_made() {
    let bytes = hex(&TOKENS.replace("AA", "00"));
    for len in 0..=bytes.len() {
        let expected = (len < bytes.len()).then_some(Truncated);
        expect::<Tokens>(&[&TYPED[..], &DYNAMIC].concat(), &bytes[..len], SMALL, expected);
        assert_eq!(ALIVE.get(), 0, "{len} bytes");
    }
}

#[test]
fn a_decoder_or_drop_that_panics_drops_nothing_twice() {
    let bytes = hex(TOKENS);
    for (entry, fuse) in TYPED.into_iter().flat_map(|entry| [(entry, 1), (entry, 2)]) {
        for at in (0..bytes.len()).filter(|&at| bytes[at] == 0xaa) {
            let mut bytes = bytes.clone();
            bytes[at] = fuse;
            let (decode, what) =
                (entry.prepare::<Tokens>(&bytes), format!("{entry:?}, {fuse} at {at}"));
            let (outcome, usage) = heap::capped(SMALL, || catch_unwind(AssertUnwindSafe(&decode)));
            assert_eq!((outcome.is_err(), usage.refused, ALIVE.get()), (true, 0, 0), "{what}");
        }
    }
}
