//! Settles what no routine can tell alone: which conversion runs, and whether keys become equal.

use alloc::vec;
use alloc::vec::Vec;

use super::pairing::Call;
use super::routine::{Fit, Fix, KeyGuard, Label, Routine, Summary};
use super::serde_types;
use crate::loading::change::Effect;
use crate::migrate::history::choose::{Decision, follow, pick, refuse_skipping};
use crate::migrate::run::program::Id;

/// Picks one way to read each value that has several.
pub(crate) fn choose(routines: &mut [Routine<'_>]) {
    if routines.iter().all(|routine| routine.choice.is_none()) {
        return;
    }
    spread(routines);
    let fits: Vec<_> = routines.iter().map(|routine| routine.whole.fit).collect();
    let choices: Vec<_> = (routines.iter_mut().enumerate())
        .filter_map(|(id, routine)| Some((id, routine.choice.take()?)))
        .collect();
    let picks: Vec<_> = choices.iter().map(|(_, choice)| pick(choice, &|id| fits[id])).collect();
    let mut running: Vec<_> =
        (picks.iter().filter_map(Decision::call).map(Call::identity)).collect();
    running.sort_unstable();
    for ((id, choice), picked) in choices.iter().zip(picks) {
        let runs = |call: &Call<'_>| running.binary_search(&call.identity()).is_ok();
        let picked = refuse_skipping(choice, picked, &|id| fits[id], &runs);
        follow(choice, &picked, &mut routines[*id]);
    }
}

/// Sees to what depends on all the parts of a value: its keys, its patches and its serde types.
pub(crate) fn settle(routines: &mut [Routine<'_>]) {
    spread(routines);
    let mut has_changed = false;
    for id in 0..routines.len() {
        let is_at_risk = |keys: &KeyGuard| keys.may_repeat || routines[keys.callee].whole.merges;
        if routines[id].keys.as_ref().is_some_and(is_at_risk) {
            guard_keys(&mut routines[id]);
            has_changed = true;
        }
        if routines[id].is_patch && routines[id].whole.alters {
            let text = "is a patch, which has its meaning only for the type that it was made with; \
                        keep that type as it was, but for new names and new last variants";
            routines[id].note(Label::Here, Effect::Incompatible, text);
            has_changed = true;
        }
        has_changed |= serde_types::settle(&mut routines[id]);
    }
    if has_changed {
        spread(routines);
    }
}

/// Gives each routine the outcome of its parts. An open choice fits as well as its best candidate.
pub(crate) fn spread(routines: &mut [Routine<'_>]) {
    let mut users = vec![Vec::new(); routines.len()];
    for (user, routine) in routines.iter_mut().enumerate() {
        let ways = routine.choice.iter().flat_map(|choice| {
            choice.candidates.iter().map(|candidate| candidate.body()).chain([choice.direct])
        });
        routine.callees.iter().map(|part| part.1).chain(ways).for_each(|id| users[id].push(user));
        routine.whole = routine.own;
    }
    let mut worsened: Vec<Id> =
        (0..routines.len()).filter(|&id| routines[id].whole != Summary::default()).collect();
    while let Some(id) = worsened.pop() {
        for &user in &users[id] {
            let part = routines[user].choice.as_ref().map_or(routines[id].whole, |choice| {
                let converted = choice
                    .candidates
                    .iter()
                    .map(|it| routines[it.body()].whole.fit.max(Fit::Close));
                let fit = converted.fold(routines[choice.direct].whole.fit, Fit::min);
                Summary { fit, ..Summary::default() }
            });
            let whole = routines[user].whole.and(part);
            if whole != routines[user].whole {
                routines[user].whole = whole;
                worsened.push(user);
            }
        }
    }
}

/// Merges the keys that become equal, or says that they fail the load.
fn guard_keys(routine: &mut Routine<'_>) {
    let Some(KeyGuard { merging, is_set, are_unordered, .. }) = routine.keys.take() else { return };
    if !is_set && routine.current.is_some_and(|map| map.bare().is_traced()) {
        let text = "two keys may become equal, and serde would drop one of their values";
        return routine.note_obstacle(Label::Here, Fix::Convert, text);
    }
    let Some(merging) = merging else {
        let text = "keys that are equal in today's types fail the load, unless the map has \
                    `#[serial(merge = |first, second| ..)]` to make one value of two";
        return routine.note(Label::Here, Effect::Checked, text);
    };
    routine.steps = vec![merging];
    match is_set {
        true => routine.note(Label::Here, Effect::Dropped, "members that become equal are merged"),
        false => routine.note(Label::Here, Effect::Converted, "keys that become equal are merged"),
    }
    if are_unordered {
        let text =
            "equal keys that hold a set or map in two orders are not merged, and fail the load";
        routine.note(Label::Here, Effect::Checked, text);
    }
}
