//! The bounds that the derives infer, and those that `bound` gives.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::marker::PhantomData;

use serial::packet::Patch;
use serial::{Delta, Deserialize, DeserializeOwned, Schema, Serialize, save};
use serial_tests::codec::golden;

#[derive(PartialEq, Debug, Clone)]
struct Texture;

#[test]
fn a_parameter_may_be_owned_already() {
    trait Component: Serialize + DeserializeOwned {}
    impl Component for u8 {}

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Update<C: Component> {
        entity: u8,
        value: C,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Packet<C: Component> {
        Updates(Vec<Update<C>>),
        Values(Vec<Option<C>>, C),
        Batch(Vec<Packet<C>>),
    }
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    struct Direct<T: DeserializeOwned>(Vec<T>, T);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Ranked<T>(Direct<T>, Option<T>)
    where
        T: for<'a> Deserialize<'a>;

    golden(
        Packet::Batch(vec![Packet::Updates(vec![Update { entity: 1, value: 2u8 }])]),
        "02 01 00 01 01 02",
    );
    golden(Packet::Values(vec![Some(3u8)], 4), "01 01 0103 04");
    golden(Ranked(Direct(vec![1u8], 2), None), "01 01 02 00");
}

#[test]
fn what_a_held_type_needs_is_passed_up() {
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    struct Layer<T> {
        depth: u8,
        #[serial(default)]
        tiles: Vec<T>,
        #[serial(default)]
        fill: T,
        #[serial(skip)]
        brush: T,
    }
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    struct Level<T: Clone> {
        layers: Vec<Layer<T>>,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum World<T: Clone, const N: usize> {
        Levels([Level<T>; N]),
    }
    #[derive(Serialize)]
    struct OldLayer {
        depth: u8,
    }
    #[derive(Serialize)]
    struct OldLevel {
        layers: Vec<OldLayer>,
    }

    let level = |fill| Level { layers: vec![Layer { depth: 1, tiles: vec![], fill, brush: 0u8 }] };
    golden(World::Levels([level(2)]), "00 01 01 00 02");
    let old = save::to_vec(&OldLevel { layers: vec![OldLayer { depth: 1 }] }).unwrap();
    let mut loaded: Level<u8> = save::from_bytes(&old).unwrap();
    assert_eq!(loaded, level(0));
    Patch::new(&level(0), &level(5), &mut [0; 32]).unwrap().apply(&mut loaded).unwrap();
    assert_eq!(loaded, level(5));
}

#[test]
fn a_handle_needs_nothing_of_its_target() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Handle<T>(u8, PhantomData<T>);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Selection<'a, T>(Vec<(Handle<T>, &'a str)>);

    let selection = Selection(vec![(Handle(7, PhantomData::<Texture>), "a")]);
    assert_eq!(serial::to_vec(&selection).unwrap(), b"\x01\x07\x01a");
    assert_eq!(serial::from_bytes::<Selection<'_, Texture>>(b"\x01\x07\x01a").unwrap(), selection);
}

#[test]
fn keys_and_hashers_get_their_own_bounds() {
    #[derive(Serialize, Deserialize, Delta)]
    struct Tables<K, V, S>(HashMap<K, V, S>, BTreeMap<K, V>, HashSet<K, S>, BTreeSet<V>);
    #[derive(Serialize, Deserialize)]
    struct Trie<K>(BTreeMap<K, Trie<K>>, BinaryHeap<K>);
    #[derive(Serialize, Deserialize)]
    struct Both<K, S>(Tables<K, u8, S>, Trie<K>);

    let bytes = [1, 1, 2, 0, 0, 0, 1, 3, 0, 0, 0];
    let both: Both<u8, BuildHasherDefault<DefaultHasher>> = serial::from_bytes(&bytes).unwrap();
    assert_eq!(serial::to_vec(&both).unwrap(), bytes);
}

#[test]
fn generic_types_may_hold_each_other_or_hide_behind_an_alias() {
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    struct Room<T>(T, #[serial(max_len = 2)] Vec<Door<T>>);
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    struct Door<T>(Option<Box<Room<T>>>);
    type Link<T> = Option<Box<Node<T>>>;
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Node<T>(T, Link<T>);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Grid<T>(Vec<Cell<T>>);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Cell<T> {
        Leaf(T),
        Split(Grid<T>),
    }

    golden(Room(1u8, vec![Door(Some(Box::new(Room(2, vec![]))))]), "01 01 01 02 00");
    golden(Node(1u8, Some(Box::new(Node(2, None)))), "01 01 02 00");
    golden(Grid(vec![Cell::Split(Grid(vec![Cell::Leaf(7u8)]))]), "01 01 01 00 07");
}

#[test]
fn a_recursive_type_may_have_the_name_of_a_standard_one() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Town<T>(T, Vec<Arc<T>>);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Arc<T>(Town<T>);

    golden(Town(1u8, vec![Arc(Town(2, vec![]))]), "01 01 02 00");
}

