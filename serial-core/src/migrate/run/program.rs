//! The instructions of a plan.
//!
//! Input that is passed over joins a pending stretch, which is copied to the output as one block when
//! a step has something else to write.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::schema::definition::{Convert, Fill};
use crate::schema::hints::Hook;
use crate::schema::packed::Form;
use crate::wire::WireSize;

/// The index of a routine.
pub(crate) type Id = usize;

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub(crate) routines: Vec<Box<[Step]>>,
    /// The routine for the whole message.
    pub(crate) root: Id,
    pub(crate) loops: Vec<Loop>,
    /// The arms of each, in order of their tags.
    pub(crate) switches: Vec<Box<[Arm]>>,
    pub(crate) rewrites: Vec<Rewrite>,
    pub(crate) conversions: Vec<Conversion>,
}

#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// Passes over this many bytes.
    Pass(usize),
    /// Passes over a length and that many bytes.
    PassPrefixed,
    PassVarint,
    /// Passes over the first byte of an option, and this many more if it has a value.
    PassOptional(usize),
    /// Passes over this stored node, which is bit-packed.
    PassPacked(usize),
    /// Copies the pending stretch.
    Flush,
    /// Forgets the pending stretch.
    Drop,
    Emit(u8),
    /// Writes the `default` of a field.
    Fill(Fill),
    Call(Id),
    /// Passes over the first byte of an option, and calls the routine if it has a value.
    Optional(Id),
    Loop(usize),
    Switch(usize),
    Rewrite(usize),
    Convert(usize),
    /// Makes room for this many marks, which are numbered from the latest.
    OpenMarks(usize),
    CloseMarks(usize),
    /// Remembers the position in the input.
    Mark(usize),
    /// Copies the pending stretch and goes to a mark.
    Seek(usize),
    /// Charges for a routine that may read nothing, so that the limits bound the time.
    Toll,
}

/// The elements of an array or collection.
#[derive(Clone, Copy)]
pub(crate) struct Loop {
    /// The stored node.
    pub(crate) node: usize,
    pub(crate) item: WireSize,
    pub(crate) from: Count,
    /// `None` while skipping.
    pub(crate) to: Option<Count>,
    pub(crate) body: Id,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Count {
    /// It is in the schema.
    Fixed(usize),
    /// It is in the bytes, and padding follows it.
    Written { alignment: usize },
}

#[derive(Clone, Copy)]
pub(crate) struct Arm {
    pub(crate) tag: u32,
    pub(crate) new_tag: NewTag,
    pub(crate) body: Id,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NewTag {
    Is(u32),
    /// The body writes it.
    InBody,
    /// The variant is gone.
    Gone,
    /// A newer build has renamed the variant.
    TooNew,
    /// It is no variant but a field that a serde type has left out, and nothing can fill.
    LeftOut,
}

/// A value that is read whole and written anew.
#[derive(Clone, Copy)]
pub(crate) enum Rewrite {
    /// From a stored node to a current one. An array is the four floats of a rotation.
    Number {
        from: usize,
        to: usize,
    },
    /// Runs `body`, with bits at the ends where a stored or a current node is given.
    Repack {
        from: Option<usize>,
        to: Option<usize>,
        body: Id,
    },
    /// Writes the `default` of a field.
    Fill {
        hook: Hook<Fill>,
        to: Target,
    },
    Tail(Tail),
    /// Writes this many empty options.
    Nones(usize),
    Reread(Reread),
    /// Stands for a described or CBOR value that becomes a derived type. Such a program is never run:
    /// the plan is made anew for each message, from the schema that the value has.
    #[cfg_attr(not(all(feature = "serde", feature = "std")), expect(dead_code))]
    Open {
        from: usize,
        to: usize,
    },
}

/// Leaves the stored node `from` to the serde type of the current node `to`, which reads it by name.
#[derive(Clone, Copy)]
pub(crate) struct Reread {
    pub(crate) from: usize,
    #[cfg_attr(not(all(feature = "serde", feature = "std")), expect(dead_code))]
    pub(crate) to: usize,
    /// Set for a type with a traced schema.
    pub(crate) hook: Option<Hook<Convert>>,
    /// The version that wrote the value, if it has to be told. See [`Dating`].
    pub(crate) version: Option<u32>,
}

/// Which stored serde values go into the output with the version that wrote them.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Dating {
    /// Those from another version than their save.
    #[default]
    Carried,
    /// All, because functions write some too. Those are today's, and must not be converted again.
    All,
}

/// The elements from `start` on of the `default` of an array, or of its first row at `depth`.
#[derive(Clone, Copy)]
pub(crate) struct Tail {
    pub(crate) hook: Hook<Fill>,
    pub(crate) to: Target,
    pub(crate) depth: usize,
    pub(crate) start: usize,
}

/// Runs `body`, which gives the bytes of a former type, and then `finish` on them.
#[derive(Clone, Copy)]
pub(crate) struct Conversion {
    /// The stored node.
    pub(crate) from: usize,
    pub(crate) body: Id,
    pub(crate) finish: Finish,
    pub(crate) to: Target,
}

#[derive(Clone, Copy)]
pub(crate) enum Finish {
    /// The function of a `migrate` attribute.
    Function(Hook<Convert>),
    /// The same, for fields that may be read for others too.
    Gather(Hook<Convert>),
    /// Makes one of the members of a set that are equal, or with a function, of a map's entries.
    Merge(Option<Hook<Convert>>),
    /// The function of an `upgrade` attribute.
    Upgrade(Hook<Convert>),
    /// A routine that reads today's types, for the upgrades of one version.
    Pass(Id),
    /// The same for a field that was added. If it still has its `default`, `copy` runs instead.
    PassUnlessDefault { pass: Id, default: Hook<Fill>, copy: Id },
}

impl Finish {
    /// Whether the former value goes to a type's decoder, and not to a walk by its schema.
    pub(crate) fn decodes(self) -> bool {
        match self {
            Self::Function(_) | Self::Gather(_) | Self::Upgrade(_) => true,
            Self::Merge(_) | Self::Pass(_) | Self::PassUnlessDefault { .. } => false,
        }
    }

