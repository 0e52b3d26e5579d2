//! Finds the shape of a serde type by running its `Deserialize` many times.
//!
//! Each run is steered along a route to one place, learns one thing there, and fails. So an impl that
//! validates need not accept a value. Where a run cannot do without values, `dummy` makes some up.

mod access;
mod dummy;
mod probe;
mod record;
mod run;
mod witness;

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec;
use alloc::vec::Vec;
use core::any::TypeId;

use serde::de::DeserializeOwned;

use self::run::{Call, Runner, Sighting, Step, Task};
pub(super) use self::witness::Witness;
use super::shape::{Form, Visit};
use crate::schema::Kind;
use crate::schema::build::short_name;

/// Beyond so many nodes, the rest of a type is CBOR.
const MOST_NODES: usize = 1 << 15;
/// The most members of a tuple. What is longer, and all of one type, is an array.
const LONGEST_TUPLE: usize = 16;

/// One node that a trace has found.
pub(super) struct Outline {
    pub(super) form: Form,
    pub(super) kind: Kind,
    pub(super) name: &'static str,
    pub(super) links: Vec<Link>,
    pub(super) visit: Visit,
    /// It is a `Vec` or a `VecDeque`.
    pub(super) is_vector: bool,
    /// It is the fields of a variant.
    pub(super) is_payload: bool,
    pub(super) is_enum_map: bool,
    /// The fields or variants, as the type lists them.
    pub(super) listed: &'static [&'static str],
}

/// A member of an [`Outline`], or the root.
#[derive(Clone, Default)]
pub(super) struct Link {
    pub(super) node: usize,
    pub(super) name: &'static str,
    pub(super) aliases: Vec<&'static str>,
    /// The memory that it takes in its owner.
    pub(super) size: usize,
    /// The memory that it takes behind a pointer, if it is known to have one.
    pub(super) boxed: Option<usize>,
    pub(super) is_readable: bool,
    pub(super) has_default: bool,
    pub(super) is_omittable: bool,
    pub(super) is_other: bool,
}

impl Outline {
    fn new(form: Form, name: &'static str, links: Vec<Link>) -> Self {
        Self {
            form,
            kind: form.kind(),
            name,
            links,
            visit: Visit::ByName,
            is_vector: false,
            is_payload: false,
            is_enum_map: false,
            listed: &[],
        }
    }

    fn leaf(form: Form) -> Self {
        Self::new(form, "", Vec::new())
    }

    /// The trace of a type that is all CBOR.
    pub(super) fn opaque() -> (Link, Vec<Self>) {
        (Link::default(), vec![Self::leaf(Form::Cbor)])
    }
}

/// The root of `T` and the nodes that it reaches.
pub(super) fn of<T: serde::Serialize + DeserializeOwned>() -> (Link, Vec<Outline>) {
    Tracer {
        runner: Runner::of::<T>(),
        outlines: Vec::new(),
        known: BTreeMap::new(),
        waiting: VecDeque::new(),
    }
    .finish()
}

struct Tracer {
    runner: Runner,
    outlines: Vec<Outline>,
    /// A node is a visitor's type together with its call. The type of its value would merge variants.
    known: BTreeMap<(Option<TypeId>, Call), usize>,
    waiting: VecDeque<(usize, Vec<Step>, Sighting)>,
}

impl Tracer {
    fn finish(mut self) -> (Link, Vec<Outline>) {
        let root = self.link(Vec::new());
        while let Some((node, route, sighting)) = self.waiting.pop_front() {
            let outline = self.outline(&route, &sighting);
            match outline.filter(|outline| outline.name.len() <= record::LONGEST_NAME) {
                Some(outline) => {
                    self.outlines[node] = Outline { is_payload: sighting.is_payload, ..outline }
                }
                None if sighting.is_payload => self.give_up_owner_of(node),
                None => {}
            }
        }
        (root, self.outlines)
    }

    /// The fields of a variant cannot be CBOR by themselves, so their enum is.
    fn give_up_owner_of(&mut self, payload: usize) {
        let owns = |outline: &&mut Outline| outline.links.iter().any(|link| link.node == payload);
        self.outlines
            .iter_mut()
            .filter(owns)
            .for_each(|outline| *outline = Outline::leaf(Form::Cbor));
    }

    fn sight(&mut self, route: &[Step]) -> Option<Sighting> {
        self.runner.run(route, Task::Sight).sightings.pop()
    }

    fn link(&mut self, route: Vec<Step>) -> Link {
        let sighting = self.sight(&route);
        self.link_to(sighting, route)
    }

