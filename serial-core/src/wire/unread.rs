//! The stored fields that serde types pass over in CBOR, for the report of a load.

use alloc::vec::Vec;

#[derive(Default)]
pub(crate) struct Unread<'de> {
    /// The serde type that is being decoded.
    pub(crate) root: &'static str,
    /// The name and the fields of the innermost struct.
    pub(crate) owner: (&'static str, &'static [&'static str]),
    /// The name of a field, until its value is asked for.
    pub(crate) latest_name: Option<&'de str>,
    /// The CBOR is a part of a `Typed` value.
    pub(crate) is_strict: bool,
    has_undecided: bool,
    pub(crate) fields: Vec<UnreadField<'de>>,
}

/// The first position at which a type has passed over a field of some name.
#[cfg_attr(not(feature = "save"), allow(dead_code, reason = "only a load reports it"))]
pub(crate) struct UnreadField<'de> {
    root: &'static str,
    pub(crate) owner: &'static str,
    pub(crate) name: &'de str,
    pub(crate) position: usize,
    pub(crate) verdict: Verdict,
    /// Whether the type names it, or a `Typed` value has decided about it.
    #[cfg_attr(not(all(feature = "save", feature = "std")), allow(dead_code))]
    pub(crate) is_vetted: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    /// It may fail the load, once the `Typed` value around it is whole.
    Undecided,
    Ignored,
    #[cfg_attr(not(feature = "std"), allow(dead_code))]
    Removed,
    /// It is no field, but a part of the value in which serde does not tell what it drops.
    #[cfg(feature = "std")]
    Unseen,
}

impl Unread<'_> {
    /// Forged input can hold any number of names, and the path of each costs a walk.
    const MOST: usize = 64;

    pub(crate) fn add_latest(&mut self, position: usize) {
        let (root, (owner, listed)) = (self.root, self.owner);
        let Some(name) = self.latest_name.take() else { return };
        // A field of the type `IgnoredAny` says that it is gone.
        let is_undecided = self.is_strict && !listed.contains(&name);
        let is_known = |it: &UnreadField<'_>| (it.name, it.owner, it.root) == (name, owner, root);
        if self.fields.len() < Self::MOST && !self.fields.iter().any(is_known) {
            let verdict = if is_undecided { Verdict::Undecided } else { Verdict::Ignored };
            let is_vetted = self.is_strict || listed.contains(&name);
            self.fields.push(UnreadField { root, owner, name, position, verdict, is_vetted });
            self.has_undecided |= is_undecided;
        }
    }

    /// Notes that the value at `position` has such a part, unless one of its type is known to.
    #[cfg(feature = "std")]
    pub(crate) fn add_unseen(&mut self, position: usize, has_one: impl FnOnce() -> bool) {
        let (root, verdict) = (self.root, Verdict::Unseen);
        let is_known = self.fields.iter().any(|it| (it.verdict, it.root) == (verdict, root));
        if !is_known && self.fields.len() < Self::MOST && has_one() {
            let (owner, name, is_vetted) = ("", "", true);
            self.fields.push(UnreadField { root, owner, name, position, verdict, is_vetted });
        }
    }

    /// Whether a field has become [`Verdict::Undecided`] since the last call.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn take_undecided(&mut self) -> bool {
        core::mem::take(&mut self.has_undecided)
    }
}
