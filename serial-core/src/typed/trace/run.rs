//! One run of a `Deserialize` impl: where it goes, what it is to do there, and what it finds.

use alloc::vec::Vec;
use core::any::TypeId;
use core::fmt::{self, Display};
use core::panic::AssertUnwindSafe;

use serde::de::DeserializeOwned;

use super::dummy::{Dummies, Place};
use super::probe::Probe;
use super::witness::Witness;
use crate::typed::shape::Form;

type Name = &'static str;

/// What a type asks its deserializer for. A newtype is what it holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Call {
    Leaf(Form),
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
pub(super) enum Step {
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

/// Why a run has ended early.
#[derive(Clone, Copy, Debug)]
pub(in crate::typed) enum Stop {
    Missing(Name),
    Duplicate(Name),
    Other,
}

impl serde::de::Error for Stop {
    fn custom<T: Display>(_: T) -> Self {
        Self::Other
    }

    fn missing_field(field: Name) -> Self {
        Self::Missing(field)
    }

    fn duplicate_field(field: Name) -> Self {
        Self::Duplicate(field)
    }
}

impl serde::ser::Error for Stop {
    fn custom<T: Display>(_: T) -> Self {
        Self::Other
    }
}

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("`serial` is tracing this type, and stops each try with this error")
    }
}

impl core::error::Error for Stop {}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) sightings: Vec<Sighting>,
    /// The discriminant of the key that the visitor made.
    pub(super) key: Option<u64>,
    /// The visitor has made a value of what it was offered.
    pub(super) is_accepted: bool,
    /// Or why not, unless a dummy was at fault.
    pub(super) stop: Option<Stop>,
    sample: Option<Witness>,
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

pub(super) struct Runner {
    root: for<'r> fn(&mut Run<'r>, &'r [Step]) -> Result<(), Stop>,
    dummies: Dummies,
}

impl Runner {
    /// The most times that one task is tried with other dummies.
    const MOST_TRIES: usize = 256;

    pub(super) fn of<T: serde::Serialize + DeserializeOwned>() -> Self {
        fn root<'r, T: serde::Serialize + DeserializeOwned>(
            run: &mut Run<'r>,
            route: &'r [Step],
        ) -> Result<(), Stop> {
            let value = run.enter(Place::ROOT, Some(route), false, |probe: Probe<'_, 'r>| {
                T::deserialize(probe)
            })?;
            if run.completes && run.task.is_none() {
                run.findings.sample = Some(Witness::of(&value));
            }
            Ok(())
        }
        Self { root: root::<T>, dummies: Dummies::default() }
    }

    pub(super) fn run(&mut self, route: &[Step], task: Task<'_>) -> Findings {
        self.try_dummies(route, task, false)
    }

    /// What `Serialize` writes of a whole value that has been through `task`, if one can be made.
    pub(super) fn sample(&mut self, route: &[Step], task: Task<'_>) -> Option<Witness> {
        self.try_dummies(route, task, true).sample
    }

    fn try_dummies(&mut self, route: &[Step], task: Task<'_>, completes: bool) -> Findings {
        let mut best = Findings::default();
        for _ in 0..Self::MOST_TRIES {
            self.dummies.start();
            let (findings, wanted) =
                (Findings::default(), if let Task::Members(count) = task { count } else { 1 });
            let mut run = Run {
                dummies: &mut self.dummies,
                task: Some(task),
                completes,
                findings,
                is_over: false,
                wanted,
            };
            let outcome =
                std::panic::catch_unwind(AssertUnwindSafe(|| (self.root)(&mut run, route)));
            let Run { findings, is_over, .. } = run;
            if is_over || findings.sightings.len() >= best.sightings.len() {
                best = findings;
            }
            match outcome {
                Ok(Err(stop)) if !is_over && self.dummies.try_others(stop) => {}
                Err(_) if !is_over => return self.dummies.after_panic(best),
                _ => break,
            }
        }
        best
    }
}
