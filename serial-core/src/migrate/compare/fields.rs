//! Matches the fields of a struct by name, and those of a tuple by position.

use alloc::vec;
use alloc::vec::Vec;

use super::pairing::Pairing;
use super::planner::Planner;
use super::routine::{Fix, Label, Routine};
use super::serde_types;
use super::type_use::{TypeUse, can_be_filled};
use crate::loading::change::{Caveat, Effect, REUSED};
use crate::migrate::regroup::layout::{Layout, Slot, Source};
use crate::migrate::run::program::{Rewrite, Step};
use crate::schema::hints::Hook;
use crate::schema::names::Names;
use crate::schema::packed::Form;
use crate::schema::{Kind, Member};

impl<'g> Planner<'g> {
    pub(crate) fn carry_fields(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) {
        routine.is_record = !to.node.name().is_empty();
        routine.is_patch = to.node.is_patch();
        let (mut layout, mut taken) = (self.layout(from), Vec::new());
        self.note_later_gathers(&layout, to, routine);
        let gathered: Vec<_> = (to.node.members())
            .map(|field| self.gather((from, &layout), to, field, &mut taken, routine))
            .collect();
        let has_moved = self.make_moves(from, &mut layout, to, routine);
        let is_plain =
            !has_moved && from.origin.layout.is_none() && gathered.iter().all(Option::is_none);

        let origins = self.origins(&layout, to);
        let taken = Names::of(taken.into_iter());
        let mut is_wanted: Vec<_> = (layout.slots.iter())
            .map(|&slot| layout.is_partial || taken.contains(slot.name) || self.is_emptied(slot))
            .collect();
        origins.iter().flatten().for_each(|&slot| is_wanted[slot] = true);
        let fields =
            || to.node.members().zip(origins.iter().copied()).zip(gathered.iter().copied());
        let missing = fields().filter(|&((field, origin), step)| {
            origin.is_none() && step.is_none() && !can_be_filled(field)
        });
        let is_regrouped = self.note_unwanted(&layout, &is_wanted, to, missing.count(), routine);
        if is_plain && !origins.iter().flatten().is_sorted() {
            routine.note(Label::Here, Effect::Kept, "fields reordered");
        }

        let removed = Names::of(from.node.removed().iter().map(|name| &**name));
        self.spend(from.node.removed().len());
        let sources: Vec<_> = fields()
            .filter_map(|((field, origin), gathered)| match (gathered, origin) {
                (Some(step), _) => Some(Source::Gathered(step)),
                (None, Some(slot)) => {
                    let Slot { type_use, name, member, .. } = layout.slots[slot];
                    let callee = if type_use.node.is_omittable() && !field.node().is_omittable() {
                        self.carry_omittable((type_use, name, member), to, field, routine)
                    } else {
                        self.carry_member((type_use, name, member), to, field, routine)
                    };
                    Some(Source::Stored { slot, callee })
                }
                _ if removed.contains(field.name())
                    && !can_be_filled(field)
                    && !self.is_known_older(from, to) =>
                {
                    let text = "the data is from a newer build, which has removed this field; if \
                                that build is in fact older, put `#[serial(default)]` on the field";
                    let label = Label::Member(field);
                    routine.note_with(label, Effect::Incompatible, Caveat::TooNew, text);
                    None
                }
                _ => self.fill(to, field, is_regrouped, routine).map(Source::New),
            })
            .collect();
        match is_plain {
            true => self.arrange(from, &sources, &is_wanted, routine),
            false => self.visit(from, &layout, &sources, routine),
        }
    }

    /// Whether all the fields of a nested struct have moved out of it.
    fn is_emptied(&self, slot: Slot<'g>) -> bool {
        let mut open = vec![slot];
        while let Some(slot) = open.pop() {
            let Some(layout) = slot.type_use.origin.layout else { return false };
            open.extend(&self.layouts[layout].slots);
        }
        true
    }

