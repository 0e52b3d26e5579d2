//! Decides by their kinds how a stored type becomes a current one, or is passed over.

use alloc::vec::Vec;

use super::planner::{Planner, TEXT_PER_EFFORT, mismatch};
use super::review;
use super::routine::{Label, Routine};
use super::type_use::{TypeUse, can_be_filled, can_wrap};
use crate::error::Result;
use crate::loading::change::{Caveat, Effect};
use crate::loading::options::Options;
use crate::migrate::run::numbers;
use crate::migrate::run::program::{Dating, Rewrite, Step};
use crate::schema::kind::{collection, float, record, scalar};
use crate::schema::packed::Form;
use crate::schema::{Graph, Kind, Member, Node};

impl<'g> Planner<'g> {
    /// Plans and reviews all the routines.
    pub(crate) fn between(stored: &'g Graph, current: &'g Graph, options: Options) -> Result<Self> {
        Self::dating(stored, current, options, Dating::Carried)
    }

    /// The same, where `dating` says which serde values are told the version that wrote them.
    pub(crate) fn dating(
        stored: &'g Graph,
        current: &'g Graph,
        options: Options,
        dating: Dating,
    ) -> Result<Self> {
        stored.check().and(current.check())?;
        let options = Options {
            stored_version: options.stored_version.or(stored.writer_version()),
            current_version: options.current_version.or(current.writer_version()),
            ..options
        };
        let mut planner = Self::default();
        (planner.options, planner.dating) = (options, dating);
        let [from, to] = [stored, current].map(|it| TypeUse::new(it.declared_root(), Form::Stored));
        planner.carry(TypeUse { version: options.stored_version, ..from }, to);
        while let Some((id, (from, to))) = planner.waiting.pop_front() {
            planner
                .spend(1 + from.node.members().len() + to.map_or(0, |to| to.node.members().len()));
            planner.check_effort()?;
            let mut routine = Routine::between(from, to.unwrap_or(from));
            match to {
                Some(to) => planner.plan_carry(from, to, &mut routine),
                None => planner.plan_skip(from, &mut routine),
            }
            planner.spend(routine.text_len / TEXT_PER_EFFORT);
            planner.routines[id] = routine;
        }
        planner.check_effort()?;
        planner.note_newer_writer(stored, current);
        review::choose(&mut planner.routines);
        planner.add_upgrades(current)?;
        review::settle(&mut planner.routines);
        Ok(planner)
    }

    /// What the versions say, where the planner has today's.
    fn note_newer_writer(&mut self, stored: &'g Graph, current: &'g Graph) {
        let Some(today) = self.options.current_version else { return };
        if let Some(version) = self.options.stored_version.filter(|&version| version > today) {
            let text =
                format_args!("the data is from version {version} of the game, and this is {today}");
            self.routines[0].note_with(Label::Here, Effect::Incompatible, Caveat::TooNew, text);
        }
        // It shows a newer build that has not raised its version.
        let latest = |graph: &Graph| {
            let upgrades = graph.members().flat_map(|(_, it)| &it.hints().upgrades);
            upgrades.map(|upgrade| upgrade.before).max().filter(|&before| before > today)
        };
        let known = current.members().flat_map(|(_, it)| it.hints().befores());
        if let Some(before) = latest(stored).filter(|&it| known.max() < Some(it)) {
            let what = format_args!("upgrades saves from before version {before}");
            self.routines[0].note_too_new(Label::Here, what, "upgrade");
        }
    }

    pub(crate) fn plan_skip(&mut self, from: TypeUse<'g>, routine: &mut Routine<'g>) {
        let size = from.node.wire_size();
        let step = match from.node.kind() {
            _ if size.fixed => Step::Pass(size.min),
            Kind::Varint(_) => Step::PassVarint,
            Kind::Packed => Step::PassPacked(from.node.index()),
            Kind::Option => Step::Optional(self.skip(from.child(0))),
            Kind::Enum => self.skip_variants(from),
            record!() => return routine.steps = self.skip_members(from),
            collection!() => {
                let steps = self.skip_members(from);
                let body = self.add(Routine { steps, ..Routine::default() });
                self.each(from, None, body)
            }
            Kind::String | Kind::Cbor | Kind::Described => Step::PassPrefixed,
            Kind::Bool
            | Kind::Char
            | Kind::Int(_)
            | float!()
            | Kind::Range { .. }
            | Kind::Rotation { .. } => Step::Pass(size.min),
        };
        routine.steps.push(step);
    }

