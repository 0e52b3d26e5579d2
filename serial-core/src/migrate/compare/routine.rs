//! A routine in the making, with what it has to report.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Display};

use super::pairing::{Call, Pairing};
use super::type_use::TypeUse;
use crate::loading::change::{Caveat, Effect};
use crate::migrate::history::choice::Choice;
use crate::migrate::run::program::{Id, Step};
use crate::schema::{Member, Node};

/// The most bytes that a report may take. A hostile schema can repeat a long name at little cost.
pub(crate) const MAX_TEXT: usize = 1 << 25;

#[derive(Default)]
pub(crate) struct Routine<'g> {
    pub(crate) steps: Vec<Step>,
    /// The routines whose changes are part of this one's.
    pub(crate) callees: Vec<(Label<'g>, Id)>,
    pub(crate) notes: Vec<Note<'g>>,
    /// What it does itself.
    pub(crate) own: Summary,
    /// What it does with all its parts, as the review has last worked out.
    pub(crate) whole: Summary,
    /// Set until the review has picked one of the ways to read a value that has `migrate`.
    pub(crate) choice: Option<Box<Choice<'g>>>,
    /// The conversion that the review has picked.
    pub(crate) call: Option<Call<'g>>,
    /// What becomes of each field or variant.
    pub(crate) pairings: Vec<Pairing<'g>>,
    /// The version of the game that wrote what it reads, if that is known.
    pub(crate) version: Option<u32>,
    /// What it writes goes to a function, as a former type or a part of one.
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only a release test asks"))]
    pub(crate) is_former: bool,
    /// The stored length of an array that has grown.
    pub(crate) grown_from: Option<usize>,
    /// It stands for a `Patch`, whose bytes nothing can rewrite.
    pub(crate) is_patch: bool,
    /// Set for a map or set, until the review has seen whether its keys can become equal.
    pub(crate) keys: Option<KeyGuard>,
    /// Set for the outermost node of a serde type.
    pub(crate) by_name: Option<ByName>,
    /// It stands for a struct or enum, whose changes are reported once.
    pub(crate) is_record: bool,
    /// The type that it reads, with its wrappers, if that is one node.
    pub(crate) stored: Option<Node<'g>>,
    /// The type that it writes, likewise.
    pub(crate) current: Option<Node<'g>>,
    /// The bytes in its notes. Past [`MAX_TEXT`], where the plan is given up, no more are kept.
    pub(crate) text_len: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Summary {
    pub(crate) fit: Fit,
    /// Two values may come out as one.
    pub(crate) merges: bool,
    pub(crate) has_notes: bool,
    /// The bytes of some value change, or what they mean.
    pub(crate) alters: bool,
    /// A function of the user's runs on stored values.
    pub(crate) converts: bool,
    /// Some value is rounded to a grid.
    pub(crate) rounds: bool,
    /// Its steps are incomplete, and serde has to read the value.
    pub(crate) needs_serde: bool,
}

impl Summary {
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            fit: self.fit.max(other.fit),
            merges: self.merges || other.merges,
            has_notes: self.has_notes || other.has_notes,
            alters: self.alters || other.alters,
            converts: self.converts || other.converts,
            rounds: self.rounds || other.rounds,
            needs_serde: self.needs_serde || other.needs_serde,
        }
    }
}

/// How well a stored type matches a current one, best first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    #[default]
    Exact,
    Close,
    /// Some values do not fit.
    Checked,
    /// Some of its fields or variants have no counterpart.
    Loose,
    None,
}

pub(crate) struct Note<'g> {
    pub(crate) label: Label<'g>,
    pub(crate) effect: Effect,
    pub(crate) caveat: Caveat,
    pub(crate) text: String,
    pub(crate) fix: Option<Fix>,
}

/// What an obstacle needs. The words depend on where the type is used, so the report adds them.
#[derive(Clone, Copy)]
pub(crate) enum Fix {
    /// The whole value needs a `migrate`.
    Convert,
    /// A stored field has nowhere to go. `is_regrouped` if fields seem to be split or merged.
    Unknown { is_regrouped: bool },
    /// A current field has no source.
    Missing { is_regrouped: bool },
}

/// The keys of a map, or the members of a set.
pub(crate) struct KeyGuard {
    pub(crate) callee: Id,
    /// The stored ones need not differ.
    pub(crate) may_repeat: bool,
    /// The step that does all the routine's work and merges those that are equal, if it may.
    pub(crate) merging: Option<Step>,
    pub(crate) is_set: bool,
    /// Two equal ones need not have equal bytes.
    pub(crate) are_unordered: bool,
}

