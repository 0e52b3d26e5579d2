//! Matches the fields of a struct by name, and those of a tuple by position.

use alloc::vec::Vec;
use alloc::{format, vec};

use super::Effect;
use super::draft::{Choice, Draft, FoundBy, Label};
use super::planner::{Planner, Side, TEXT_PER_EFFORT};
use super::program::{Conversion, Id, Rewrite, Step};
use crate::schema::hints::Hook;
use crate::schema::names::Names;
use crate::schema::packed::Form;
use crate::schema::{Kind, Member};

/// Where a current field gets its value.
#[derive(Clone, Copy)]
enum Source {
    Stored { position: usize, routine: Id },
    New(Step),
}

impl<'g> Planner<'g> {
    pub(super) fn carry_fields(&mut self, from: Side<'g>, to: Side<'g>, draft: &mut Draft<'g>) {
        draft.is_record = !to.node.name().is_empty();
        let origins = self.origins(from, to);
        let mut is_wanted = vec![false; from.node.members().len()];
        origins.iter().flatten().for_each(|old| is_wanted[old.tag() as usize] = true);
        self.note_unwanted(from, to, &is_wanted, draft);
        if !origins.iter().flatten().map(|old| old.tag()).is_sorted() {
            draft.note(Label::Here, Effect::Kept, "fields reordered");
        }
        let sources: Vec<_> = (to.node.members().zip(origins))
            .filter_map(|(field, origin)| match origin {
                Some(old) => {
                    let routine = self.carry_member(from.of(old), old.name(), to, field, draft);
                    Some(Source::Stored { position: old.tag() as usize, routine })
                }
                None => self.fill(to, field, draft).map(Source::New),
            })
            .collect();
        self.arrange(from, &sources, &is_wanted, draft);
    }

