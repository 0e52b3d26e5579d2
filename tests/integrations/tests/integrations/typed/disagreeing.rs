//! Impls that write something else than they read, or that resist being traced.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serial::{Typed, save};

use super::{assert_says, becomes, load, schema, survives};

fn five() -> u32 {
    5
}

fn is_five(number: &u32) -> bool {
    *number == 5
}

fn some_five() -> Option<u32> {
    Some(5)
}

#[test]
fn a_field_that_is_left_out_comes_back_as_serde_would_give_it() {
    serde_types! {
        struct Shy {
            #[serde(default, skip_serializing_if = "Option::is_none")]
            option: Option<u8>,
            #[serde(default, skip_serializing_if = "Vec::is_empty")]
            list: Vec<u32>,
            #[serde(skip_deserializing)]
            cache: u8,
            #[serde(default = "five", skip_serializing_if = "is_five")]
            number: u32,
            #[serde(default = "some_five", skip_serializing_if = "is_some_five")]
            guess: Option<u32>,
            #[serde(default = "five", skip_serializing)]
            never: u32,
            last: Vec<u64>,
        }
    }
    fn is_some_five(guess: &Option<u32>) -> bool {
        *guess == Some(5)
    }
    let quiet = Shy {
        option: None,
        list: vec![],
        number: 5,
        guess: Some(5),
        never: 5,
        cache: 0,
        last: vec![1],
    };
    let loud = Shy { option: Some(1), list: vec![2], number: 0, guess: None, ..quiet.clone() };
    assert!(schema::<Shy>().contains("option: Option<u8>,"), "{}", schema::<Shy>());
    survives(vec![quiet.clone(), loud, quiet.clone()]);
    becomes(Shy { never: 9, cache: 9, ..quiet.clone() }, quiet);
}

#[test]
fn a_name_that_differs_on_one_side_keeps_its_value() {
    serde_types! {
        #[serde(rename_all(serialize = "camelCase"))]
        struct Styled { #[serde(default)] max_speed: u8, #[serde(rename(serialize = "other"))] own: Vec<u32>, kind: Kind }
        #[serde(rename_all(serialize = "snake_case"))]
        enum Kind { BigBad, Small }
        /// No format can tell it from one field that is never written and one that is never read.
        struct Unsure { #[serde(default, rename(serialize = "other"))] own: u8 }
        enum Lost { #[serde(skip_deserializing)] Gone, Here }
    }
    survives(Styled { max_speed: 3, own: vec![4], kind: Kind::BigBad });
    assert_says(load::<Unsure>(&Unsure { own: 1 }), &["own", "`other` in its place"]);
    survives(Lost::Here);
    assert_says(load::<Lost>(&Lost::Gone), &["the variant `Gone`", "`Described`"]);
}

#[test]
fn a_conversion_on_one_side_works_where_any_format_could() {
    serde_types! {
        #[serde(try_from = "u64")]
        struct Level(u8);
        #[serde(try_from = "String")]
        enum Side { Left }
        #[serde(from = "String")]
        struct Name { text: String }
    }
    impl TryFrom<u64> for Level {
        type Error = &'static str;

        fn try_from(level: u64) -> Result<Self, Self::Error> {
            if (10..20).contains(&level) { Ok(Self(level as u8)) } else { Err("no such level") }
        }
    }
    impl TryFrom<String> for Side {
        type Error = &'static str;

        fn try_from(text: String) -> Result<Self, Self::Error> {
            if text == "Left" { Ok(Self::Left) } else { Err("no such side") }
        }
    }
    impl From<String> for Name {
        fn from(text: String) -> Self {
            Self { text }
        }
    }
    // No dummy gets past the first member, so the others are CBOR.
    survives((Level(12), Side::Left, vec![1u32]));
    survives(Side::Left);
    assert_says(save::to_vec(&vec![Typed(Level(3))]), &["would not load", "no such level"]);
    assert_says(
        load::<Name>(&Name { text: "a".into() }),
        &["writes a struct where its `Deserialize` reads a string"],
    );
}

#[test]
fn a_collection_need_not_tell_its_length() {
    serde_types! {
        struct Kept(#[serde(serialize_with = "non_empty")] Vec<Vec<u32>>);
    }
    fn non_empty<S: Serializer>(lists: &[Vec<u32>], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(lists.iter().filter(|list| !list.is_empty()))
    }
    survives(Kept((1..200).map(|len| vec![len; len as usize % 3 + 1]).collect()));
    becomes(Kept(vec![vec![], vec![7]]), Kept(vec![vec![7]]));
}

/// It writes its fields backwards, and reads them by name alone or in order alone.
#[derive(PartialEq, Debug)]
struct ByHand<const BY_NAME: bool>(u8, Vec<u32>);

impl<const BY_NAME: bool> Serialize for ByHand<BY_NAME> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("ByHand", 2)?;
        fields.serialize_field("b", &self.1)?;
        fields.serialize_field("a", &self.0)?;
        fields.end()
    }
}

impl<'de, const BY_NAME: bool> Deserialize<'de> for ByHand<BY_NAME> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("ByHand", &["a", "b"], Self(0, Vec::new()))
    }
}

