//! One line of the report of a load or a check.

use alloc::string::String;
use core::fmt::{self, Display};

use crate::error::{Error, ErrorKind};
#[cfg(all(feature = "save", feature = "serde"))]
use crate::wire::unread::{UnreadField, Verdict};

/// One difference between a stored schema and today's.
///
/// It prints as `World.players[].health: renamed from `hp``. A change inside a struct or enum is
/// listed once, at the shortest path to that type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub(crate) path: String,
    pub(crate) effect: Effect,
    pub(crate) caveat: Caveat,
    pub(crate) text: String,
}

/// What the library needs to know of a change beyond its effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Caveat {
    None,
    /// Some values of the stored type fail the load.
    MayFail,
    /// The data is from a newer build.
    TooNew,
    /// A load sees for itself what a check cannot, so it does not list this.
    ForChecks,
    /// No plan can be made without the version of the data.
    NeedsVersion,
    /// A field of CBOR is dropped, and nothing says that it may be.
    #[cfg_attr(not(all(feature = "serde", feature = "std")), expect(dead_code))]
    Unexcused,
    /// A load cannot tell this mistake from an ordinary change, and a release test can.
    Suspect(Suspicion),
}

/// What the attributes of two releases suggest has gone wrong between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Suspicion {
    /// The writer's version is not below this `before`, yet it lacked the conversion.
    Contradicted { before: u32 },
    /// The writer had a conversion with this `before`, and today's value has none. It may have a
    /// `successor` that the writer lacked.
    Gone { before: u32, successor: Option<u32> },
    /// Stored data goes to a field or variant that only has its name.
    Reused,
    /// An `upgrade` with this `before` gets numbers that have been rounded to a new grid.
    RoundedFirst { before: u32 },
    /// What the adapter with this `stored` node wrote is read by another, or as it is.
    AdapterChanged { stored: usize },
    /// Some values go through a `migrate`, and those that serde left out get the `default`.
    LeftOut,
    /// A `migrate` builds a value that an `upgrade` of the same release then changes.
    Tied { before: u32 },
    /// Fields move into a new struct, whose other fields do not come from its `default`.
    DefaultUnused,
    /// A field gets its value without the attribute that was to give it one.
    Bypassed,
    /// A step with this `before` came with a field and gets its `default`, whose unit a later step changes.
    #[cfg(feature = "std")]
    DefaultEdited { before: u32 },
    /// Stored data misses a conversion that it got in a later release.
    #[cfg(feature = "std")]
    Unconverted,
}

/// What a [`Change`] does to stored values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// Every value carries over.
    Kept,
    /// Values go through the function of a `migrate` attribute.
    Converted,
    /// Values are rounded to a grid. One outside its range is an error.
    Rounded,
    /// A value that the new type cannot hold is an error. The others carry over.
    Checked,
    /// Values are dropped, as `removed` or `other` says, or merged with equal members of a set.
    Dropped,
    /// Values are dropped because of [`ignore_unknown_fields`](super::options::Options::ignore_unknown_fields),
    /// or because a serde type does not have their field.
    Ignored,
    /// No data can be migrated until this is fixed.
    Incompatible,
    /// The schemas do not show whether values carry over, as with `validate` or a serde type.
    Unseen,
}

impl Change {
    /// Where it is, in today's names. `[]` stands for any element, and `[key]` for any key.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What it does to stored values.
    pub fn effect(&self) -> Effect {
        self.effect
    }

    /// Whether the schemas show that some values of the stored type fail the load, and others do not.
    ///
    /// That is so for every [`Checked`](Effect::Checked) change, and for a
    /// [`Rounded`](Effect::Rounded) one whose range is narrower than the stored type's.
    pub fn may_fail(&self) -> bool {
        self.caveat == Caveat::MayFail
    }

    /// The path to the value at `position` in a message.
    #[cfg(all(feature = "save", feature = "serde"))]
    #[cold]
    pub(crate) fn path_at(
        schema: &crate::schema::Graph,
        message: &[u8],
        position: usize,
        limits: &crate::Limits,
    ) -> String {
        let mut found = Error::new(ErrorKind::Incompatible, "");
        if let Ok(events) = crate::value::Events::new(schema.root(), message, limits) {
            events.locate(crate::schema::packed::Form::Stored, position, None, &mut found);
        }
        let mut is_index = false;
        let without_indices = found.path().chars().filter(|&char| {
            let is_left_out = is_index && char.is_ascii_digit();
            is_index = is_left_out || char == '[';
            !is_left_out
        });
        without_indices.collect()
    }

