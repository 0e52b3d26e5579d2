//! What a read drops or cannot see: whether it may, and how the load reports it.

use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::keys::KeyOf;
use super::walk::{Unknown, Walk};
use crate::cbor::OneLine;
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome, unknown_field};
use crate::described::table::{Member, Shape};
use crate::loading::change::{Caveat, Effect, UNSEEN};
use crate::loading::findings::{self, Note};
use crate::loading::options::Options;
use crate::loading::screen::Screen;
use crate::schema::build::short_name;

/// Forged input can hold any number of names.
const MOST_UNKNOWN: usize = 256;

/// Today's type, as far as its visitor shows it.
#[derive(Clone, Copy)]
pub(super) struct Today {
    /// The name that it gives to serde.
    pub(super) name: &'static str,
    /// The path of the Rust type.
    pub(super) path: &'static str,
    pub(super) fields: Option<&'static [&'static str]>,
}

/// Whether `Options::removed` has `field` under one of the names of its owner.
///
/// `stored` is the stored name and that of the enum around it. It is `None` for a map, which has
/// none, so that any owner will do.
fn is_removed(options: &Options, stored: Option<[&str; 2]>, today: &[&str], field: &str) -> bool {
    let is_named = |name: &str| !name.is_empty() && today.contains(&name);
    options.owners_of_removed(field).any(|owner| {
        let Some([name, outer]) = stored else { return true };
        let is_outer = |it: &str| it == outer || is_named(it);
        let in_variant = owner.strip_suffix(name).and_then(|it| it.strip_suffix('.'));
        // The content of an adjacently tagged variant is stored with no sign of its enum.
        owner == name
            || is_outer(owner)
            || in_variant.is_some_and(|it| outer.is_empty() || is_outer(it))
    })
}

/// The names of each of today's fields for which nothing is `stored`.
fn unfilled<'de>(
    stored: impl Iterator<Item = &'de str>,
    today: Today,
    key_of: KeyOf<'de>,
) -> Option<Vec<Vec<&'static str>>> {
    let is_same =
        |a: &'de str, b: &'de str| a == b || key_of(a).is_some_and(|it| Some(it) == key_of(b));
    let listed = today.fields?;
    let filled: Vec<_> = stored.filter(|name| listed.contains(name)).collect();
    let mut fields = Vec::from_iter(listed.chunk_by(|a, b| is_same(a, b)).map(<[_]>::to_vec));
    fields.retain(|names| !names.iter().any(|name| filled.contains(name)));
    Some(fields)
}

