//! `migrate(fields = ..)`: a field is made from some of the stored fields of its struct.

use alloc::format;
use alloc::vec::Vec;

use super::layout::Layout;
use crate::loading::change::Effect;
use crate::migrate::compare::pairing::{Call, Pairing};
use crate::migrate::compare::planner::Planner;
use crate::migrate::compare::routine::{Label, Routine};
use crate::migrate::compare::type_use::{TypeUse, answers_to, can_be_filled};
use crate::migrate::history::similarity::struct_in;
use crate::migrate::run::program::{Conversion, Finish, Step};
use crate::schema::definition::Scope;
use crate::schema::hints::Former;
use crate::schema::{Member, Node};

/// A `migrate(fields = ..)`, with the struct that names the fields.
#[derive(Clone, Copy)]
struct Recipe<'g> {
    former: &'g Former,
    fields: Node<'g>,
}

impl<'g> Recipe<'g> {
    fn all_of(field: Member<'g>) -> impl Iterator<Item = Self> + Clone {
        let graph = field.node().graph();
        let gathering = field.hints().former.iter().filter(|former| former.scope == Scope::Fields);
        gathering
            .filter_map(|former| Some(Self { former, fields: struct_in(graph.node(former.node))? }))
    }

    fn takes(self, name: &str) -> bool {
        self.fields.members().any(|field| answers_to(field, name))
    }

    /// Whether it takes the stored field `name`, or one inside that.
    fn reads(self, name: &str) -> bool {
        self.takes(name)
            || self.fields.moved().iter().any(|it| it.from.split('.').next() == Some(name))
    }

    /// Whether a struct with the fields `names` has all that it needs, and at least one.
    fn is_met_by(self, names: impl Iterator<Item = &'g str> + Clone) -> bool {
        let has = |name: &str| names.clone().any(|stored| stored == name);
        let is_moved_in = |field: Member<'_>| {
            let first = |path: &'g str| path.split('.').next().unwrap_or(path);
            self.fields
                .moved()
                .iter()
                .any(|it| answers_to(field, first(&it.to)) && has(first(&it.from)))
        };
        let is_there =
            |field| names.clone().any(|name| answers_to(field, name)) || is_moved_in(field);
        self.fields.members().any(is_there)
            && self.fields.members().all(|field| is_there(field) || can_be_filled(field))
    }

    /// Whether it is what the writer's `old` has become.
    fn follows(self, old: Self) -> bool {
        let mut names = old.fields.members().map(Member::name);
        let befores = old.former.before.zip(self.former.before);
        self.is_met_by(names.clone())
            && names.all(|name| self.takes(name))
            && befores.is_none_or(|(old, new)| old == new)
    }

    fn size(self) -> usize {
        let names = self.fields.members().map(|field| 1 + field.hints().aliases.len());
        names.sum::<usize>().saturating_mul(1 + self.fields.moved().len())
    }
}

impl<'g> Planner<'g> {
    /// The step that makes `field` from the stored fields, if it has to be. Those that it uses up
    /// are added to `taken`.
    pub(crate) fn gather(
        &mut self,
        (from, layout): (TypeUse<'g>, &Layout<'g>),
        owner: TypeUse<'g>,
        field: Member<'g>,
        taken: &mut Vec<&'g str>,
        routine: &mut Routine<'g>,
    ) -> Option<Step> {
        let (recipes, label) = (Recipe::all_of(field), Label::Member(field));
        self.spend(field.hints().former.len());
        recipes.clone().next()?;
        let own = layout.slots.iter().find(|slot| answers_to(field, slot.name));
        let had = own.and_then(|slot| slot.member).into_iter().flat_map(Recipe::all_of);
        let others = layout.slots.len() + had.clone().map(Recipe::size).sum::<usize>();
        self.spend(recipes.clone().map(Recipe::size).sum::<usize>().saturating_mul(1 + others));
        self.check_effort().ok()?;

        let (names, version) = (layout.slots.iter().map(|slot| slot.name), from.version);
        let due = recipes.filter(|recipe| {
            recipe.former.before.zip(version).is_none_or(|(end, version)| version < end)
                && recipe.is_met_by(names.clone())
                && own.is_none_or(|own| recipe.reads(own.name))
                && !had.clone().any(|old| recipe.follows(old))
        });
        // The oldest, and then the one that leaves the least behind.
        let rank = |recipe: &Recipe<'_>| {
            (
                recipe.former.before.map(|end| !end),
                names.clone().filter(|name| recipe.reads(name)).count(),
            )
        };
        let recipe = due.clone().max_by_key(rank)?;
        if due.filter(|other| rank(other) == rank(&recipe)).count() > 1 {
            let text = "could be made from the stored fields in more than one way; give each \
                        `migrate` here `before = N`, with the version that it came in";
            routine.note(label, Effect::Incompatible, text);
        }
        let used: Vec<_> = names
            .clone()
            .filter(|name| recipe.reads(name))
            .map(|name| format!("`{}`", name.escape_debug()))
            .collect();
        routine.note(
            label,
            Effect::Converted,
            format_args!("made from the stored {}", used.join(", ")),
        );
        if let Some(before) = recipe.former.before.filter(|_| version.is_none()) {
            routine.note_unknown_version(label, before, own.is_some() || can_be_filled(field));
        }
        taken.extend(names.filter(|name| recipe.takes(name)));

        let whole = from.contemporary(from.node, from.form);
        let part = self.with_layout(whole, Layout { is_partial: true, ..layout.clone() });
        let former = TypeUse::former(field.node().graph().node(recipe.former.node));
        let (body, finish) = (
            routine.add_callee(label, self.carry(part, former)),
            Finish::Gather(recipe.former.hook),
        );
        let to = owner.target(field);
        let conversion =
            self.add_conversion(Conversion { from: from.node.index(), body, finish, to });
        let call =
            Call { former: recipe.former, from: former.declared, wrapper: None, conversion, body };
        routine.pairings.push(Pairing::Gathered { current: field, call });
        Some(Step::Convert(conversion))
    }

    /// Notes each stored field that the writer made from fields which `to` still has.
    pub(crate) fn note_later_gathers(
        &mut self,
        layout: &Layout<'g>,
        to: TypeUse<'g>,
        routine: &mut Routine<'g>,
    ) {
        let names = to.node.members().map(Member::name);
        for stored in layout.slots.iter().filter_map(|slot| slot.member) {
            for old in Recipe::all_of(stored) {
                let own = to.node.members().find(|&field| answers_to(field, stored.name()));
                let recipes = own.into_iter().flat_map(Recipe::all_of);
                let others = names.len()
                    + layout.slots.len()
                    + recipes.clone().map(Recipe::size).sum::<usize>();
                self.spend(old.size().saturating_mul(others).saturating_add(others));
                if self.check_effort().is_err() || self.is_known_older(layout.anchor, to) {
                    return;
                }
                // One that is only worked out from others leaves them as they were.
                let is_changed =
                    |name: &str| name == stored.name() || layout.position(name).is_none();
                let changed = names.clone().find(|name| old.takes(name) && is_changed(name));
                if let Some(name) = changed.filter(|_| old.is_met_by(names.clone()))
                    && !recipes.clone().any(|recipe| recipe.follows(old))
                {
                    let what = format_args!("makes `{}` from it", stored.name().escape_debug());
                    routine.note_too_new(Label::Name(name), what, "migrate");
                }
            }
        }
    }
}
