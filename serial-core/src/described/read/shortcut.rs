//! The quick ways to serve a visitor that serde's derive has written.

use core::any::{TypeId, type_name};
use core::mem::discriminant;

use serde::Deserialize;
use serde::de::value::{BorrowedStrDeserializer, U64Deserializer};

use super::keys::is_derived_key;
use super::walk::Walk;
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome};
use crate::described::table::{Member, Shape, Shortcut};
use crate::loading::screen::is_derived;

type Name = &'static str;

impl<'de> Walk<'de, '_> {
    /// How to serve a struct or enum to the visitor `V`, which lists these `names`.
    #[inline]
    pub(super) fn shortcut<V>(&self, shape: &Shape, names: &[Name]) -> Shortcut {
        match shape.shortcut.get() {
            (last, shortcut) if last == typeid::of::<V>() => shortcut,
            _ => self.find_shortcut(shape, (typeid::of::<V>(), type_name::<V>()), names),
        }
    }

    #[cold]
    #[inline(never)]
    fn find_shortcut(&self, shape: &Shape, visitor: (TypeId, Name), names: &[Name]) -> Shortcut {
        let members = &shape.members;
        let stored = || members.iter().map(|member| self.name(member.name));
        let is_listed = |member: &Member| {
            let mut owners = self.options.owners_of_removed(self.name(member.name));
            shape.code != Code::Enum && owners.next().is_some()
        };
        let is_plain =
            |member: &Member| !member.is_omittable && member.twins == 0 && !is_listed(member);
        let shortcut = if members.len() > names.len()
            || !members.iter().all(is_plain)
            || !is_derived(visitor.1)
        {
            Shortcut::None
        } else if shape.code == Code::Struct && stored().eq(names.iter().copied()) {
            Shortcut::InOrder
        } else if stored().all(|name| names.contains(&name)) {
            members.iter().for_each(|member| member.key.set(None));
            Shortcut::Numbered
        } else {
            Shortcut::None
        };
        shape.shortcut.set((visitor.0, shortcut));
        shortcut
    }

    /// What the visitor of [`Shortcut::Numbered`] takes for the name of `member`.
    #[inline(always)]
    pub(super) fn numbered<K: Deserialize<'de>>(
        &self,
        shape: &Shape,
        member: &Member,
        names: &[Name],
    ) -> Outcome<K> {
        match member.key.get() {
            Some(number) => K::deserialize(U64Deserializer::new(number.into())),
            None => self.find_number(shape, member, names),
        }
    }

    /// Aliases stand among the `names`, so only the visitor's own key shows which number is right.
    #[cold]
    #[inline(never)]
    fn find_number<K: Deserialize<'de>>(
        &self,
        shape: &Shape,
        member: &Member,
        names: &[Name],
    ) -> Outcome<K> {
        let name = self.name(member.name);
        let key = K::deserialize(BorrowedStrDeserializer::<Fault>::new(name))?;
        let gives_key = |&number: &u32| {
            let other = K::deserialize(U64Deserializer::<Fault>::new(number.into()));
            other.is_ok_and(|other| discriminant(&other) == discriminant(&key))
        };
        let position = names.iter().position(|listed| *listed == name);
        let highest = position.filter(|_| is_derived_key(type_name::<K>()));
        let number = highest.and_then(|highest| (0..=highest as u32).rev().find(gives_key));
        self.set_key(shape, member, number);
        Ok(key)
    }
}