    /// The routines that it may run.
    fn callees(self) -> [Option<Id>; 2] {
        match self {
            Self::Pass(pass) => [Some(pass), None],
            Self::PassUnlessDefault { pass, copy, .. } => [Some(pass), Some(copy)],
            Self::Function(_) | Self::Gather(_) | Self::Merge(_) | Self::Upgrade(_) => [None; 2],
        }
    }
}

/// The current node that a function of the user's writes, and the form that it is wanted in.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) node: usize,
    pub(crate) form: Form,
}

#[expect(clippy::wildcard_enum_match_arm, reason = "it matches no kind of node")]
impl Program {
    /// The routines that `step` may call.
    pub(crate) fn callees(&self, step: Step) -> impl Iterator<Item = Id> {
        let (one, arms): (_, &[Arm]) = match step {
            Step::Call(body) | Step::Optional(body) => (Some(body), &[]),
            Step::Loop(index) => (Some(self.loops[index].body), &[]),
            Step::Convert(index) => (Some(self.conversions[index].body), &[]),
            Step::Switch(index) => (None, &self.switches[index]),
            Step::Rewrite(index) => match self.rewrites[index] {
                Rewrite::Repack { body, .. } => (Some(body), &[]),
                Rewrite::Number { .. }
                | Rewrite::Fill { .. }
                | Rewrite::Tail(_)
                | Rewrite::Reread(_)
                | Rewrite::Open { .. }
                | Rewrite::Nones(_) => (None, &[]),
            },
            _ => (None, &[]),
        };
        let finish = if let Step::Convert(at) = step {
            self.conversions[at].finish.callees()
        } else {
            [None; 2]
        };
        one.into_iter().chain(finish.into_iter().flatten()).chain(arms.iter().map(|arm| arm.body))
    }

    /// Whether `step` itself leaves the bytes as they are.
    pub(crate) fn only_passes(&self, step: Step) -> bool {
        match step {
            Step::Pass(_) | Step::PassPrefixed | Step::PassVarint | Step::PassOptional(_) => true,
            Step::PassPacked(_) | Step::Call(_) | Step::Optional(_) | Step::Toll => true,
            Step::Loop(index) => Some(self.loops[index].from) == self.loops[index].to,
            Step::Switch(index) => {
                self.switches[index].iter().all(|arm| arm.new_tag == NewTag::Is(arm.tag))
            }
            _ => false,
        }
    }
}

/// The bytes that `routine` passes over, if that is all that it does.
#[inline]
pub(crate) fn size_of_pass(routine: &[Step]) -> Option<usize> {
    match *routine {
        [] => Some(0),
        [Step::Pass(size)] => Some(size),
        _ => None,
    }
}