    /// The link to what has been seen at the end of `route`. What has not is CBOR.
    fn link_to(&mut self, sighting: Option<Sighting>, route: Vec<Step>) -> Link {
        let Some(sighting) = sighting.filter(|_| self.outlines.len() < MOST_NODES) else {
            return self.leaf(Form::Cbor);
        };
        let link = match sighting.call {
            Call::Leaf(form) => self.leaf(form),
            Call::Any | Call::Identifier | Call::Ignored => self.leaf(Form::Cbor),
            call => {
                let node = *self.known.entry((Some(sighting.visitor), call)).or_insert_with(|| {
                    self.waiting.push_back((self.outlines.len(), route, sighting));
                    self.outlines.push(Outline::leaf(Form::Cbor));
                    self.outlines.len() - 1
                });
                Link { node, ..Link::default() }
            }
        };
        let Sighting { size, boxed, is_readable, .. } = sighting;
        Link { size, boxed: (boxed > 0).then_some(boxed), is_readable, ..link }
    }

    fn leaf(&mut self, form: Form) -> Link {
        let node = *self.known.entry((None, Call::Leaf(form))).or_insert_with(|| {
            self.outlines.push(Outline::leaf(form));
            self.outlines.len() - 1
        });
        Link { node, size: 1, ..Link::default() }
    }

    /// `None` leaves the node as CBOR.
    fn outline(&mut self, route: &[Step], sighting: &Sighting) -> Option<Outline> {
        match sighting.call {
            Call::Unit(name) | Call::Tuple(name, 0) => {
                Some(Outline::new(Form::Unit, name, Vec::new()))
            }
            Call::Bytes => Some(Outline {
                is_vector: true,
                ..Outline::new(Form::Seq, "", vec![self.leaf(Form::U8)])
            }),
            Call::Option => {
                Some(Outline::new(Form::Option, "", vec![self.link(then(route, Step::Inner))]))
            }
            Call::Seq => self.sequence(route, short_name(sighting.value)),
            Call::Map => {
                let is_enum_map = short_name(sighting.value) == "EnumMap";
                self.map(route).map(|map| Outline { is_enum_map, ..map })
            }
            Call::Tuple(name, len) => self.tuple(route, name, len, sighting),
            Call::Struct(name, listed) => {
                Some(Outline { listed, ..self.record(route, name, listed)? })
            }
            Call::Enum(name, listed) => {
                Some(Outline { listed, ..self.choice(route, name, listed)? })
            }
            Call::Leaf(_) | Call::Any | Call::Identifier | Call::Ignored => None,
        }
    }

    fn sequence(&mut self, route: &[Step], collection: &str) -> Option<Outline> {
        let is_vector = matches!(collection, "Vec" | "VecDeque");
        let is_set = matches!(collection, "HashSet" | "BTreeSet" | "IndexSet");
        // A visitor of the user's may take a different type for each element.
        let seen = self
            .runner
            .run(route, Task::Members(if is_vector || is_set { 1 } else { 4 }))
            .sightings;
        let first = *seen.first().filter(|first| seen.iter().all(|other| other.is_like(first)))?;
        let outline =
            Outline::new(Form::Seq, "", vec![self.link_to(Some(first), then(route, Step::Inner))]);
        Some(Outline { kind: if is_set { Kind::Set } else { Kind::Seq }, is_vector, ..outline })
    }

    /// A visitor that looks at each key before it asks for the value is a struct, as with `flatten`.
    fn map(&mut self, route: &[Step]) -> Option<Outline> {
        let routes = [Step::Key, Step::Value].map(|step| then(route, step));
        let (value, key) = (self.sight(&routes[1])?, self.sight(&routes[0])?);
        let links =
            [key, value].into_iter().zip(routes).map(|(it, route)| self.link_to(Some(it), route));
        Some(Outline::new(Form::Map, "", links.collect()))
    }

    fn tuple(
        &mut self,
        route: &[Step],
        name: &'static str,
        len: usize,
        sighting: &Sighting,
    ) -> Option<Outline> {
        let is_array = sighting.value.starts_with('[');
        let seen = self.runner.run(route, Task::Members(if is_array { 1 } else { len })).sightings;
        let first = *seen.first()?;
        if is_array || len > LONGEST_TUPLE && seen.iter().all(|other| other.is_like(&first)) {
            let item = self.link_to(Some(first), then(route, Step::Index(0)));
            return Some(Outline {
                kind: Kind::Array(len as u64),
                ..Outline::new(Form::Tuple, "", vec![item])
            });
        }
        let mut links = self.in_order(route, &seen, len);
        if len <= LONGEST_TUPLE && (sighting.is_payload || !name.is_empty()) {
            let is_enough =
                |&count: &usize| self.runner.run(route, Task::Prefix(count)).is_accepted;
            (0..len).rev().take_while(is_enough).for_each(|at| links[at].has_default = true);
        }
        Some(Outline::new(Form::Tuple, name, links))
    }

    /// The links to `len` members, of which the first ones have been `seen`.
    fn in_order(&mut self, route: &[Step], seen: &[Sighting], len: usize) -> Vec<Link> {
        (0..len)
            .map(|at| self.link_to(seen.get(at).copied(), then(route, Step::Index(at))))
            .collect()
    }
}

fn then(route: &[Step], step: Step) -> Vec<Step> {
    [route, &[step]].concat()
}