#[test]
fn a_parameter_that_is_only_read_or_borrows_still_fits() {
    trait Message {}
    #[derive(Schema, Deserialize, PartialEq, Debug)]
    struct Chat<'a>(&'a str);
    impl Message for Chat<'_> {}
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Signed<M>(M);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Envelope<M: Message>(Signed<M>);
    fn open<'de, M: Message + Deserialize<'de>>(bytes: &'de [u8]) -> Envelope<M> {
        serial::from_bytes(bytes).unwrap()
    }

    assert_eq!(open::<Chat<'_>>(b"\x01a"), Envelope(Signed(Chat("a"))));
}

#[test]
fn only_the_lifetime_de_in_a_bound_is_the_input() {
    mod de {
        pub trait Owned: serial::Serialize + serial::DeserializeOwned {}
        impl Owned for u8 {}
    }
    trait Borrows<'a> {}
    impl Borrows<'_> for u8 {}

    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    #[serial(bound = "T: de::Owned")]
    struct ByPath<T>(T);
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    #[serial(bound = "T: Serialize + Deserialize<'de> + for<'a> Borrows<'a>")]
    struct Mixed<T>(T);
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    #[serial(bound = "for<'a> T: Serialize + Borrows<'a> + Deserialize<'de>")]
    struct Outer<T>(T);

    golden((ByPath(1u8), Mixed(2u8), Outer(3u8)), "01 02 03");
}

#[test]
fn a_type_of_the_same_name_elsewhere_is_another_type() {
    mod foreign {
        #[derive(Clone, PartialEq, Debug)]
        pub struct Id<T>(pub u8, pub std::marker::PhantomData<T>);
    }
    impl<T> From<foreign::Id<T>> for u8 {
        fn from(id: foreign::Id<T>) -> Self {
            id.0
        }
    }
    #[derive(Serialize)]
    struct Id<T>(#[serial(with = serial::with::Via<u8>)] foreign::Id<T>);

    assert_eq!(serial::to_vec(&Id(foreign::Id(7, PhantomData::<Texture>))).unwrap(), [7]);
}

#[test]
fn the_numbers_of_an_attribute_may_depend_on_parameters() {
    trait Rules {
        const SLOTS: usize;
    }
    impl Rules for Texture {
        const SLOTS: usize = 1;
    }
    #[derive(Serialize, Deserialize, Delta, PartialEq, Debug)]
    struct Bag<const N: usize> {
        #[serial(range(min = 1, max = N))]
        slot: u16,
        #[serial(quantize(min = 0.0, max = Self::HEAVIEST, bits = N as u8 * 2))]
        weights: [f32; 1],
        #[serial(max_len = N / 2)]
        name: String,
    }
    impl<const N: usize> Bag<N> {
        const HEAVIEST: f32 = N as f32;
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bit_packed)]
    struct Packed<R: Rules>(
        #[serial(range(min = 0, max = R::SLOTS))] u8,
        bool,
        #[serial(skip)] PhantomData<R>,
    );
    #[derive(Serialize)]
    struct Written {
        #[serial(range(min = 1, max = 4))]
        slot: u16,
        #[serial(quantize(min = 0.0, max = 4.0, bits = 8))]
        weights: [f32; 1],
        name: String,
    }

    let bag = |slot, name: &str| Bag::<4> { slot, weights: [4.0], name: name.into() };
    golden(bag(4, "ab"), "03 ff 026162");
    assert!(serial::to_vec(&bag(5, "ab")).is_err() && serial::to_vec(&bag(4, "abc")).is_err());
    assert!(serial::from_bytes::<Bag<4>>(b"\x03\xff\x03abc").is_err());
    assert_eq!(serial::max_len::<Bag<4>>(), Some(5));
    assert_eq!(serial::fingerprint::<Bag<4>>(), serial::fingerprint::<Written>());
    golden(Packed::<Texture>(1, true, PhantomData), "03");
}
