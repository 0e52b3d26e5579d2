//! Settles what no sketch can tell alone: which conversion runs, and whether keys become equal.

use alloc::vec;
use alloc::vec::Vec;

use super::links::Call;
use super::pick::{Pick, follow, pick, refuse_skipping};
use super::program::Id;
use super::sketch::{Fit, Fix, Keys, Label, Outcome, Sketch};
use super::{Effect, traced};

/// Picks one way to read each value that has several.
pub(super) fn choose(sketches: &mut [Sketch<'_>]) {
    if sketches.iter().all(|sketch| sketch.choice.is_none()) {
        return;
    }
    spread(sketches);
    let fits: Vec<_> = sketches.iter().map(|sketch| sketch.whole.fit).collect();
    let choices: Vec<_> = (sketches.iter_mut().enumerate())
        .filter_map(|(id, sketch)| Some((id, sketch.choice.take()?)))
        .collect();
    let picks: Vec<_> = choices.iter().map(|(_, choice)| pick(choice, &|id| fits[id])).collect();
    let mut running: Vec<_> = (picks.iter().filter_map(Pick::call).map(Call::identity)).collect();
    running.sort_unstable();
    for ((id, choice), picked) in choices.iter().zip(picks) {
        let runs = |call: &Call<'_>| running.binary_search(&call.identity()).is_ok();
        let picked = refuse_skipping(choice, picked, &|id| fits[id], &runs);
        follow(choice, &picked, &mut sketches[*id]);
    }
}

/// Sees to what depends on all the parts of a value: its keys, its patches and its serde types.
pub(super) fn settle(sketches: &mut [Sketch<'_>]) {
    spread(sketches);
    let mut has_changed = false;
    for id in 0..sketches.len() {
        let is_at_risk = |keys: &Keys| keys.may_repeat || sketches[keys.routine].whole.merges;
        if sketches[id].keys.as_ref().is_some_and(is_at_risk) {
            guard_keys(&mut sketches[id]);
            has_changed = true;
        }
        if sketches[id].is_patch && sketches[id].whole.alters {
            let text = "is a patch, which has its meaning only for the type that it was made with; \
                        keep that type as it was, but for new names and new last variants";
            sketches[id].note(Label::Here, Effect::Incompatible, text);
            has_changed = true;
        }
        has_changed |= traced::settle(&mut sketches[id]);
    }
    if has_changed {
        spread(sketches);
    }
}

/// Gives each sketch the outcome of its parts. An open choice fits as well as its best candidate.
pub(super) fn spread(sketches: &mut [Sketch<'_>]) {
    let mut users = vec![Vec::new(); sketches.len()];
    for (user, sketch) in sketches.iter_mut().enumerate() {
        let ways = sketch.choice.iter().flat_map(|choice| {
            choice.candidates.iter().map(|candidate| candidate.body()).chain([choice.direct])
        });
        sketch.parts.iter().map(|part| part.1).chain(ways).for_each(|id| users[id].push(user));
        sketch.whole = sketch.own;
    }
    let mut worsened: Vec<Id> =
        (0..sketches.len()).filter(|&id| sketches[id].whole != Outcome::default()).collect();
    while let Some(id) = worsened.pop() {
        for &user in &users[id] {
            let part = sketches[user].choice.as_ref().map_or(sketches[id].whole, |choice| {
                let converted = choice
                    .candidates
                    .iter()
                    .map(|it| sketches[it.body()].whole.fit.max(Fit::Close));
                let fit = converted.fold(sketches[choice.direct].whole.fit, Fit::min);
                Outcome { fit, ..Outcome::default() }
            });
            let whole = sketches[user].whole.and(part);
            if whole != sketches[user].whole {
                sketches[user].whole = whole;
                worsened.push(user);
            }
        }
    }
}

/// Merges the keys that become equal, or says that they fail the load.
fn guard_keys(sketch: &mut Sketch<'_>) {
    let Some(Keys { merging, is_set, are_unordered, .. }) = sketch.keys.take() else { return };
    if !is_set && sketch.current.is_some_and(|map| map.bare().is_traced()) {
        let text = "two keys may become equal, and serde would drop one of their values";
        return sketch.note_obstacle(Label::Here, Fix::Convert, text);
    }
    let Some(merging) = merging else {
        let text = "keys that are equal in today's types fail the load, unless the map has \
                    `#[serial(merge = |first, second| ..)]` to make one value of two";
        return sketch.note(Label::Here, Effect::Checked, text);
    };
    sketch.steps = vec![merging];
    match is_set {
        true => sketch.note(Label::Here, Effect::Dropped, "members that become equal are merged"),
        false => sketch.note(Label::Here, Effect::Converted, "keys that become equal are merged"),
    }
    if are_unordered {
        let text =
            "equal keys that hold a set or map in two orders are not merged, and fail the load";
        sketch.note(Label::Here, Effect::Checked, text);
    }
}
