//! Adapters in any position, and on a type.

use std::cell::RefCell;
use std::collections::*;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use serial::packet::Patch;
use serial::with::{Varint, Via};
use serial::{Delta, Deserialize, Serialize, fingerprint, save};
use serial_tests::codec::golden;

/// Stands for another crate's type. Its number must be even.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Id(u16);

impl From<Id> for u16 {
    fn from(id: Id) -> Self {
        id.0 % 1000
    }
}

impl TryFrom<u16> for Id {
    type Error = &'static str;

    fn try_from(number: u16) -> Result<Self, Self::Error> {
        if number.is_multiple_of(2) { Ok(Self(number)) } else { Err("an id must be even") }
    }
}

type Stored = Via<u16>;

#[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
struct Routes {
    #[serial(with = BTreeMap<Via<u16>, Vec<(_, Via<u16>)>>)]
    routes: BTreeMap<Id, Vec<(u16, Id)>>,
}

#[test]
fn an_adapter_reaches_keys_and_members_of_tuples() {
    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct Plain {
        routes: BTreeMap<u16, Vec<(u16, u16)>>,
    }
    let routes = Routes { routes: [(Id(2), vec![(3, Id(4))])].into() };
    let loaded: Plain = save::from_bytes(&save::to_vec(&routes).unwrap()).unwrap();
    assert_eq!(loaded.routes, [(2, vec![(3, 4)])].into());
    assert_eq!(fingerprint::<Routes>(), fingerprint::<Plain>());
    golden(routes, "01 0200 01 0300 0400");

    let error = serial::from_bytes::<Routes>(&[1, 2, 0, 1, 3, 0, 5, 0]).unwrap_err();
    assert_eq!(error.to_string(), "Routes.routes[0][0].1: an id must be even at byte 6");
}

#[test]
#[expect(clippy::type_complexity)]
fn every_standard_container_is_a_shape() {
    type Fast = std::hash::BuildHasherDefault<std::hash::DefaultHasher>;

    #[derive(Serialize, Deserialize, PartialEq, Debug)]
    struct All(
        #[serial(with = (Option<Box<Stored>>, [Stored; _], Result<_, Stored>))]
        (Option<Box<Id>>, [Id; 1], Result<u8, Id>),
        #[serial(with = (HashSet<Stored>, BTreeSet<Stored>, HashMap<Stored, Varint>))]
        (HashSet<Id, Fast>, BTreeSet<Id>, HashMap<Id, u64>),
        #[serial(with = (VecDeque<Stored>, LinkedList<Stored>, Box<[Stored]>, Arc<[Stored]>))]
        (VecDeque<Id>, LinkedList<Id>, Box<[Id]>, Arc<[Id]>),
        #[serial(with = Rc<RefCell<Stored>>)] Rc<RefCell<Id>>,
        #[serial(with = Vec<Stored>, max_len = 1)] Vec<Id>,
    );
    let id = Id(2);
    let value = All(
        (Some(id.into()), [id], Err(id)),
        ([id].into_iter().collect(), [id].into(), [(id, 300)].into()),
        ([id].into(), [id].into(), [id].into(), [id].into()),
        Rc::new(id.into()),
        vec![id],
    );
    golden(
        value,
        "01 0200 0200 01 0200  01 00 0200 01 00 0200 01 0200 ac02  01 0200 01 00 0200 01 00 0200 01 00 0200  0200  01 00 0200",
    );

    #[derive(Serialize, Deserialize)]
    struct Rest(#[serial(with = Mutex<BinaryHeap<Stored>>)] Mutex<BinaryHeap<Id>>);

    let bytes = serial::to_vec(&Rest(Mutex::new([id].into()))).unwrap();
    assert_eq!(
        serial::from_bytes::<Rest>(&bytes).unwrap().0.into_inner().unwrap().into_vec(),
        [id]
    );
}

#[test]
fn a_save_that_would_not_load_is_refused_wherever_the_adapter_stands() {
    let refusal = |routes: &[_]| {
        save::to_vec(&Routes { routes: routes.iter().cloned().collect() }).unwrap_err().to_string()
    };
    assert!(refusal(&[(Id(1), vec![])]).contains("would not load: an id must be even"));
    assert!(refusal(&[(Id(2), vec![(0, Id(1))])]).contains("would not load: an id must be even"));
    assert!(refusal(&[(Id(2), vec![]), (Id(1002), vec![])]).contains("duplicate key"));
}

#[test]
fn a_patch_goes_inside_a_shape_unless_it_adapts_keys() {
    #[derive(Serialize, Deserialize, Delta, Clone, PartialEq, Debug)]
    struct Army(#[serial(with = BTreeMap<_, Vec<Stored>>)] BTreeMap<u8, Vec<Id>>, Routes);

    let old = Army([(1, vec![Id(2); 100])].into(), Routes { routes: BTreeMap::new() });
    let (mut new, mut replica, mut buffer) = (old.clone(), old.clone(), [0; 32]);
    new.0.get_mut(&1).unwrap()[50] = Id(4);
    new.1.routes.insert(Id(6), vec![]);
    Patch::new(&old, &new, &mut buffer).unwrap().apply(&mut replica).unwrap();
    assert_eq!(replica, new);
}

#[test]
fn a_type_with_an_adapter_works_anywhere() {
    #[derive(Serialize, Deserialize, Delta, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
    #[serial(with = Via<u16>, validate = |it: &Self| it.id.0 != 8, migrate(from = bool, with = |_| Handle { id: Id(0) }))]
    struct Handle {
        id: Id,
    }
    impl From<Handle> for u16 {
        fn from(handle: Handle) -> Self {
            handle.id.0
        }
    }
    impl TryFrom<u16> for Handle {
        type Error = &'static str;

        fn try_from(number: u16) -> Result<Self, Self::Error> {
            number.try_into().map(|id| Self { id })
        }
    }
    let handle = |number| Handle { id: Id(number) };
    golden((BTreeSet::from([handle(2)]), handle(4)), "01 00 0200 0400");
    assert!(serial::from_bytes::<Handle>(&[8, 0]).is_err());
    assert!(save::to_vec(&vec![handle(8)]).is_err() && save::to_vec(&vec![handle(3)]).is_err());
    assert_eq!(
        save::from_bytes::<Vec<Handle>>(&save::to_vec(&vec![true]).unwrap()).unwrap(),
        [handle(0)]
    );
}

#[test]
fn a_generic_type_takes_an_adapter() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[serial(with = Via<Vec<T>>)]
    struct Stack<T>(VecDeque<T>);

    impl<T> From<Stack<T>> for Vec<T> {
        fn from(stack: Stack<T>) -> Self {
            stack.0.into()
        }
    }
    impl<T> From<Vec<T>> for Stack<T> {
        fn from(items: Vec<T>) -> Self {
            Self(items.into())
        }
    }
    golden(Stack([7u8].into()), "01 07");
}