    /// A stored `field` that the serde type at `path` has passed over.
    #[cfg(all(feature = "save", feature = "serde"))]
    pub(crate) fn ignored_by_serde(field: &UnreadField<'_>, path: String) -> Self {
        let (effect, fate) = match field.verdict {
            Verdict::Removed => (Effect::Dropped, "removed"),
            #[cfg(feature = "std")]
            Verdict::Unseen => {
                let text = UNSEEN.into();
                return Self { path, effect: Effect::Unseen, caveat: Caveat::None, text };
            }
            Verdict::Ignored | Verdict::Undecided => (Effect::Ignored, "ignored"),
        };
        let field = field.name.escape_debug();
        let text = alloc::format!("holds a field `{field}` that its serde type lacks, {fate}");
        Self { path, effect, caveat: Caveat::None, text }
    }

    /// The same change, marked if neither its type nor the `options` say that `field` may be dropped.
    #[cfg(all(feature = "save", feature = "serde", feature = "std"))]
    pub(crate) fn judged(self, field: &UnreadField<'_>, options: super::options::Options) -> Self {
        let is_excused = field.is_vetted
            || options.ignores_unknown_fields()
            || options.owners_of_removed(field.name).next().is_some();
        if is_excused { self } else { Self { caveat: Caveat::Unexcused, ..self } }
    }

    /// The same change, in a value that is the field `name` of the struct `root`.
    #[cfg(feature = "save")]
    pub(crate) fn in_field(self, root: &str, name: &str) -> Self {
        let steps = self.path.find(['.', '[']).map_or("", |start| &self.path[start..]);
        let path = alloc::format!("{}.{}{steps}", root.escape_debug(), name.escape_debug());
        Self { path, ..self }
    }

    pub(crate) fn to_error(&self) -> Error {
        let kind =
            if self.caveat == Caveat::TooNew { ErrorKind::TooNew } else { ErrorKind::Incompatible };
        let mut error = Error::new(kind, &self.text);
        error.in_path(&self.path);
        error
    }
}

impl Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.path.is_empty() { "" } else { ": " };
        write!(f, "{}{colon}{}", self.path, self.text)
    }
}

impl Display for Suspicion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Contradicted { before } => write!(
                f,
                "has a conversion with `before = {before}`, which would pass over this data although its \
                 writer did not have it; raise the version, and give a new conversion that as its `before`"
            ),
            Self::Gone { before, successor: Some(successor) } => write!(
                f,
                "had a conversion with `before = {before}`, and has one with `before = {successor}` in its \
                 place; a `before` that has shipped must stay as it is"
            ),
            Self::Gone { before, successor: None } => write!(
                f,
                "had a conversion with `before = {before}`, which older saves need; put it back"
            ),
            Self::Reused => f.write_str(
                "has a name that was removed or renamed, so older saves would give it the former owner's \
                 value; keep that attribute, and store the new one under another name with `rename`",
            ),
            Self::RoundedFirst { before } => write!(
                f,
                "is rounded to today's grid before its `upgrade` with `before = {before}` has changed its \
                 unit; convert it with `migrate` from the stored type instead"
            ),
            #[cfg(feature = "std")]
            Self::DefaultEdited { before } => write!(
                f,
                "gets today's `default` ahead of an `upgrade` with `before = {before}`, and later steps \
                 cannot tell that from what this one sets; if it reads or sets the field, work the field \
                 out with `migrate(fields = ..)` instead"
            ),
            Self::AdapterChanged { .. } => f.write_str("was written by another adapter"),
            Self::LeftOut => f.write_str(
                "was left out of some values, which get its `default` and miss its `migrate`; make the \
                 `default` what the function would give",
            ),
            Self::Tied { before } => write!(
                f,
                "is built by a `migrate` and then changed by an `upgrade` with `before = {before}`; have the \
                 function give the value as it was before that step"
            ),
            Self::DefaultUnused => f.write_str(
                "is made of moved fields, so its `default` is not used; give its other fields their own",
            ),
            Self::Bypassed => f.write_str(
                "has a `migrate` or a `moved` that this data does not go through; name the fields as they \
                 were stored, and convert them in the function if what holds them has a `migrate`",
            ),
            #[cfg(feature = "std")]
            Self::Unconverted => f.write_str(
                "misses a conversion that it would get by way of the next release; keep that `migrate`, \
                 and give each one a `before`",
            ),
        }
    }
}

/// Why a part of a serde value is [`Effect::Unseen`].
#[cfg(all(feature = "serde", feature = "std"))]
pub(crate) const UNSEEN: &str = "is read inside `flatten`, a tagged enum or a `dyn` type, where serde \
                                 does not tell what it drops";

/// Why a stored field does not load into today's field of its name.
pub(crate) const REUSED: &str = "is listed in `Options::removed`, and the type reads it, so an old value \
    would come back; give today's field another name with `#[serde(rename = \"..\")]`, or take the entry out";

/// Why a traced variant does not load once its names belong to several.
pub(crate) fn parted_names(name: &str) -> alloc::string::String {
    alloc::format!(
        "`Typed` could not tell whether {name:?} was the name of the stored variant or an alias, and \
         its names are now those of two variants; keep the alias, and give the new variant another \
         name with `#[serde(rename = \"..\")]`"
    )
}