    /// The slot, if any, for each current field. A name counts before any alias.
    fn origins(&mut self, layout: &Layout<'g>, to: TypeUse<'g>) -> Vec<Option<usize>> {
        if to.node.kind() == Kind::Tuple {
            return (0..to.node.members().len())
                .map(|it| (it < layout.slots.len()).then_some(it))
                .collect();
        }
        let stored = Names::of(layout.slots.iter().map(|slot| slot.name));
        let mut is_free = vec![true; layout.slots.len()];
        let mut take =
            |name: &str| stored.get(name).filter(|&slot| core::mem::take(&mut is_free[slot]));
        let mut origins: Vec<_> = to.node.members().map(|field| take(field.name())).collect();
        for (field, origin) in to.node.members().zip(&mut origins) {
            let aliases = &field.hints().aliases;
            self.spend(aliases.len());
            *origin = origin.or_else(|| aliases.iter().find_map(|alias| take(alias)));
        }
        origins
    }

    /// Returns whether they and the `missing` fields differ in number, as after a split or a merge.
    fn note_unwanted(
        &mut self,
        layout: &Layout<'g>,
        is_wanted: &[bool],
        to: TypeUse<'g>,
        missing: usize,
        routine: &mut Routine<'g>,
    ) -> bool {
        for (slot, _) in layout.slots.iter().zip(is_wanted).filter(|(_, is_wanted)| **is_wanted) {
            if self.is_removed_by_option(slot.name, to, routine) {
                routine.note(Label::Name(slot.name), Effect::Incompatible, REUSED);
            }
        }
        if !is_wanted.contains(&false) {
            return false;
        }
        self.spend(to.node.removed().len());
        let removed = Names::of(to.node.removed().iter().map(|name| &**name));
        let (names, aliases) = (Names::of_members(to.node), Names::of_aliases(to.node));
        let unwanted = layout.slots.iter().zip(is_wanted).filter(|(_, is_wanted)| !**is_wanted);
        let unknown = unwanted.clone().filter(|(slot, _)| !removed.contains(slot.name)).count();
        let is_regrouped = unknown > 0 && missing > 0 && unknown != missing;
        for (&Slot { name, type_use, member, .. }, _) in unwanted {
            let label = member.filter(|_| name.is_empty()).map_or(Label::Name(name), Label::Member);
            let (ty, former_names) =
                (type_use.node, member.map_or(&[][..], |it| &it.hints().aliases));
            self.spend(former_names.len());
            let is_renamed = !self.is_known_older(type_use, to)
                && former_names.iter().any(|it| names.contains(it));
            routine.own.merges |= !ty.wire_size().is_empty();
            let unknown = format_args!("stored as `{ty}`, and `{}` has no such field", to.node);
            let is_listed = removed.contains(name) || self.is_removed_by_option(name, to, routine);
            routine.pairings.extend(member.map(|stored| Pairing::Lost { stored, is_listed }));
            if is_listed {
                routine.note(label, Effect::Dropped, "removed");
            } else if is_renamed {
                let text = format_args!(
                    "the data is from a newer build, which has renamed a field to this; if that build \
                     is in fact older, put `#[serial(alias = {name:?})]` on the field"
                );
                routine.note_with(label, Effect::Incompatible, Caveat::TooNew, text);
            } else if self.options.ignore_unknown_fields {
                let text = format_args!("an unknown field of `{ty}`, ignored");
                routine.note(label, Effect::Ignored, text);
            } else if aliases.contains(name) {
                let text = format_args!(
                    "{unknown}; the field with this alias is stored too, so replace the alias with \
                     `#[serial(removed({name:?}))]` on its owner"
                );
                routine.note(label, Effect::Incompatible, text);
            } else {
                routine.note_obstacle(label, Fix::Unknown { is_regrouped }, unknown);
            }
        }
        is_regrouped
    }