    /// The stored field, if any, for each current one. A name counts before any alias.
    fn origins(&mut self, from: Side<'g>, to: Side<'g>) -> Vec<Option<Member<'g>>> {
        if to.node.kind() == Kind::Tuple {
            return (0..to.node.members().len())
                .map(|position| from.node.member(position))
                .collect();
        }
        let stored = Names::of_members(from.node);
        let mut is_free = vec![true; from.node.members().len()];
        let mut take = |name: &str| {
            let position = stored.get(name).filter(|&position| is_free[position])?;
            is_free[position] = false;
            from.node.member(position)
        };
        let mut origins: Vec<_> = to.node.members().map(|field| take(field.name())).collect();
        for (field, origin) in to.node.members().zip(&mut origins) {
            let aliases = &field.hints().aliases;
            self.spend(aliases.len());
            *origin = origin.or_else(|| aliases.iter().find_map(|alias| take(alias)));
        }
        origins
    }

    fn note_unwanted(
        &mut self,
        from: Side<'g>,
        to: Side<'g>,
        is_wanted: &[bool],
        draft: &mut Draft<'g>,
    ) {
        self.spend(to.node.removed().len());
        let removed = Names::of(to.node.removed().iter().map(|name| &**name));
        let aliases = Names::of_aliases(to.node);
        for old in from.node.members().filter(|old| !is_wanted[old.tag() as usize]) {
            let (label, ty, name) = (Label::Member(old), old.node(), old.name());
            if removed.contains(name) {
                draft.note(label, Effect::Dropped, "removed");
            } else if self.options.ignore_unknown_fields {
                draft.note(
                    label,
                    Effect::Ignored,
                    format_args!("an unknown field of `{ty}`, ignored"),
                );
            } else {
                let fix = match name {
                    "" => "put `#[serial(migrate(..))]` on the field that holds the tuple".into(),
                    _ if aliases.contains(name) => format!(
                        "the field with this alias is stored too, so replace the alias with \
                         `#[serial(removed({name:?}))]` on its owner"
                    ),
                    _ => format!(
                        "if it was renamed, put `#[serial(alias = {name:?})]` on the field, \
                         and if it is gone or skipped, `#[serial(removed({name:?}))]` on its owner"
                    ),
                };
                let text =
                    format_args!("stored as `{ty}`, and `{}` has no such field; {fix}", to.node);
                draft.note(label, Effect::Incompatible, text);
            }
        }
    }

    /// The routine for a field or variant of `owner` that was stored as `from`, called `name`.
    pub(super) fn carry_member(
        &mut self,
        from: Side<'g>,
        name: &str,
        owner: Side<'g>,
        member: Member<'g>,
        draft: &mut Draft<'g>,
    ) -> Id {
        let (label, to, renamed) = (Label::Member(member), owner.of(member), name != member.name());
        if renamed {
            draft.note(label, Effect::Kept, format_args!("renamed from `{}`", name.escape_debug()));
        }
        let (direct, former) = (self.carry(from, to), &member.hints().former);
        // The review looks at all the candidates whenever it learns more of one.
        self.spend(former.len().saturating_mul(former.len()));
        if former.is_empty() || self.check_effort().is_err() {
            return draft.part(label, direct);
        }
        let former = (former.iter())
            .map(|&(node, hook)| {
                let body = self.carry(from, Side::new(to.node.graph().node(node), Form::Stored));
                let (from, to) = (from.node.index(), owner.target(member));
                self.program.conversions.push(Conversion { from, body, hook, to });
                (body, Step::Convert(self.program.conversions.len() - 1))
            })
            .collect();
        let found_by = match member.hints().aliases.len() {
            _ if !renamed => FoundBy::Name,
            1 => FoundBy::OnlyAlias,
            _ => FoundBy::OneOfItsAliases,
        };
        let stored_type = format!("{}", from.node);
        self.spend(stored_type.len() / TEXT_PER_EFFORT);
        let choice = Some(Choice { direct, former, found_by, stored_type });
        draft.part(label, self.add(Draft { choice, stored: Some(from.node), ..Draft::default() }))
    }

    /// The step that writes a member of `owner` which the stored data lacks.
    pub(super) fn fill(
        &mut self,
        owner: Side<'g>,
        member: Member<'g>,
        draft: &mut Draft<'g>,
    ) -> Option<Step> {
        let (label, to) = (Label::Member(member), owner.of(member));
        let (step, text) = match member.hints().default {
            Some(Hook::Here(fill)) if to.form == Form::Stored => (Step::Fill(fill), "its default"),
            Some(hook) => {
                (self.rewrite(Rewrite::Fill { hook, to: owner.target(member) }), "its default")
            }
            None if to.node.kind() == Kind::Option => (Step::Emit(0), "`None`"),
            None => {
                let text = format_args!(
                    "the stored data has nothing for this `{}`; put `#[serial(default)]` on the \
                     field, or `#[serial(alias = \"..\")]` if it was renamed",
                    to.node
                );
                draft.note(label, Effect::Incompatible, text);
                return None;
            }
        };
        draft.note(label, Effect::Kept, format_args!("added, as {text}"));
        Some(step)
    }

    /// A tuple struct or variant of one field is stored as that field. This lets it gain more.
    pub(super) fn extend_newtype(
        &mut self,
        from: Side<'g>,
        to: Side<'g>,
        draft: &mut Draft<'g>,
    ) -> bool {
        let mut fields = to.node.members();
        let Some(first) = fields.next().filter(|_| fields.clone().all(can_be_filled)) else {
            return false;
        };
        draft.note(Label::Here, Effect::Kept, "now the first field of a tuple");
        let routine = self.carry_member(from, "", to, first, draft);
        draft.steps.push(Step::Call(routine));
        for field in fields {
            let step = self.fill(to, field, draft);
            draft.steps.extend(step);
        }
        true
    }

    /// Visits the stored fields in the order of `sources`.
    ///
    /// The input is read forwards. A field that comes too early is marked and skipped, and read
    /// again in its turn. So only fields that moved cost a second pass.
    fn arrange(
        &mut self,
        from: Side<'g>,
        sources: &[Source],
        is_wanted: &[bool],
        draft: &mut Draft<'g>,
    ) {
        /// The mark of the first field that has not been passed yet.
        const FRONT: usize = 0;

        let has_bytes = |position: usize| !from.node.child(position).shape().is_empty();
        let (mut mark_of, mut marks) = (vec![None; is_wanted.len() + 1], 0);
        let (mut front, mut is_at_front) = (0, true);
        let end = Source::Stored { position: is_wanted.len(), routine: 0 };
        for &source in sources.iter().chain([&end]) {
            let (position, routine) = match source {
                Source::Stored { position, routine } => (position, routine),
                Source::New(step) => {
                    draft.steps.push(step);
                    continue;
                }
            };
            let is_end = position == is_wanted.len();
            if let Some(mark) = mark_of[position] {
                draft.steps.extend(is_at_front.then_some(Step::Mark(FRONT)));
                draft.steps.push(Step::Seek(mark));
                is_at_front = false;
            } else if is_end || has_bytes(position) {
                draft.steps.extend((!is_at_front).then_some(Step::Seek(FRONT)));
                for early in (front..position).filter(|&early| has_bytes(early)) {
                    if is_wanted[early] {
                        marks += 1;
                        mark_of[early] = Some(marks);
                        draft.steps.push(Step::Mark(marks));
                    }
                    draft.omit(self.skip(from.child(early)));
                }
                (front, is_at_front) = (position + 1, true);
            }
            draft.steps.extend((!is_end).then_some(Step::Call(routine)));
        }
        if marks > 0 {
            draft.steps.insert(0, Step::OpenMarks(marks + 1));
            draft.steps.push(Step::CloseMarks(marks + 1));
        }
    }
}

pub(super) fn can_be_filled(member: Member<'_>) -> bool {
    member.hints().default.is_some() || member.node().kind() == Kind::Option
}
