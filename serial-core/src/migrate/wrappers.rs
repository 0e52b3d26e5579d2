//! What adapters and checks say of a value whose bytes may be just as they were.

use super::Effect;
use super::change::Caveat;
use super::planner::Planner;
use super::side::{Side, all_wrappers, wrappers_ahead};
use super::sketch::{Fix, Label, Sketch};
use crate::schema::definition::Role;
use crate::schema::{Kind, Node};

impl<'g> Planner<'g> {
    pub(super) fn note_wrappers(&mut self, from: Side<'g>, to: Side<'g>, sketch: &mut Sketch<'g>) {
        let counts = [all_wrappers(from.declared).count(), wrappers_ahead(from, to).count()];
        self.spend((1 + counts[0]).saturating_mul(1 + counts[1]));
        if self.check_effort().is_err() {
            return;
        }
        if !from.origin.is_vetted {
            self.note_adapter(from, to, sketch);
        }
        for role in to.wrappers().filter_map(|(wrapper, _)| wrapper.role()) {
            note_check(role, from, sketch);
        }
    }

    /// An adapter gives the bytes a meaning that no schema shows.
    fn note_adapter(&mut self, from: Side<'g>, to: Side<'g>, sketch: &mut Sketch<'g>) {
        let old = all_wrappers(from.declared).map(|it| it.0).find(|&it| is_adapter(it));
        let new = wrappers_ahead(from, to).map(|it| it.0).find(|&it| is_adapter(it));
        let (old, new_name) = match (old, new) {
            (Some(old), Some(new)) if old.name() == new.name() => return,
            (Some(old), new) => (old, new.map(|new| new.name().escape_debug())),
            (None, Some(new)) => {
                let text = format_args!(
                    "read by the adapter `{}`, and the schema does not show that it wrote the data",
                    new.name().escape_debug()
                );
                return sketch.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, text);
            }
            (None, None) => return,
        };
        let today = new_name.map_or("with none".into(), |name| alloc::format!("by `{name}`"));
        let text = alloc::format!(
            "written by the adapter `{}`, and read {today}",
            old.name().escape_debug()
        );
        // `From` and `TryFrom` are meant to keep a value, an adapter may have been renamed, and a
        // type of the user's may do what an adapter did.
        let is_plain_number = new.is_none() && !to.aim.is_former && is_number(to.declared);
        if old.role() == Some(Role::Via)
            || !is_plain_number && self.has_same_shape(from.node, to.node)
        {
            let text = format_args!("{text}, which is right only if the bytes mean the same");
            sketch.note(Label::Here, Effect::Unseen, text);
        } else {
            sketch.note_obstacle(Label::Here, Fix::Convert, text);
        }
    }
}

/// An adapter that reaches inside a container is there too, and that is where it counts.
fn is_adapter(wrapper: Node<'_>) -> bool {
    let is_same =
        |inner: Node<'_>| inner.role() == wrapper.role() && inner.name() == wrapper.name();
    let items = wrapper.bare().member(0).filter(|_| wrapper.bare().kind().member_count().is_some());
    matches!(wrapper.role(), Some(Role::Adapter | Role::Via))
        && !items.is_some_and(|items| items.declared().wrappers().any(|(inner, _)| is_same(inner)))
}

fn is_number(declared: Node<'_>) -> bool {
    matches!(declared.kind(), Kind::Int(_) | Kind::F32 | Kind::F64)
}

/// Saves from before these wrappers do not say what was checked. So a check that seems to be new
/// is only listed.
fn note_check(role: Role, from: Side<'_>, sketch: &mut Sketch<'_>) {
    let mut stored = all_wrappers(from.declared).filter_map(|(wrapper, _)| wrapper.role());
    let rule = match role {
        Role::Named | Role::Adapter | Role::Via | Role::Typed => return,
        Role::MaxLen(most) => {
            let limits =
                stored.filter_map(|role| if let Role::MaxLen(it) = role { Some(it) } else { None });
            match limits.chain(from.node.array_len().map(|len| len as u64)).min() {
                Some(old) if old <= most => return,
                Some(old) => {
                    let text = format_args!("its greatest length has gone from {old} to {most}");
                    return sketch.note(Label::Here, Effect::Checked, text);
                }
                None => &*alloc::format!("have a length of at most {most}"),
            }
        }
        _ if stored.any(|old| old == role) && role != Role::Validated => return,
        Role::Validated => "pass its `validate` function",
        Role::Finite => "be finite",
        Role::NonZero => "not be zero",
    };
    let text = format_args!("must {rule}, and the schema does not show that stored values do");
    sketch.note_with(Label::Here, Effect::Unseen, Caveat::ForChecks, text);
}