    /// The step that writes a member of `owner` which the stored data lacks.
    pub(crate) fn fill(
        &mut self,
        owner: TypeUse<'g>,
        member: Member<'g>,
        is_regrouped: bool,
        routine: &mut Routine<'g>,
    ) -> Option<Step> {
        if owner.node.is_traced() {
            serde_types::note_missing(member, is_regrouped, routine);
            return None;
        }
        let (label, to) = (Label::Member(member), owner.of(member));
        let (step, text) = match member.hints().default {
            Some(Hook::Here(fill)) if to.form == Form::Stored => (Step::Fill(fill), "its default"),
            Some(hook) => {
                (self.rewrite(Rewrite::Fill { hook, to: owner.target(member) }), "its default")
            }
            None if to.node.kind() == Kind::Option => (Step::Emit(0), "`None`"),
            None => {
                let text = format_args!("the stored data has nothing for this `{}`", to.node);
                routine.note_obstacle(label, Fix::Missing { is_regrouped }, text);
                return None;
            }
        };
        routine.note(label, Effect::Kept, format_args!("added, as {text}"));
        routine.pairings.push(Pairing::Filled { current: member });
        Some(step)
    }

    /// A tuple struct or variant of one field is stored as that field. This lets it gain more.
    pub(crate) fn extend_newtype(
        &mut self,
        from: TypeUse<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) -> bool {
        let mut fields = to.node.members();
        let Some(first) = fields.next().filter(|_| fields.clone().all(can_be_filled)) else {
            return false;
        };
        routine.note(Label::Here, Effect::Kept, "now the first field of a tuple");
        let callee = self.carry_member((from, "", None), to, first, routine);
        routine.steps.push(Step::Call(callee));
        for field in fields {
            let step = self.fill(to, field, false, routine);
            routine.steps.extend(step);
        }
        true
    }

    /// Visits the stored fields in the order of `sources`.
    ///
    /// The input is read forwards. A field that comes too early is marked and skipped, and read
    /// again in its turn. So only fields that moved cost a second pass.
    fn arrange(
        &mut self,
        from: TypeUse<'g>,
        sources: &[Source],
        is_wanted: &[bool],
        routine: &mut Routine<'g>,
    ) {
        /// The mark of the first field that has not been passed yet.
        const FRONT: usize = 0;

        let has_bytes = |position: usize| !from.node.child(position).wire_size().is_empty();
        let (mut mark_of, mut marks) = (vec![None; is_wanted.len() + 1], 0);
        let (mut front, mut is_at_front) = (0, true);
        let end = Source::Stored { slot: is_wanted.len(), callee: 0 };
        for &source in sources.iter().chain([&end]) {
            let (position, callee) = match source {
                Source::Stored { slot, callee } => (slot, callee),
                Source::New(step) | Source::Gathered(step) => {
                    routine.steps.push(step);
                    continue;
                }
            };
            let is_end = position == is_wanted.len();
            if let Some(mark) = mark_of[position] {
                routine.steps.extend(is_at_front.then_some(Step::Mark(FRONT)));
                routine.steps.push(Step::Seek(mark));
                is_at_front = false;
            } else if is_end || has_bytes(position) {
                routine.steps.extend((!is_at_front).then_some(Step::Seek(FRONT)));
                for early in (front..position).filter(|&early| has_bytes(early)) {
                    if is_wanted[early] {
                        marks += 1;
                        mark_of[early] = Some(marks);
                        routine.steps.push(Step::Mark(marks));
                    }
                    routine.omit(self.skip(from.child(early)));
                }
                (front, is_at_front) = (position + 1, true);
            }
            routine.steps.extend((!is_end).then_some(Step::Call(callee)));
        }
        if marks > 0 {
            routine.steps.insert(0, Step::OpenMarks(marks + 1));
            routine.steps.push(Step::CloseMarks(marks + 1));
        }
    }
}
