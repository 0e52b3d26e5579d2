//! What visitors take keys and values from, whichever way those are stored.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess};
use serde::de::{VariantAccess, Visitor};

use super::keys::{KeyOf, key_of};
use super::merged_keys::refuse_merged;
use super::report::Today;
use super::scalar::Scalar;
use super::walk::Walk;
use crate::described::code::Code;
use crate::described::fault::{Fault, Outcome};
use crate::described::table::{Asker, Member, Place, Shape, Type};
use crate::wire::HeapCost;

type Name = &'static str;

/// The bytes of each key so far.
#[derive(Default)]
struct Keys<'de>(BTreeSet<&'de [u8]>);

/// Where the entries come from.
enum Layout<'de> {
    Map,
    Struct,
    Sparse,
    Record,
    /// A variant, as JSON has it: one entry. The step is its position.
    Variant,
    /// A list of pairs, with the keys so far. A map would keep only one of two that are equal.
    Pairs(Box<Keys<'de>>),
}

/// A value whose key has been given.
#[derive(Clone, Copy)]
struct Due {
    ty: Type,
    /// Its position among the fields, if its key is a name.
    field: Option<u32>,
}

pub(super) struct Entries<'a, 'de, 't> {
    walk: &'a mut Walk<'de, 't>,
    shape: &'t Shape,
    layout: Layout<'de>,
    today: Today,
    /// The entries that may still come. A sparse struct has any number until it ends.
    left: usize,
    /// The keys that have been given.
    index: usize,
    step: usize,
    /// The visitor of a struct is told each field by its number.
    is_numbered: bool,
    due: Option<Due>,
    /// The latest key that was stored as a value, with its bytes.
    key: (Type, &'de [u8]),
    key_of: KeyOf<'de>,
    /// The visitor has been told how many entries there are, and may have reserved room for them.
    has_hinted: Cell<bool>,
}

impl<'a, 'de, 't> Entries<'a, 'de, 't> {
    #[inline]
    fn new(
        walk: &'a mut Walk<'de, 't>,
        shape: &'t Shape,
        (layout, left): (Layout<'de>, usize),
        today: Today,
    ) -> Self {
        Self {
            walk,
            shape,
            layout,
            today,
            left,
            index: 0,
            step: 0,
            is_numbered: false,
            due: None,
            key: (shape.first, &[]),
            key_of: |_| None,
            has_hinted: Cell::new(false),
        }
    }

    #[inline]
    pub(super) fn of_struct(walk: &'a mut Walk<'de, 't>, shape: &'t Shape, today: Today) -> Self {
        let layout = match shape.code {
            Code::Sparse => (Layout::Sparse, usize::MAX),
            _ => (Layout::Struct, shape.members.len()),
        };
        Self::new(walk, shape, layout, today)
    }

    #[inline]
    pub(super) fn numbered(self, is_numbered: bool) -> Self {
        Self { is_numbered, ..self }
    }

    /// Starts on a settled value, or reads it if it has no entries.
    #[inline]
    pub(super) fn open(
        walk: &'a mut Walk<'de, 't>,
        ty: Type,
        today: Today,
    ) -> Outcome<Result<Self, Scalar<'de>>> {
        let layout = match ty.code {
            Code::Map => Layout::Map,
            Code::Record => Layout::Record,
            Code::Struct | Code::Sparse if walk.shape(ty).visited.get().0.visitor == 0 => {
                return Ok(Ok(Self::of_struct(walk, walk.shape(ty), today)));
            }
            _ => return Self::open_other(walk, ty, today),
        };
        let shape = walk.shape(ty);
        let count = walk.count(shape)?;
        Ok(Ok(Self::new(walk, shape, (layout, count), today)))
    }