    fn skip_members(&mut self, from: TypeUse<'g>) -> Vec<Step> {
        from.node.members().map(|member| Step::Call(self.skip(from.of(member)))).collect()
    }

    fn plan_carry(&mut self, from: TypeUse<'g>, to: TypeUse<'g>, routine: &mut Routine<'g>) {
        use Kind::{Cbor, Described, Enum, Option, Packed, Struct, Tuple};
        if to.wrappers().next().is_some() || from.has_history() && !from.origin.is_vetted {
            return self.plan_choice(from, to, None, routine);
        } else if self.carry_traced(from, to, routine) {
            return;
        }
        let (old, new) = (from.node, to.node);
        let one_is_empty =
            old.members().len() == 0 && from.origin.layout.is_none() || new.members().len() == 0;
        match (old.kind(), new.kind()) {
            (Option, Option) => {
                let inner = routine.add_callee(Label::Here, self.carry(from.child(0), to.child(0)));
                routine.steps.push(Step::Optional(inner));
            }
            (Packed, Option)
                if old.__unpacked().kind() == Option && new.child(0).kind() != Packed =>
            {
                self.repack(from, to, routine);
            }
            (_, Option) if wraps_finitely(old, new) => {
                routine.note(Label::Here, Effect::Kept, "made optional");
                routine.steps.push(Step::Emit(1));
                routine.call(Label::Here, self.carry(from, to.child(0)));
            }
            (Packed, _) | (_, Packed) => self.repack(from, to, routine),
            (Enum, Enum) => self.carry_variants(from, to, routine),
            (Tuple, Tuple) if may_be_newtype_of(old, new) => mismatch(old, new, routine),
            (Struct, Struct) | (Tuple, Tuple) => self.carry_fields(from, to, routine),
            (Struct | Tuple, Struct | Tuple) if one_is_empty => {
                self.carry_fields(from, to, routine)
            }
            (collection!(), collection!()) => self.carry_items(from, to, routine),
            (Cbor, Cbor) | (Described, Described) => {
                routine.note_with(
                    Label::Here,
                    Effect::Unseen,
                    Caveat::ForChecks,
                    super::serde_types::OPAQUE,
                );
                self.plan_skip(from, routine);
            }
            (kind, same) if kind == same && one_is_empty => self.plan_skip(from, routine),
            (_, Tuple) if wraps_finitely(old, new) && self.extend_newtype(from, to, routine) => {}
            (record!() | Option | Enum, _) => mismatch(old, new, routine),
            (scalar!() | collection!(), _) => match numbers::effect(old, new) {
                Some((effect, caveat)) => {
                    let text = format_args!("changed from `{old}` to `{new}`");
                    routine.note_with(Label::Here, effect, caveat, text);
                    routine
                        .steps
                        .push(self.rewrite(Rewrite::Number { from: old.index(), to: new.index() }));
                }
                None => mismatch(old, new, routine),
            },
        }
    }

    fn repack(&mut self, from: TypeUse<'g>, to: TypeUse<'g>, routine: &mut Routine<'g>) {
        let ((old, from), (new, to)) = (from.unpacked(), to.unpacked());
        if old.form != new.form {
            let text = if to.is_some() { "now bit-packed" } else { "no longer bit-packed" };
            routine.note(Label::Here, Effect::Kept, text);
        }
        let body = routine.add_callee(Label::Here, self.carry(old, new));
        routine.steps.push(self.rewrite(Rewrite::Repack { from, to, body }));
    }
}

/// Whether putting an `old` value inside `new`, and inside that, comes to an end.
fn wraps_finitely<'g>(old: Node<'_>, new: Node<'g>) -> bool {
    let inside =
        |it: &Node<'g>| it.member(0).filter(|_| can_wrap(old.kind(), it.kind())).map(Member::node);
    core::iter::successors(Some(new), inside).nth(64).is_none()
}

/// Whether `old` could be all of the first field of `new`, as well as its fields by position. A
/// newtype around a tuple is stored as that tuple, so nothing says which it was.
fn may_be_newtype_of(old: Node<'_>, new: Node<'_>) -> bool {
    let mut fields = new.members();
    let (Some(first), Some(old_first)) = (fields.next().map(Member::node), old.member(0)) else {
        return false;
    };
    // A tuple that only loses its packing is still the first field.
    first.kind() == Kind::Tuple
        && first.members().len() >= old.members().len()
        && old_first.node().__unpacked().kind() != Kind::Tuple
        && fields.all(can_be_filled)
}