/// One step of a path.
#[derive(Clone, Copy)]
pub(crate) enum Label<'g> {
    Here,
    Member(Member<'g>),
    /// A field that has no member, or is not called as its member is.
    Name(&'g str),
    Item,
    Key,
}

impl Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Here => Ok(()),
            Self::Member(member) if member.name().is_empty() => write!(f, ".{}", member.tag()),
            Self::Member(member) => write!(f, ".{}", member.name().escape_debug()),
            Self::Name(name) => write!(f, ".{}", name.escape_debug()),
            Self::Item => f.write_str("[]"),
            Self::Key => f.write_str("[key]"),
        }
    }
}

impl<'g> Routine<'g> {
    pub(crate) fn between(from: TypeUse<'g>, to: TypeUse<'g>) -> Self {
        let (stored, current) = (Some(from.declared), Some(to.declared));
        let (version, is_former) = (from.version, to.aim.is_former);
        Self { stored, current, version, is_former, ..Self::default() }
    }

    /// A change that leaves each stored value with its bytes and their meaning.
    pub(crate) fn note_same_bytes(&mut self, label: Label<'g>, text: impl Display) {
        let alters = self.own.alters;
        self.note(label, Effect::Kept, text);
        self.own.alters = alters;
    }

    pub(crate) fn note(&mut self, label: Label<'g>, effect: Effect, text: impl Display) {
        let caveat = if effect == Effect::Checked { Caveat::MayFail } else { Caveat::None };
        self.add_note(label, effect, caveat, None, &text);
    }

    pub(crate) fn note_with(
        &mut self,
        label: Label<'g>,
        effect: Effect,
        caveat: Caveat,
        text: impl Display,
    ) {
        self.add_note(label, effect, caveat, None, &text);
    }

    pub(crate) fn note_obstacle(&mut self, label: Label<'g>, fix: Fix, text: impl Display) {
        self.add_note(label, Effect::Incompatible, Caveat::None, Some(fix), &text);
    }

    /// The writer does `what`, by an `attribute` that this build lacks.
    pub(crate) fn note_too_new(&mut self, label: Label<'g>, what: impl Display, attribute: &str) {
        let text = format_args!(
            "the data is from a newer build, which {what}; if that build is in fact older, keep \
             its `{attribute}` attribute or raise `Options::version`"
        );
        self.note_with(label, Effect::Incompatible, Caveat::TooNew, text);
    }

    pub(crate) fn note_unknown_version(&mut self, label: Label<'g>, before: u32, has_rival: bool) {
        let text = format_args!(
            "is converted only if the data's version is below {before}, which is not known; give \
             it with `migrate::Options::stored_version`, or `Releases::version` when recording"
        );
        let caveat = if has_rival { Caveat::NeedsVersion } else { Caveat::ForChecks };
        self.note_with(label, Effect::Unseen, caveat, text);
    }

    fn add_note(
        &mut self,
        label: Label<'g>,
        effect: Effect,
        caveat: Caveat,
        fix: Option<Fix>,
        text: &dyn Display,
    ) {
        let fit = match effect {
            Effect::Incompatible => Fit::None,
            Effect::Ignored => Fit::Loose,
            Effect::Unseen => Fit::Exact,
            _ if caveat == Caveat::MayFail => Fit::Checked,
            Effect::Kept | Effect::Converted | Effect::Rounded => Fit::Close,
            Effect::Checked | Effect::Dropped => Fit::Close,
        };
        let merges = matches!(effect, Effect::Converted | Effect::Rounded | Effect::Ignored);
        let (alters, converts) = (effect != Effect::Unseen, effect == Effect::Converted);
        let rounds = effect == Effect::Rounded;
        let noted =
            Summary { fit, merges, alters, converts, rounds, has_notes: true, needs_serde: false };
        self.own = self.own.and(noted);
        if self.text_len <= MAX_TEXT {
            let text = alloc::format!("{text}");
            self.text_len += text.len();
            self.notes.push(Note { label, effect, caveat, text, fix });
        }
    }

    /// Makes `callee` a part of this one, for a step to call.
    pub(crate) fn add_callee(&mut self, label: Label<'g>, callee: Id) -> Id {
        self.callees.push((label, callee));
        callee
    }

    pub(crate) fn call(&mut self, label: Label<'g>, callee: Id) {
        self.callees.push((label, callee));
        self.steps.push(Step::Call(callee));
    }

    /// Leaves what `skip` passes over out of the output.
    pub(crate) fn omit(&mut self, skip: Id) {
        self.steps.extend([Step::Flush, Step::Call(skip), Step::Drop]);
    }
}

/// How the outermost node of a serde type is read if its parts need serde.
#[derive(Clone, Copy)]
pub(crate) enum ByName {
    Step(Step),
    /// The type has to be told which version wrote it, whatever its parts need.
    Dated(Step),
    /// The stored value is not in one piece.
    Impossible,
    /// The same, and the type has to be told which version wrote it.
    Undatable,
}
