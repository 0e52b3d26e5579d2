//! A routine in the making, with what it has to report.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Display};

use super::Effect;
use super::program::{Id, Step};
use crate::schema::{Member, Node};

/// The most bytes that a report may take. A hostile schema can repeat a long name at little cost.
pub(super) const MAX_TEXT: usize = 1 << 25;

#[derive(Default)]
pub(super) struct Draft<'g> {
    pub(super) steps: Vec<Step>,
    /// The routines whose changes are part of this one's.
    pub(super) parts: Vec<(Label<'g>, Id)>,
    pub(super) notes: Vec<Note<'g>>,
    pub(super) fit: Fit,
    /// Set until the review has picked one of the ways to fill a field that has `migrate`.
    pub(super) choice: Option<Choice>,
    /// It stands for a struct or enum, whose changes are reported once.
    pub(super) is_record: bool,
    /// The two types have nothing in common, as its one note says.
    pub(super) is_mismatch: bool,
    /// The type that it reads, if that is one node.
    pub(super) stored: Option<Node<'g>>,
    /// The bytes in its notes. Past [`MAX_TEXT`], where the plan is given up, no more are kept.
    pub(super) text_len: usize,
}

/// How well a stored type matches a current one, best first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    #[default]
    Exact,
    Close,
    /// Some of its fields or variants have no counterpart.
    Loose,
    None,
}

pub(super) struct Note<'g> {
    pub(super) label: Label<'g>,
    pub(super) effect: Effect,
    pub(super) text: String,
}

pub(super) struct Choice {
    /// From the stored type straight to the field's.
    pub(super) direct: Id,
    /// From the stored type to each former one, and the step that converts from there.
    pub(super) former: Vec<(Id, Step)>,
    pub(super) found_by: FoundBy,
    pub(super) stored_type: String,
}

/// The name that a field was stored under, which tells the age of data whose type is unchanged.
#[derive(Clone, Copy)]
pub(super) enum FoundBy {
    Name,
    OnlyAlias,
    OneOfItsAliases,
}

/// One step of a path.
#[derive(Clone, Copy)]
pub(super) enum Label<'g> {
    Here,
    Member(Member<'g>),
    Item,
    Key,
}

impl Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Here => Ok(()),
            Self::Member(member) if member.name().is_empty() => write!(f, ".{}", member.tag()),
            Self::Member(member) => write!(f, ".{}", member.name().escape_debug()),
            Self::Item => f.write_str("[]"),
            Self::Key => f.write_str("[key]"),
        }
    }
}

impl<'g> Draft<'g> {
    pub(super) fn note(&mut self, label: Label<'g>, effect: Effect, text: impl Display) {
        self.fit = self.fit.max(match effect {
            Effect::Incompatible => Fit::None,
            Effect::Ignored => Fit::Loose,
            _ => Fit::Close,
        });
        if self.text_len <= MAX_TEXT {
            let text = alloc::format!("{text}");
            self.text_len += text.len();
            self.notes.push(Note { label, effect, text });
        }
    }

    /// Makes `routine` a part of this one, for a step to call.
    pub(super) fn part(&mut self, label: Label<'g>, routine: Id) -> Id {
        self.parts.push((label, routine));
        routine
    }

    pub(super) fn call(&mut self, label: Label<'g>, routine: Id) {
        self.parts.push((label, routine));
        self.steps.push(Step::Call(routine));
    }

    /// Leaves what `skip` passes over out of the output.
    pub(super) fn omit(&mut self, skip: Id) {
        self.steps.extend([Step::Flush, Step::Call(skip), Step::Drop]);
    }
}