    #[inline(never)]
    fn open_other(
        walk: &'a mut Walk<'de, 't>,
        ty: Type,
        today: Today,
    ) -> Outcome<Result<Self, Scalar<'de>>> {
        let start = walk.reader.remaining();
        match ty.code {
            Code::Struct | Code::Sparse => {
                let shape = walk.shape(ty);
                // What another visitor has no use for, this one may.
                shape.visited.take();
                shape.members.iter().for_each(|field| field.is_dropped.set(false));
                return Ok(Ok(Self::of_struct(walk, shape, today)));
            }
            Code::Enum => {
                let shape = walk.shape(ty);
                let step = walk.variant(shape)?;
                let after_tag = walk.reader.remaining();
                if walk.choose(shape.members[step].ty)?.code != Code::Bare {
                    walk.reader.seek(after_tag);
                    return Ok(Ok(Self {
                        step,
                        ..Self::new(walk, shape, (Layout::Variant, 1), today)
                    }));
                }
            }
            Code::Seq if today.fields.is_none() => {
                let (list, pair) = (walk.shape(ty), walk.shape(ty).first);
                let count = walk.count(list)?;
                let is_pair = pair.code == Code::Tuple && walk.shape(pair).members.len() == 2;
                if is_pair || pair.code == Code::Never && count == 0 {
                    let shape = if is_pair { walk.shape(pair) } else { list };
                    return Ok(Ok(Self::new(
                        walk,
                        shape,
                        (Layout::Pairs(Box::default()), count),
                        today,
                    )));
                }
            }
            // A derived unit may have gained fields that have defaults.
            _ if ty.is_compact && walk.is_unit(ty) => {
                let shape = &walk.source.table.nothing;
                return Ok(Ok(Self::of_struct(walk, shape, today)));
            }
            _ => {}
        }
        walk.reader.seek(start);
        walk.scalar(ty, Code::Never).map(Err)
    }

    /// Has `visitor` take them all. If it fails at once, it may be an `asker` that takes no names.
    #[inline]
    pub(super) fn visit<V: Visitor<'de>>(
        mut self,
        asker: Option<Asker>,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.walk.descend()?;
        let (start, count) = (self.walk.remaining(), self.left);
        let outcome = visitor.visit_map(&mut self);
        self.walk.ascend();
        let may_merge = self.today.fields.is_none() && self.walk.source.table.may_merge.get();
        let is_done = self.left == 0 && self.due.is_none();
        if is_done && if outcome.is_ok() { !may_merge } else { self.index > 0 } {
            return outcome;
        }
        match outcome {
            Ok(value) => {
                self.finish()?;
                if may_merge { self.check_keys(start, count).map(|()| value) } else { Ok(value) }
            }
            Err(fault) => Err(self.refused(fault, asker)),
        }
    }

    #[cold]
    fn refused(&mut self, fault: Fault, asker: Option<Asker>) -> Fault {
        if let Some(asker) = asker.filter(|_| self.index == 0) {
            self.walk.learn_nameless(self.shape, asker);
        }
        self.walk.fail(fault)
    }

    /// For a visitor that has not asked for the end.
    #[inline(never)]
    fn finish(&mut self) -> Outcome {
        match self.advance()? {
            None => Ok(()),
            Some(_) => Err(self.leftover()),
        }
    }

    /// The error for the value that is due, which the visitor does not want.
    #[cold]
    fn leftover(&mut self) -> Fault {
        let Some(position) = self.due.and_then(|due| due.field).filter(|_| self.is_unlisted())
        else {
            return self.walk.cut_short(None);
        };
        let name = self.walk.name(self.shape.fields()[position as usize].name);
        let error = crate::described::fault::unknown_field(self.walk.name(self.shape.name), name);
        self.walk.blame(error.into(), self.shape, position as usize)
    }

    fn is_unlisted(&self) -> bool {
        let field = self.due.and_then(|due| self.shape.fields().get(due.field? as usize));
        let is_listed =
            |names: &[Name]| field.is_some_and(|it| names.contains(&self.walk.name(it.name)));
        !self.today.fields.is_some_and(is_listed)
    }

    /// The same for a visitor that takes only a sequence.
    pub(super) fn visit_in_order<V: Visitor<'de>>(mut self, visitor: V) -> Outcome<V::Value> {
        self.walk.descend()?;
        let outcome = visitor.visit_seq(InOrder(&mut self));
        self.walk.ascend();
        let value = outcome.map_err(|fault| self.walk.fail(fault))?;
        self.finish().map(|()| value)
    }

    /// Goes to the next field and gives its name, if the way there is a usual one.
    #[inline(always)]
    fn advance_quickly(&mut self) -> Option<u32> {
        if self.left == 0 || self.due.is_some() {
            return None;
        }
        let input = self.walk.reader.remaining();
        let (step, taken) = match (&self.layout, self.shape.turns.get(self.step).map(|it| &**it)) {
            (Layout::Struct, _) => (self.shape.members.len() - self.left + 1, 0),
            (Layout::Sparse | Layout::Record, Some(&[only])) => (only as usize, 0),
            (Layout::Sparse | Layout::Record, Some(turns)) => {
                (*turns.get(usize::from(*input.first().filter(|&&tag| tag < 0x80)?))? as usize, 1)
            }
            _ => return None,
        };
        let field = self.shape.fields().get(step.wrapping_sub(1));
        let field = field.filter(|it| !it.is_omittable && !it.is_dropped.get())?;
        self.walk.reader.seek(&input[taken..]);
        (self.left, self.step) = (self.left - 1, step);
        self.due = Some(Due { ty: field.ty, field: Some(step as u32 - 1) });
        Some(field.name)
    }

    /// Goes to the next entry, and gives the type of its key.
    #[inline]
    fn advance(&mut self) -> Outcome<Option<Type>> {
        if self.due.is_some() {
            return Err(self.walk.cut_short(None));
        }
        while self.left > 0 {
            self.left -= 1;
            let position = match self.layout {
                Layout::Struct => self.shape.members.len() - self.left - 1,
                Layout::Map => return Ok(Some(self.unnamed())),
                Layout::Pairs(_) => return self.pair().map(Some),
                Layout::Variant => self.step,
                Layout::Sparse | Layout::Record => {
                    let turn = self.shape.turn(self.step, &mut self.walk.reader);
                    self.step = turn.map_err(|failed| self.walk.fail(failed.into()))?;
                    match self.step.checked_sub(1) {
                        Some(position) => position,
                        None if self.shape.code == Code::Record => return Ok(Some(self.unnamed())),
                        None => break,
                    }
                }
            };
            let field = &self.shape.fields()[position];
            if (field.is_omittable || field.is_dropped.get())
                && self.passes_over(field, position)?
            {
                continue;
            }
            self.due = Some(Due { ty: field.ty, field: Some(position as u32) });
            return Ok(Some(Type::new(Code::Name, field.name)));
        }
        self.left = 0;
        Ok(None)
    }

    #[inline]
    fn unnamed(&mut self) -> Type {
        self.due = Some(Due { ty: self.shape.members[1].ty, field: None });
        self.key.1 = self.walk.reader.remaining();
        self.shape.first
    }

    #[inline(never)]
    fn pair(&mut self) -> Outcome<Type> {
        let (key, start) = (self.unnamed(), self.walk.reader.remaining());
        self.walk.skip(key).map_err(|fault| self.walk.blame_item(fault, self.index))?;
        let bytes = &start[..start.len() - self.walk.reader.remaining().len()];
        self.walk.reader.seek(start);
        self.walk.reader.charge(HeapCost::sparse::<&[u8]>().of(1))?;
        match &mut self.layout {
            Layout::Pairs(keys) if !keys.0.contains(bytes) => Ok(keys.0.insert(bytes)).map(|_| key),
            _ => {
                let fault = Fault::misfit("the stored list has this key twice, and a map cannot");
                Err(self.walk.blame_item(fault, self.index))
            }
        }
    }

    /// Passes over a field that is absent, or that is to be dropped.
    #[inline(never)]
    fn passes_over(&mut self, field: &Member, position: usize) -> Outcome<bool> {
        if self.walk.is_absent(field)? {
            return Ok(true);
        } else if !field.is_dropped.get() {
            return Ok(false);
        } else if !field.is_noted.get() {
            self.walk.drop_field(
                self.shape,
                Some(field),
                self.walk.name(field.name),
                self.today,
                self.key_of,
            )?;
        }
        self.walk.reader.charge(1)?;
        self.walk.skip(field.ty).map_err(|fault| self.walk.blame(fault, self.shape, position))?;
        Ok(true)
    }

    #[inline(always)]
    fn key<T>(
        &mut self,
        take: impl FnOnce(&mut Walk<'de, 't>, Type) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let Some(name) = self.advance_quickly() else { return self.other_key(take) };
        self.index += 1;
        self.charge::<T>()?;
        match take(self.walk, Type::new(Code::Name, name).at(Place::Key)) {
            Ok(key) => Ok(Some(key)),
            Err(fault) => Err(self.blame_key(fault)),
        }
    }

    #[inline(never)]
    fn other_key<T>(
        &mut self,
        take: impl FnOnce(&mut Walk<'de, 't>, Type) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let Some(ty) = self.advance()? else {
            self.index = self.index.max(1);
            return Ok(None);
        };
        self.index += 1;
        self.charge::<T>()?;
        take(self.walk, ty.at(Place::Key)).map(Some).map_err(|fault| self.blame_key(fault))
    }

    /// Goes through the `count` entries at `start` again, to see whether two keys have become equal.
    #[cold]
    #[inline(never)]
    fn check_keys(&mut self, start: &'de [u8], count: usize) -> Outcome {
        let layout = match self.layout {
            _ if count < 2 || !self.walk.may_merge(self.shape.first, &mut 32) => return Ok(()),
            Layout::Map | Layout::Pairs(_) => Layout::Map,
            Layout::Record => Layout::Record,
            Layout::Struct | Layout::Sparse | Layout::Variant => return Ok(()),
        };
        self.walk.reader.seek(start);
        let mut again = Entries::new(self.walk, self.shape, (layout, count), self.today);
        let mut keys = Vec::new();
        while let Some((key, value)) = again.advance()?.zip(again.due.take()) {
            if key.code != Code::Name {
                keys.push(again.walk.hash_key(key, count - again.left - 1)?);
            }
            again.walk.skip(value.ty)?;
        }
        refuse_merged(self.walk, keys)
    }

    /// The members of a struct are not on the heap, but each takes time.
    #[inline(always)]
    fn charge<T>(&mut self) -> Outcome {
        let each = const { HeapCost::sparse::<T>().of(2) - HeapCost::sparse::<T>().of(1) };
        let spare = each.saturating_sub(size_of::<T>());
        let cost = match (self.index, self.has_hinted.get()) {
            _ if self.today.fields.is_some() => 1,
            // The room is paid for before an entry can reserve more.
            (1, true) => self.left.saturating_mul(spare).saturating_add(each),
            (_, true) => each - spare,
            // A B-tree takes a whole node for its first entry.
            (1, false) if self.today.path.starts_with("alloc::") => {
                const { HeapCost::sparse::<T>().of(1) }
            }
            _ => each,
        };
        Ok(self.walk.reader.charge(cost)?)
    }

    #[cold]
    fn blame_key(&mut self, fault: Fault) -> Fault {
        self.blame(fault, self.due.and_then(|due| due.field))
    }

    #[cold]
    #[inline(never)]
    fn blame(&mut self, fault: Fault, field: Option<u32>) -> Fault {
        match field {
            Some(position) => self.walk.blame(fault, self.shape, position as usize),
            None => self.walk.blame_item(fault, self.index.saturating_sub(1)),
        }
    }

    #[inline(always)]
    fn value<T>(
        &mut self,
        take: impl FnOnce(&mut Walk<'de, 't>, Type) -> Outcome<T>,
    ) -> Outcome<T> {
        let Some(Due { ty, field }) = self.due.take() else {
            return Err(self.walk.cut_short(None));
        };
        self.charge::<T>()?;
        let outcome = take(self.walk, ty.at(Place::Keyed));
        if outcome.is_err() || self.walk.has_ignored {
            return self.review(outcome, field);
        }
        outcome
    }

    #[inline(always)]
    fn review<T>(&mut self, outcome: Outcome<T>, field: Option<u32>) -> Outcome<T> {
        let value = outcome.map_err(|fault| self.blame(fault, field))?;
        self.ignored(field).map(|()| value)
    }

    /// Decides about the latest value, which the visitor has passed over.
    #[inline(never)]
    fn ignored(&mut self, field: Option<u32>) -> Outcome {
        self.walk.has_ignored = false;
        let member = field.map(|position| &self.shape.fields()[position as usize]);
        if member.is_some_and(|member| member.is_noted.get()) {
            return Ok(());
        }
        let spelled;
        let name = match member {
            Some(member) => self.walk.name(member.name),
            None => {
                spelled = self.latest_key();
                &spelled
            }
        };
        // A field of the type `IgnoredAny` says that it is gone.
        if self.today.fields.is_some_and(|names| names.contains(&name)) {
            return Ok(());
        }
        (self.walk.drop_field(self.shape, member, name, self.today, self.key_of))
            .map_err(|it| self.blame(it, field))
    }

    fn latest_key(&mut self) -> String {
        let ((ty, start), end) = (self.key, self.walk.reader.remaining());
        self.walk.reader.seek(start);
        let key = self.walk.take(ty.at(Place::Key));
        self.walk.reader.seek(end);
        key.unwrap_or_else(|_| "?".into())
    }
}