impl<'de> Walk<'de, '_> {
    /// Lists a value as unseen if its `visitor` hides what it drops, and returns whether it does.
    #[inline]
    pub(super) fn screen(&mut self, shape: &Shape, how: Screen, visitor: &'static str) -> bool {
        self.is_screening && self.screen_slowly(shape, how, visitor)
    }

    #[inline(never)]
    fn screen_slowly(&mut self, shape: &Shape, how: Screen, visitor: &'static str) -> bool {
        let key = visitor.as_ptr().addr() << 1;
        if shape.screened.get() & !1 != key {
            let hides = how.hides(visitor);
            shape.screened.set(key | usize::from(hides));
            if hides {
                self.note(shape, None, Effect::Unseen, UNSEEN);
            }
        }
        shape.screened.get() & 1 == 1
    }

    /// Why a stored field may be dropped, if it may.
    pub(super) fn excuse(&self, shape: &Shape, field: &str, today: Today) -> Option<Effect> {
        let is_named = matches!(shape.code, Code::Struct | Code::Sparse);
        let stored = is_named.then(|| [self.name(shape.name), self.name(shape.outer)]);
        if is_removed(&self.options, stored, &[today.name, short_name(today.path)], field) {
            return Some(Effect::Dropped);
        }
        self.options.ignores_unknown_fields().then_some(Effect::Ignored)
    }

    /// Decides about a stored `field` that today's type does not read.
    #[cold]
    pub(super) fn drop_field(
        &mut self,
        shape: &Shape,
        member: Option<&Member>,
        field: &str,
        today: Today,
        key_of: KeyOf<'de>,
    ) -> Outcome {
        if member.is_some_and(|member| member.is_noted.replace(true)) {
            return Ok(());
        }
        self.note_merging(shape);
        let effect = self.excuse(shape, field, today);
        let mut names = [self.name(shape.name), today.name, short_name(today.path)].into_iter();
        let owner = names.find(|name| !name.is_empty()).unwrap_or_default();
        match (effect, &mut self.unknown) {
            (Some(Effect::Dropped), _) => self.note(shape, Some(field), Effect::Dropped, "removed"),
            (Some(effect), _) => self.note(shape, Some(field), effect, "an unknown field, ignored"),
            (None, Some(unknown)) if member.is_some() && unknown.len() < MOST_UNKNOWN => {
                let name = |member: &Member| self.source.table.name(member.name, self.source.text);
                self.reader.charge(shape.members.len())?;
                let unfilled = unfilled(shape.fields().iter().map(name), today, key_of);
                let (owner, field) = (owner.into(), field.into());
                unknown.push(Unknown { owner, today: today.name, field, unfilled });
            }
            (None, _) => {
                // The value may be read again, and must then fail again.
                member.inspect(|member| member.is_noted.set(false));
                return Err(Fault::from(unknown_field(owner, field)));
            }
        }
        Ok(())
    }

    /// Notes that `#[serde(other)]` has taken the place of a stored variant.
    #[cold]
    pub(super) fn drop_variant(&mut self, shape: &Shape, variant: &Member) {
        if !variant.is_noted.replace(true) {
            self.note_merging(shape);
            let (name, text) = (self.name(variant.name), "removed, and loads as another variant");
            self.note(shape, Some(name), Effect::Dropped, text);
        }
    }

    /// The same for a variant that is stored as text, whose place is not known.
    #[cold]
    pub(super) fn drop_text(&mut self, name: &str) {
        let (position, name) = (self.source.position, OneLine(name));
        findings::note(|| Note {
            caveat: Caveat::None,
            position,
            path: String::new(),
            effect: Effect::Dropped,
            text: format!("holds the variant `{name}`, which is removed and loads as another"),
        });
    }

    fn note(&mut self, shape: &Shape, member: Option<&str>, effect: Effect, text: &'static str) {
        let Some(fewer) = self.notes_left.checked_sub(1) else { return };
        self.notes_left = fewer;
        findings::note(|| {
            let mut path = self.path_to(shape);
            path.extend(member.map(|name| format!(".{}", name.escape_debug())));
            Note {
                position: self.source.position,
                path,
                effect,
                caveat: Caveat::None,
                text: text.into(),
            }
        });
    }

    /// The shortest way from the root to `target`, after the name of the root.
    fn path_to(&self, target: &Shape) -> String {
        const LONGEST: usize = 512;

        let root = self.source.table.root;
        if root.code.is_leaf() {
            return String::new();
        }
        let mut reached_from = vec![None; self.shapes.len()];
        let mut waiting = VecDeque::from([root.index as usize]);
        let mut found = root.index as usize;
        while let Some(at) = waiting.pop_front() {
            if core::ptr::eq(&self.shapes[at], target) {
                found = at;
                break;
            }
            for (position, Member { ty, .. }) in self.shapes[at].members.iter().enumerate() {
                let index = ty.index as usize;
                if !ty.code.is_leaf() && ty.index != root.index && reached_from[index].is_none() {
                    reached_from[index] = Some((at, position));
                    waiting.push_back(index);
                }
            }
        }
        let mut path = String::new();
        while let Some((owner, position)) = reached_from[found].filter(|_| path.len() < LONGEST) {
            let shape = &self.shapes[owner];
            let step = match (shape.code, position) {
                (Code::Option | Code::Union, _) => String::new(),
                (Code::Map | Code::Record, 0) => "[key]".into(),
                (Code::Seq | Code::Map, _) | (Code::Record, 1) => "[]".into(),
                (Code::Tuple, _) => format!(".{position}"),
                _ => format!(".{}", self.name(shape.members[position].name).escape_debug()),
            };
            path.insert_str(0, &step);
            found = owner;
        }
        format!("{}{path}", self.name(self.shape(root).name).escape_debug())
    }
}
