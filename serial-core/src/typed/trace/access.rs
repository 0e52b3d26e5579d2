//! What a probe hands to the visitors of compound types.

use core::any::TypeId;
use core::marker::PhantomData;

use serde::de::value::{StrDeserializer, U64Deserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::dummy::Place;
use super::run::{Key, Run, Turn};
use super::stop::Stop;
use crate::schema::per_type::short_hash;

type Name = &'static str;
type Outcome<T> = Result<T, Stop>;

/// The steps that are left, for a place that is on the route.
pub(super) type Route<'r> = Option<&'r [Turn]>;

/// A visitor, as the owner of the places inside its value.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub(super) visitor: TypeId,
    depth: usize,
}

impl Owner {
    pub(super) fn new(visitor: TypeId, route: Route<'_>) -> Self {
        Self { visitor, depth: route.map_or(0, |route| route.len() + 1) }
    }

    pub(super) fn place<Seed>(self, route: Route<'_>) -> Place {
        Place {
            types: Some((self.visitor, typeid::of::<Seed>())),
            depth: self.depth,
            is_on_route: route.is_some(),
        }
    }

    fn make<'de, 'r, S: DeserializeSeed<'de>>(
        self,
        seed: S,
        route: Route<'r>,
        is_watched: bool,
        run: &mut Run<'r>,
    ) -> Outcome<S::Value> {
        run.enter(self.place::<S>(route), route, is_watched, |probe| seed.deserialize(probe))
    }
}

pub(super) struct Elements<'a, 'r> {
    pub(super) run: &'a mut Run<'r>,
    pub(super) owner: Owner,
    pub(super) len: usize,
    pub(super) asked: usize,
    /// The one that the route goes through.
    pub(super) routed: Option<(usize, &'r [Turn])>,
    pub(super) is_watched: bool,
}

impl<'de> SeqAccess<'de> for Elements<'_, '_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let index = self.asked;
        self.asked += 1;
        let route = self.routed.filter(|routed| routed.0 == index).map(|routed| routed.1);
        (index < self.len)
            .then(|| self.owner.make(seed, route, self.is_watched, self.run))
            .transpose()
    }
}

pub(super) struct Fields<'a, 'r> {
    pub(super) run: &'a mut Run<'r>,
    pub(super) owner: Owner,
    pub(super) rest: &'a [(Name, Route<'r>)],
}

impl<'de> MapAccess<'de> for Fields<'_, '_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        self.rest.first().map(|field| seed.deserialize(StrDeserializer::new(field.0))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        let &(_, route) = self.rest.split_off_first().ok_or(Stop::Other)?;
        self.owner.make(seed, route, false, self.run)
    }
}

/// The one entry of a map that the route goes through.
pub(super) struct Entry<'a, 'r> {
    pub(super) run: &'a mut Run<'r>,
    pub(super) owner: Owner,
    /// Those of the key and the value, until they are taken.
    pub(super) routes: Option<[Route<'r>; 2]>,
}

impl<'de> MapAccess<'de> for Entry<'_, '_> {
    type Error = Stop;

    fn next_entry_seed<K: DeserializeSeed<'de>, V: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: V,
    ) -> Outcome<Option<(K::Value, V::Value)>> {
        let (owner, run) = (self.owner, &mut *self.run);
        // The routed one comes first, so that a run that ends there needs no dummy.
        Ok(match self.routes.take() {
            Some([None, route]) => {
                let value = owner.make(value, route, false, run)?;
                Some((owner.make(key, None, false, run)?, value))
            }
            Some([route, _]) => {
                Some((owner.make(key, route, false, run)?, owner.make(value, None, false, run)?))
            }
            None => None,
        })
    }

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, _: S) -> Outcome<Option<S::Value>> {
        Err(Stop::Other)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, _: S) -> Outcome<S::Value> {
        Err(Stop::Other)
    }
}

pub(super) struct Variant<'a, 'r> {
    pub(super) run: &'a mut Run<'r>,
    pub(super) owner: Owner,
    pub(super) name: Name,
    pub(super) route: Route<'r>,
}

impl<'de> EnumAccess<'de> for Variant<'_, '_> {
    type Error = Stop;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        Ok((seed.deserialize(StrDeserializer::<Stop>::new(self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, '_> {
    type Error = Stop;

    fn unit_variant(self) -> Outcome<()> {
        self.newtype_variant_seed(PhantomData)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        self.owner.make(seed, self.route, false, self.run)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.run.enter(self.owner.place::<V>(self.route), self.route, false, |mut probe| {
            probe.is_payload = true;
            probe.deserialize_tuple(len, visitor)
        })
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.run.enter(self.owner.place::<V>(self.route), self.route, false, |mut probe| {
            probe.is_payload = true;
            probe.deserialize_struct("", fields, visitor)
        })
    }
}

/// One key for a struct or an enum, after which the run is over.
pub(super) struct Offer<'a, 'r> {
    pub(super) run: &'a mut Run<'r>,
    pub(super) key: Key,
}

impl Offer<'_, '_> {
    fn make<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Stop {
        self.run.is_over = true;
        let key = match self.key {
            Key::Name(name) => seed.deserialize(StrDeserializer::<Stop>::new(name)),
            Key::Index(index) => seed.deserialize(U64Deserializer::new(index)),
        };
        self.run.findings.key = key.ok().map(|key| short_hash(&core::mem::discriminant(&key)));
        Stop::Other
    }
}

impl<'de> MapAccess<'de> for Offer<'_, '_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        Err(self.make(seed))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, _: S) -> Outcome<S::Value> {
        Err(Stop::Other)
    }
}

impl<'de, 'a, 'r> EnumAccess<'de> for Offer<'a, 'r> {
    type Error = Stop;
    type Variant = Variant<'a, 'r>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        mut self,
        seed: S,
    ) -> Outcome<(S::Value, Self::Variant)> {
        Err(self.make(seed))
    }
}
