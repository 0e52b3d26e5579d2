//! Hand-written impls, for JSON or for bincode.

use std::fmt;

use serde::de::{EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serial::Typed;

use super::{FIRST, SECOND, becomes, load, survives};
use crate::assert_says;

/// Its visitor takes only a sequence, or only a map.
#[derive(Serialize, Clone, PartialEq, Debug, Default)]
struct Point<const IN_ORDER: bool> {
    x: u8,
    y: u8,
}

impl<'de> Deserialize<'de> for Point<true> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Point", &["x", "y"], Self::default())
    }
}

impl<'de> Visitor<'de> for Point<true> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("two numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        let mut next = || items.next_element()?.ok_or_else(|| A::Error::custom("too short"));
        Ok(Self { x: next()?, y: next()? })
    }
}

impl<'de> Deserialize<'de> for Point<false> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Point", &["x", "y"], Self::default())
    }
}

impl<'de> Visitor<'de> for Point<false> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("two fields")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self, A::Error> {
        while let Some(name) = fields.next_key::<&str>()? {
            *(if name == "x" { &mut self.x } else { &mut self.y }) = fields.next_value()?;
        }
        Ok(self)
    }
}

/// It reads a borrowed string.
#[derive(Serialize, Clone, PartialEq, Debug)]
struct Word(String);

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&str>::deserialize(deserializer).map(|text| Self(text.into()))
    }
}

#[test]
fn their_owner_gains_a_field_in_either_form() {
    serde_types! {
        struct Old<T> { value: T }
        struct New<T> { #[serde(default)] added: u8, value: T }
    }
    let bits = fixedbitset::FixedBitSet::with_capacity_and_blocks(9, [5]);
    let points = (vec![Some(Point::<true> { x: 1, y: 2 }); 2], Point::<false> { x: 3, y: 4 });
    let value = (bits, Word("a".into()), points);
    let (old, new) = (Old { value: value.clone() }, New { added: 0, value });
    becomes(&old, new.clone());
    let typed = FIRST.to_vec(&Typed(old)).unwrap();
    assert_eq!(SECOND.from_bytes::<Typed<New<_>>>(&typed).unwrap().value.0, new);
    survives(Point::<true> { x: 1, y: 2 });
}

#[test]
fn a_visitor_that_takes_no_names_never_gets_other_fields() {
    serde_types! {
        struct Swapped { y: u8, x: u8 }
        struct More { x: u8, y: u8, z: u8 }
    }
    assert_says(load::<Point<true>>(&Swapped { y: 1, x: 2 }), &["another order"]);
    assert_says(load::<Point<true>>(&More { x: 1, y: 2, z: 3 }), &["`z` has no place"]);
    becomes(Swapped { y: 1, x: 2 }, Point::<false> { x: 2, y: 1 });
}

#[test]
fn a_body_may_depend_on_the_kind_before_it() {
    serde_types! {
        struct Health { now: u8, max: u8 }
        struct Mana { max: u8, now: u8 }
    }
    #[derive(Clone, PartialEq, Debug)]
    enum Stat {
        Health(Health),
        Mana(Mana),
    }
    impl Serialize for Stat {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            match self {
                Self::Health(body) => (false, body).serialize(serializer),
                Self::Mana(body) => (true, body).serialize(serializer),
            }
        }
    }
    struct Parts;
    impl<'de> Visitor<'de> for Parts {
        type Value = Stat;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a kind and a body")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Stat, A::Error> {
            let body = match parts.next_element()? {
                Some(false) => parts.next_element()?.map(Stat::Health),
                _ => parts.next_element()?.map(Stat::Mana),
            };
            body.ok_or_else(|| A::Error::custom("no body"))
        }
    }
    impl<'de> Deserialize<'de> for Stat {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_tuple(2, Parts)
        }
    }
    let stats = vec![Stat::Health(Health { now: 1, max: 2 }), Stat::Mana(Mana { max: 4, now: 3 })];
    survives(stats.clone());
    let typed = FIRST.to_vec(Typed::from_ref(&stats)).unwrap();
    assert_eq!(FIRST.from_bytes::<Typed<Vec<Stat>>>(&typed).unwrap().value.0, stats);
}

#[test]
fn a_variant_may_be_read_by_its_number() {
    #[derive(Serialize, PartialEq, Debug)]
    enum Side {
        Left,
        Right,
    }
    impl<'de> Visitor<'de> for Side {
        type Value = Self;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a side")
        }

        fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Self, A::Error> {
            let (number, variant) = data.variant::<u32>()?;
            variant.unit_variant().map(|()| if number == 0 { Self::Left } else { Self::Right })
        }
    }
    impl<'de> Deserialize<'de> for Side {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_enum("Side", &["Left", "Right"], Self::Left)
        }
    }
    survives(vec![Side::Right, Side::Left]);
}

#[test]
fn a_shared_string_is_written_once_and_then_as_its_number() {
    thread_local!(static TABLE: std::cell::RefCell<Vec<String>> = const { std::cell::RefCell::new(Vec::new()) });

    serde_types! { enum Stored { Text(String), Again(usize) } }
    #[derive(Deserialize, PartialEq, Debug)]
    #[serde(try_from = "Stored")]
    struct Shared(String);

    impl Serialize for Shared {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let known = TABLE.with_borrow(|table| table.iter().position(|it| *it == self.0));
            TABLE.with_borrow_mut(|table| table.extend(known.is_none().then(|| self.0.clone())));
            known.map_or_else(|| Stored::Text(self.0.clone()), Stored::Again).serialize(serializer)
        }
    }
    impl TryFrom<Stored> for Shared {
        type Error = &'static str;

        fn try_from(stored: Stored) -> Result<Self, Self::Error> {
            TABLE.with_borrow_mut(|table| match stored {
                Stored::Again(number) => {
                    table.get(number).cloned().map(Self).ok_or("no such string")
                }
                Stored::Text(text) => {
                    table.push(text.clone());
                    Ok(Self(text))
                }
            })
        }
    }
    let names = Vec::from(["a", "b", "a"].map(|text| Shared(text.into())));
    let described = super::saved(&names);
    _ = serial::fingerprint::<Typed<Vec<Shared>>>();
    TABLE.take();
    let typed = FIRST.to_vec(Typed::from_ref(&names)).unwrap();
    TABLE.take();
    assert_eq!(FIRST.from_bytes::<Typed<Vec<Shared>>>(&typed).unwrap().value.0, names);
    TABLE.take();
    assert_eq!(
        FIRST.from_bytes::<serial::Described<Vec<Shared>>>(&described).unwrap().value.0,
        names
    );
}