impl<'de> MapAccess<'de> for Entries<'_, 'de, '_> {
    type Error = Fault;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        self.key(|walk, ty| walk.take_seed(seed, ty))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_key<T: Deserialize<'de>>(&mut self) -> Outcome<Option<T>> {
        if self.is_numbered && self.due.is_none() && self.left > 0 {
            let position = self.shape.members.len() - self.left;
            let field = &self.shape.members[position];
            (self.left, self.index) = (self.left - 1, self.index + 1);
            self.due = Some(Due { ty: field.ty, field: Some(position as u32) });
            return self
                .walk
                .numbered(self.shape, field, self.today.fields.unwrap_or_default())
                .map(Some);
        }
        self.key_of = key_of::<T>;
        self.key(Walk::take)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        self.value(|walk, ty| walk.take_seed(seed, ty))
    }

    #[inline]
    fn next_value<T: Deserialize<'de>>(&mut self) -> Outcome<T> {
        self.value(Walk::take)
    }

    #[inline]
    fn next_entry<K: Deserialize<'de>, V: Deserialize<'de>>(&mut self) -> Outcome<Option<(K, V)>> {
        let Some(key) = self.key(Walk::take)? else { return Ok(None) };
        Ok(Some((key, self.value(Walk::take)?)))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        let hint = self.walk.hint(self.left).filter(|_| self.shape.code != Code::Sparse);
        self.has_hinted.set(hint.is_some() && self.index == 0 || self.has_hinted.get());
        hint
    }
}

