//! A decode that stops half way drops what it made, and drops it once.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap, LinkedList, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use serial::with::{Each, Native};
use serial::{Deserialize, Failed, Reader, Schema, Serialize, Writer};
use serial_tests::heap;

thread_local! {
    /// How often each token that was ever made has been dropped.
    static DROPS: RefCell<Vec<u8>> = RefCell::new(Vec::with_capacity(1000));
    static DECODES_TO_PANIC: Cell<Option<usize>> = const { Cell::new(None) };
    static DROPS_TO_PANIC: Cell<Option<usize>> = const { Cell::new(None) };
}

fn count_down(fuse: &Cell<Option<usize>>) {
    if fuse.replace(fuse.get().and_then(|left| left.checked_sub(1))) == Some(0) {
        // Unlike `panic!`, this prints nothing.
        resume_unwind(Box::new(()));
    }
}

/// Takes one byte, and records its drops.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Token(usize);

impl Default for Token {
    fn default() -> Self {
        DROPS.with_borrow_mut(|drops| {
            drops.push(0);
            Self(drops.len() - 1)
        })
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        DROPS.with_borrow_mut(|drops| drops[self.0] += 1);
        DROPS_TO_PANIC.with(count_down);
    }
}

impl Schema for Token {
    type Wire = bool;
}

impl Serialize for Token {
    fn serialize(&self, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(&true)
    }
}

impl<'de> Deserialize<'de> for Token {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<Self, Failed> {
        DECODES_TO_PANIC.with(count_down);
        reader.read::<bool>().map(|_| Self::default())
    }
}

/// A token whose drop never panics, which would make a `HashMap` itself leak.
#[derive(Serialize, Deserialize)]
struct Calm(Option<Token>);

impl Drop for Calm {
    fn drop(&mut self) {
        let fuse = DROPS_TO_PANIC.take();
        self.0 = None;
        DROPS_TO_PANIC.set(fuse);
    }
}

#[derive(Serialize, Deserialize, Default)]
struct Everything {
    first: Token,
    #[serial(skip)]
    _skipped: Token,
    array: [(Token, String); 2],
    boxed: Box<[Token; 2]>,
    shared: Rc<(Token, Token)>,
    list: Vec<Choice>,
    slice: Rc<[Token]>,
    queue: VecDeque<Token>,
    linked: LinkedList<Token>,
    set: BTreeSet<Token>,
    tree: BTreeMap<u8, Token>,
    table: HashMap<u8, Calm>,
    #[serial(with = Each<Each<Native>>)]
    adapted: Vec<[Token; 2]>,
    checked: Checked,
}

#[derive(Serialize, Deserialize)]
enum Choice {
    Pair(Token, Option<Token>),
    Outcome(Result<Token, Token>),
}

#[derive(Serialize, Deserialize, Default)]
#[serial(validate = |checked| checked.1 != 0xff)]
struct Checked(Token, u8);

fn message() -> Vec<u8> {
    let token = Token::default;
    let everything = Everything {
        array: [(token(), "ab".into()), (token(), "c".into())],
        list: vec![Choice::Pair(token(), Some(token())), Choice::Outcome(Err(token()))],
        slice: [token(), token()].into(),
        queue: [token(), token()].into(),
        linked: [token(), token()].into(),
        set: [token(), token()].into(),
        tree: [(1, token()), (2, token())].into(),
        table: [1, 2].map(|key| (key, Calm(Some(token())))).into(),
        adapted: vec![[token(), token()], [token(), token()]],
        ..Everything::default()
    };
    serial::to_vec(&everything).unwrap()
}

/// Decodes `bytes` fresh, over an empty value and over a full one, each time after `arm`.
/// Returns how often each token was dropped, and whether any decode failed or panicked.
fn decode_each_way(good: &[u8], bytes: &[u8], arm: impl Fn()) -> (Vec<u8>, bool) {
    DROPS.with_borrow_mut(Vec::clear);
    let mut stopped = false;
    for mut old in [None, Some(Everything::default()), Some(serial::from_bytes(good).unwrap())] {
        arm();
        let outcome = catch_unwind(AssertUnwindSafe(|| match &mut old {
            None => serial::from_bytes::<Everything>(bytes).map(drop),
            Some(old) => serial::from_bytes_into(old, bytes),
        }));
        stopped |= !matches!(outcome, Ok(Ok(())));
        DECODES_TO_PANIC.set(None);
        DROPS_TO_PANIC.set(None);
    }
    (DROPS.with_borrow(Vec::clone), stopped)
}

#[test]
fn a_cut_or_damaged_message_leaks_nothing() {
    let good = message();
    // The first decode over a hash table sets up this thread's working memory.
    decode_each_way(&good, &good, || ());
    for place in 0..good.len() {
        let mut damaged = good.clone();
        damaged[place] = 0xff;
        for (bytes, must_fail) in [(&good[..place], true), (&damaged, false)] {
            let (stopped, usage) = heap::measure(|| {
                let (drops, stopped) = decode_each_way(&good, bytes, || ());
                assert!(drops.iter().all(|drops| *drops == 1), "at {place}: {drops:?}");
                stopped
            });
            assert!(stopped || !must_fail);
            assert_eq!(usage.live, 0, "at {place}");
        }
    }
}

#[test]
fn a_decoder_that_panics_leaks_nothing() {
    let good = message();
    let rounds = (0..).take_while(|nth| {
        let (drops, stopped) = decode_each_way(&good, &good, || DECODES_TO_PANIC.set(Some(*nth)));
        assert!(drops.iter().all(|drops| *drops == 1), "at {nth}: {drops:?}");
        stopped
    });
    assert_eq!(rounds.count(), 27, "the tokens in the message");
}

#[test]
fn a_drop_that_panics_is_never_run_twice() {
    let good = message();
    for (len, nth) in (0..=good.len()).flat_map(|len| (0..30).map(move |nth| (len, nth))) {
        let (drops, _) = decode_each_way(&good, &good[..len], || DROPS_TO_PANIC.set(Some(nth)));
        assert!(drops.iter().all(|drops| *drops <= 1), "{len} bytes, drop {nth}: {drops:?}");
    }
}

#[test]
fn a_field_is_dropped_whatever_its_type_is_called() {
    #[expect(non_camel_case_types)]
    type u128 = Vec<u8>;
    #[derive(Serialize, Deserialize)]
    struct Renamed(u128, [u128; 1], bool);
    #[derive(Serialize, Deserialize)]
    enum Large {
        Both(u128, [u8; 600], bool),
    }

    let large = [&[0, 1, 7][..], &[0; 600], &[2]].concat();
    let ((), usage) = heap::measure(|| {
        assert!(serial::from_bytes::<Renamed>(&[1, 7, 1, 7, 2]).is_err());
        assert!(serial::from_bytes::<Large>(&large).is_err());
    });
    assert_eq!(usage.live, 0);
}
