use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::marker::PhantomData;

use serial::{Deserialize, Serialize, fingerprint};
use serial_tests::codec::{encodes_to, golden, hex};

#[derive(PartialEq, Debug, Clone)]
struct NoImpls;

trait Rules {
    type Score;
}

impl Rules for NoImpls {
    type Score = u16;
}

#[test]
fn parameters_may_have_bounds_defaults_and_associated_types() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Board<T: Rules = NoImpls, const N: usize = 2>
    where
        T: Clone,
    {
        best: T::Score,
        rest: [T::Score; N],
    }
    #[derive(Serialize, Deserialize)]
    struct Qualified<T: Rules>(Option<<T as Rules>::Score>);

    let board: Board = Board { best: 1, rest: [2, 3] };
    golden(board, "0100 0200 0300");
    let decoded: Qualified<NoImpls> = serial::from_bytes(&hex("01 0700")).unwrap();
    assert_eq!(decoded.0, Some(7));
}

#[test]
fn a_parameter_that_is_not_stored_needs_no_impl() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Handle<T: ?Sized, U> {
        index: u8,
        of: PhantomData<T>,
        maker: std::marker::PhantomData<fn() -> U>,
        #[serial(skip)]
        cached: Option<U>,
    }

    let handle = Handle { index: 7, of: PhantomData::<str>, maker: PhantomData, cached: None };
    golden::<Handle<str, NoImpls>>(handle, "07");
}

#[test]
fn each_instance_has_its_own_schema() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Slot<T, const N: usize> {
        Empty,
        Full { items: [T; N] },
    }
    type Both = (Slot<u8, 1>, Slot<u16, 1>);

    golden::<Both>((Slot::Full { items: [1] }, Slot::Empty), "01 01  00");
    assert_ne!(fingerprint::<Both>(), fingerprint::<(Slot<u8, 1>, Slot<u8, 1>)>());
    assert_ne!(fingerprint::<Slot<u8, 1>>(), fingerprint::<Slot<u8, 2>>());
}

#[test]
fn attributes_may_use_the_parameters() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Table<K: Hash + Ord, V, const MOST: usize> {
        #[serial(sorted, max_len = MOST, finite)]
        rows: HashMap<K, V>,
        #[serial(varint, default)]
        next: K,
        #[serial(skip, default = MOST)]
        capacity: usize,
    }

    let table = Table::<u8, u8, 2> { rows: [(2, 20), (1, 10)].into(), next: 128, capacity: 2 };
    golden(table, "02 010a 0214  8001");
    assert_eq!(serial::max_len::<Table<u8, u8, 2>>(), Some(1 + 2 * 2 + 2));
}

#[test]
fn bound_replaces_the_inferred_bounds() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Id<T>(u8, PhantomData<T>);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bound = "")]
    struct Link<T>(Id<T>, u8);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bound = "K: Serialize + Deserialize<'de> + Ord")]
    struct Counts<K>(BTreeMap<K, u8>);
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    #[serial(bound = "T: Serialize + for<'de> Deserialize<'de>,")]
    struct Owning<T>(T);

    golden(Link(Id(1, PhantomData::<NoImpls>), 2), "01 02");
    golden(Counts([('a', 2)].into()), "01 61000000 02");
    golden(Owning(true), "01");
}

#[test]
fn references_borrow_from_the_input() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Chat<'de, 'b: 'de, T> {
        from: &'de str,
        body: Body<'b, T>,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    enum Body<'a, T> {
        Text(Cow<'a, str>),
        Raw(&'a [T]),
    }

    let bytes = hex("01 61  01 02 0809");
    let chat: Chat<'_, '_, u8> = serial::from_bytes(&bytes).unwrap();
    assert_eq!(chat, Chat { from: "a", body: Body::Raw(&[8, 9]) });
    assert_eq!(chat.from.as_ptr(), bytes[1..].as_ptr());
    encodes_to(&chat, &bytes);
    assert!(matches!(serial::from_bytes(b"\0\x01a"), Ok(Body::<u8>::Text(Cow::Borrowed("a")))));
}

#[test]
fn a_static_cow_is_owned_and_outlives_the_input() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Labels {
        #[serial(max_len = 4)]
        title: Cow<'static, str>,
        tags: Vec<Option<Cow<'static, str>>>,
        by_id: BTreeMap<u8, Cow<'static, str>>,
    }

    let labels =
        Labels { title: "a".into(), tags: vec![Some("b".into())], by_id: [(1, "c".into())].into() };
    golden(labels, "01 61  01 01 01 62  01 01 01 63");
}

#[test]
fn a_static_reference_borrows_from_a_static_input() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Baked {
        #[serial(default = "nameless")]
        name: &'static str,
        rows: Vec<&'static [u8]>,
    }
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Marked(u8, PhantomData<&'static str>);

    let baked: Baked = serial::from_bytes(b"\x01a\x01\x01\x07").unwrap();
    assert_eq!(baked, Baked { name: "a", rows: vec![&[7]] });
    golden(Marked(1, PhantomData), "01");
}

#[test]
fn an_unsized_parameter_is_written_behind_a_reference() {
    #[derive(Serialize)]
    struct View<'a, T: ?Sized> {
        id: u8,
        target: &'a T,
    }

    encodes_to(&View { id: 1, target: "a" }, &hex("01 01 61"));
}
