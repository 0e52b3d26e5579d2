//! Settles what no sketch can tell alone: which conversion runs, and whether keys become equal.

use alloc::vec;
use alloc::vec::Vec;

use super::pick::{follow, pick};
use super::program::Id;
use super::sketch::{Fit, Fix, Keys, Label, Outcome, Sketch};
use super::{Effect, traced};

pub(super) fn settle(sketches: &mut [Sketch<'_>]) {
    if sketches.iter().any(|sketch| sketch.choice.is_some()) {
        spread(sketches);
        for id in 0..sketches.len() {
            if let Some(choice) = sketches[id].choice.take() {
                let picked = pick(&choice, &|id| sketches[id].whole.fit);
                follow(&choice, &picked, &mut sketches[id]);
            }
        }
    }
    spread(sketches);
    let mut has_changed = false;
    for id in 0..sketches.len() {
        let is_at_risk = |keys: &Keys| keys.may_repeat || sketches[keys.routine].whole.merges;
        if sketches[id].keys.as_ref().is_some_and(is_at_risk) {
            guard_keys(&mut sketches[id]);
            has_changed = true;
        }
        has_changed |= traced::settle(&mut sketches[id]);
    }
    if has_changed {
        spread(sketches);
    }
}

/// Gives each sketch the outcome of its parts. An open choice fits as well as its best candidate.
fn spread(sketches: &mut [Sketch<'_>]) {
    let mut users = vec![Vec::new(); sketches.len()];
    for (user, sketch) in sketches.iter_mut().enumerate() {
        let ways = sketch.choice.iter().flat_map(|choice| {
            choice.candidates.iter().map(|candidate| candidate.body).chain([choice.direct])
        });
        sketch.parts.iter().map(|part| part.1).chain(ways).for_each(|id| users[id].push(user));
        sketch.whole = sketch.own;
    }
    let mut worsened: Vec<Id> =
        (0..sketches.len()).filter(|&id| sketches[id].whole != Outcome::default()).collect();
    while let Some(id) = worsened.pop() {
        for &user in &users[id] {
            let part = sketches[user].choice.as_ref().map_or(sketches[id].whole, |choice| {
                let converted =
                    choice.candidates.iter().map(|it| sketches[it.body].whole.fit.max(Fit::Close));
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