/// The fields of a struct for a visitor that takes no names. They must be those that it lists.
struct InOrder<'e, 'a, 'de, 't>(&'e mut Entries<'a, 'de, 't>);

impl<'de> SeqAccess<'de> for InOrder<'_, '_, 'de, '_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let entries = &mut *self.0;
        let Some(key) = entries.advance()? else { return Ok(None) };
        let (name, names) =
            (entries.walk.name(key.index), entries.today.fields.unwrap_or_default());
        if !names.is_empty() && names.get(entries.index) != Some(&name) {
            if entries.is_unlisted() {
                return Err(entries.leftover());
            }
            let message = "its visitor takes only a sequence, and lists its fields in another order \
                           than they are stored in; give it a `visit_map`";
            return Err(entries.blame_key(Fault::misfit(message)));
        }
        entries.index += 1;
        entries.value(|walk, ty| walk.take_seed(seed, ty.at(Place::Plain))).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.left).filter(|_| self.0.shape.code != Code::Sparse)
    }
}

/// A variant that is stored as JSON would store it.
pub(super) struct SingleEntry<'e, 'a, 'de, 't>(&'e mut Entries<'a, 'de, 't>);

impl<'de> SingleEntry<'_, '_, 'de, '_> {
    pub(super) fn visit<V: Visitor<'de>>(
        mut entries: Entries<'_, 'de, '_>,
        visitor: V,
    ) -> Outcome<V::Value> {
        entries.walk.descend()?;
        let outcome = visitor.visit_enum(SingleEntry(&mut entries));
        entries.walk.ascend();
        let value = outcome.map_err(|fault| entries.walk.fail(fault))?;
        entries.advance()?.map_or(Ok(value), |_| Err(entries.walk.cut_short(None)))
    }
}

impl<'de> EnumAccess<'de> for SingleEntry<'_, '_, 'de, '_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        let key = self.0.key(|walk, ty| walk.take_seed(seed, ty))?;
        Ok((
            key.ok_or_else(|| Fault::misfit("nothing is stored where the type takes a variant"))?,
            self,
        ))
    }
}

impl<'de> VariantAccess<'de> for SingleEntry<'_, '_, 'de, '_> {
    type Error = Fault;

    fn unit_variant(self) -> Outcome {
        self.0.value(Walk::take)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        self.0.value(|walk, ty| walk.take_seed(seed, ty.at(Place::Plain)))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Outcome<V::Value> {
        self.0.value(|walk, ty| walk.decoder::<V::Value>(ty).deserialize_tuple(len, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        names: &'static [Name],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.0.value(|walk, ty| walk.decoder::<V::Value>(ty).deserialize_struct("", names, visitor))
    }
}
