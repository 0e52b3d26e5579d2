//! What a type's attributes say about older data. None of it is in the fingerprint.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use super::definition::{Convert, Fill, Role, Scope, Trace};
use crate::error::Failed;

/// Hints that take one word until there are some. Few nodes and members have any, and a forged
/// schema has many of both.
#[derive(Clone, Default)]
pub(super) struct Sparse<T>(Option<Box<T>>);

/// Hints of which there may be none.
pub(super) trait Blank: Default + 'static {
    const BLANK: &Self;
}

impl<T: Blank> Deref for Sparse<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_deref().unwrap_or(T::BLANK)
    }
}

impl<T: Blank> DerefMut for Sparse<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.get_or_insert_default()
    }
}

impl Blank for Hints {
    const BLANK: &Self = &Self {
        aliases: Vec::new(),
        default: None,
        former: Vec::new(),
        upgrades: Vec::new(),
        other: false,
        merge: None,
        reread: None,
        version: None,
    };
}

impl Blank for NodeHints {
    const BLANK: &Self = &Self { removed: Vec::new(), moved: Vec::new(), role: None, trace: None };
}

/// The attributes of a field, a variant or a wrapped type. A stored schema has them without their
/// code.
#[derive(Clone, Default)]
pub(crate) struct Hints {
    pub(crate) aliases: Vec<Cow<'static, str>>,
    pub(crate) default: Option<Hook<Fill>>,
    pub(crate) former: Vec<Former>,
    pub(crate) upgrades: Vec<Upgrade>,
    pub(crate) other: bool,
    pub(crate) merge: Option<Hook<Convert>>,
    pub(crate) reread: Option<Convert>,
    /// The version of the game that wrote a part of a save, if a later one has carried it over.
    pub(crate) version: Option<u32>,
}

/// A `migrate` attribute.
#[derive(Clone, Copy)]
pub(crate) struct Former {
    /// The type that it converts from, which may be a wrapper.
    pub(crate) node: usize,
    pub(crate) hook: Hook<Convert>,
    pub(crate) scope: Scope,
    /// The enum that the function writes, if it is a variant's and its code is here.
    pub(crate) whole: Option<usize>,
    pub(crate) before: Option<u32>,
    /// It is `TryFrom` between integers, so a number is the same with it and without it.
    pub(crate) keeps_value: bool,
}

impl Former {
    /// A stored attribute that says no more than the type.
    pub(super) fn of(node: usize) -> Self {
        let (hook, scope) = (Hook::Elsewhere, Scope::Value);
        Self { node, hook, scope, whole: None, before: None, keeps_value: false }
    }
}

/// An `upgrade` attribute.
#[derive(Clone, Copy)]
pub(crate) struct Upgrade {
    pub(crate) before: u32,
    pub(crate) hook: Hook<Convert>,
}

impl Hints {
    /// The `before` of each `migrate` and `upgrade` that has one.
    pub(crate) fn befores(&self) -> impl Iterator<Item = u32> {
        let upgrades = self.upgrades.iter().map(|upgrade| upgrade.before);
        self.former.iter().filter_map(|former| former.before).chain(upgrades)
    }
}

/// The attributes of a node.
#[derive(Clone, Default)]
pub(crate) struct NodeHints {
    pub(crate) removed: Vec<Cow<'static, str>>,
    pub(crate) moved: Vec<Move>,
    /// Set for a wrapper. No value has such a node: it stands around its member's.
    pub(crate) role: Option<Role>,
    pub(crate) trace: Option<Trace>,
}

/// A `moved` attribute. Each end is the names of fields, joined by dots.
#[derive(Clone)]
pub(crate) struct Move {
    pub(crate) from: Cow<'static, str>,
    pub(crate) to: Cow<'static, str>,
}

/// A function of the user's.
#[derive(Clone, Copy)]
pub(crate) enum Hook<F> {
    Here(F),
    /// It is in the program that stored the schema.
    Elsewhere,
}

impl<F> Hook<F> {
    pub(crate) fn get(self) -> Result<F, Failed> {
        if let Self::Here(function) = self { Ok(function) } else { Err(Failed) }
    }
}