impl<'de, const BY_NAME: bool> Visitor<'de> for ByHand<BY_NAME> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("two fields")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        if !BY_NAME {
            return Err(A::Error::custom("no maps"));
        }
        while let Some(name) = map.next_key::<String>()? {
            if name == "a" { self.0 = map.next_value()? } else { self.1 = map.next_value()? }
        }
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Self, A::Error> {
        let short = || A::Error::custom("too short");
        if BY_NAME {
            return Err(short());
        }
        Ok(Self(seq.next_element()?.ok_or_else(short)?, seq.next_element()?.ok_or_else(short)?))
    }
}

#[test]
fn a_visitor_may_take_only_names_or_only_an_order() {
    survives((ByHand::<true>(1, vec![2]), ByHand::<false>(3, vec![4])));
    let text = schema::<(ByHand<true>, ByHand<false>)>();
    assert_eq!(text.matches("b: Vec<u32>").count(), 2, "{text}");
}

#[test]
fn a_struct_that_calls_itself_a_map_is_cbor() {
    #[derive(PartialEq, Debug)]
    struct AsMap(ByHand<true>);

    impl Serialize for AsMap {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut map = serializer.serialize_map(None)?;
            map.serialize_entry("a", &self.0.0)?;
            map.serialize_entry("b", &self.0.1)?;
            map.end()
        }
    }
    impl<'de> Deserialize<'de> for AsMap {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_map(ByHand(0, Vec::new())).map(Self)
        }
    }
    survives(AsMap(ByHand(1, vec![2])));
}

#[test]
#[cfg(panic = "unwind")]
fn an_impl_that_panics_on_a_dummy_is_still_stored() {
    serde_types! {
        #[serde(from = "u32")]
        struct Large(u32);
        struct Owner { large: Large, after: u8, pair: (Large, String) }
    }
    impl From<u32> for Large {
        fn from(number: u32) -> Self {
            assert!(number > 100, "this panic is expected");
            Self(number)
        }
    }
    survives(Owner { large: Large(101), after: 2, pair: (Large(102), "a".into()) });
}

#[test]
fn an_impl_that_changes_its_mind_is_an_error() {
    static IS_WIDE: AtomicBool = AtomicBool::new(false);

    #[derive(Serialize, Debug)]
    struct Fickle(u8);

    impl<'de> Deserialize<'de> for Fickle {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            match IS_WIDE.load(Ordering::Relaxed) {
                true => i8::deserialize(deserializer).map(|it| Self(it as u8)),
                false => u8::deserialize(deserializer).map(Self),
            }
        }
    }
    assert_eq!(load::<Fickle>(&Fickle(1)).unwrap().0, 1);
    IS_WIDE.store(true, Ordering::Relaxed);
    assert_says(save::to_vec(&Typed(Fickle(1))), &["would not load", "when it was traced"]);
}

#[test]
fn a_long_tuple_is_an_array() {
    #[derive(PartialEq, Debug)]
    struct Tiles(Vec<u16>);

    const LEN: usize = 100_000;

    impl Serialize for Tiles {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            use serde::ser::SerializeTuple;
            let mut tuple = serializer.serialize_tuple(LEN)?;
            self.0.iter().try_for_each(|tile| tuple.serialize_element(tile))?;
            tuple.end()
        }
    }
    impl<'de> Deserialize<'de> for Tiles {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_tuple(LEN, Self(Vec::new()))
        }
    }
    impl<'de> Visitor<'de> for Tiles {
        type Value = Self;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("tiles")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Self, A::Error> {
            std::iter::from_fn(|| seq.next_element().transpose())
                .collect::<Result<_, _>>()
                .map(Self)
        }
    }
    assert_eq!(serial::fingerprint::<Typed<Tiles>>(), serial::fingerprint::<[u16; LEN]>());
    becomes(Tiles(vec![3; LEN]), Tiles(vec![3; LEN]));
    assert_says(load::<Tiles>(&Tiles(vec![3])), &["another number of elements"]);
}
