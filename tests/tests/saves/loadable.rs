//! A write that returns `Ok` loads. None of this rests on the checks of a debug build.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serial::ErrorKind::InvalidValue;
use serial::save::{self, Options};
use serial::with::{Adapter, DeserializeWith, Each, SerializeWith, Via};
use serial::{Deserialize, DeserializeOwned, Failed, Limits, Reader, Serialize, Writer};

use super::support::*;

#[derive(Serialize, Deserialize)]
struct World<T> {
    inner: T,
}

/// Checks that `value` is refused wherever it stands, though a bare encode takes it.
#[track_caller]
fn assert_refused<T: Serialize + DeserializeOwned>(value: T, words: &str) {
    assert!(serial::from_bytes::<T>(&serial::to_vec(&value).unwrap()).is_err());
    assert_fails(save::to_vec(&value), InvalidValue, words);
    assert_fails(save::to_vec(&(1u8, Some(&value))), InvalidValue, words);
    assert_fails(save::to_vec(&World { inner: vec![&value] }), InvalidValue, words);
    assert_fails(Options::new().draft(&0u8).unwrap().metadata(&value), InvalidValue, words);
}

#[track_caller]
fn assert_loads<T: Serialize + DeserializeOwned>(value: T) {
    save::from_bytes::<T>(&save::to_vec(&value).unwrap()).unwrap();
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Unit {
    kind: u8,
    #[serial(skip)]
    handle: u32,
}

fn twins() -> [Unit; 2] {
    [1, 2].map(|handle| Unit { kind: 7, handle })
}

#[test]
fn keys_that_differ_only_in_what_is_not_stored() {
    #[derive(Serialize, Deserialize)]
    struct Army {
        #[serial(sorted)]
        units: HashMap<Option<Box<Unit>>, u8>,
    }

    assert_refused(BTreeSet::from(twins()), "duplicate");
    assert_refused(HashSet::from(twins()), "duplicate");
    assert_refused(BTreeMap::from(twins().map(|unit| ((0u8, unit), 1u8))), "duplicate");
    assert_refused(Army { units: twins().map(|unit| (Some(unit.into()), 1)).into() }, "duplicate");
    assert_loads(BTreeSet::from([1, 2].map(|kind| Unit { kind, handle: 0 })));

    // A debug build's own walk ends long before these.
    assert_refused((vec![Some(0u8); 100_000], BTreeSet::from(twins())), "duplicate");
}

#[test]
fn keys_with_other_bytes_that_load_as_equal() {
    #[derive(Serialize, Deserialize, PartialEq, Eq)]
    struct ByHandle(Unit);

    impl Ord for ByHandle {
        fn cmp(&self, other: &Self) -> Ordering {
            self.0.handle.cmp(&other.0.handle)
        }
    }

    impl PartialOrd for ByHandle {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    }

    #[derive(Serialize, Deserialize)]
    struct Army {
        units: BTreeSet<ByHandle>,
    }

    let units = [1, 2].map(|kind| ByHandle(Unit { kind, handle: kind.into() })).into();
    assert_fails(
        save::to_vec(&Army { units }),
        InvalidValue,
        "Army.units[1]: this value would not",
    );
}

#[test]
#[expect(clippy::mutable_key_type, reason = "that is the mistake")]
fn keys_that_were_changed_in_their_set() {
    let set = BTreeSet::from([1u8, 2].map(RefCell::new));
    set.iter().for_each(|member| *member.borrow_mut() = 3);
    assert_refused(set, "duplicate");
}

#[derive(Serialize, Deserialize)]
#[serial(validate = |gap: &Gap| gap.low < gap.high)]
struct Gap {
    #[serial(quantize(min = 0.0, max = 1.0, bits = 4))]
    low: f32,
    #[serial(quantize(min = 0.0, max = 1.0, bits = 4))]
    high: f32,
}

const CLOSING: Gap = Gap { low: 0.41, high: 0.42 };

#[test]
fn a_validate_that_sees_another_value_after_the_load() {
    #[derive(Serialize, Deserialize)]
    #[serial(validate = |squad: &Squad| squad.units.iter().all(|unit| unit.handle > 0))]
    struct Squad {
        units: Vec<Unit>,
    }

    #[derive(Serialize, Deserialize)]
    #[serial(validate = |order: &Order| !matches!(order, Order::Follow { target: 0 }))]
    enum Order {
        Wait,
        Follow {
            #[serial(skip)]
            target: u32,
        },
    }

    assert_refused(CLOSING, "validate");
    assert_refused(Squad { units: twins().into() }, "validate");
    assert_refused(Order::Follow { target: 1 }, "validate");
    assert_loads((Gap { low: 0.1, high: 0.9 }, Squad { units: vec![] }, Order::Wait));

    let gaps = World { inner: [Gap { low: 0.0, high: 1.0 }, CLOSING] };
    let message =
        "World.inner[1]: this value would not load: the value failed its `validate` check";
    assert_eq!(save::to_vec(&gaps).unwrap_err().to_string(), message);
}

#[test]
fn the_same_in_bits_and_in_a_generic_type() {
    #[derive(Serialize, Deserialize)]
    #[serial(bit_packed, validate = |speed: &Speed| speed.0 > 0.0)]
    struct Speed(#[serial(quantize(min = 0.0, max = 1.0, bits = 4))] f32);

    #[derive(Serialize, Deserialize)]
    #[serial(bit_packed)]
    struct Mover(bool, Speed);

    #[derive(Serialize, Deserialize)]
    #[serial(validate = |cached: &Self| cached.is_warm)]
    struct Cached<T> {
        value: T,
        #[serial(skip)]
        is_warm: bool,
    }

    #[derive(Serialize, Deserialize)]
    struct Root(Vec<Cached<u8>>);

    assert_refused(Speed(0.01), "validate");
    assert_refused(Mover(true, Speed(0.01)), "validate");
    assert_loads(Mover(true, Speed(0.5)));
    let root = Root(vec![Cached { value: 1, is_warm: true }]);
    assert_fails(save::to_vec(&root), InvalidValue, "validate");
}

#[derive(Clone)]
struct Even(u8);

impl From<Even> for u8 {
    fn from(even: Even) -> u8 {
        even.0
    }
}

impl TryFrom<u8> for Even {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        if number.is_multiple_of(2) { Ok(Self(number)) } else { Err("it is odd") }
    }
}

/// Writes any number, and reads only those up to 100.
struct Percent;

impl Adapter<u8> for Percent {
    type Wire = u8;
}

impl SerializeWith<u8> for Percent {
    fn serialize(value: &u8, writer: &mut Writer<'_>) -> Result<(), Failed> {
        writer.write(value)
    }
}

impl<'de> DeserializeWith<'de, u8> for Percent {
    fn deserialize(reader: &mut Reader<'de, '_>) -> Result<u8, Failed> {
        count_decode();
        match reader.read()? {
            share @ ..=100 => Ok(share),
            _ => Err(reader.invalid("it is over 100")),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Share(#[serial(with = Percent)] u8);

#[test]
fn an_adapter_that_refuses_what_it_wrote() {
    #[derive(Serialize, Deserialize)]
    struct One<T>(#[serial(with = Via<u8>)] Even, T);

    #[derive(Serialize, Deserialize)]
    enum Many {
        List(#[serial(with = Each<Via<u8>>, max_len = 4)] Vec<Even>),
        Map(#[serial(with = Each<Via<u8>>)] BTreeMap<u8, Even>),
    }

    assert_refused(One(Even(3), ()), "it is odd");
    assert_refused(Many::List(vec![Even(2), Even(3)]), "it is odd");
    assert_refused(Many::Map([(0, Even(3))].into()), "it is odd");
    assert_loads((One(Even(2), ()), Many::List(vec![Even(2)]), Share(100)));
    assert!(Options::new().rehearse(false).to_vec(&One(Even(3), ())).is_ok());
}

thread_local!(static DECODES: Cell<usize> = const { Cell::new(0) });

/// Counts the values that are decoded, as the default of a skipped field.
fn count_decode() {
    DECODES.set(DECODES.get() + 1);
}

fn decodes_in_saving(value: &impl Serialize) -> usize {
    DECODES.set(0);
    save::to_vec(value).unwrap();
    DECODES.get()
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn a_hand_written_decoder_is_not_run_and_the_last_save_is_kept() {
    #[derive(Serialize, Deserialize)]
    #[serial(validate = |_: &Party| true)]
    struct Party {
        shares: BTreeMap<Unit, Share>,
    }

    let party = |share| Party { shares: [(Unit { kind: 1, handle: 0 }, Share(share))].into() };
    assert_eq!(decodes_in_saving(&party(1)), 0);

    let folder = Folder::new();
    let path = folder.join("a.sav");
    [100, 101].into_iter().for_each(|share| save::write(&path, &party(share)).unwrap());
    let error = save::read::<Party>(&path).map(drop).unwrap_err();
    let kept: Party = save::read(&error.alternatives()[0]).unwrap();
    assert_eq!(kept.shares.into_values().next().unwrap().0, 100);
}

#[test]
fn only_what_can_fail_is_decoded() {
    #[derive(Clone)]
    struct Id(u8);

    impl From<Id> for u8 {
        fn from(id: Id) -> u8 {
            id.0
        }
    }

    impl From<u8> for Id {
        fn from(id: u8) -> Id {
            count_decode();
            Id(id)
        }
    }

    #[derive(Serialize, Deserialize)]
    #[serial(validate = |name: &Name| !name.0.is_empty())]
    struct Name(String);

    #[derive(Serialize, Deserialize)]
    struct Level {
        #[serial(skip, default = count_decode())]
        _counted: (),
        #[serial(with = Via<u8>)]
        id: Id,
        units: HashMap<String, Unit>,
        name: Name,
        gap: Gap,
    }

    let (name, gap) = (Name("a".into()), Gap { low: 0.0, high: 1.0 });
    let units = twins().map(|unit| (unit.handle.to_string(), unit)).into();
    assert_eq!(decodes_in_saving(&Level { _counted: (), id: Id(1), units, name, gap }), 0);
}

#[derive(Serialize, Deserialize)]
#[serial(validate = |tree: &Tree| tree.children.len() < 3)]
struct Tree {
    #[serial(skip, default = count_decode())]
    _counted: (),
    children: Vec<Tree>,
}

fn chain(len: usize) -> Tree {
    let leaf = Tree { _counted: (), children: vec![] };
    (1..len).fold(leaf, |child, _| Tree { _counted: (), children: vec![child] })
}

#[test]
fn a_tree_is_decoded_once_and_at_its_own_depth() {
    assert_eq!(decodes_in_saving(&[chain(20), chain(1), chain(30)]), 51);
    let options = Options::new().limits(Limits::SAVE.with_nesting(20));
    options.from_bytes::<Tree>(&options.to_vec(&chain(20)).unwrap()).unwrap();
    assert!(options.to_vec(&chain(21)).is_err());
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
fn a_value_that_is_too_large_for_the_stack_is_tried_on_the_heap() {
    #[derive(Serialize, Deserialize, Debug)]
    #[serial(validate = |_: &Terrain| true)]
    struct Terrain {
        tiles: [u8; 400_000],
        #[serial(skip)]
        _is_dirty: bool,
    }

    static TERRAIN: Terrain = Terrain { tiles: [0; 400_000], _is_dirty: false };
    let flat = Options::new().limits(Limits::SAVE.with_nesting(0));
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    small_stack.spawn(move || flat.to_vec(&TERRAIN).unwrap()).unwrap().join().unwrap();
}
