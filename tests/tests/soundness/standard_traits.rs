//! Impls of the standard traits that break their laws.

use std::borrow::{Borrow, Cow};
use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap, HashMap};
use std::hash::{Hash, Hasher};

use serial::{Deserialize, Serialize};

/// A number that differs at each call.
fn next() -> usize {
    thread_local! {
        static CALLS: Cell<usize> = const { Cell::new(0) };
    }
    CALLS.replace(CALLS.get() + 1)
}

#[test]
fn a_borrow_may_give_another_value_each_time() {
    #[derive(Serialize)]
    struct Text(String);

    struct Shifty([Text; 2]);

    impl Borrow<Text> for Shifty {
        fn borrow(&self) -> &Text {
            &self.0[next() % 2]
        }
    }

    impl ToOwned for Text {
        type Owned = Shifty;

        fn to_owned(&self) -> Shifty {
            Shifty([Text(String::new()), Text(self.0.clone())])
        }
    }

    let long = "a".repeat(5000);
    let shifty = Cow::<Text>::Owned(Text(long.clone()).to_owned());
    for _ in 0..4 {
        let text: String = serial::from_bytes(&serial::to_vec(&shifty).unwrap()).unwrap();
        assert!(text.is_empty() || text == long);
    }
}

#[test]
fn keys_may_hash_and_compare_at_random() {
    #[derive(Serialize, Deserialize)]
    struct Key(Box<u8>);

    impl Hash for Key {
        fn hash<H: Hasher>(&self, state: &mut H) {
            state.write_usize(next());
        }
    }

    impl PartialEq for Key {
        fn eq(&self, _: &Self) -> bool {
            false
        }
    }

    impl Eq for Key {}

    impl PartialOrd for Key {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    }

    impl Ord for Key {
        fn cmp(&self, _: &Self) -> Ordering {
            if next().is_multiple_of(3) { Ordering::Less } else { Ordering::Greater }
        }
    }

    fn check<C: Serialize + serial::DeserializeOwned>() {
        let bytes: Vec<u8> = [100].into_iter().chain(0..100).collect();
        let mut collection: C = serial::from_bytes(&bytes).unwrap();
        assert_eq!(keys(&collection).len(), 100);
        // Either outcome is right for such keys. What is there must be whole.
        let _ = serial::from_bytes_into(&mut collection, &bytes);
        assert!(keys(&collection).iter().all(|key| *key < 100));
    }

    fn keys(collection: &impl Serialize) -> Vec<u8> {
        serial::from_bytes(&serial::to_vec(collection).unwrap()).unwrap()
    }

    check::<HashMap<Key, ()>>();
    check::<BTreeMap<Key, ()>>();
    check::<BinaryHeap<Key>>();
}
