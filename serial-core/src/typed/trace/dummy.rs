//! Made-up values, and the search for ones that a type accepts.
//!
//! Each place makes one choice, such as which number or variant it gives. When a type refuses its
//! value, the next run changes a choice inside that type.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::any::TypeId;

use serde::de::value::SeqDeserializer;
use serde::de::{Deserializer, IntoDeserializer, Visitor};

use super::stop::Stop;

pub(super) const NUMBERS: [u8; 2] = [1, 0];
pub(super) const LENGTHS: [usize; 6] = [0, 1, 2, 3, 4, 16];
pub(super) const BYTES: [&[u8]; 5] = [&[1; 16], &[], &[1; 4], &[1; 8], &[1; 32]];
/// Among them are a date, a time, a URL, a version and an address.
pub(super) const TEXTS: [&str; 10] = [
    "a",
    "1",
    "",
    "1970-01-01",
    "1970-01-01T00:00:00Z",
    "1970-01-01T00:00:00",
    "00:00:00",
    "a://a",
    "1.0.0",
    "1.1.1.1",
];

/// Where a value stands, as far as types tell: the elements of an array share one place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    /// The visitor that asks for it, and the seed that it asks with.
    pub(super) types: Option<(TypeId, TypeId)>,
    /// If that visitor is on the route, one more than the steps that are left.
    pub(super) depth: usize,
    pub(super) is_on_route: bool,
}

impl Place {
    pub(super) const ROOT: Self = Self { types: None, depth: 0, is_on_route: true };
}

#[derive(Default)]
struct Memory {
    choice: usize,
    /// How often its value has been refused.
    refusals: usize,
    /// For a type that takes any value: the fields that it has missed so far.
    fields: Vec<(&'static str, Loose)>,
    is_loose: bool,
    has_panicked: bool,
}

#[derive(Default)]
pub(super) struct Dummies {
    places: BTreeMap<Place, Memory>,
    /// The visitors of structs that take no sequence.
    by_name: BTreeSet<TypeId>,
    /// The places that are asked for their human-readable form.
    readable: BTreeSet<Option<(TypeId, TypeId)>>,
    /// The places that this run is in, each with the number of choices made before it. A failure
    /// leaves them as they were.
    open: Vec<(Place, usize)>,
    /// The choices of this run, each with the number of its options.
    chosen: Vec<(Place, usize)>,
    verdict: Verdict,
}

/// Why a run has failed.
#[derive(Clone, Copy, Default, PartialEq)]
enum Verdict {
    /// The innermost open place has refused what it was given.
    #[default]
    Refused,
    /// It can have no value.
    Hopeless,
    /// The run has learnt how to do better.
    Learnt,
}

impl Dummies {
    const MOST_REFUSALS: usize = 64;

    pub(super) fn start(&mut self) {
        self.open.clear();
        self.chosen.clear();
        self.verdict = Verdict::Refused;
    }

    /// Goes into `place`, and gives what [`leave`](Self::leave) needs.
    pub(super) fn enter(&mut self, place: Place) -> Result<usize, Stop> {
        let is_hopeless = self.open.iter().any(|(open, _)| *open == place)
            || !place.is_on_route && self.places.get(&place).is_some_and(|it| it.has_panicked);
        self.open.push((place, self.chosen.len()));
        if is_hopeless {
            self.verdict = Verdict::Hopeless;
            return Err(Stop::Other);
        }
        Ok(self.open.len() - 1)
    }

    pub(super) fn leave(&mut self, depth: usize) {
        self.open.truncate(depth);
    }

    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    fn here(&self) -> Place {
        self.open.last().map_or(Place::ROOT, |open| open.0)
    }

    /// The choice of the current place among so many `options`.
    pub(super) fn choose(&mut self, options: usize) -> usize {
        let place = self.here();
        self.chosen.push((place, options));
        self.places.get(&place).map_or(0, |memory| memory.choice % options.max(1))
    }

