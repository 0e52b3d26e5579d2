//! One run of a `Deserialize` impl: where it goes, what it is to do there, and what it finds.

use alloc::vec::Vec;
use core::any::TypeId;

use super::dummy::Dummies;
use super::stop::Stop;
use super::witness::Witness;
use crate::typed::structure::Structure;

type Name = &'static str;

/// What a type asks its deserializer for. A newtype is what it holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Call {
    Leaf(Structure),
    Bytes,
    Any,
    Identifier,
    Ignored,
    Unit(Name),
    Option,
    Seq,
    Map,
    Tuple(Name, usize),
    Struct(Name, &'static [Name]),
    Enum(Name, &'static [Name]),
}

/// The call that is made at some place.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) call: Call,
    pub(super) visitor: TypeId,
    /// The path of the type that the visitor makes.
    pub(super) value: Name,
    /// The same for the type of the place, which may be a pointer to that.
    pub(super) place: Name,
    /// The memory of the place.
    pub(super) size: usize,
    /// The memory of the value, where that is too large for the place.
    pub(super) boxed: usize,
    pub(super) is_readable: bool,
    pub(super) is_payload: bool,
}

impl Sighting {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        (self.call, self.visitor) == (other.call, other.visitor)
    }
}

/// One step of a route from the root.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    /// Into an option, or an element of a sequence.
    Inner,
    /// To the `None` of an option.
    Absent,
    Key,
    Value,
    /// To a member of a tuple, past dummies for those before it.
    Index(usize),
    /// To a field by its name. The position is given if the visitor also takes them in order.
    Field(Name, Option<usize>),
    Variant(Name),
}

#[derive(Clone, Copy)]
pub(super) enum Key {
    Name(Name),
    Index(u64),
}

#[derive(Clone, Copy)]
pub(super) enum Supplied {
    Dummy,
    None,
    Some,
}

/// What to do at the end of the route.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    /// See the call.
    Sight,
    /// See the calls of up to so many elements.
    Members(usize),
    /// Offer a tuple only its first members.
    Prefix(usize),
    /// Offer a struct or an enum one key.
    Key(Key),
    /// Offer a struct these fields.
    Supply(&'a [(Name, Supplied)]),
    Dummy,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) sightings: Vec<Sighting>,
    /// The discriminant of the key that the visitor made.
    pub(super) key: Option<u64>,
    /// The visitor has made a value of what it was offered.
    pub(super) is_accepted: bool,
    /// Or why not, unless a dummy was at fault.
    pub(super) stop: Option<Stop>,
    pub(super) sample: Option<Witness>,
}

pub(super) struct Run<'r> {
    pub(super) dummies: &'r mut Dummies,
    /// Until the end of the route is reached.
    pub(super) task: Option<Task<'r>>,
    /// The run makes a whole value, with dummies for all that is off the route.
    pub(super) completes: bool,
    pub(super) findings: Findings,
    /// The task is done, and each further call fails.
    pub(super) is_over: bool,
    /// So many sightings end it.
    pub(super) wanted: usize,
}