    pub(super) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.choose(options.len())]
    }

    /// Gives `visitor`, which takes a value of any type, one that it may accept.
    pub(super) fn visit_any<'de, V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value, Stop> {
        let memory = self.places.entry(self.here()).or_default();
        memory.is_loose = true;
        if memory.fields.is_empty() {
            return Loose(self.choose(Loose::KINDS)).deserialize_any(visitor);
        }
        serde::de::value::MapDeserializer::new(memory.fields.clone().into_iter())
            .deserialize_any(visitor)
    }

    pub(super) fn is_by_name(&self, visitor: TypeId) -> bool {
        self.by_name.contains(&visitor)
    }

    pub(super) fn learn_by_name(&mut self, visitor: TypeId) {
        if self.by_name.insert(visitor) {
            self.verdict = Verdict::Learnt;
        }
    }

    pub(super) fn is_readable(&self) -> bool {
        self.readable.contains(&self.here().types)
    }

    pub(super) fn learn_readable(&mut self) {
        self.readable.insert(self.here().types);
        self.verdict = Verdict::Learnt;
    }

    /// Each panic prints a message, so its place is not tried again.
    pub(super) fn after_panic<T>(&mut self, findings: T) -> T {
        self.places.entry(self.here()).or_default().has_panicked = true;
        findings
    }

    /// Changes a choice after a failed run, or returns `false` if none is left.
    pub(super) fn try_others(&mut self, stop: Stop) -> bool {
        if self.verdict == Verdict::Learnt {
            return true;
        }
        let Some((place, first)) = self.open.pop() else { return false };
        if self.verdict == Verdict::Refused && self.vary(place, first, stop) {
            return true;
        }
        // A place around it may do without it, as with another variant.
        while let Some((place, first)) = self.open.pop() {
            let options =
                self.chosen.get(first).filter(|own| own.0 == place).map_or(0, |own| own.1);
            let memory = self.places.entry(place).or_default();
            if memory.choice + 1 < options {
                memory.choice += 1;
                return true;
            }
        }
        false
    }

    /// Counts through the choices made inside `place`, which start at `first`. Its own changes
    /// fastest, and then the last, as a later field is the likelier to have to fit an earlier one.
    fn vary(&mut self, place: Place, first: usize, stop: Stop) -> bool {
        let memory = self.places.entry(place).or_default();
        memory.refusals += 1;
        if memory.refusals > Self::MOST_REFUSALS {
            return false;
        } else if let Stop::Missing(name) = stop
            && memory.is_loose
            && memory.fields.iter().all(|field| field.0 != name)
        {
            memory.fields.push((name, Loose(0)));
            return true;
        } else if let Some((_, Loose(kind))) = memory.fields.last_mut() {
            *kind += 1;
            return *kind < Loose::KINDS;
        }
        let mut seen = BTreeSet::new();
        let (own, inner): (Vec<_>, Vec<_>) = self.chosen[first..]
            .iter()
            .filter(|it| seen.insert(it.0))
            .partition(|it| it.0 == place);
        for (place, options) in own.into_iter().chain(inner.into_iter().rev()) {
            let choice = &mut self.places.entry(place).or_default().choice;
            *choice = (*choice + 1) % options.max(1);
            if *choice != 0 {
                return true;
            }
        }
        false
    }
}

/// An empty value of one of several kinds.
#[derive(Clone, Copy)]
struct Loose(usize);

impl Loose {
    const KINDS: usize = 7;
}

impl<'de> Deserializer<'de> for Loose {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        match self.0 {
            0 => visitor.visit_u64(0),
            1 => visitor
                .visit_map(serde::de::value::MapDeserializer::new(core::iter::empty::<((), ())>())),
            2 => visitor.visit_str("a"),
            3 => visitor.visit_bool(false),
            4 => visitor.visit_unit(),
            5 => visitor.visit_seq(SeqDeserializer::new(core::iter::empty::<()>())),
            _ => visitor.visit_seq(SeqDeserializer::new([1u8; 3].into_iter())),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl IntoDeserializer<'_, Stop> for Loose {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
